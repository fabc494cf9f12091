"""Error mining for parser teams. Programs start from `parsemine.client.Client`."""

import sys

from parsemine._moved import OldPaths

__version__ = "0.4.0"

# First, because an upgrade can leave the old folders behind, with nothing but __pycache__ in them.
sys.meta_path.insert(0, OldPaths())
