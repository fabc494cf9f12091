"""Reads the ranked suspects of an analysis."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy.orm import Session

from parsemine.corpus import lexicons
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import Row, stream
from parsemine.db.statements import query as sql
from parsemine.errors import NotFound, quoted
from parsemine.mining import analyses
from parsemine.mining.occurrences import explained
from parsemine.mining.tables import AnalysisRow
from parsemine.schemas import Page
from parsemine.schemas.analyses import RELEVANT_OCCURRENCES, RELEVANT_RATIO
from parsemine.schemas.sentences import Sentence
from parsemine.schemas.suspects import (
    FormQuery,
    FormSentenceQuery,
    RankingQuery,
    Suspect,
    SuspectDetail,
    SuspectFilter,
    SuspectQuery,
)


def ranked(session: Session, run: RunRow, query: SuspectQuery) -> Page[Suspect]:
    analysis = analyses.finished(session, run, query.analysis)
    values = {
        **_filters(session, analysis, query),
        "after": query.after() or 0,
        "limit": query.limit + 1,
    }
    rows = sql(session, "mining/suspects/ranked", values, **_shape(query))
    return query.page(rows, lambda row: row["rank"], Suspect.model_validate)


def streamed(
    session: Session, run: RunRow, query: SuspectFilter, top: int | None
) -> Iterator[Suspect]:
    analysis = analyses.finished(session, run, query.analysis)
    values = {**_filters(session, analysis, query), "after": 0, "limit": top}
    return map(
        Suspect.model_validate, stream(session, "mining/suspects/ranked", values, **_shape(query))
    )


def detail(session: Session, run: RunRow, query: FormQuery) -> SuspectDetail:
    analysis = analyses.finished(session, run, query.analysis)
    values = {**_thresholds(analysis, query), "form": query.form}
    shape = {**_shape(query), "has_grams": " " in query.form}
    row = _one(sql(session, "mining/suspects/detail", values, **shape), query.form)
    samples = zip(analysis.history_iterations or (), row["history"] or (), strict=False)
    history = [{"iteration": iteration, "suspicion": rate} for iteration, rate in samples]
    return SuspectDetail.model_validate({**row, "history": history})


def sentences(session: Session, run: RunRow, query: FormSentenceQuery) -> Page[Sentence]:
    require_detail(run)
    analysis = analyses.finished(session, run, query.analysis)
    after = query.after() or 0
    values = {
        "analysis": analysis.number,
        "form": query.form,
        "parsed": query.parsed,
        "first": after + 1,
        "last": after + query.limit + 1,
    }
    rows = sql(session, "mining/suspects/positions", values, has_grams=" " in query.form)
    positions = _one(rows, query.form)["positions"] or []
    page = query.page(positions, lambda _: after + query.limit, int)
    return Page(items=explained(session, run, analysis, page.items), next=page.next)


def _one(rows: list[Row], form: str) -> Row:
    if not rows:
        raise NotFound(f"the analysis has no form {quoted(form)}")
    return rows[0]


def _thresholds(analysis: AnalysisRow, query: RankingQuery) -> dict[str, Any]:
    global_suspicion = (analysis.summary or {})["global_suspicion"]
    return {
        "analysis": analysis.number,
        "parser": analysis.run.parser_id,
        # A ratio of 0 admits even the forms whose suspicion has been rounded to nothing.
        "suspicion_above": query.ratio_above * global_suspicion if query.ratio_above else -1.0,
        "occurrences_above": query.occurrences_above,
    }


def _filters(session: Session, analysis: AnalysisRow, query: SuspectFilter) -> dict[str, Any]:
    consulted = query.in_lexicon is not None
    return {
        **_thresholds(analysis, query),
        **query.model_dump(include={"length", "containing", "in_lexicon", "confirmed"}),
        "tried_run": analysis.run_id if analysis.is_default else None,
        "search": query.search.casefold() if query.search else None,
        "states": [*map(str, query.state)] or None,
        "causes": [*map(str, query.cause)] or None,
        "lexicon": lexicons.required(session, analysis.run.parser).id if consulted else None,
        "baseline": analyses.of_baseline(session, analysis) if query.new else None,
        "has_couples": (analysis.summary or {})["has_couples"],
    }


def _shape(query: RankingQuery) -> dict[str, int | str]:
    asked = (query.ratio_above, query.occurrences_above)
    return {
        "ranking": query.ranking.value,
        "only_new": isinstance(query, SuspectFilter) and query.new,
        "by_trial": isinstance(query, SuspectFilter) and query.confirmed is not None,
        "stored_ranks": asked == (RELEVANT_RATIO, RELEVANT_OCCURRENCES),
        "stricter": asked[0] >= RELEVANT_RATIO and asked[1] >= RELEVANT_OCCURRENCES,
    }
