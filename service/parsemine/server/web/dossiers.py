"""All that is known about one suspect, for the page and for a shared file alike."""

from dataclasses import dataclass

from sqlalchemy.orm import Session

from parsemine.corpus import lexicons
from parsemine.corpus.tables import RunRow
from parsemine.mining import analyses, suspects
from parsemine.releases import annotations, trends
from parsemine.schemas import Page
from parsemine.schemas.annotations import Annotation, Edit, HistoryQuery
from parsemine.schemas.lexicons import Entry
from parsemine.schemas.sentences import Sentence
from parsemine.schemas.suspects import FormQuery, FormSentenceQuery, SuspectDetail
from parsemine.schemas.trends import FormPoint, FormTrendQuery


@dataclass(frozen=True)
class Dossier:
    suspect: SuspectDetail
    annotation: Annotation | None
    edits: list[Edit]
    entries: list[Entry] | None  # None where the parser has no lexicon
    trend: list[FormPoint]
    failed: Page[Sentence]
    parsed: list[Sentence]


def of_form(
    session: Session, run: RunRow, query: FormQuery, sentences: int, cursor: str | None = None
) -> Dossier:
    form, parser = query.form, run.parser
    suspect = suspects.detail(session, run, query)
    analysis = analyses.finished(session, run, query.analysis)
    annotation = annotations.find(session, parser, form)
    entries = None
    if lexicons.current(session, parser):
        is_couple = (analysis.summary or {})["has_couples"] and "/" in form[1:-1]
        entries = lexicons.entries(
            session, parser, form[1:].partition("/")[2] if is_couple else form
        )
    branch = None if run.is_on_base_branch else run.branch
    series = FormTrendQuery(form=[form], corpus=run.corpus, branch=branch, last=40)
    wanted = FormSentenceQuery(form=form, analysis=query.analysis, limit=sentences, cursor=cursor)
    contrast = FormSentenceQuery(form=form, analysis=query.analysis, parsed=True)
    return Dossier(
        suspect=suspect,
        annotation=annotations.describe(annotation) if annotation else None,
        edits=annotations.history(session, parser, HistoryQuery(form=form)).items
        if annotation
        else [],
        entries=entries,
        trend=trends.of_forms(session, parser, series).items if analysis.is_default else [],
        failed=Page(items=[]) if run.pruned_at else suspects.sentences(session, run, wanted),
        parsed=[] if run.pruned_at else suspects.sentences(session, run, contrast).items,
    )
