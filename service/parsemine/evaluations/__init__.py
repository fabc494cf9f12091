"""Rankings of one run, measured side by side."""
