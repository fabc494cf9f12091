"""The working tree's corpus, which both sides of a test parse."""

import glob
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from parsemine.adapters.inputs import Inputs
from parsemine.adapters.pool.guard import Guard
from parsemine.choices import Verdict
from parsemine.errors import InputError, Invalid, quoted
from parsemine.formats.decoding.sources import Source
from parsemine.formats.decoding.text import Text
from parsemine.formats.files import File, gather
from parsemine.formats.intake import corpora
from parsemine.formats.intake.cleaning import Cleaner
from parsemine.formats.record import Record
from parsemine.project import config
from parsemine.project.config import CorpusSettings, Project
from parsemine.schemas.formats import Notice, ReadOptions

_LONGEST_NAME = 200


class Corpus:
    """The named corpora, or all of them, as one run. Where there are several, each is a sub-corpus."""

    def __init__(self, project: Project, guard: Guard, names: Sequence[str] = ()) -> None:
        for name in names:
            if name not in project.corpora:
                cause = config.suggestion(name, project.corpora)
                raise Invalid(f"{config.FILE} has no corpus {quoted(name)}; {cause}")
        chosen = [name for name in project.corpora if name in names or not names]
        files = {name: _files(project, name, name in chosen) for name in project.corpora}
        self.name = "+".join(sorted(chosen))[:_LONGEST_NAME]
        # Those of every corpus. They are inputs, so no parser's results depend on them.
        self.paths = {file.name for listed in files.values() for file in listed}
        self.warnings: list[Notice] = []
        self.inputs = Inputs(guard.folder())
        for name in chosen:
            settings = project.corpora[name]
            for record in self._records(files[name], settings, guard):
                if len(chosen) > 1:
                    record.source = f"{name}/{record.source}" if record.source else name
                self.inputs.add(record, is_file=settings.unit == "file")

    def _records(
        self, files: list[File], settings: CorpusSettings, guard: Guard
    ) -> Iterator[Record]:
        options = settings.narrowed(ReadOptions)
        if settings.unit == "file":
            yield from _whole_files(files, options)
            return
        sent = [
            File(file.path, file.name, "gold" if settings.gold else file.field) for file in files
        ]
        reading = corpora.reading(sent, options, guard.folder())
        try:
            for record in reading:
                record.id = record.id or f"{reading.file}:{record.line}"
                if not settings.gold:
                    record.parse = None
                elif _letters([record.plain_text]) != _letters(record.tokens or []):
                    record.text = None  # its words could not be found in the parser's
                yield record
            self.warnings += reading.report().warnings
        except InputError as error:
            raise _with_settings_for_flags(error, options) from None


def _letters(pieces: list[str]) -> str:
    return "".join("".join(pieces).split())


def _files(project: Project, name: str, is_needed: bool) -> list[File]:
    found: dict[Path, File] = {}
    for pattern in project.corpora[name].files:
        is_plain = (project.top / pattern).exists()
        # Unlike pathlib's, this takes a full path too, and leaves hidden files out.
        found_by = partial(glob.glob, root_dir=project.top, recursive=True)
        matches = [pattern] if is_plain else found_by(pattern)
        files = gather(project.top / match for match in sorted(matches))
        if is_needed and not files:
            beside = found_by(str(Path(pattern).with_name("*")))
            advice = config.suggestion(pattern, beside)
            cause = f"no file matches {quoted(pattern)}" + f"; {advice}" * advice.endswith("?")
            raise project.error(["corpus", name, "files"], cause)
        for file in files:
            is_inside = file.path.is_relative_to(project.top)
            shown = file.path.relative_to(project.top) if is_inside else file.path
            found.setdefault(file.path, File(file.path, shown.as_posix(), file.field))
    return list(found.values())


def _whole_files(files: list[File], options: ReadOptions) -> Iterator[Record]:
    cleaner = Cleaner(options)
    for file in files:
        text = Text(Source(file.name, file.path), options)
        record = Record(1, Verdict.FAILED, text=text.whole(), id=file.name)
        if cleaner.clean(text, record):
            yield record


def _with_settings_for_flags(error: InputError, options: ReadOptions) -> Invalid:
    """The readers advise flags. Here the same options are keys of the corpus's table."""
    detail = error.detail.replace("pass --skip-invalid", "set `skip_invalid = true`")
    for name in ReadOptions.model_fields:
        detail = detail.replace(f"--{name.replace('_', '-')}", f"`{name}`")
    if options.format is None and "encoding" not in detail:
        detail += '. If each line of this file is an input, set `format = "lines"`'
    return Invalid(detail, **error.members)
