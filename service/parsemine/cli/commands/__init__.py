"""The commands, with a module for each group. Each module lists its commands in `COMMANDS`."""
