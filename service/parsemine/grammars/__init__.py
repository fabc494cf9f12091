"""What the text of a grammar says, in any notation, and which of its edits likely broke a sentence."""
