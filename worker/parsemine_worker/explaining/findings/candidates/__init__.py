"""What a finding can be made of, and where in the cases those things stand."""
