"""Answers the questions of a lexicon repair with the team's parser."""
