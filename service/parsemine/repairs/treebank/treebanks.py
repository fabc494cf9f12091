"""Stores, lists and deletes treebanks."""

from itertools import count

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from parsemine.db import bulk, paging
from parsemine.db.connections import driver
from parsemine.errors import Invalid, TooLarge, printable
from parsemine.formats.decoding.sources import Upload
from parsemine.formats.decoding.text import texts
from parsemine.jobs import limits, queue
from parsemine.jobs.sizes import Size
from parsemine.repairs.treebank import files
from parsemine.repairs.treebank.constituents import Constituents
from parsemine.repairs.treebank.fragments import Fragments
from parsemine.repairs.treebank.kinds import TreebankKind
from parsemine.repairs.treebank.tables import TreebankFileRow, TreebankRow
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.treebanks import Treebank, TreebankOptions
from parsemine.teams.tables import TeamRow

_MAX_BYTES = 256 << 20
_BYTES_A_SENTENCE = 100  # inducing from these takes as long as mining one
_COLUMNS = {
    **dict.fromkeys(("treebank", "number", "file", "line", "start"), "int4"),
    "text": "text",
}


def describe(row: TreebankRow) -> Treebank:
    fields = {name: getattr(row, name) for name in Treebank.model_fields if name != "status"}
    return Treebank.model_validate({**fields, "status": row.job.status})


def kind(row: TreebankRow) -> TreebankKind:
    labels = frozenset(row.labels)
    if row.format == "conllu":
        return Fragments(labels)
    return Constituents(labels, row.function_tags, row.has_wrapped_words)


def create(session: Session, team: TeamRow, options: TreebankOptions, body: Upload) -> Treebank:
    sent = texts(body, options)
    size = sum(text.source.path.stat().st_size for text in sent)
    if size > _MAX_BYTES:
        raise TooLarge(
            f"a treebank may unpack to {_MAX_BYTES >> 20} MiB, since it is induced in memory"
        )
    limits.require_room(team, limits.room(session, team) - 2 * size)
    name = options.name or (printable(body.sources[0].plain_name.name) if body.sources else "")
    job = queue.admit(session, team, "treebank", Size(size / _BYTES_A_SENTENCE))
    row = TreebankRow(
        team_id=team.id, job=job, name=name, trees=0, rules=None, warnings=[], stored_bytes=2 * size
    )
    row.function_tags, row.has_wrapped_words = options.function_tags, files.wrap_words(sent)
    session.add(row)
    session.flush()
    numbers, formats = count(1), set()
    for number, (text, path) in enumerate(zip(sent, files.relative_names(sent), strict=True), 1):
        content = text.source.path.read_bytes()
        if text.source.member and not files.holds_trees(text, content):
            text.warn("file-skipped", "holds no trees, and was left out")
            continue
        encoding, is_conllu = files.exact_encoding(text, content), files.is_conllu(text)
        whole = files.decoded(text, content, encoding)
        if whole.strip():
            row.format = "conllu" if is_conllu else "brackets"
            formats.add(row.format)
        if len(formats) > 1:
            cause = "a treebank is either CoNLL-U or bracketed trees; send the two apart"
            raise text.source.error(None, cause)
        if is_conllu and options.function_tags:
            raise text.source.error(None, "is CoNLL-U, which has no function tags to compare")
        trees = (
            files.sentences(text, whole)
            if is_conllu
            else files.bracketed(text, whole, wrapped_words=row.has_wrapped_words)
        )
        rows = ((row.number, next(numbers), number, *tree) for tree in trees)
        bulk.copy(driver(session), "trees", _COLUMNS, rows)
        session.add(
            TreebankFileRow(
                treebank=row.number, number=number, name=path, encoding=encoding, content=content
            )
        )
    row.trees = next(numbers) - 1
    if not row.trees:
        raise Invalid(f"{name or 'the upload'}: holds no trees")
    row.warnings = [notice.model_dump() for text in sent for notice in text.warnings][:20]
    return describe(row)


def listed(session: Session, team: TeamRow, query: PageQuery) -> Page[Treebank]:
    return paging.newest_first(
        session, select(TreebankRow).filter_by(team_id=team.id), query, describe
    )


def remove(session: Session, row: TreebankRow) -> None:
    with queue.discarding(session, row.job_id):
        session.execute(delete(TreebankRow).where(TreebankRow.id == row.id))
