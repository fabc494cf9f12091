"""A parser's lexicon: which forms it knows, and as what."""
