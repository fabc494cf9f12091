"""Lexicon repairs: entries proposed for suspect words, with the team's parser in the loop."""
