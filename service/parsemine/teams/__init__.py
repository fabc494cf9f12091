"""Teams, their parsers and tokens, and who may see what."""
