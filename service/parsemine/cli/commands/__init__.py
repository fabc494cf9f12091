"""The commands, a module for each group. Each lists its own in `COMMANDS`."""
