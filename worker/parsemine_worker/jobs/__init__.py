"""What every job works with: its attempt and its work tables."""
