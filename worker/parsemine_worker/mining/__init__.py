"""Error mining (Sagot and de la Clergerie 2006), run as SQL."""
