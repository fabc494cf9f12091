"""The pages on which proposed entries and agreement errors are reviewed."""

from dataclasses import dataclass
from uuid import UUID

from flask import Response

from parsemine.builds import runs
from parsemine.choices import Format, JobStatus
from parsemine.corpus import lexicons, parts
from parsemine.repairs.agreement import corrections, language, models, profiles, texts
from parsemine.repairs.lexicon import proposals, repairs
from parsemine.schemas import PageQuery
from parsemine.schemas.agreement import CheckedSentenceQuery
from parsemine.schemas.repairs import SET_ASIDE, Proposal, ProposalQuery
from parsemine.server.context import access, session
from parsemine.server.web.pages import blueprint, query, render
from parsemine.teams.tables import ParserRow


@dataclass(frozen=True)
class AcceptedEntries:
    entries: list[Proposal]
    lexicon: str | None  # the name of the parser's
    is_link_grammars: bool

    @property
    def are_defined(self) -> bool:
        return all(entry.definition is not None for entry in self.entries)


def accepted_entries(parser: ParserRow) -> AcceptedEntries:
    entries, lexicon = proposals.accepted(session(), parser), lexicons.current(session(), parser)
    has_definitions = any(entry.definition for entry in entries)
    if lexicon is None:
        return AcceptedEntries(entries, None, has_definitions)
    return AcceptedEntries(
        entries, lexicon.name, has_definitions or lexicons.is_link_grammars(lexicon)
    )


@blueprint.get("/runs/<uuid:run_id>/repairs")
def repairs_page(run_id: UUID) -> Response:
    row = access().run(run_id)
    latest = next(iter(repairs.listed(session(), row, PageQuery(limit=1)).items), None)
    page = latest and proposals.listed(
        session(), row.parser, query(ProposalQuery, repair=latest.id)
    )
    lexicon = lexicons.current(session(), row.parser)
    formats = {file.format for part in parts.listed(session(), row) for file in part.files}
    return render(
        "repairs",
        run=runs.describe(session(), row),
        repair=latest,
        page=page,
        reasons=SET_ASIDE,
        accepted=accepted_entries(row.parser),
        has_lexicon=lexicon is not None,
        is_link_grammar=Format.LINK_GRAMMAR in formats,
    )


@blueprint.get("/texts")
def texts_page() -> Response:
    team = access().own_team()
    return render(
        "texts",
        page=texts.listed(session(), team, query(PageQuery)),
        profiles=profiles.listed(session(), team, PageQuery()).items,
        models=models.installed(),
        lexicon_source=language.load("fr").lexicon.source,
        parsers=lexicons.with_morphology(session(), team),
    )


@blueprint.get("/texts/<uuid:text_id>")
def text_page(text_id: UUID) -> Response:
    row = access().text(text_id)
    wanted = query(CheckedSentenceQuery, flagged=True, limit=30)
    page = corrections.listed(session(), row, wanted) if row.job.status == JobStatus.DONE else None
    return render("text", text=texts.describe(row), page=page)
