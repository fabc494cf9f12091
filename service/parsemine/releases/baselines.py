"""Gives runs their baselines, and keeps them right as runs arrive, are cancelled or go."""

from collections.abc import Sequence
from datetime import UTC, datetime
from uuid import UUID

from sqlalchemy import delete, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from parsemine.choices import JobStatus
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db.locks import Lock, lock
from parsemine.mining import analyses
from parsemine.releases import comparisons
from parsemine.releases.faults import builds as fault_builds
from parsemine.releases.history import baseline_choice, order
from parsemine.releases.history.builds import PlacedRun
from parsemine.releases.history.lineage import History
from parsemine.releases.tables import ComparisonRow, PinRow
from parsemine.schemas.formats import Counts
from parsemine.schemas.releases import Baseline, Rule
from parsemine.teams import readers
from parsemine.teams.tables import ParserRow

_FOLLOWING = ("preceding", "none")  # the rules whose choice an older build can change
_MOST_REDONE = 20
_HIDDEN = "it is a run of a parser that is not shared with your team"


def describe_all(session: Session, runs: Sequence[RunRow]) -> dict[UUID, Baseline]:
    """The baseline of each of these runs that is sealed."""
    wanted = (
        select(ComparisonRow.run_id, ComparisonRow.id, ComparisonRow.summary, ParserRow)
        .join(ComparisonRow.baseline)
        .join(RunRow.parser)
        .where(ComparisonRow.is_default, ComparisonRow.run_id.in_([run.id for run in runs]))
    )
    compared = {run_id: rest for run_id, *rest in session.execute(wanted)}
    described = {}
    for run in (run for run in runs if run.sealed_at):
        comparison_id, summary, parser = compared.get(run.id, (None, None, None))
        if is_hidden(session, run):
            described[run.id] = Baseline(
                rule=run.baseline_rule, reason=_HIDDEN, run=None, comparison=None
            )
            continue
        figures = summary if parser and parser.team_id == run.parser.team_id else None
        described[run.id] = Baseline(
            **(figures or {}),
            rule=run.baseline_rule,
            reason=run.baseline_reason,
            run=run.baseline_id,
            comparison=comparison_id,
        )
    return described


def is_hidden(session: Session, run: RunRow) -> bool:
    """Whether the run's baseline belongs to a parser that is not shared with the team that is reading."""
    reader = readers.reading_team(session)
    if reader in (None, run.parser.team_id) or run.baseline_rule != "given":
        return False
    baseline = session.get(RunRow, run.baseline_id) if run.baseline_id else None
    return not (reader and baseline and readers.may_read(session, reader, baseline.parser))


def on_sealed(session: Session, run: RunRow) -> None:
    """Give a new run its place in the order of builds, and its baseline.

    A run that arrives late may also become the baseline of builds that came after it.
    """
    lock(session, Lock.BASELINES, run.parser_id)  # so that builds sealed together see each other
    history = History(session, run.parser, run.corpus)
    position = history.position_of(history.builds[run.id])
    order.store(session, run, position)
    if run.baseline_rule == "off":
        _adopt(session, run, None, "off", "the upload asked for no comparison")
    elif given := _readable_baseline(session, run):
        _adopt(session, run, given, "given", f"{given.version} was asked for")
    else:
        choose(session, run)
    later = [build.id for build in (*position.moved, *position.later) if not build.is_pruned]
    if not later:
        return
    wanted = select(RunRow).where(RunRow.id.in_(later), RunRow.baseline_rule.in_(_FOLLOWING))
    current = None
    for successor in session.scalars(wanted.order_by(RunRow.place).limit(_MOST_REDONE)).all():
        current = current or History(session, run.parser, run.corpus)
        choice = baseline_choice.choose(current, current.builds[successor.id])
        if choice.baseline and choice.baseline.id == run.id:
            _adopt(session, successor, run, "preceding", choice.reason)
            current = None  # the successor may now prove to have lost its corpus


def settle(session: Session, run: RunRow) -> bool:
    """Bring the run's baseline up to date for its gate. Returns False if the choice may still change.

    Pushes to a branch can follow each other so closely that the first was not yet judged when the
    second got its baseline. So until a push has a verdict of its own, the choice is made again.
    """
    replace_if_lost(session, run)
    is_push = not (run.is_on_base_branch or run.change_request)
    if run.gate or not is_push or run.baseline_rule != "preceding":
        return True
    history = History(session, run.parser, run.corpus)
    choice = baseline_choice.choose(history, history.builds[run.id])
    if choice.baseline and choice.baseline.id != run.baseline_id:
        lock(session, Lock.BASELINES, run.parser_id)
        session.refresh(run)
        choose(session, run)
    return choice.is_final


def _readable_baseline(session: Session, run: RunRow) -> RunRow | None:
    baseline = session.get(RunRow, run.baseline_id) if run.baseline_id else None
    if baseline and readers.may_read(session, run.parser.team_id, baseline.parser):
        return baseline
    return None


def withdraw(session: Session, parser: ParserRow, team_id: int) -> None:
    """A team may no longer read a parser. Its runs go on as if their baselines there were deleted."""
    lost = select(RunRow.id).filter_by(parser_id=parser.id)
    of_team = select(ParserRow.id).filter_by(team_id=team_id)
    wanted = select(RunRow).where(RunRow.baseline_id.in_(lost), RunRow.parser_id.in_(of_team))
    for run in session.scalars(wanted.order_by(RunRow.parser_id, RunRow.created_at)).all():
        if run.sealed_at:
            replace_if_lost(session, run)
        else:
            run.baseline_id = None


def choose(session: Session, run: RunRow) -> None:
    if pinned := _pinned(session, run):
        _adopt(session, run, pinned, "pinned", f"{pinned.version} is pinned for this corpus")
        return
    history = History(session, run.parser, run.corpus)
    choice = baseline_choice.choose(history, history.builds[run.id])
    baseline = session.get_one(RunRow, choice.baseline.id) if choice.baseline else None
    _adopt(session, run, baseline, "preceding" if baseline else "none", choice.reason)


def replace_if_lost(session: Session, run: RunRow) -> None:
    """Choose again if the baseline is no longer shared, or its mining was cancelled or failed."""

    def is_lost() -> bool:
        if run.baseline_id is None or run.pruned_at:
            return False
        if (baseline := _readable_baseline(session, run)) is None:
            return True
        if run.baseline_rule not in _FOLLOWING:
            return False
        status = analyses.chosen(session, baseline, None).job.status
        return status in (JobStatus.CANCELLED, JobStatus.FAILED)

    if is_lost():
        lock(session, Lock.BASELINES, run.parser_id)
        session.refresh(run)
        if is_lost():
            choose(session, run)


def needed(
    session: Session, parser: ParserRow, corpus: str, leaving: set[UUID]
) -> set[UUID | None]:
    """The runs that retention must keep whole.

    They are the baselines of the next build, of open runs, and of any kept run that might be built again;
    the runs that hold the last verdicts on sentences that a stopped build lost; and the runs from which a
    build of verdicts alone would take its sentences.
    """
    history, never = History(session, parser, corpus), datetime.max.replace(tzinfo=UTC)
    staying = select(RunRow).filter_by(parser_id=parser.id, corpus=corpus, pruned_at=None)
    newest = next((build.id for build in history.builds.latest_first()), None)
    runs = [run for run in session.scalars(staying) if run.id not in leaving or run.id == newest]
    builds = [
        history.builds[run.id]
        for run in runs
        if run.baseline_rule in _FOLLOWING and not _pinned(session, run)
    ]
    kinds = {False, *(build.last_passed for build in builds)}
    builds += [PlacedRun(None, never, never, last_passed=kind) for kind in kinds]
    chosen = (baseline_choice.choose(history, build).baseline for build in builds)
    named = {run.baseline_id for run in runs if run.baseline_rule == "given"}
    kept = named | {build.id for build in chosen if build}
    kept |= {
        build.id for baseline in kept for build in history.last_to_try(baseline, if_stopped=True)
    }
    by_id = [history.builds[run.id] for run in runs if run.sentences_from]
    sources = map(history.sentence_source, [*by_id, PlacedRun(None, never, never)])
    return kept | {source.id for source in sources if source}


def _pinned(session: Session, run: RunRow) -> RunRow | None:
    pin = session.get(PinRow, (run.parser_id, run.corpus))
    return session.get_one(RunRow, pin.run_id) if pin and pin.run_id != run.id else None


def _adopt(session: Session, run: RunRow, baseline: RunRow | None, rule: Rule, reason: str) -> None:
    if replaced := comparisons.default_of(session, run):
        replaced.is_default = False
        session.flush()
    run.baseline_id = baseline.id if baseline else None
    run.baseline_rule, run.baseline_reason = rule, reason
    run.lost_corpus = baseline is not None and 2 * _judged(run) < _judged(baseline)
    if baseline is None:
        if rule != "off":
            fault_builds.follow_without_comparison(session, run)
        return
    comparison = comparisons.ensure(session, run, baseline)
    comparison.is_default = True
    # The comparison of the build before follows the faults that this one goes on from.
    previous = order.previous_on_base(session, run) if run.is_on_base_branch else None
    before = comparisons.default_of(session, previous or baseline)
    if before and before.summary is None and before.created_at < comparison.created_at:
        comparison.job.after_id = before.job_id


def _judged(run: RunRow) -> int:
    return Counts(**run.counts).judged


def pin(session: Session, run: RunRow) -> None:
    lock(session, Lock.RUN_PARTS, run.id, shared=True)  # against retention
    session.expire(run, ["pruned_at"])
    require_detail(run)
    new = insert(PinRow).values(parser_id=run.parser_id, corpus=run.corpus, run_id=run.id)
    session.execute(
        new.on_conflict_do_update(index_elements=["parser_id", "corpus"], set_={"run_id": run.id})
    )


def unpin(session: Session, run: RunRow) -> None:
    session.execute(delete(PinRow).where(PinRow.run_id == run.id))
