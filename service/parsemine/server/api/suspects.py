from uuid import UUID

from flask import Response

from parsemine.choices import ExportFormat
from parsemine.corpus import parses
from parsemine.mining import concordance, context, export, search, suspects
from parsemine.releases import sentence_histories, triage
from parsemine.releases.findings import findings
from parsemine.schemas import Ordinal, Page
from parsemine.schemas.findings import SuspectFinding
from parsemine.schemas.histories import SentenceHistory
from parsemine.schemas.parses import SentenceParse
from parsemine.schemas.sentences import (
    InAnalysis,
    Sentence,
    SentenceCounts,
    SentenceFilter,
    SentenceQuery,
)
from parsemine.schemas.suspects import (
    Concordance,
    ConcordanceQuery,
    Context,
    ContextQuery,
    ExportQuery,
    FormQuery,
    FormSentenceQuery,
    Suspect,
    SuspectDetail,
    SuspectQuery,
)
from parsemine.server.api.downloads import download, media
from parsemine.server.api.routing import Routes
from parsemine.server.context import access, session

api = Routes("suspects")


@api.get("/runs/<uuid:run_id>/suspects")
def list_suspects(run_id: UUID, query: SuspectQuery) -> Page[Suspect]:
    """List a run's relevant suspects, best first"""
    return triage.ranked(session(), access().run(run_id), query)


@api.get("/runs/<uuid:run_id>/suspects/export", media=media("csv", "jsonl", "txt"))
def export_suspects(run_id: UUID, query: ExportQuery) -> Response:
    """Download the ranked suspects as CSV, as JSON Lines, or in the text format of de Kok's miner"""
    extension = "txt" if query.format is ExportFormat.DEKOK else query.format
    return download(
        "suspects",
        extension,
        export.lines(triage.exported(session(), access().run(run_id), query), query),
    )


@api.get("/runs/<uuid:run_id>/suspect")
def get_suspect(run_id: UUID, query: FormQuery) -> SuspectDetail:
    """Get the figures of one form, relevant or not, with its suspicion over the iterations"""
    return triage.detail(session(), access().run(run_id), query)


@api.get("/runs/<uuid:run_id>/suspect/sentences")
def list_suspect_sentences(run_id: UUID, query: FormSentenceQuery) -> Page[Sentence]:
    """List the failed sentences whose main suspect is a given form, most suspicious first"""
    return suspects.sentences(session(), access().run(run_id), query)


@api.get("/runs/<uuid:run_id>/suspect/context")
def get_suspect_context(run_id: UUID, query: ContextQuery) -> Context:
    """Get the context of a suspect

    The answer has the neighbours beside which the word fails most and least, the forms that nearly always
    come with it, and the parser's messages for its sentences.
    """
    return context.of_form(session(), access().run(run_id), query)


@api.get("/runs/<uuid:run_id>/suspect/concordance")
def get_concordance(run_id: UUID, query: ConcordanceQuery) -> Concordance:
    """List a form's sentences, shortest first, each cut into the text before, at and after the form"""
    return concordance.of_form(session(), access().run(run_id), query)


@api.get("/runs/<uuid:run_id>/suspect/findings")
def list_suspect_findings(run_id: UUID, query: ContextQuery) -> Page[SuspectFinding]:
    """List the findings that a form's failures belong to"""
    run = access().run(run_id)
    return Page(items=findings.of_suspect(session(), run, access().own_comparison(run), query))


@api.get("/runs/<uuid:run_id>/sentences/counts")
def count_sentences(run_id: UUID, query: SentenceFilter) -> SentenceCounts:
    """Count the sentences that a search finds, by verdict, and give the share that fail"""
    return search.counted(session(), access().run(run_id), query)


@api.get("/runs/<uuid:run_id>/sentences")
def list_sentences(run_id: UUID, query: SentenceQuery) -> Page[Sentence]:
    """List or search a run's sentences"""
    return search.listed(session(), access().run(run_id), query)


@api.get("/runs/<uuid:run_id>/sentences/<int:position>")
def get_sentence(run_id: UUID, position: Ordinal, query: InAnalysis) -> Sentence:
    """Get a sentence, with the suspicion of each occurrence of a form in it"""
    return search.at(session(), access().run(run_id), position, query)


@api.get("/runs/<uuid:run_id>/sentences/<int:position>/parse")
def get_parse(run_id: UUID, position: Ordinal) -> SentenceParse:
    """Get a sentence's parse: its rules and types, or its arcs beside those of the gold tree"""
    return parses.at(session(), access().run(run_id), [position])[0]


@api.get("/runs/<uuid:run_id>/sentences/<int:position>/history")
def get_sentence_history(run_id: UUID, position: Ordinal) -> SentenceHistory:
    """Get a sentence's verdict in each build, its finding, and its last good parse"""
    run = access().run(run_id)
    return sentence_histories.of_sentence(session(), run, position, access().own_comparison(run))
