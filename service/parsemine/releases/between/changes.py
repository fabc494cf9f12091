"""The sentences, or words, whose verdicts differ between two runs: the same that their comparison has."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from sqlalchemy.orm import Session

from parsemine import arrays
from parsemine.arrays import Flags, Ints, Ragged
from parsemine.choices import Change, FindingUnit, JobStatus
from parsemine.corpus import columns, verdicts
from parsemine.corpus.pairs import Pairs, pair
from parsemine.corpus.tables import RunRow
from parsemine.db import bulk
from parsemine.db.connections import driver
from parsemine.db.reads import SessionReads
from parsemine.releases.faults.tables import word_ids
from parsemine.releases.history import lineage
from parsemine.releases.tables import ComparisonRow

_ARCS = ["gold_heads", "gold_relations", "heads", "relations"]


@dataclass(frozen=True)
class Changed:
    """What went wrong in one way, or came right. Both arrays have an entry for each sentence or word."""

    change: Change  # of the faults that it can belong to: a regression, or an overgeneration
    unit: FindingUnit
    is_broken: bool
    ids: Ints  # in the later run, as a fault has them
    old_ids: Ints


@dataclass(frozen=True)
class Differences:
    shared: int  # sentences, the ungrammatical ones too
    changed: list[Changed]


def find(
    session: Session, earlier: RunRow, later: RunRow, comparison: ComparisonRow | None
) -> Differences | None:
    """What differs between two runs; None if retention has dropped the verdicts of either.

    `comparison` is the stored comparison of these two runs, if there is one.
    """
    if later.pruned_at:
        return None
    has_gold = earlier.has_gold and later.has_gold
    summary = comparison.summary if comparison and comparison.job.status == JobStatus.DONE else None
    # A comparison does not list words, nor the ungrammatical sentences that no longer parse.
    if comparison and summary and summary.get("newly_rejected") == 0 and not has_gold:
        shared = summary["shared"] + summary["shared_ungrammatical"]
        return Differences(shared, list(_stored(session, comparison)))
    if earlier.pruned_at:
        return None
    remembered = lineage.runs_remembered(session, later, earlier)
    pairs = pair(SessionReads(session), later, earlier, remembered)
    of_words = _of_words(session, pairs) if has_gold else ()
    return Differences(len(pairs.rows), [*_of_sentences(pairs), *of_words])


def _stored(session: Session, comparison: ComparisonRow) -> Iterator[Changed]:
    reads = SessionReads(session)
    rows = reads.read("releases/between/changed_positions", {"comparison": comparison.id})
    positions = {row["change"]: bulk.read_numbers(row["positions"]) for row in rows}
    all_ids = verdicts.read(reads, comparison.run).sentence_ids if rows else arrays.NONE
    links = comparison.old_sentence_ids, comparison.new_sentence_ids
    renamed_from, renamed_to = (np.array(column or (), np.int32) for column in links)
    for change in Change.REGRESSION, Change.IMPROVEMENT, Change.OVERGENERATION:
        ids = all_ids[positions.get(change, arrays.NONE) - 1]
        old_ids, (places, linked) = ids.copy(), arrays.Index(renamed_to).matches(ids)
        old_ids[places] = renamed_from[linked]
        is_broken = change is not Change.IMPROVEMENT
        kind = change if is_broken else Change.REGRESSION
        yield Changed(kind, FindingUnit.SENTENCES, is_broken, ids, old_ids)


def _of_sentences(pairs: Pairs) -> Iterator[Changed]:
    ids, old_ids = (
        pairs.run.sentence_ids[pairs.rows],
        pairs.baseline.sentence_ids[pairs.baseline_rows],
    )
    both_ways = {Change.REGRESSION: pairs.changes(), Change.OVERGENERATION: pairs.overgeneration()}
    for change, (broken, mended) in both_ways.items():
        for is_broken, flags in (True, broken), (False, mended):
            yield Changed(change, FindingUnit.SENTENCES, is_broken, ids[flags], old_ids[flags])


def _of_words(session: Session, pairs: Pairs) -> Iterator[Changed]:
    parses = pairs.run.parse_ids[pairs.rows], pairs.baseline.parse_ids[pairs.baseline_rows]
    differing = np.flatnonzero(parses[0] != parses[1])
    now, before = (_right_words(session, pairs.run.team, ids[differing]) for ids in parses)
    has_same_words = now.lengths == before.lengths
    now, before = now.only(has_same_words), before.only(has_same_words)
    sentences, numbers = differing[now.owners()], now.places() + 1
    ids = word_ids(pairs.run.sentence_ids[pairs.rows[sentences]], numbers)
    old_ids = word_ids(pairs.baseline.sentence_ids[pairs.baseline_rows[sentences]], numbers)
    for is_broken, flags in (True, before.values > now.values), (False, now.values > before.values):
        yield Changed(Change.REGRESSION, FindingUnit.WORDS, is_broken, ids[flags], old_ids[flags])


def _right_words(session: Session, team: int, parse_ids: Ints) -> Ragged:
    """A row for each parse, with 1 for a word whose head and relation are right, and else 0."""
    arcs = columns.read(driver(session), "parses", team, parse_ids, _ARCS)
    gold_heads, gold_relations, heads, relations = (arcs[name].values for name in _ARCS)
    is_right: Flags = (heads == gold_heads) & (relations == gold_relations)
    return Ragged(arcs["gold_heads"].lengths, is_right.astype(np.int8))
