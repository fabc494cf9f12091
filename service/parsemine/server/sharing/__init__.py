"""Suspects as one self-contained HTML file, to keep or to send."""
