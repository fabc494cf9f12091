"""Error mining for parser teams. Programs start from `parsemine.client.Client`."""

__version__ = "0.1.0"
