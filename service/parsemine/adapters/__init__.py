"""Runs a team's parser, on the team's machine and never on the server."""
