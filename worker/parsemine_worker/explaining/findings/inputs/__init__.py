"""What the method is given: the cases, and the corpus that holds their words and parses."""
