"""Uses what the parser itself says of a failure: its message, and the place where it gave up."""
