"""Cuts a finding's label, or a part of a label, to a length."""


def shortened(text: str, length: int) -> str:
    """The text, if it has at most `length` characters. Otherwise its start and "…", of that length."""
    return text if len(text) <= length else f"{text[: length - 1]}…"
