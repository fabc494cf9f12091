"""Runs the readers over an upload, and cleans, counts or refuses what they yield."""
