"""Stores, lists and deletes the texts that are checked."""

from collections.abc import Iterator
from unicodedata import normalize

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from parsemine.corpus import lexicons
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db import bulk, paging
from parsemine.db.connections import driver
from parsemine.errors import Invalid, NotFound, printable, quoted
from parsemine.formats import conllu
from parsemine.formats.sources import Upload
from parsemine.formats.text import Text, texts
from parsemine.jobs import limits, queue
from parsemine.jobs.sizes import Size
from parsemine.repairs.agreement import language, profiles
from parsemine.repairs.agreement.tables import TextRow
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.agreement import CheckedText, TextOptions
from parsemine.teams.tables import ParserRow, TeamRow

_BYTES_A_SENTENCE = 40  # checking these takes as long as mining one


def describe(row: TextRow) -> CheckedText:
    derived = {"status": row.job.status, "profile": row.profile.name, "run": row.run_id}
    fields = {name: getattr(row, name) for name in CheckedText.model_fields if name not in derived}
    return CheckedText.model_validate(fields | derived)


def create(session: Session, parser: ParserRow, options: TextOptions, body: Upload) -> CheckedText:
    if options.language not in language.available():
        raise Invalid(
            f"language: {quoted(options.language)} is not one of {', '.join(language.available())}"
        )
    lexicons.required(session, parser)
    if options.run:
        run = session.get(RunRow, options.run)
        if run is None or run.parser.team_id != parser.team_id:
            raise NotFound(f"no run {options.run}")
        require_detail(run)
    files = texts(body, options)
    size = sum(text.source.path.stat().st_size for text in files)
    limits.require_room(parser.team, limits.room(session, parser.team) - size)
    row = TextRow(
        team_id=parser.team_id,
        parser_id=parser.id,
        run_id=options.run,
        profile=profiles.ensure(session, parser.team_id, options.profile),
        job=queue.admit(session, parser.team, "agreement", Size(size / _BYTES_A_SENTENCE)),
        name=printable(body.sources[0].plain_name.name) if body.sources else "the upload",
        **options.model_dump(include={"language", "majority"}),
        **{"sentences": 0, "flagged": None, "marked": None, "stored_bytes": size},
    )
    session.add(row)
    session.flush()

    def rows() -> Iterator[tuple[object, ...]]:
        for sentence in (each for text in files for each in _sentences(text)):
            row.sentences += 1
            yield row.id, row.sentences, sentence

    bulk.copy(
        driver(session),
        "agreement_sentences",
        {"text_id": "uuid", "position": "int4", "conllu": "text"},
        rows(),
    )
    if not row.sentences:
        raise Invalid(f"{row.name}: holds no sentences")
    return describe(row)


def _sentences(text: Text) -> Iterator[str]:
    for block in conllu.blocks(text):
        heads = {"0", *map(str, range(1, len(block.words) + 1))}
        for word in block.words:
            if word[conllu.HEAD] not in heads or not word[conllu.FORM].strip():
                cause = (
                    f"word {word[conllu.ID]} lacks a form or a head; this needs dependency trees"
                )
                raise text.source.error(block.line, cause)
        whole = normalize("NFC", "\n".join([*block.comments, *map("\t".join, block.rows)]))
        if "\x00" in whole:
            raise text.source.error(block.line, "holds a NUL character, which cannot be stored")
        yield whole


def listed(session: Session, team: TeamRow, query: PageQuery) -> Page[CheckedText]:
    return paging.newest_first(session, select(TextRow).filter_by(team_id=team.id), query, describe)


def remove(session: Session, row: TextRow) -> None:
    with queue.discarding(session, row.job_id):
        session.execute(delete(TextRow).where(TextRow.id == row.id))


def discard_all(session: Session, parser: ParserRow) -> None:
    for row in session.scalars(select(TextRow).filter_by(parser_id=parser.id)).all():
        remove(session, row)
