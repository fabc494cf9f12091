"""Compares the parses of two builds: finds the renamings, the changed sentences, and their findings."""

import json
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine.choices import FindingKind
from parsemine.errors import shortened
from parsemine.schemas.findings import Content, Pattern
from parsemine.schemas.releases import Renaming
from parsemine_worker.explaining.findings.candidates.hits import Hits
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.naming.finding import DraftFinding
from parsemine_worker.explaining.findings.naming.labels import LONGEST_LABEL
from parsemine_worker.explaining.names import Names
from parsemine_worker.explaining.replacements.candidates import NOTHING, Candidates, list_candidates
from parsemine_worker.explaining.replacements.differences import differences, said
from parsemine_worker.explaining.replacements.renamings import (
    Renamed,
    find_renamings,
    unchanged_otherwise,
)

# Nobody reads a longer list of findings.
_MOST_FINDINGS = 200
# A finding shows at most this many other replacements as alternatives.
_ALTERNATIVES = 5
# An alternative must be a candidate in more than this share of the finding's sentences.
_ALTERNATIVE_SHARE = 0.5


@dataclass(frozen=True)
class Replacements:
    renamed: list[Renaming]  # the most used first
    changed: Ints  # the rows of the sentences that differ in more than the renamings
    findings: list[DraftFinding]  # the largest first; their hits give sentences by row too


def explain(
    corpus: SentenceSource,
    parses: tuple[Ints, Ints],
    all_parses: tuple[Ints, Ints],
    shared: int | None = None,
) -> Replacements:
    """`parses` and `all_parses` are pairs of arrays of parse ids: the run's, and then the baseline's.

    `parses` has a row for each sentence to compare. `all_parses` has the parses of the whole builds. The
    caller may leave the sentences whose two parses are equal out of `parses`. It must then pass `shared`,
    the number of all the sentences that have a parse in both builds.
    """
    names, in_both = Names(), len(parses[0]) if shared is None else shared
    in_run, in_baseline = (in_both / max(int(np.count_nonzero(ids)), 1) for ids in all_parses)
    chunks = differences(corpus, names, parses, {})
    renamed = find_renamings(corpus, names, chunks, all_parses, (in_run, in_baseline))
    candidates = _candidates(corpus, names, parses, renamed)
    if candidates and len(pure := unchanged_otherwise(renamed, candidates.rows)) < len(renamed):
        renamed, candidates = pure, _candidates(corpus, names, parses, pure)
    renamings = [
        Renaming(kind=kind, old=old, new=said(names, pair.new)[1], sentences=pair.sentences)
        for pair in renamed
        for kind, old in [said(names, pair.old)]
    ]
    renamings.sort(key=lambda renaming: (-renaming.sentences, renaming.old))
    if candidates is None:
        return Replacements(renamings, arrays.NONE, [])
    return Replacements(renamings, arrays.distinct(candidates.rows), _cover(names, candidates))


def _candidates(
    corpus: SentenceSource, names: Names, parses: tuple[Ints, Ints], renamed: list[Renamed]
) -> Candidates | None:
    """The candidates of all the sentences, or None if the parses differ only by the renamings."""
    chunks = differences(corpus, names, parses, {pair.old: pair.new for pair in renamed})
    parts = [list_candidates(names, items) for items in chunks if len(items.rows)]
    return Candidates.joined(parts) if parts else None


def _cover(names: Names, candidates: Candidates) -> list[DraftFinding]:
    """Makes the findings greedily.

    It takes the replacement with the most weight in the sentences that have no finding yet, gives it
    those of them in which it is a candidate, and repeats.
    """
    numbers, examples = arrays.grouped(arrays.packed(candidates.old, candidates.new))
    pairs = list(
        zip(candidates.old[examples].tolist(), candidates.new[examples].tolist(), strict=True)
    )
    is_open = np.ones(candidates.rows.max() + 1, bool)
    weights = sparse.csr_array((candidates.weights, (numbers, candidates.rows)))
    findings = []
    for _ in range(_MOST_FINDINGS):
        totals = (weights @ is_open).round(3)
        if not totals.any():
            break
        # A tie is broken by name, so that the order of the sentences does not decide.
        equals = np.flatnonzero(totals == totals.max()).tolist()
        best = min(equals, key=lambda number: [said(names, label) for label in pairs[number]])
        having = candidates.take(numbers == best)
        taken = having.take(is_open[having.rows])
        beside = Counter(numbers[np.isin(candidates.rows, taken.rows)].tolist())
        others = [
            _pattern(names, *pairs[number], count)
            for number, count in beside.most_common()
            if number != best and count > _ALTERNATIVE_SHARE * len(taken.rows)
            if NOTHING not in pairs[number]
        ]
        pattern = _pattern(names, *pairs[best], len(taken.rows))
        findings.append(_finding(pattern, others[:_ALTERNATIVES], taken, len(having.rows)))
        is_open[taken.rows] = False
    return sorted(findings, key=lambda finding: (-len(finding.hits), finding.keys))


def _pattern(names: Names, old: int, new: int, sentences: int) -> Pattern:
    kind = said(names, old or new)[0]
    before, after = (said(names, label)[1] for label in (old, new))
    written = [f"[{kind}={json.dumps(name, ensure_ascii=False)}]" for name in (before, after)]
    if old == new:
        key, label = f"{written[0]} moved", f"{before} covers other words"
    elif new == NOTHING:
        key, label = f"{written[0]} went", f"the {kind} {before} is no longer used"
    elif old == NOTHING:
        key, label = f"{written[1]} came", f"the {kind} {after} is newly used"
    else:
        key, label = (
            " became ".join(written),
            f"{'the type ' * (kind == 'type')}{before} became {after}",
        )
    finding_kind = FindingKind.RULE if kind == "rule" else FindingKind.CLASS
    return Pattern(key=key, label=" ".join(label.split()), kind=finding_kind, sentences=sentences)


def _finding(
    pattern: Pattern, others: list[Pattern], taken: Candidates, having: int
) -> DraftFinding:
    label = shortened(pattern.label, LONGEST_LABEL)
    content = Content(
        label=label,
        detail=f"In full: {pattern.label}." if label != pattern.label else None,
        kind=pattern.kind,
        explains=len(taken.rows),
        **{"failed": 0, "parsed": having, "baseline_failed": 0, "baseline_parsed": having},
        words=[],
        patterns=[pattern],
        alternatives=others,
    )
    return DraftFinding([pattern.key], content, Hits(taken.rows, taken.starts, taken.stops), [])
