"""The page on which a linguist works through the suspects (section 3.3 of the paper)."""

from contextlib import suppress
from uuid import UUID

from flask import Response, redirect, request
from werkzeug import Response as Redirect

from parsemine.builds import runs
from parsemine.corpus import lexicons
from parsemine.corpus.tables import RunRow
from parsemine.errors import NotFound
from parsemine.mining import analyses, context, suspects
from parsemine.releases import triage, trials
from parsemine.releases.findings import findings
from parsemine.repairs.lexicon import proposals
from parsemine.schemas import PageQuery
from parsemine.schemas.analyses import Analysis
from parsemine.schemas.formats import Counts
from parsemine.schemas.repairs import ProposalQuery
from parsemine.schemas.suspects import (
    ConcordanceQuery,
    ContextQuery,
    FormQuery,
    Suspect,
    SuspectQuery,
)
from parsemine.server.context import access, session
from parsemine.server.web import dossiers
from parsemine.server.web.pages import blueprint, query, render, shown_states
from parsemine.settings import settings

_READ_AT_ONCE = 50_000  # sentences


@blueprint.get("/runs/<uuid:run_id>/suspects")
def workbench(run_id: UUID) -> Response | Redirect:
    row, wanted = access().run(run_id), query(SuspectQuery, limit=100, state=shown_states())
    if row.sealed_at is None or analyses.finished_or_none(session(), row, wanted.analysis) is None:
        return redirect(f"/runs/{run_id}{'/methods' if wanted.analysis else ''}")
    page = triage.ranked(session(), row, wanted)
    form = request.args.get("form") or next((suspect.form for suspect in page.items), None)
    dossier, why = None, {}
    if form:
        with suppress(NotFound):
            lines = query(
                ConcordanceQuery, form=form, limit=15, cursor=request.args.get("sentences")
            )
            dossier = dossiers.of_form(session(), row, query(FormQuery, form=form), lines)
            if Counts(**row.counts).sentences <= _READ_AT_ONCE and not row.pruned_at:
                why = _why(row, query(ContextQuery, form=form))
    done = [
        analysis
        for analysis in analyses.listed(session(), row, PageQuery()).items[::-1]
        if analysis.summary
    ]
    return render(
        "workbench",
        run=runs.describe(session(), row),
        analyses=done,
        wanted=wanted,
        exported=wanted.model_dump(mode="json", exclude_defaults=True, exclude={"limit", "cursor"}),
        page=page,
        form=form,
        dossier=dossier,
        why=why,
        ngrams=_ngrams_with(row, done, form) if form else [],
        proposed=proposals.listed(session(), row.parser, ProposalQuery(word=form, limit=8)).items
        if form
        else [],
        has_lexicon=lexicons.current(session(), row.parser) is not None,
        has_trials=trials.exist(session(), row),
        can_mail=settings().smtp_url is not None,
    )


def _ngrams_with(row: RunRow, done: list[Analysis], word: str) -> list[tuple[Analysis, Suspect]]:
    """Words stay the default, so the n-grams of other analyses are shown beside their words."""
    return [
        (analysis, suspect)
        for analysis in done[:8]
        if analysis.settings.expand or analysis.settings.max_n > 1
        for suspect in suspects.ranked(
            session(), row, SuspectQuery(analysis=analysis.id, containing=word, limit=4)
        ).items
    ]


@blueprint.get("/runs/<uuid:run_id>/suspect/context")
def context_fragment(run_id: UUID) -> Response:
    """Loaded after the rest for a large run, since it reads through the sentences."""
    return render("context", why=_why(access().run(run_id), query(ContextQuery)))


def _why(row: RunRow, wanted: ContextQuery) -> dict[str, object]:
    return {
        "run_id": row.id,
        "form": wanted.form,
        "context": context.of_form(session(), row, wanted),
        "findings": findings.of_suspect(session(), row, access().own_comparison(row), wanted),
    }
