"""Starts and stops the servers of an installation on this machine."""
