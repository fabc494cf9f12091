"""JSON Lines, the native format."""
