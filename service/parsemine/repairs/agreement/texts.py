"""Stores, lists and deletes the texts that are checked."""

from collections.abc import Iterator

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from parsemine.corpus import lexicons
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db import bulk, paging
from parsemine.db.connections import driver
from parsemine.errors import Invalid, NotFound, printable, quoted
from parsemine.formats.decoding.sources import Upload
from parsemine.formats.decoding.text import texts
from parsemine.jobs import limits, queue
from parsemine.jobs.sizes import Size
from parsemine.repairs.agreement import files, language, models, profiles
from parsemine.repairs.agreement.tables import TextRow
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.agreement import CheckedText, TextOptions
from parsemine.teams.tables import ParserRow, TeamRow

_BYTES_A_SENTENCE, _PLAIN_BYTES = 40, 0.7  # checking these takes as long as mining one
_GROWTH = 12  # of plain text, once it has its trees


def describe(row: TextRow) -> CheckedText:
    derived = {"status": row.job.status, "profile": row.profile.name, "run": row.run_id}
    fields = {name: getattr(row, name) for name in CheckedText.model_fields if name not in derived}
    return CheckedText.model_validate(fields | derived)


def create(session: Session, parser: ParserRow, options: TextOptions, body: Upload) -> CheckedText:
    if options.language not in language.available():
        raise Invalid(
            f"language: {quoted(options.language)} is not one of {', '.join(language.available())}"
        )
    if lexicons.current(session, parser) is None:
        raise NotFound(
            f"the parser {quoted(parser.name)} has no lexicon; upload one first, or pass --lexicon."
            f" {language.load(options.language).lexicon.source}"
        )
    if options.run:
        run = session.get(RunRow, options.run)
        if run is None or run.parser.team_id != parser.team_id:
            raise NotFound(f"no run {options.run}")
        require_detail(run)
    rules, name = language.load(options.language), "the upload"
    name = printable(body.sources[0].plain_name.name) if body.sources else name
    if not (sent := [text for text in texts(body, options) if text.head]):
        raise Invalid(f"{name}: holds no sentences")
    plain = [
        text
        for text in sent
        if options.format == "text" or not (options.format or files.is_conllu(text))
    ]
    if 0 < len(plain) < len(sent):
        raise plain[0].source.error(
            None, "is plain text, and other files are CoNLL-U; send them apart"
        )
    is_predicted = (
        bool(plain) or (options.trees or "predicted" * files.names_a_parser(sent[0])) == "predicted"
    )
    size = sum(text.source.path.stat().st_size for text in sent)
    work = Size(size / (_PLAIN_BYTES if plain else _BYTES_A_SENTENCE))
    size *= _GROWTH if plain else 1
    limits.require_room(parser.team, limits.room(session, parser.team) - size)
    profile = profiles.ensure(session, parser.team_id, options.profile)
    row = TextRow(
        team_id=parser.team_id,
        parser_id=parser.id,
        run_id=options.run,
        profile=profile,
        judged_by=profile.learnt,
        model=models.required(rules, options.model) if plain else None,
        trees="predicted" if is_predicted else "gold",
        job=queue.admit(session, parser.team, "agreement", work),
        name=name,
        **options.model_dump(include={"language", "majority"}),
        **{"sentences": 0, "flagged": None, "marked": None, "stored_bytes": size},
    )
    session.add(row)
    session.flush()

    def rows() -> Iterator[tuple[object, ...]]:
        for text in sent:
            for sentence in (
                files.plain(text, rules, options.layout) if plain else files.trees(text)
            ):
                row.sentences += 1
                yield row.id, row.sentences, *sentence

    bulk.copy(
        driver(session),
        "agreement_sentences",
        {"text_id": "uuid", "position": "int4", "conllu": "text", "written": "text"},
        rows(),
    )
    if not row.sentences:
        raise Invalid(f"{row.name}: holds no sentences")
    return describe(row)


def listed(session: Session, team: TeamRow, query: PageQuery) -> Page[CheckedText]:
    return paging.newest_first(session, select(TextRow).filter_by(team_id=team.id), query, describe)


def remove(session: Session, row: TextRow) -> None:
    with queue.discarding(session, row.job_id):
        session.execute(delete(TextRow).where(TextRow.id == row.id))


def discard_all(session: Session, parser: ParserRow) -> None:
    for row in session.scalars(select(TextRow).filter_by(parser_id=parser.id)).all():
        remove(session, row)
