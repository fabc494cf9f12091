"""The method's inputs: the cases, and the `SentenceSource` that holds their words and parses."""
