"""Who deleted what, changed tokens, or shared something."""
