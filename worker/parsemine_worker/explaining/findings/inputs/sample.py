"""The sample of the cases in which all candidates are counted."""

import re
from dataclasses import dataclass

import numpy as np

from parsemine.arrays import Flags, Ints, distinct
from parsemine_worker.explaining.findings.inputs import layers
from parsemine_worker.explaining.findings.inputs.cases import FAILURES, IN_RUN, CaseRole, Cases
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.hashing import hash_numbers
from parsemine_worker.explaining.findings.inputs.layers import Layer
from parsemine_worker.explaining.findings.inputs.trees import Nodes

# These sizes keep the listing of all candidates to about a second. A cause of one failure in two hundred
# still occurs several times in the sample.
_FAILURE_CASES = 5_000  # of each change
_FAILURE_TOKENS = 30_000
_CONTROL_CASES = 15_000
_CONTROL_TOKENS = 120_000
_HASHED_AT_A_TIME = 100_000  # cases; it only bounds memory
# The rules are taken for constituents if their spans nest in this share of the parses. Links and
# dependencies cross in nearly all parses. Constituents cross only where the parser's tokens differ from the
# sentence's.
_NESTING_SHARE = 0.8

# Names such as max_size or maxSize are under 1% of the distinct words in prose, and 40% or more in code.
_MADE_UP_NAME, _SHARE_OF_NAMES = re.compile(r"[^\W\d_]_|_[^\W\d_]|[a-z][A-Z]"), 0.2
_SPELLED_WORDS = 2000

# The layers that a run may lack, or have for only some sentences.
_OPTIONAL = ("tags", "lemmas", "forms", *layers.OF_PARSES)


@dataclass(frozen=True)
class Sample:
    """Each array has the shape (sampled cases,), and each layer has that many rows."""

    cases: Cases
    rows: Ints  # among the cases, in order
    roles: Ints
    lengths: Ints
    layers: dict[str, Layer]  # the layers that candidates are made from
    has_trees: bool = False  # whether the rules nest
    # Whether the rules cross, as links do. It is tested only if the rules are usable or there are errors.
    has_links: bool = False

    def among(self, *roles: CaseRole) -> Flags:
        return np.isin(self.roles, roles)

    def count(self, *roles: CaseRole) -> int:
        return int(self.among(*roles).sum())

    @property
    def scale(self) -> float:
        """How many cases there are for each case of the sample."""
        roles = *FAILURES.values(), *IN_RUN
        return self.cases.count(*roles) / max(self.count(*roles), 1)


def draw(corpus: SentenceSource, cases: Cases) -> Sample:
    parts = [_drawn(cases, [role], _FAILURE_CASES, _FAILURE_TOKENS) for role in FAILURES.values()]
    parts.append(
        _drawn(
            cases, [CaseRole.CONTROL, CaseRole.NEW, CaseRole.OLD], _CONTROL_CASES, _CONTROL_TOKENS
        )
    )
    rows = np.sort(np.concatenate(parts))
    roles, names = cases.roles[rows], ["tokens", "edges", "tags", "lemmas", "forms"]
    if cases.parses.any():
        names += layers.OF_PARSES
    given = layers.read(corpus, cases, rows, names)
    usable = {
        name: layer
        for name, layer in given.items()
        if name not in _OPTIONAL or _is_evidence(layer, roles)
    }
    is_asked = "rules" in usable or ("rules" in given and bool(cases.errors.any()))
    has_links = is_asked and not _are_trees(nodes := layers.nodes(given), given["rules"])
    has_trees = "rules" in usable and not has_links
    if has_trees:
        productions = layers.of_productions(corpus, nodes)
        if _is_evidence(productions, roles):
            usable["productions"] = productions
    return Sample(cases, rows, roles, cases.lengths[rows], usable, has_trees, has_links)


def are_names(corpus: SentenceSource, sample: Sample) -> bool:
    """Whether the words are programmers' names, such as max_size. The endings of those mean nothing."""
    ids = distinct(sample.layers["tokens"].words.values)
    spelled = corpus.spell(ids[:: len(ids) // _SPELLED_WORDS + 1])
    words = [text for _, text, _ in spelled if text.isidentifier()]
    return sum(bool(_MADE_UP_NAME.search(word)) for word in words) > _SHARE_OF_NAMES * len(words)


def _drawn(cases: Cases, roles: list[CaseRole], most_cases: int, most_tokens: int) -> Ints:
    """Draws rows with these roles, up to the limits on cases and tokens.

    It takes the sentences whose positions have the lowest hashes, so the next build draws the same ones.
    """
    eligible = cases.among(*roles)
    rows, hashes = np.zeros(0, np.int64), np.zeros(0, np.int32)
    for start in range(0, len(eligible), _HASHED_AT_A_TIME):
        new_rows = start + np.flatnonzero(eligible[start : start + _HASHED_AT_A_TIME])
        new_hashes = hash_numbers(cases.positions(new_rows))
        is_low = new_hashes < hashes[-1] if len(rows) == most_cases else slice(None)
        rows, hashes = np.append(rows, new_rows[is_low]), np.append(hashes, new_hashes[is_low])
        lowest = hashes.argsort(kind="stable")[:most_cases]
        rows, hashes = rows[lowest], hashes[lowest]
    # A sentence's two parses have one hash, and are drawn or left together.
    tokens_so_far = np.cumsum(cases.lengths[rows])[hashes.searchsorted(hashes, "right") - 1]
    drawn: Ints = rows[tokens_so_far - cases.lengths[rows] < most_tokens]
    return drawn


def _is_evidence(layer: Layer, roles: Ints) -> bool:
    """Whether some failures have the layer, and controls have it at least half as often.

    If mostly failures had the layer, then merely having it would seem to explain them.
    """

    def share_having(wanted: list[CaseRole]) -> float:
        has_layer = layer.words.lengths[np.isin(roles, wanted)] > 0
        return int(has_layer.sum()) / max(len(has_layer), 1)

    among_failures = share_having(list(FAILURES.values()))
    return among_failures > 0 and share_having(IN_RUN) >= among_failures / 2


def _are_trees(nodes: Nodes, rules: Layer) -> bool:
    has_several = rules.words.lengths > 1
    return bool(nodes.is_tree[has_several].sum() >= _NESTING_SHARE * has_several.sum())
