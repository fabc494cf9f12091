"""Agreement errors in a text: their candidate corrections, and the choice among those."""
