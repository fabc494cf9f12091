"""The atoms that a production stands for: its *pieces*.

A grammar often spells one rule out in variants, such as NP_sg_nom and NP_pl_acc, and one edit breaks many
of the variants. So a piece may have its names cut short: to NP_sg, or to the *stem* NP.
"""

import re
from functools import lru_cache

from parsemine_worker.explaining.findings.inputs.trees import Production

ARROW, OTHERS = " -> ", "..."

# Where a variant's features start: at an underscore or a bracket, or at a hyphen after capitals (NP-SBJ).
_FEATURE = re.compile(r"(?<=[^_])[_\[]|(?<=[A-Z])-(?=[A-Z])")
_MAY_HAVE_FEATURE = re.compile(r"[_\[]|-[A-Z]")
_WITH_FEATURES = re.compile(r"\w+\[")  # such a name may have spaces: NP[CASE=nom, NUM=sg]
_WHOLE_NAME = 99
# How many parts of the parent's name, and of each child's name, a piece keeps; NP_sg_nom has three parts.
# Variants differ in the parent or in the children, seldom in both. More than two features are seldom needed
# to tell the broken variants from the sound ones.
_CUTS = (
    (1, 1),
    (2, 1),
    (3, 1),
    (_WHOLE_NAME, 1),
    (1, 2),
    (1, 3),
    (1, _WHOLE_NAME),
    (_WHOLE_NAME,) * 2,
)
_PARTS = {of_child for _, of_child in _CUTS}
_REMEMBERED = 50_000  # names; a few megabytes


def pieces(production: Production) -> tuple[str, ...]:
    """The production as text, once for each way to cut its names short.

    A whole production reads "NP -> Det N". One with only some of its children reads "NP -> ... Det ...".
    """
    parent, names = production.parent, [child.name for child in production.children]
    if not production.is_whole:
        names = [OTHERS, *names, OTHERS]
    whole = parent + ARROW + " ".join(names)
    if not _MAY_HAVE_FEATURE.search(whole):
        return (whole,)
    bodies = {parts: " ".join([cut(name, parts) for name in names]) for parts in _PARTS}
    written = (cut(parent, of_parent) + ARROW + bodies[of_child] for of_parent, of_child in _CUTS)
    return tuple(dict.fromkeys(written))


@lru_cache(_REMEMBERED)
def cut(name: str, parts: int) -> str:
    """The first parts of a name: two parts of NP_sg_nom are NP_sg."""
    features = [feature.start() for feature in _FEATURE.finditer(name)]
    return name[: features[parts - 1]] if parts <= len(features) else name


def stems(text: str) -> list[str]:
    """The distinct stems in a piece, or in a single name, which may contain spaces too."""
    words = (cut(word, 1) for word in text.split(" "))
    return [stem for stem in dict.fromkeys(words) if stem not in ("", ARROW.strip(), OTHERS)]


def names_in(piece: str) -> tuple[str, list[str]]:
    """The name of a piece's parent, and the names of its children."""
    parent, _, body = piece.partition(ARROW)
    children: list[str] = []
    for word in body.split(" "):
        last = children[-1] if children else ""
        if _WITH_FEATURES.match(last) and last.count("[") > last.count("]"):
            children[-1] += f" {word}"
        elif word != OTHERS:
            children.append(word)
    return parent, children


def said(piece: str) -> str:
    parent, _, body = piece.partition(ARROW)
    return f"{parent} → " + " ".join("…" if child == OTHERS else child for child in body.split(" "))
