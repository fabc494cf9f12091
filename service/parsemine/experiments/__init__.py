"""Questions that are put to a team's parser: which commit, and which lines, change a sentence.

cases.py       The sentences that changed between the two sides, from their results.
proving.py     The whole proof, within its time.
commits.py     Finds each case's commit.
lines.py       Finds each case's hunks and lines, among the `pieces.py` of one commit.
smallest.py    Finds a cause's smallest input, with `shrinking.py`.
trials.py      Loads the parser as some snapshot has it, and parses cases with it.
search.py      Finds a smallest failing subset of anything.
"""
