"""Reads findings, and the sentences that belong to them."""

from collections.abc import Iterator

from sqlalchemy.orm import Session

from parsemine.choices import Change, FindingUnit
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import Row
from parsemine.db.statements import query as sql
from parsemine.errors import NotFound, quoted
from parsemine.formats.tables import exports
from parsemine.mining import analyses
from parsemine.mining.occurrences import Place, explained, marked
from parsemine.releases import edits, trials
from parsemine.releases.findings import marks, requests
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas import Page, every_item
from parsemine.schemas.findings import (
    ExportedFinding,
    Finding,
    FindingExportQuery,
    FindingQuery,
    Findings,
    FindingSentenceQuery,
    MarkedSentence,
    SuspectFinding,
)
from parsemine.schemas.sentences import Sentence
from parsemine.schemas.suspects import ContextQuery
from parsemine.schemas.trials import TRIAL_COLUMNS

_EXAMPLES = 3
_COLUMNS = (
    *("rank", "key", "label", "kind", "explains", "failed", "parsed", "baseline_failed"),
    *("baseline_parsed", "state", "cause", "words", "sentence_ids", "detail"),
    *("unit", "word_ids", *TRIAL_COLUMNS),
)


def listed(session: Session, subject: Subject, query: FindingQuery) -> Findings:
    explanation, run = subject.required(session), subject.run
    values = {
        "explanation": explanation.id,
        "parser": run.parser_id,
        "key": query.key,
        "states": [*map(str, query.state)] or None,
        "after": query.after() or 0,
        "limit": query.limit + 1,
        "examples": _EXAMPLES,
        "confirmed": query.confirmed,
        "tried_run": None if subject.comparison else run.id,
    }
    rows = sql(session, "releases/findings/ranked", values, by_trial=query.confirmed is not None)
    page = query.page(rows, lambda row: row["rank"], lambda row: row)
    lists = [
        places
        for row in page.items
        for places in (row["examples"] or _places(row), row["contrast"])
    ]
    sentences = iter(marked(session, run, [place for places in lists for place in places]))
    shown = iter([[next(sentences) for _ in places] for places in lists])
    items = [
        Finding.model_validate(
            {**row, **row["content"], "examples": next(shown), "contrast": next(shown)}
        )
        for row in page.items
    ]
    if items and subject.change is not Change.IMPROVEMENT:
        marks.mark(session, subject, explanation, items)
    is_outdated = requests.lacks_present_lines(session, subject)
    if subject.comparison:
        found = edits.behind(run, subject.comparison.baseline, items, is_current=not is_outdated)
        for finding, lines in zip(items, found, strict=True):
            finding.edits = lines
    elif tried := trials.named(session, run, "finding", [finding.key for finding in items]):
        for finding in items:
            if trial := tried.get(finding.key):
                finding.trial, finding.label = trial, trial.added_to(finding.label)
    return Findings(
        items=items,
        next=page.next,
        total=explanation.findings,
        unit=FindingUnit(explanation.unit),
        failures=explanation.failures,
        unexplained=explanation.unexplained,
        in_faults=explanation.in_faults,
        is_current=not (
            (is_outdated or not subject.comparison) and requests.is_under_way(session, subject)
        ),
        evidence=explanation.evidence,
    )


def sentences(
    session: Session, subject: Subject, query: FindingSentenceQuery
) -> Page[MarkedSentence]:
    """The sentences of one finding, or those with no finding, the shortest first."""
    require_detail(subject.run)
    start = query.after() or 0
    values = {
        "explanation": subject.required(session).id,
        "key": query.key,
        "first": start + 1,
        "last": start + query.limit + 1,
    }
    rows = sql(session, "releases/findings/places", values, keyed=bool(query.key))
    if not rows:
        raise NotFound(f"{subject} has no finding with the key {quoted(query.key or '')}")
    page = query.page(_places(rows[0]), lambda _: start + query.limit, lambda place: place)
    return Page(items=marked(session, subject.run, page.items), next=page.next)


def of_suspect(
    session: Session, run: RunRow, comparison: ComparisonRow | None, query: ContextQuery
) -> list[SuspectFinding]:
    """The findings that a suspect's failures belong to.

    A finding that both the run and its comparison have is listed once, as the comparison's.
    """
    values = {
        "run": run.id,
        "comparison": comparison and comparison.id,
        "analysis": analyses.finished(session, run, query.analysis).number,
        "form": query.form,
    }
    found: dict[str, SuspectFinding] = {}
    for row in sql(session, "releases/findings/of_suspect", values):
        found.setdefault(row["key"], SuspectFinding(**row))
    return list(found.values())


def shortest(session: Session, subject: Subject, count: int) -> list[Sentence]:
    """The subject's shortest sentences, whether or not they have a finding."""
    values = {"explanation": subject.required(session).id, "count": count}
    positions = [
        row["position"] for row in sql(session, "releases/findings/first_positions", values)
    ]
    found = explained(session, subject.run, None, set(positions))
    return sorted(found, key=lambda sentence: (len(sentence.tokens), sentence.position))[:count]


def export(session: Session, subject: Subject, query: FindingExportQuery) -> Iterator[bytes]:
    values = {"explanation": subject.required(session).id, "run": subject.run.id}
    rows = {row["rank"]: row for row in sql(session, "releases/findings/sentence_ids", values)}
    found = (
        _exported(finding, rows.get(finding.rank))
        for finding in every_item(
            lambda cursor: listed(
                session, subject, FindingQuery(cursor=cursor, confirmed=query.confirmed)
            )
        )
    )
    return (
        exports.csv_lines(_COLUMNS, found) if query.format == "csv" else exports.json_lines(found)
    )


def _exported(finding: Finding, row: Row | None) -> ExportedFinding:
    if not row or not row["numbers"]:
        return ExportedFinding(**dict(finding), sentence_ids=row["ids"] if row else [])
    words = [f"{name}#{number}" for name, number in zip(row["ids"], row["numbers"], strict=True)]
    return ExportedFinding(
        **dict(finding), sentence_ids=list(dict.fromkeys(row["ids"])), word_ids=words
    )


def _places(row: Row) -> list[Place]:
    nowhere = [0] * len(row["positions"])
    return list(
        zip(row["positions"], row.get("starts", nowhere), row.get("ends", nowhere), strict=True)
    )
