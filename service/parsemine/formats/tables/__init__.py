"""CSV, TSV and plain lists of sentences."""
