"""The two ends of `explaining.slices`: reads the words of gold trees, and makes rows of findings."""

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
_CONTRAST = 3


@dataclass(frozen=True)
class _Placed:
    """The words, and where they stand in the run. Each array has the shape (words,)."""

    words: Words
    positions: Ints
    numbers: Ints
    tokens: Ints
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
    """A sentence that came with no gold tree has no words."""
    stored = "gold_heads", "gold_relations", "heads", "relations"
    columns = _columns(work, run.team, run.parse_ids[rows], "parses", *stored)
    gold_heads, gold_relations, heads, relations = (column.values for column in columns)
    spell = StoredCorpus(work, run.team, run.team).spell
    gold_relations, relations = (names.of_stored(spell, ids) for ids in (gold_relations, relations))
    return ArcColumns(columns[0].lengths, gold_heads, gold_relations, heads, relations)


def _placed(
    work: Workspace, run: Verdicts, rows: Ints, arcs: ArcColumns, names: Names, copies: Ints
) -> _Placed:
    """`copies` is the same for two sentences that are, with all that the builds gave for them."""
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
    (owned,) = work.read("explaining/words_in_faults", {"run": run.run.id})
    ids = word_ids(run.sentence_ids[placed.positions - 1], placed.numbers)
    is_in_fault = np.isin(ids, bulk.read_numbers(owned["ids"], np.int64)) & ~arcs.are_right()
    return _rows(
        Owner(run.run), placed, arcs.outcomes(), None, ~is_in_fault, int(is_in_fault.sum())
    )


def of_comparison(work: Workspace, pairs: Pairs, comparison: UUID) -> list[ExplanationRows]:
    """What broke, and what was fixed. Each build is judged by its own gold trees."""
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
    """How many of the paired sentences have other gold words, heads or relations in the two runs."""
    differing = pairs.run.parse_ids[pairs.rows] != pairs.baseline_parse_ids()[pairs.baseline_rows]
    new = read_arcs(work, pairs.run, pairs.rows[differing], names := Names())
    old = read_arcs(work, pairs.baseline, pairs.baseline_rows[differing], names)
    is_changed = new.lengths != old.lengths
    ours, theirs = (np.repeat(~is_changed, arcs.lengths) for arcs in (new, old))
    is_other = (new.gold_heads[ours] != old.gold_heads[theirs]) | (
        new.gold_relations[ours] != old.gold_relations[theirs]
    )
    is_changed[new.sentences()[ours][is_other]] = True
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
        own = placed.shortest_first(finding.words)
        contrast = placed.one_a_sentence(finding.contrast)[:_CONTRAST]
        tokens = placed.tokens[contrast]
        row = FindingRow(
            key=finding.key,
            content=finding.content.model_dump(mode="json"),
            positions=placed.positions[own],
            word_numbers=placed.numbers[own],
            starts=placed.tokens[own],
            ends=placed.tokens[own] + 1,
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
