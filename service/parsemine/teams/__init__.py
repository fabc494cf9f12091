"""Teams, their tokens and parsers, and the audit trail."""
