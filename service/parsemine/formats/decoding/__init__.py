"""From an upload's bytes to numbered lines of text, and from a line to its tokens."""
