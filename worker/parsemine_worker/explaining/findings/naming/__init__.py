"""What each group is called, and what else a finding says of it."""
