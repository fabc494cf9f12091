"""Which few candidates explain the failures."""
