"""A team's repository: its `parsemine.toml`, its corpus, and its parser as any commit has it."""
