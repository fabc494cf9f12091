"""Asks a team's parser for the smallest edit that makes a failure parse. docs/verify.md has the method.

edits.py      A failure, an edit of its tokens, and the text that results.
stand_ins.py  Which tokens to put in, learned from the sentences that parse.
choices.py    The edits worth trying at a place, the smallest first.
asking.py     Runs many searches side by side, within a budget of calls.
places.py     Finds where each failure can be mended, so that the findings can be made better.
trials.py     Tries one finding or suspect against a control.
repairs.py    Says in words what edit a trial's sentences agree on.
"""
