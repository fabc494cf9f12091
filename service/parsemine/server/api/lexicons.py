from parsemine.builds import lexicon_uploads
from parsemine.choices import Role
from parsemine.corpus import lexicons
from parsemine.schemas import Name, Page
from parsemine.schemas.lexicons import AbsenceHeader, Entry, EntryQuery, Lexicon, LexiconOptions
from parsemine.server.api.bodies import received
from parsemine.server.api.routing import Routes
from parsemine.server.context import PARSER, access, session
from parsemine.teams import parsers

api = Routes("lexicons")


@api.put(f"{PARSER}/lexicon", Role.UPLOAD, files=True)
def upload_lexicon(
    team: Name, parser: Name, query: LexiconOptions, header: AbsenceHeader
) -> Lexicon:
    """Upload a parser's lexicon, which replaces any earlier one

    The body is .mlex, UniMorph, TDL, a Link Grammar dictionary with its word lists, or a table with a
    column of forms and a column of types.
    """
    owner = access().team(team)
    with received() as body:
        row = parsers.ensure(session(), owner, parser)
        if header.if_none_match == "*":
            lexicon_uploads.require_none(session(), row)
        return lexicon_uploads.replace(session(), row, query, body)


@api.get(f"{PARSER}/lexicon")
def get_lexicon(team: Name, parser: Name) -> Lexicon:
    """Get the name, size and warnings of a parser's lexicon"""
    return Lexicon.model_validate(lexicons.required(session(), access().parser(team, parser)))


@api.get(f"{PARSER}/lexicon/entries")
def list_entries(team: Name, parser: Name, query: EntryQuery) -> Page[Entry]:
    """List a form's entries in the lexicon"""
    return query.slice(lexicons.entries(session(), access().parser(team, parser), query.form))


@api.delete(f"{PARSER}/lexicon", Role.WRITE)
def delete_lexicon(team: Name, parser: Name) -> None:
    """Delete a parser's lexicon"""
    lexicon_uploads.remove(session(), access().parser(team, parser))
