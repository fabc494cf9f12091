"""The processes that hold a parser: their limits, and their end when the command ends."""
