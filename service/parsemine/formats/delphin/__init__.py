"""DELPH-IN's [incr tsdb()] profiles, and the derivations in them."""
