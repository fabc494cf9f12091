"""Tells typos and run-together words from the words that a lexicon simply lacks."""

from collections import Counter
from collections.abc import Container

from parsemine.schemas.repairs import UnknownWord

_COMMON = 3  # occurrences, for a word to be what someone meant


def explain(
    word: str, suspicion: float, lexicon: Container[str], corpus: Counter[str], letters: str
) -> UnknownWord:
    def weight(candidate: str) -> int:
        known = candidate in lexicon or candidate.lower() in lexicon
        return corpus[candidate] if known and corpus[candidate] >= _COMMON else 0

    cuts = (
        [(word[:at], word[at:]) for at in range(len(word) + 1)]
        if word.isalpha() and 3 <= len(word) <= 40
        else []
    )
    edits = {a + b[1:] for a, b in cuts if b} | {
        a + b[1] + b[0] + b[2:] for a, b in cuts if len(b) > 1
    }
    edits |= {a + letter + b[skip:] for a, b in cuts for letter in letters for skip in (0, 1)}
    typo = max(((weight(edited), edited) for edited in edits - {word}), default=(0, ""))
    halves = ((min(weight(a), weight(b)), f"{a} {b}") for a, b in cuts if a and len(b) > 1)
    joined = max(halves, default=(0, ""))
    # A capital inside a word is a sure sign of a lost space. Otherwise one slip is the likelier cause.
    if joined[0] and (not typo[0] or word[1:] != word[1:].lower() or joined[0] > 20 * typo[0]):
        return UnknownWord(
            word=word, suspicion=suspicion, kind="run-together", suggestion=joined[1]
        )
    if typo[0] > corpus[word]:
        return UnknownWord(word=word, suspicion=suspicion, kind="typo", suggestion=typo[1])
    return UnknownWord(word=word, suspicion=suspicion, kind="unknown", suggestion=None)
