"""Which chosen candidates are one fault, and which failures belong to it."""
