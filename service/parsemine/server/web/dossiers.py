"""All that is known about one suspect, for the page and for a shared file alike."""

from dataclasses import dataclass

from sqlalchemy.orm import Session

from parsemine.corpus import lexicons
from parsemine.corpus.tables import RunRow
from parsemine.mining import analyses, concordance
from parsemine.releases import annotations, trends, triage
from parsemine.schemas.annotations import Annotation, Edit, HistoryQuery
from parsemine.schemas.lexicons import Entry
from parsemine.schemas.suspects import Concordance, ConcordanceQuery, FormQuery, Line, SuspectDetail
from parsemine.schemas.trends import FormPoint, FormTrendQuery

_CONTRAST = 4


@dataclass(frozen=True)
class Dossier:
    suspect: SuspectDetail
    annotation: Annotation | None
    edits: list[Edit]
    entries: list[Entry] | None  # None where the parser has no lexicon
    trend: list[FormPoint]
    wanted: ConcordanceQuery
    failed: Concordance
    parsed: list[Line]


def of_form(session: Session, run: RunRow, query: FormQuery, wanted: ConcordanceQuery) -> Dossier:
    form, parser = query.form, run.parser
    suspect = triage.detail(session, run, query)
    analysis = analyses.finished(session, run, query.analysis)
    annotation = annotations.find(session, parser, form)
    entries = None
    if lexicons.current(session, parser):
        is_couple = (analysis.summary or {})["has_couples"] and "/" in form[1:-1]
        entries = lexicons.entries(
            session, parser, form[1:].partition("/")[2] if is_couple else form
        )
    series = FormTrendQuery(form=[form], last=100, **trends.around(run))
    failed, parsed = Concordance(items=[], total=0), []
    if not run.pruned_at:
        contrast = {"parsed": True, "message": None, "cursor": None, "limit": _CONTRAST}
        failed = concordance.of_form(session, run, wanted)
        parsed = concordance.of_form(session, run, wanted.model_copy(update=contrast)).items
    return Dossier(
        suspect=suspect,
        annotation=annotations.describe(annotation) if annotation else None,
        edits=annotations.history(session, parser, HistoryQuery(form=form)).items
        if annotation
        else [],
        entries=entries,
        trend=trends.of_forms(session, parser, series).items if analysis.is_default else [],
        wanted=wanted,
        failed=failed,
        parsed=parsed,
    )
