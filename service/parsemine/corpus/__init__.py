"""What teams send: words, sentences, runs with their verdicts, and lexicons."""
