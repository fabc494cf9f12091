"""Run a team's parser for a lexicon repair. This happens on the team's side, never the server's."""
