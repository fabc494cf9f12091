"""Finds the token at which a parser stopped, from the character at which it did."""

from parsemine.formats.trees import alignment


def token_at(text: str, offset: int, tokens: list[str]) -> int | None:
    """The token that has the first letter from `offset` on. Past the last letter, their number."""
    if not tokens:
        return None
    before, rest = text[:offset].split(), text[offset:].split()
    return alignment.token_of(len(before), before + rest, tokens)
