"""Reads files to the end and reports on them, storing nothing."""

from collections import deque
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from parsemine.formats.decoding.sources import Source, unpack
from parsemine.formats.files import File, gather
from parsemine.formats.intake.reading import Reading, run_warnings
from parsemine.formats.record import Record
from parsemine.schemas.formats import ReadOptions, ReadRecord, Report


def check(sources: Iterable[Source], options: ReadOptions, folder: Path, show: int = 0) -> Report:
    reading = Reading(unpack(sources, folder, options.compression), options, folder)
    records = iter(reading)
    shown = [_shown(reading.file, record) for record in islice(records, show)]
    deque(records, maxlen=0)
    report = reading.report()
    report.warnings += run_warnings(report)
    report.records = shown
    return report


def _shown(file: str, record: Record) -> ReadRecord:
    words = record.words or []
    lemmas, tags = [word.lemma for word in words], [word.tag for word in words]
    same = "line", "id", "verdict", "overgenerated", "source", "message", "error_at"
    return ReadRecord(
        **{name: getattr(record, name) for name in same},
        file=file,
        tokens=record.tokens or [],
        lemmas=lemmas if any(lemmas) else None,
        tags=tags if any(tags) else None,
        rules=[rule.name for rule in record.parse.rules] if record.parse else [],
        types=record.parse.types if record.parse else None,
    )


def check_files(files: Iterable[File], options: ReadOptions, show: int = 0) -> Report:
    sources = [Source.sent_as(file.field, file.name, file.path) for file in gather(files)]
    with TemporaryDirectory(prefix="parsemine-") as folder:
        return check(sources, options, Path(folder), show)
