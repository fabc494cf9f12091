"""Looks up each error of a comparison in the parse of the build that did not fail.

What that parse has at the error is the error's *site*, such as the child "spread" in the parent "call".
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import takewhile
from operator import eq
from typing import NamedTuple

import numpy as np

from parsemine import arrays
from parsemine.arrays import Ints, Ragged
from parsemine.choices import Change
from parsemine_worker.corpus.chunks import chunks
from parsemine_worker.explaining.findings.candidates.atoms import Atom
from parsemine_worker.explaining.findings.inputs.cases import Cases, Failures
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource

# The parses are examined one by one, which is slow. So only this many failures get a site.
_MOST_READ = 20_000
_LONGEST_MATCHED = 400  # tokens; matching two lists of them takes quadratic time


class Site(NamedTuple):
    atom: Atom
    token: int  # of the run's sentence

    @property
    def is_split_otherwise(self) -> bool:
        return self.atom.kind == "error_split"


class _Node(NamedTuple):
    word: int
    start: int
    end: int


@dataclass(frozen=True)
class _Pair:
    """One sentence in both builds. Tokens, types and rules are words' ids."""

    failing: list[int]  # the tokens of the build that fails
    error: int  # the error's index in `failing`
    parsing: list[int]  # the tokens of the other build
    types: list[int]
    nodes: list[_Node]  # parents first


def read_sites(corpus: SentenceSource, cases: Cases, failures: Failures) -> dict[int, Site]:
    """The sites by row among the failures. Only a failure with an error's place and a parse has one."""
    rows = np.flatnonzero((cases.errors * (cases.parses != 0))[failures.rows])[:_MOST_READ]
    sites = {}
    for chunk in chunks(failures.lengths[rows]) if cases.is_comparison and len(rows) else ():
        pairs, words = _read(corpus, cases, failures.rows[rows[chunk]], failures.change)
        texts = {0: ""} | {word: text for word, text, _ in corpus.spell(words[words != 0])}
        for row, pair in zip(rows[chunk].tolist(), pairs, strict=True):
            if pair and (found := _site(pair, texts)):
                atom, in_failing, in_parsing = found
                token = in_failing if failures.change is Change.REGRESSION else in_parsing
                sites[row] = Site(atom, min(token, int(failures.lengths[row]) - 1))
    return sites


def _lists(column: Ragged) -> Iterator[list[int]]:
    return map(column.row, range(len(column.lengths)))


def _read(
    corpus: SentenceSource, cases: Cases, rows: Ints, change: Change
) -> tuple[list[_Pair | None], Ints]:
    """A pair for each row, and the ids of all words that naming the sites may need.

    A pair is None if the parse was made for another number of tokens than the stored sentence has.
    """
    in_run = cases.sentences[rows]
    in_baseline = in_run if cases.in_baseline is None else cases.in_baseline[rows]
    sides = [corpus.sentences(ids, "tokens")["tokens"] for ids in (in_run, in_baseline)]
    failing, parsing = sides if change is Change.REGRESSION else sides[::-1]
    parses = corpus.parses(cases.parses[rows])
    columns = (
        failing,
        parsing,
        *(parses[name] for name in ("length", "types", "rules", "starts", "ends")),
    )
    pairs = []
    errors = cases.errors[rows].tolist()
    for error, bad, good, length, types, *rules in zip(errors, *map(_lists, columns), strict=True):
        nodes = [node for node in map(_Node, *rules) if node.end]
        nodes.sort(key=lambda node: (node.start, -node.end))
        pairs.append(_Pair(bad, error - 1, good, types, nodes) if length == [len(good)] else None)
    words = parsing.values, parses["types"].values, parses["rules"].values
    return pairs, arrays.distinct(np.concatenate(words))


def _in_other_tokens(
    ours: Sequence[int], place: int, theirs: Sequence[int]
) -> tuple[int, int, bool]:
    """Maps a place in `ours` to `theirs`. Returns both places, and whether the tokens differ there.

    If the tokens do differ, both places move back to the first token of that difference.
    """
    if ours == theirs:
        return place, place, False
    same = len(list(takewhile(bool, map(eq, ours, theirs))))
    window = slice(same, same + _LONGEST_MATCHED)
    steps = SequenceMatcher(None, ours[window], theirs[window], autojunk=False).get_opcodes()
    found = place, place, False
    for kind, start, end, other_start, _ in steps:
        if kind != "equal" and start <= place - same <= end:
            return same + start, same + other_start, True
        if start <= place - same:
            found = place, place - start + other_start, False
    return found


def _site(pair: _Pair, texts: dict[int, str]) -> tuple[Atom, int, int] | None:
    """The site's atom, its token in the build that fails, and its token in the other build."""
    in_failing, at, differs = _in_other_tokens(pair.failing, pair.error, pair.parsing)
    last = len(pair.parsing) - 1

    def name(token: int) -> str:
        kind = pair.types[token] if pair.types else 0
        return (
            texts[kind] if texts[kind].isidentifier() else f"“{texts[kind or pair.parsing[token]]}”"
        )

    if differs:
        return Atom("error_split", name(min(at, last))), in_failing, at
    if not (pair.nodes or pair.types):
        return None
    at = min(at, last + 1)
    here = name(at) if at <= last else "the end"
    # The parser had taken the token before, so it failed in the lowest node that has both tokens.
    both = max(at - 1, 0), min(at, last)
    above = [node for node in pair.nodes if node.start <= both[0] and both[1] < node.end]
    if not above:
        return Atom("error_after", f"{here} after {name(at - 1)}" if at else here), in_failing, at
    parent = above[-1] if at else above[0]
    below = pair.nodes[pair.nodes.index(parent) + 1 :]
    child = next((texts[node.word] for node in below if node.start == at), here)
    return Atom("error_in", f"{child} in {texts[parent.word]}"), in_failing, at
