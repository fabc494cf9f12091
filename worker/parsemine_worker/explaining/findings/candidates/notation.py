"""Turns a finding's key back into its candidate. Keys that earlier releases wrote are understood too."""

import json
import re

from parsemine_worker.explaining.findings.candidates.atoms import KINDS, Atom
from parsemine_worker.explaining.findings.candidates.candidate import BETWEEN, AtomPattern

SEVERAL = " | …"  # ends the key of a finding with several patterns

_ATOM = r'(\w+)=("(?:[^"\\]|\\.)*+")'
_KEY = re.compile(rf"\[{_ATOM}(?:({'|'.join(map(re.escape, BETWEEN))}){_ATOM})?\]")


def read_key(key: str) -> AtomPattern | None:
    """Returns None for a plain word, and for any other annotated text that is not in the keys' notation."""
    if not (match := _KEY.fullmatch(key.removesuffix(SEVERAL))):
        return None
    first_kind, first_name, between, second_kind, second_name = match.groups()
    try:
        first = _atom(first_kind, first_name)
        if between is None:
            return AtomPattern(first)
        return AtomPattern(first, _atom(second_kind, second_name), BETWEEN.index(between))
    except ValueError:
        return None


def _atom(kind: str, written_name: str) -> Atom:
    if kind not in KINDS:
        raise ValueError(kind)
    # Release 0.2.0 took any leading capitals of a rule's name for a family. The "loose" kinds keep that
    # meaning, so that its keys still match.
    return Atom(f"loose_{kind}" if kind.startswith("family") else kind, json.loads(written_name))
