"""Explains the words that a parser gets wrong against gold trees.

The method is in `explaining.slices`. This module reads the words of the gold trees for it, and turns its
findings into rows.
"""

from dataclasses import dataclass
from uuid import UUID

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints, Ragged
from parsemine.choices import Change
from parsemine.corpus.pairs import Pairs
from parsemine.corpus.verdicts import Verdicts
from parsemine.db import bulk
from parsemine.releases.faults.tables import word_ids
from parsemine.releases.findings.tables import FindingRow
from parsemine.schemas.analyses import AnalysisSettings
from parsemine_worker.corpus import sentences
from parsemine_worker.corpus.selection import select_mined
from parsemine_worker.explaining.names import Names
from parsemine_worker.explaining.rows import ExplanationRows, Owner, annotated_keys
from parsemine_worker.explaining.slices.explanation import explain
from parsemine_worker.explaining.slices.words import ArcColumns, Words, described
from parsemine_worker.explaining.stored_corpus import StoredCorpus
from parsemine_worker.jobs.workspace import Workspace

_SENTENCES_AT_A_TIME = 10_000
_CONTRAST = 3  # how many right words a finding shows beside its wrong words


@dataclass(frozen=True)
class _Placed:
    """The words, and where they stand in the run. Each array has the shape (words,)."""

    words: Words
    positions: Ints  # the position of the word's sentence in the run, from 1
    numbers: Ints  # the word's ID in its sentence, from 1
    tokens: Ints  # the token at which the word starts, from 0
    sentence_lengths: Ints

    def shortest_first(self, wanted: Ints) -> Ints:
        return wanted[self.sentence_lengths[wanted].argsort(kind="stable")]

    def one_a_sentence(self, wanted: Ints) -> Ints:
        return self.shortest_first(wanted[arrays.firsts(self.positions[wanted])])


def _columns(work: Workspace, team: int, ids: Ints, table: str, *names: str) -> list[Ragged]:
    def read(start: int) -> dict[str, Ragged]:
        return sentences.read(
            work, team, ids[start : start + _SENTENCES_AT_A_TIME], *names, table=table
        )

    parts = list(work.map(read, range(0, max(len(ids), 1), _SENTENCES_AT_A_TIME)))
    return [
        Ragged(
            np.concatenate([part[name].lengths for part in parts]),
            np.concatenate([part[name].values for part in parts]),
        )
        for name in names
    ]


def read_arcs(work: Workspace, run: Verdicts, rows: Ints, names: Names) -> ArcColumns:
    """The gold arcs and the parser's arcs of these sentences. A sentence with no gold tree has no words."""
    stored = "gold_heads", "gold_relations", "heads", "relations"
    columns = _columns(work, run.team, run.parse_ids[rows], "parses", *stored)
    gold_heads, gold_relations, heads, relations = (column.values for column in columns)
    spell = StoredCorpus(work, run.team, run.team).spell
    gold_relations, relations = (names.of_stored(spell, ids) for ids in (gold_relations, relations))
    return ArcColumns(columns[0].lengths, gold_heads, gold_relations, heads, relations)


def _placed(
    work: Workspace, run: Verdicts, rows: Ints, arcs: ArcColumns, names: Names, copies: Ints
) -> _Placed:
    """Reads the words of these sentences, with their features and their places.

    `copies` has a number for each sentence, which stands for the parses that the builds gave it. A
    sentence is a repeat if an earlier one has the same text and the same number.
    """
    ids, lengths = run.sentence_ids[rows] * (arcs.lengths > 0), arcs.lengths
    stored = "tokens", "forms", "starts", "lemmas", "tags"
    tokens, forms, starts, lemmas, tags = _columns(work, run.team, ids, "sentences", *stored)
    spell = StoredCorpus(work, run.team, run.team).spell
    is_repeat = np.ones(len(rows), bool)
    is_repeat[np.unique(arrays.packed(copies, ids), return_index=True)[1]] = False
    words = described(
        names,
        arcs,
        forms=names.of_stored(spell, forms.otherwise(tokens).values, fold_case=True),
        lemmas=names.of_stored(spell, lemmas.filled(lengths)),
        tags=names.of_stored(spell, tags.filled(lengths)),
        is_repeat=is_repeat,
    )
    places = starts.otherwise(Ragged(tokens.lengths, tokens.places())).values
    return _Placed(
        words, rows[words.sentences] + 1, arcs.numbers(), places, lengths[words.sentences]
    )


def of_run(work: Workspace, run: Verdicts) -> ExplanationRows:
    rows = select_mined(work, run, AnalysisSettings(**run.run.settings)).positions - 1
    arcs = read_arcs(work, run, rows, names := Names())
    placed = _placed(work, run, rows, arcs, names, run.parse_ids[rows])
    (in_faults,) = work.read("explaining/words_in_faults", {"run": run.run.id})
    ids = word_ids(run.sentence_ids[placed.positions - 1], placed.numbers)
    is_in_fault = np.isin(ids, bulk.read_numbers(in_faults["ids"], np.int64)) & ~arcs.are_right()
    return _rows(
        Owner(run.run), placed, arcs.outcomes(), None, ~is_in_fault, int(is_in_fault.sum())
    )


def of_comparison(work: Workspace, pairs: Pairs, comparison: UUID) -> list[ExplanationRows]:
    """Explains the words that broke or were fixed. Each build is judged by its own gold trees."""
    run, names = pairs.run, Names()
    arcs = read_arcs(work, run, pairs.rows, names)
    old_arcs = read_arcs(work, pairs.baseline, pairs.baseline_rows, names)
    parses = run.parse_ids[pairs.rows], pairs.baseline.parse_ids[pairs.baseline_rows]
    placed = _placed(work, run, pairs.rows, arcs, names, arrays.grouped(arrays.packed(*parses))[0])
    has_same_words = arcs.lengths == old_arcs.lengths
    before = Ragged(old_arcs.lengths, old_arcs.outcomes()).only(has_same_words).filled(arcs.lengths)
    is_open, outcomes = np.repeat(has_same_words, arcs.lengths), arcs.outcomes()
    return [
        _rows(Owner(run.run, comparison, change), placed, outcomes, before, is_open)
        for change in (Change.REGRESSION, Change.IMPROVEMENT)
    ]


def count_changed_gold(work: Workspace, pairs: Pairs) -> int:
    """Counts the paired sentences whose gold trees differ between the two runs.

    Two gold trees differ if they have different numbers of words, or different heads or relations.
    """
    differing = pairs.run.parse_ids[pairs.rows] != pairs.baseline_parse_ids()[pairs.baseline_rows]
    new = read_arcs(work, pairs.run, pairs.rows[differing], names := Names())
    old = read_arcs(work, pairs.baseline, pairs.baseline_rows[differing], names)
    is_changed = new.lengths != old.lengths
    in_new, in_old = (np.repeat(~is_changed, arcs.lengths) for arcs in (new, old))
    is_other = (new.gold_heads[in_new] != old.gold_heads[in_old]) | (
        new.gold_relations[in_new] != old.gold_relations[in_old]
    )
    is_changed[new.sentences()[in_new][is_other]] = True
    return int(is_changed.sum())


def _rows(
    owner: Owner,
    placed: _Placed,
    outcomes: Ints,
    before: Ints | None,
    is_open: Flags,
    in_faults: int = 0,
) -> ExplanationRows:
    explanation = explain(
        placed.words,
        outcomes,
        before,
        change=owner.change or Change.REGRESSION,
        is_open=is_open,
        annotated_keys=annotated_keys(owner.run),
    )
    findings = []
    for finding in explanation.findings:
        explained = placed.shortest_first(finding.words)
        contrast = placed.one_a_sentence(finding.contrast)[:_CONTRAST]
        tokens = placed.tokens[contrast]
        row = FindingRow(
            key=finding.key,
            content=finding.content.model_dump(mode="json"),
            positions=placed.positions[explained],
            word_numbers=placed.numbers[explained],
            starts=placed.tokens[explained],
            ends=placed.tokens[explained] + 1,
            contrast=np.column_stack([placed.positions[contrast], tokens, tokens + 1]).tolist(),
            covered_positions=arrays.NONE,
        )
        findings.append(row)
    return owner.rows(
        findings,
        unexplained=placed.positions[placed.one_a_sentence(explanation.unexplained)],
        unexplained_words=len(explanation.unexplained),
        evidence=["gold trees"],
        in_faults=in_faults,
    )
