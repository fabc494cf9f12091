"""Says of suspects and findings which are new, when each first appeared, and which are back."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any
from uuid import UUID

from sqlalchemy.orm import Session

from parsemine.choices import ExportFormat, State
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query as sql
from parsemine.mining import analyses, suspects
from parsemine.releases import regressions, trials
from parsemine.releases.history import lineage
from parsemine.schemas import Page
from parsemine.schemas.findings import Finding
from parsemine.schemas.releases import ChangedForm
from parsemine.schemas.suspects import ExportQuery, FormQuery, Suspect, SuspectDetail, SuspectQuery
from parsemine.schemas.triage import Sighting

Item = Suspect | ChangedForm | Finding


def ranked(session: Session, run: RunRow, query: SuspectQuery) -> Page[Suspect]:
    page = suspects.ranked(session, run, query)
    mark_forms(session, run, page.items, query.analysis)
    _add_trials(session, run, page.items, query.analysis)
    return page


def exported(session: Session, run: RunRow, query: ExportQuery) -> Iterator[Suspect]:
    found = suspects.streamed(session, run, query, query.top or None)
    while some := list(islice(found, 1000)):
        if query.format is ExportFormat.JSONL:  # the others have no place for the marks
            mark_forms(session, run, some, query.analysis)
        _add_trials(session, run, some, query.analysis)
        yield from some


def detail(session: Session, run: RunRow, query: FormQuery) -> SuspectDetail:
    found = suspects.detail(session, run, query)
    mark_forms(session, run, [found], query.analysis)
    _add_trials(session, run, [found], query.analysis)
    return found


def _add_trials(
    session: Session, run: RunRow, found: Sequence[Suspect], analysis_id: UUID | None
) -> None:
    """Only the suspects of the default analysis are tried."""
    tried = trials.named(session, run, "suspect", [suspect.form for suspect in found])
    if tried and analyses.chosen(session, run, analysis_id).is_default:
        for suspect in found:
            suspect.trial = tried.get(suspect.form)


def mark_forms(
    session: Session,
    run: RunRow,
    items: Sequence[Suspect | ChangedForm],
    analysis_id: UUID | None = None,
) -> None:
    """Builds are set side by side through their default analyses, so another has no history."""
    analysis = analyses.finished_or_none(session, run, analysis_id) if items else None
    if analysis and analysis.is_default:
        values = {"analysis": analysis.number, "baseline": analyses.of_baseline(session, analysis)}
        mark(session, run, "suspects", values, [(suspect.form, suspect) for suspect in items])


def mark(
    session: Session, run: RunRow, kind: str, more: dict[str, Any], named: list[tuple[str, Item]]
) -> None:
    """By the statement `kind` of releases/triage, which takes `more`."""
    leading = lineage.runs_leading_to(session, run)
    values = {"run": run.id, "leading": leading, "names": [name for name, _ in named]}
    rows = {row["name"]: row for row in sql(session, f"releases/triage/{kind}", values | more)}
    may_be_back = any(item.state in (State.FIXED, State.REGRESSED) for _, item in named)
    back = regressions.present(session, run) if may_be_back else set()
    for name, item in named:
        row = rows[name]
        item.is_new, item.is_back = row["is_new"], name in back
        item.first_seen = Sighting(**row, is_earlier=row["run"] != run.id) if row["run"] else None
