"""Reads files to the end and reports on them, storing nothing."""

from collections import deque
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from parsemine.formats.files import File, gather
from parsemine.formats.reading import Reading, run_warnings
from parsemine.formats.sources import Source, unpack
from parsemine.schemas.formats import ReadOptions, Report


def check(sources: Iterable[Source], options: ReadOptions, folder: Path) -> Report:
    reading = Reading(unpack(sources, folder, options.compression), options, folder)
    deque(reading, maxlen=0)
    report = reading.report()
    report.warnings += run_warnings(report)
    return report


def check_files(files: Iterable[File], options: ReadOptions) -> Report:
    sources = [Source.sent_as(file.field, file.name, file.path) for file in gather(files)]
    with TemporaryDirectory(prefix="parsemine-") as folder:
        return check(sources, options, Path(folder))
