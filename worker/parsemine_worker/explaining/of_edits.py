"""Ties the findings of a comparison to the changed lines of the grammar.

The method is in `explaining.lines`. This module reads the parses that it needs to guess a sentence's
line, and turns its groups of sentences into rows.
"""

from collections.abc import Callable, Sequence
from functools import partial
from uuid import UUID

import numpy as np

from parsemine import arrays
from parsemine.arrays import Ints, Ragged
from parsemine.choices import Change, FindingUnit
from parsemine.corpus.outcomes import PARSED
from parsemine.corpus.pairs import Pairs
from parsemine.corpus.tables import RunRow
from parsemine.db import bulk
from parsemine.db.connections import transaction
from parsemine.formats.record import RuleSpan
from parsemine.grammars.guessing import Guess, Guesser
from parsemine.grammars.usage import SAMPLE, FeatureUsage, Parsed
from parsemine.releases import edits as stored_edits
from parsemine.releases.findings.tables import FindingRow
from parsemine.schemas.edits import Edits
from parsemine.schemas.findings import Content
from parsemine_worker.corpus import sentences
from parsemine_worker.explaining.lines.regrouping import Group, LineEvidence, regroup
from parsemine_worker.explaining.rows import ExplanationRows, Owner, annotated_keys
from parsemine_worker.explaining.stored_corpus import StoredCorpus
from parsemine_worker.jobs.workspace import Workspace

# Guessing keeps parses in memory. So it reads at most this many for the unexplained sentences, and at most
# this many for the sentences of findings. An unexplained sentence whose parse is not read gets the hunk
# that is likeliest for any sentence.
_MOST_READ = 5000


def with_lines(
    work: Workspace, pairs: Pairs, comparison: UUID, explained: list[ExplanationRows]
) -> list[ExplanationRows]:
    """The given findings, corrected by the run's changed lines and by its proof.

    The run is read again, since its lines or its proof may have arrived while the findings were made.
    """
    with transaction() as session:
        run = session.get_one(RunRow, pairs.run.run.id)
        digest, edits = stored_edits.digest(run), stored_edits.since(run, pairs.baseline.run)
    proven = {cause.change for cause in edits.proof.causes} if edits and edits.proof else set()
    proven |= {group.change for group in edits.proof.unproven} if edits and edits.proof else set()
    corrected = []
    for rows in explained:
        change = Change(rows.explanation.change or "")
        is_wanted = change is Change.REGRESSION or change in proven
        if (
            edits
            and is_wanted
            and rows.explanation.failures
            and rows.explanation.unit == FindingUnit.SENTENCES
        ):
            rows = _regrouped(work, pairs, Owner(run, comparison, change), edits, rows)
        rows.explanation.input_digest = digest
        corrected.append(rows)
    return corrected


def _regrouped(
    work: Workspace, pairs: Pairs, owner: Owner, edits: Edits, rows: ExplanationRows
) -> ExplanationRows:
    assert owner.change
    groups = list(map(_group, rows.findings))
    unexplained = np.asarray(rows.explanation.unexplained_positions).tolist()
    everyone = [*unexplained, *(position for group in groups for position in group.members)]
    guesses: Callable[[int], list[Guess]] = lambda _: []  # noqa: E731
    if owner.change is Change.REGRESSION:
        causes = edits.proof.causes if edits.proof else []
        proven = {
            p for cause in causes if cause.change is Change.REGRESSION for p in cause.positions
        }
        if open_positions := [position for position in everyone if position not in proven]:
            guesses = _guesses(work, pairs, edits, open_positions, set(unexplained))
    describe = partial(stored_edits.described, owner.run, edits.since)
    evidence = LineEvidence(owner.change, edits, describe, guesses, annotated_keys(owner.run))
    groups, left = regroup(groups, unexplained, evidence)

    ids = pairs.run.sentence_ids[np.array(everyone) - 1]
    lengths = dict(
        zip(everyone, sentences.lengths(work, pairs.run.team, ids).tolist(), strict=True)
    )
    findings = []
    for group in groups:
        members = sorted(group.members.items(), key=lambda member: (lengths[member[0]], member[0]))
        positions, starts, ends = np.array([(p, *place) for p, place in members], np.int32).T.copy()
        row = FindingRow(
            key=group.key, content=group.content.model_dump(mode="json"), contrast=group.contrast
        )
        row.positions, row.starts, row.ends = positions, starts, ends
        row.covered_positions = (
            np.array(group.covered, np.int32) if owner.change is Change.REGRESSION else None
        )
        findings.append(row)
    evidence_used = [*rows.explanation.evidence, "proofs" if edits.proof else "changed lines"]
    return owner.rows(findings, unexplained=np.array(left, np.int32), evidence=evidence_used)


def _group(row: FindingRow) -> Group:
    positions, starts, ends = (
        np.asarray(column).tolist() for column in (row.positions, row.starts, row.ends)
    )
    covered = [] if row.covered_positions is None else np.asarray(row.covered_positions).tolist()
    members = dict(zip(positions, zip(starts, ends, strict=True), strict=True))
    return Group(row.key, Content(**row.content), members, row.contrast, covered)


def _guesses(
    work: Workspace, pairs: Pairs, edits: Edits, positions: list[int], unexplained: set[int]
) -> Callable[[int], list[Guess]]:
    """Makes the function that gives a sentence's likely lines, for the broken sentences at `positions`."""
    run, baseline = pairs.run, pairs.baseline
    corpus = StoredCorpus(work, run.team, baseline.team)
    alone = [position for position in positions if position in unexplained][:_MOST_READ]
    grouped = [position for position in positions if position not in unexplained]
    read = np.array([*alone, *grouped[:: len(grouped) // _MOST_READ + 1]])
    old_rows = pairs.baseline_rows[pairs.rows.searchsorted(read - 1)]
    # The spans of the baseline's parse refer to the baseline's tokens. Those tokens can be read only if
    # the baseline is this team's run. Otherwise the run's tokens stand in for them.
    ids = (
        baseline.sentence_ids[old_rows] if baseline.team == run.team else run.sentence_ids[read - 1]
    )
    broken = dict(
        zip(read.tolist(), _parsed(corpus, ids, pairs.baseline_parse_ids()[old_rows]), strict=True)
    )
    working = np.flatnonzero(run.outcomes == PARSED)
    working = working[:: len(working) // SAMPLE + 1]
    usage = FeatureUsage(
        broken.values(), _parsed(corpus, run.sentence_ids[working], run.parse_ids[working])
    )
    guesser = Guesser(edits.lines, edits.related, usage)
    (stored_errors,) = work.read("explaining/error_places", {"run": run.run.id})
    columns = (bulk.read_numbers(stored_errors[name]).tolist() for name in ("positions", "places"))
    errors = {
        position: place - 1 for position, place in zip(*columns, strict=True) if position in broken
    }
    is_retokenized = dict(
        zip(read.tolist(), pairs.is_retokenized[pairs.rows.searchsorted(read - 1)], strict=True)
    )

    def of_position(position: int) -> list[Guess]:
        if position not in broken:
            return guesser.lines_for_any_sentence if position in unexplained else []
        guesses = (
            guesser.lines(broken[position], errors.get(position)) or guesser.lines_for_any_sentence
        )
        return [guess.nowhere() for guess in guesses] if is_retokenized[position] else guesses

    return of_position


def _parsed(corpus: StoredCorpus, sentence_ids: Ints, parse_ids: Ints) -> Sequence[Parsed]:
    if not len(sentence_ids):
        return []
    columns = corpus.sentences(sentence_ids, "tokens") | corpus.parses(parse_ids)
    used = arrays.distinct(
        np.concatenate([columns[name].values for name in ("tokens", "types", "rules")])
    )
    texts = {word: text for word, text, _ in corpus.spell(used[used != 0])}
    parsed = []
    for tokens, types, rules, starts, ends in zip(
        *(_lists(columns[name]) for name in ("tokens", "types", "rules", "starts", "ends")),
        strict=True,
    ):
        spans = zip(starts, ends, strict=True) if ends else [(0, 0)] * len(rules)
        placed = [
            RuleSpan(texts[rule], start, end or None)
            for rule, (start, end) in zip(rules, spans, strict=True)
        ]
        parsed.append(
            Parsed([texts[token] for token in tokens], list(map(texts.get, types)), placed)
        )
    return parsed


def _lists(column: Ragged) -> list[list[int]]:
    values, ends = column.values.tolist(), np.cumsum(column.lengths).tolist()
    return [values[start:end] for start, end in zip([0, *ends], ends, strict=False)]
