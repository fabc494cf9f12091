"""Notes on a parser's forms. They belong to no run, so they outlive releases."""
