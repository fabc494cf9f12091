"""Reads the input of `explaining.findings`, for a run or for a comparison.

That input is a list of *cases*. A case is a sentence with one parse of it, and with a `CaseRole` that
says how the builds fared on it. A *control* is a case that parses, and that the failures are set against.
"""

from dataclasses import replace

import numpy as np

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine.corpus import verdicts
from parsemine.corpus.outcomes import OVERGENERATED, PARSED, REJECTED
from parsemine.corpus.pairs import Pairs
from parsemine.corpus.tables import BLOCK_SIZE, RunRow
from parsemine.db import bulk
from parsemine.db.statements import Row
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.formats import Counts
from parsemine_worker.corpus import sentences
from parsemine_worker.corpus.selection import select_mined
from parsemine_worker.explaining.findings.inputs import strata
from parsemine_worker.explaining.findings.inputs.cases import FAILURES, CaseRole, Cases, paired
from parsemine_worker.explaining.findings.inputs.mends import Mends
from parsemine_worker.jobs.workspace import Workspace

_MESSAGES_AT_A_TIME = 20_000  # a few megabytes of text


def of_run(work: Workspace, run: RunRow) -> Cases:
    """The cases of a run alone: the sentences that the run's default analysis mines."""
    judged = verdicts.read(work, run)
    selection = select_mined(work, judged, AnalysisSettings(**run.settings))
    positions, team = selection.positions, selection.team
    roles = np.where(selection.failed, np.int8(CaseRole.REGRESSION), np.int8(CaseRole.CONTROL))
    (in_faults,) = work.read("explaining/in_faults", {"run": run.id})
    is_explained = selection.failed
    if in_faults["positions"]:
        is_in_fault = selection.failed & np.isin(
            positions, bulk.read_numbers(in_faults["positions"])
        )
        roles[is_in_fault], is_explained = CaseRole.FAILING, selection.failed & ~is_in_fault
    has_parses = judged.parse_ids.any()
    parses = judged.parse_ids[positions - 1] if has_parses else np.zeros(len(roles), np.int32)
    columns = 2 * positions, roles, selection.sentence_ids, parses
    cases = _without_errors(work, team, *columns, is_comparison=False)
    _add_errors(work, team, cases, CaseRole.REGRESSION, run, positions[is_explained])
    if not is_explained.any():
        return cases
    return replace(
        cases, mends=_mends(work, run, cases, positions), sources=_sources(work, run, positions)
    )


def _mends(work: Workspace, run: RunRow, cases: Cases, positions: Ints) -> Mends | None:
    """The tokens at which a trial's small edits made the run's failures parse."""
    (stored,) = work.read("explaining/mends", {"run": run.id})
    failing = np.flatnonzero(cases.roles == CaseRole.REGRESSION)
    entries, found = arrays.Index(positions[failing]).matches(
        bulk.read_numbers(stored["positions"])
    )
    return Mends.of(failing[found], bulk.read_numbers(stored["tokens"])[entries], cases.lengths)


def _sources(work: Workspace, run: RunRow, positions: Ints) -> Ints | None:
    """For each position, the rank by size of the sentence's sub-corpus, or 0 outside the largest ones."""
    (stored,) = work.read("explaining/sources", {"run": run.id, "most": strata.MOST_SOURCES})
    if not stored["positions"]:
        return None
    by_position = np.zeros(Counts(**run.counts).sentences + 1, np.int8)
    by_position[bulk.read_numbers(stored["positions"])] = bulk.read_numbers(stored["ranks"])
    return by_position[positions]


def of_pairs(work: Workspace, pairs: Pairs) -> Cases:
    """The cases of a comparison: the sentences that both runs judged."""
    run, baseline = pairs.run, pairs.baseline
    is_shared = np.logical_and(*pairs.judged())
    rows, baseline_rows = pairs.rows[is_shared], pairs.baseline_rows[is_shared]
    parsed, parsed_before = (outcomes[is_shared] == PARSED for outcomes in pairs.outcomes())
    both_parses = run.parse_ids[rows], pairs.baseline_parse_ids()[baseline_rows]
    ids, roles, parses = paired(rows + 1, (parsed, parsed_before), both_parses)
    _add_last_good_parses(work, pairs, ids, roles, parses)
    columns = ids, roles, run.sentence_ids[ids // 2 - 1], parses
    cases = _without_errors(work, run.team, *columns, is_comparison=True)
    if baseline.team == run.team and pairs.is_retokenized.any():
        partners = pairs.baseline_rows[pairs.rows.searchsorted(ids // 2 - 1)]
        cases = replace(cases, in_baseline=baseline.sentence_ids[partners])
    broken, mended = rows[parsed_before & ~parsed], baseline_rows[parsed & ~parsed_before]
    _add_errors(work, run.team, cases, CaseRole.REGRESSION, run.run, broken + 1)
    _add_errors(work, run.team, cases, CaseRole.IMPROVEMENT, baseline.run, mended + 1)
    return cases


def of_overgeneration(work: Workspace, pairs: Pairs) -> Cases:
    """The cases that explain overgeneration.

    The ungrammatical sentences that newly parse get the role IMPROVEMENT. The controls are the sentences
    that both builds parse, grammatical or not.

    An ungrammatical sentence that is still rejected has no parse to compare. So such sentences are
    controls only if parses cannot show the cause anyway: if the newly parsed sentences, or the other
    controls, came with no parses.
    """
    run, (new, old), is_new = pairs.run, pairs.outcomes(), pairs.overgeneration()[0]
    parses = run.parse_ids[pairs.rows], pairs.baseline_parse_ids()[pairs.baseline_rows]
    is_control = (new == old) & ((new == PARSED) | (new == OVERGENERATED))
    if not (parses[0][is_new].any() and parses[0][is_control].any()):
        is_control |= new == REJECTED
    wanted = np.flatnonzero(is_new | is_control)
    verdicts_of_both = np.ones(len(wanted), bool), is_control[wanted]
    wanted_parses = parses[0][wanted], parses[1][wanted] * is_control[wanted]
    ids, roles, kept = paired(pairs.rows[wanted] + 1, verdicts_of_both, wanted_parses)
    sentence_ids = run.sentence_ids[ids // 2 - 1]
    return _without_errors(work, run.team, ids, roles, sentence_ids, kept, is_comparison=True)


def _add_last_good_parses(
    work: Workspace, pairs: Pairs, ids: Ints, roles: Ints, parses: Ints
) -> None:
    """Gives each sentence that both builds fail on the last parse that it had before a fault broke it.

    With that parse, a new finding can tell which sentences of an older fault it would break too. `parses`
    is changed in place.
    """
    run = pairs.run.run
    if not run.is_in_series_with(pairs.baseline.run) or not (roles == CaseRole.REGRESSION).any():
        return
    values = {"parser": run.parser_id, "corpus": run.corpus}
    (known,) = work.read("explaining/last_good_parses", values)
    if known["parse_ids"]:
        rows = np.flatnonzero((roles == CaseRole.FAILING) & (parses == 0))
        partners = pairs.baseline_rows[pairs.rows.searchsorted(ids[rows] // 2 - 1)]
        index = arrays.Index(bulk.read_numbers(known["sentence_ids"]))
        matched, entries = index.matches(pairs.baseline.sentence_ids[partners])
        parses[rows[matched]] = bulk.read_numbers(known["parse_ids"])[entries]


def _without_errors(
    work: Workspace,
    team: int,
    ids: Ints,
    roles: Ints,
    sentence_ids: Ints,
    parses: Ints,
    *,
    is_comparison: bool,
) -> Cases:
    # With no failures, `explaining.findings` stops before it needs the lengths, so they are not read.
    has_failures = np.isin(roles, list(FAILURES.values()), kind="sort").any()
    return Cases(
        ids=ids,
        roles=roles,
        sentences=sentence_ids,
        parses=parses,
        lengths=sentences.lengths(work, team, sentence_ids if has_failures else sentence_ids[:0]),
        messages=np.zeros(len(ids), np.int32),
        quoted=np.zeros(len(ids), np.int16),
        errors=np.zeros(len(ids), np.int16),
        message_texts=[""],
        is_comparison=is_comparison,
    )


def _add_errors(
    work: Workspace, team: int, cases: Cases, role: CaseRole, run: RunRow, positions: Ints
) -> None:
    """Gives the cases with this role the parser's error messages, and the tokens at which it gave up.

    `run` is the run that failed on these sentences, and `positions` says where they stand in that run.
    """
    rows = np.flatnonzero(cases.roles == role)

    def read(start: int) -> tuple[Ints, list[Row]]:
        batch = slice(start, start + _MESSAGES_AT_A_TIME)
        values = {
            "run": run.id,
            "team": team,
            "block_size": BLOCK_SIZE,
            "positions": positions[batch],
            "first": int(positions[batch].min()),
            "last": int(positions[batch].max()),
            "sentences": cases.sentences[rows[batch]],
        }
        return rows[batch], work.read("explaining/mask_messages", values)

    numbers = {text: number for number, text in enumerate(cases.message_texts)}
    for batch_rows, messages in work.map(read, range(0, len(rows), _MESSAGES_AT_A_TIME)):
        for message in messages:
            row = batch_rows[message["place"]]
            cases.messages[row] = numbers.setdefault(message["message"], len(numbers))
            cases.quoted[row] = message["quoted"] or 0
    cases.message_texts[:] = numbers
    if len(rows):
        (errors,) = work.read("explaining/error_places", {"run": run.id})
        entries, matched = arrays.Index(positions).matches(bulk.read_numbers(errors["positions"]))
        cases.errors[rows[matched]] = bulk.read_numbers(errors["places"])[entries]
