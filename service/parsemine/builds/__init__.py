"""What one upload sets off, across features: store, seal, analyse, compare, prune, delete."""
