"""The jobs behind the three repairs."""
