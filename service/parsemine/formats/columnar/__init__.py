"""Records and what earlier uploads knew of them, as NumPy arrays. The light install has no NumPy."""
