"""CSV, TSV and plain lists of sentences, and the tables that the service exports."""
