from uuid import UUID

from flask import Response

from parsemine.choices import Role
from parsemine.repairs.agreement import corrections, profiles, texts
from parsemine.schemas import Name, Ordinal, Page, PageQuery
from parsemine.schemas.agreement import (
    CheckedSentence,
    CheckedSentenceQuery,
    CheckedText,
    Choice,
    Profile,
    ProfileChange,
    TextExportQuery,
    TextOptions,
)
from parsemine.server.api.bodies import received
from parsemine.server.api.downloads import download, media, named_after
from parsemine.server.api.routing import Routes
from parsemine.server.context import PARSER, access, session

api = Routes("agreement")
_TEXT = "/texts/<uuid:text_id>"


@api.post(f"{PARSER}/texts", Role.UPLOAD, status=202, files=True)
def upload_text(team: Name, parser: Name, query: TextOptions) -> CheckedText:
    """Upload a text, and queue the check of its agreement

    The body is plain text, or dependency trees in CoNLL-U. The check uses the parser's lexicon.
    """
    owner = access().parser(team, parser)
    with received() as body:
        return texts.create(session(), owner, query, body)


@api.get("/teams/<team>/texts")
def list_texts(team: Name, query: PageQuery) -> Page[CheckedText]:
    """List a team's checked texts, newest first"""
    return texts.listed(session(), access().team(team), query)


@api.get(_TEXT)
def get_text(text_id: UUID) -> CheckedText:
    """Get a text and the progress of its check"""
    return texts.describe(access().text(text_id))


@api.delete(_TEXT, Role.WRITE)
def delete_text(text_id: UUID) -> None:
    """Delete a text, the answers to its questions, and the marks that it put on a run's sentences"""
    texts.remove(session(), access().text(text_id))


@api.get(f"{_TEXT}/sentences")
def list_checked_sentences(text_id: UUID, query: CheckedSentenceQuery) -> Page[CheckedSentence]:
    """List a text's sentences, with their agreement errors, corrections and questions"""
    return corrections.listed(session(), access().text(text_id), query)


@api.put(f"{_TEXT}/errors/<int:number>/answer", Role.WRITE)
def answer_question(text_id: UUID, number: Ordinal, body: Choice) -> CheckedSentence:
    """Choose the correction of an agreement error

    The answer also trains the text's profile.
    """
    return corrections.answer(session(), access().text(text_id), number, body)


@api.get(f"{_TEXT}/export", media=media("txt"))
def export_text(text_id: UUID, query: TextExportQuery) -> Response:
    """Download the corrected text, as plain text or as CoNLL-U"""
    text = access().text(text_id)
    name = named_after(
        text.name, "corrected", "", suffix=".txt" if query.format == "text" else ".conllu"
    )
    return download(name, "txt", corrections.export(session(), text, query), has_suffix=True)


@api.get("/teams/<team>/profiles")
def list_profiles(team: Name, query: PageQuery) -> Page[Profile]:
    """List a team's profiles for agreement checking

    A profile holds the weights and the threshold that were learnt from answers to questions.
    """
    return profiles.listed(session(), access().team(team), query)


@api.put("/teams/<team>/profiles/<profile>", Role.WRITE)
def save_profile(team: Name, profile: Name, body: ProfileChange) -> Profile:
    """Create or change a profile for agreement checking"""
    return profiles.save(session(), access().team(team), profile, body)
