"""Stores, lists and deletes treebanks."""

import codecs
import re
from collections.abc import Iterator
from itertools import count
from pathlib import PurePosixPath
from typing import Any

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from parsemine.db import bulk, paging
from parsemine.db.connections import driver
from parsemine.errors import InputError, Invalid, TooLarge, printable
from parsemine.formats import brackets, conllu
from parsemine.formats.sources import Upload
from parsemine.formats.text import Text, texts
from parsemine.jobs import limits, queue
from parsemine.jobs.sizes import Size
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
_SUFFIXES = (".mrg", ".psd", ".gld", ".ptb", ".penn")
_LINE_END = re.compile(r"\r\n?|\n")


def describe(row: TreebankRow) -> Treebank:
    fields = {name: getattr(row, name) for name in Treebank.model_fields if name != "status"}
    return Treebank.model_validate({**fields, "status": row.job.status})


def create(session: Session, team: TeamRow, options: TreebankOptions, body: Upload) -> Treebank:
    files = texts(body, options)
    size = sum(text.source.path.stat().st_size for text in files)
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
    session.add(row)
    session.flush()
    numbers = count(1)
    for number, (text, path) in enumerate(zip(files, _relative_names(files), strict=True), 1):
        content = text.source.path.read_bytes()
        if text.source.member and not _holds_trees(text, content):
            text.warn("file-skipped", "holds no trees, and was left out")
            continue
        encoding = _exact_encoding(text, content)
        rows = (
            (row.number, next(numbers), number, *tree) for tree in _trees(text, content, encoding)
        )
        bulk.copy(driver(session), "trees", _COLUMNS, rows)
        session.add(
            TreebankFileRow(
                treebank=row.number, number=number, name=path, encoding=encoding, content=content
            )
        )
    row.trees = next(numbers) - 1
    if not row.trees:
        raise Invalid(f"{name or 'the upload'}: holds no trees")
    row.warnings = [notice.model_dump() for text in files for notice in text.warnings][:20]
    return describe(row)


def _holds_trees(text: Text, content: bytes) -> bool:
    """Whether a file in a folder reads as trees, or is meant to and has a fault."""
    if text.source.plain_name.suffix.lower() in _SUFFIXES:
        return True
    has_any = False
    try:
        for tree in brackets.trees(content.decode(_exact_encoding(text, content), "replace")):
            if tree.children:
                return True
            has_any = True
    except brackets.BracketError:
        return bool(re.match(rb"[^(]{0,5000}\(\0?[\s\0]*[(A-Z][^)]{0,500}\(", content))
    except InputError:
        return False
    return has_any


def _relative_names(files: list[Text]) -> list[str]:
    """Names that are distinct and safe to unpack, without the folders that all share."""
    paths = [
        [printable(p) for p in t.source.plain_name.parts if p not in ("/", "..")] or ["trees"]
        for t in files
    ]
    while paths and all(len(path) > 1 and path[0] == paths[0][0] for path in paths):
        paths = [path[1:] for path in paths]
    names: dict[str, None] = {}
    for number, path in enumerate(paths, 1):
        name = str(PurePosixPath(*path))
        names[f"{name}.{number}" if name in names else name] = None
    return list(names)


def _exact_encoding(text: Text, content: bytes) -> str:
    if text.encoding in ("utf-16", "utf-32"):
        return text.encoding + ("-le" if content.startswith(codecs.BOM_UTF16_LE) else "-be")
    return text.encoding.removesuffix("-sig")


def _trees(text: Text, content: bytes, encoding: str) -> Iterator[tuple[Any, ...]]:
    def line_at(before: str) -> int:
        return len(_LINE_END.findall(before)) + 1

    try:
        decoded = content.decode(encoding)
        if "\x00" in decoded:
            raise brackets.BracketError(decoded.index("\x00"), "holds a NUL character")
        line, counted = 1, 0
        for tree in brackets.trees(decoded):
            line, counted = line + line_at(decoded[counted : tree.start]) - 1, tree.start
            yield line, tree.start, decoded[tree.start : tree.end]
    except UnicodeDecodeError as error:
        line = line_at(content[: error.start].decode(encoding, "replace"))
        raise text.source.error(
            line, f"is not valid {encoding}; name the encoding with --encoding"
        ) from None
    except brackets.BracketError as error:
        if conllu.recognizes(text):
            raise text.source.error(None, "is CoNLL-U, and only bracketed trees are read") from None
        raise text.source.error(line_at(decoded[: error.offset]), str(error)) from None


def listed(session: Session, team: TeamRow, query: PageQuery) -> Page[Treebank]:
    return paging.newest_first(
        session, select(TreebankRow).filter_by(team_id=team.id), query, describe
    )


def remove(session: Session, row: TreebankRow) -> None:
    with queue.discarding(session, row.job_id):
        session.execute(delete(TreebankRow).where(TreebankRow.id == row.id))
