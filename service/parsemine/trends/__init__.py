"""Many runs side by side: a parser's releases, and several parsers."""
