"""Decides which chosen candidates are one fault, and which failures belong to each fault."""
