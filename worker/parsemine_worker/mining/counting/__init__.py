"""From stored sentences to the occurrences of forms, and their counts."""
