"""Annotations to and from JSON Lines and CSV."""

from collections import Counter
from collections.abc import Iterator

from pydantic import ValidationError
from sqlalchemy.orm import Session

from parsemine.db.locks import Lock, lock
from parsemine.errors import invalid_request, quoted
from parsemine.formats.decoding.sources import Upload
from parsemine.formats.decoding.text import Text, texts
from parsemine.formats.native import jsonl
from parsemine.formats.tables import delimited, exports
from parsemine.releases import annotations
from parsemine.releases.tables import AnnotationRow
from parsemine.schemas.annotations import (
    AnnotationChange,
    AnnotationExportQuery,
    Imported,
    ImportedAnnotation,
    ImportOptions,
)
from parsemine.teams.tables import ParserRow

_WARNINGS = 100
_MOST_IMPORTED = 10_000  # in one request, which keeps all other edits of the parser waiting
_COLUMNS = ("form", "state", "cause", "text", "link", "author", "updated_at", "max_sentences")


def export(session: Session, parser: ParserRow, query: AnnotationExportQuery) -> Iterator[bytes]:
    rows = session.scalars(annotations.of_parser(parser).order_by(AnnotationRow.created_at))
    found = map(annotations.describe, rows)
    return (
        exports.csv_lines(_COLUMNS, found) if query.format == "csv" else exports.json_lines(found)
    )


def load(
    session: Session, parser: ParserRow, options: ImportOptions, body: Upload, author: str
) -> Imported:
    entries = _checked(texts(body, options))
    lock(session, Lock.ANNOTATIONS, parser.id)
    counts: Counter[str] = Counter()
    written = []
    for entry in entries:
        row = annotations.find(session, parser, entry.form)
        fields = entry.narrowed(AnnotationChange).model_dump()
        if row and all(getattr(row, name) == value for name, value in fields.items()):
            counts["unchanged"] += 1
        elif row and not options.replace:
            counts["kept"] += 1
        else:
            counts["replaced" if row else "created"] += 1
            annotations.write(session, parser, row, entry.form, fields, entry.author or author)
            written.append(entry.form)
    return Imported(**counts, warnings=annotations.warnings(session, parser, written)[:_WARNINGS])


def _checked(files: list[Text]) -> list[ImportedAnnotation]:
    """The file's annotations. All are read before any is written, so that a bad file is refused quickly."""
    entries: list[ImportedAnnotation] = []
    for text in files:
        lines: dict[str, int] = {}
        for line, entry in _entries(text):
            if (first := lines.setdefault(entry.form, line)) != line:
                raise text.source.error(line, f"{quoted(entry.form)} stands on line {first} too")
            if len(entries) == _MOST_IMPORTED:
                raise text.too_large(line, f"{_MOST_IMPORTED:,} annotations; import them in parts")
            entries.append(entry)
    return entries


def _entries(text: Text) -> Iterator[tuple[int, ImportedAnnotation]]:
    number = 0
    try:
        if text.head and jsonl.recognizes(text):
            for number, line in text.lines():
                if line.strip():
                    yield number, ImportedAnnotation.model_validate_json(line)
        elif text.head:
            for number, cells in delimited.named_rows(text, required="form"):
                given = {
                    name: exports.from_spreadsheet(cell) for name, cell in cells.items() if cell
                }
                lowered = {k: given[k].strip().lower() for k in ("state", "cause") if k in given}
                yield number, ImportedAnnotation.model_validate({**given, **lowered})
    except ValidationError as error:
        raise text.source.error(number, invalid_request(error).detail) from None
