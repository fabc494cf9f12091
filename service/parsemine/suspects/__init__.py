"""The results of an analysis: forms, their suspicion and their ranks."""
