"""The working tree's corpus, which both sides of a test parse."""

import glob
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

from parsemine.adapters.files import pieces_of
from parsemine.adapters.inputs import Inputs
from parsemine.adapters.pool.guard import ProcessGuard
from parsemine.adapters.protocol import Parser
from parsemine.choices import Verdict
from parsemine.errors import InputError, Invalid, quoted
from parsemine.formats import locations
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
_WARNINGS_OF_A_KIND = 20
_LARGEST_FILE = 8_000_000  # bytes; a parser's answer is over ten times as large


class Corpus:
    """The named corpora, or all of them, as one run. Where there are several, each is a sub-corpus."""

    def __init__(self, project: Project, guard: ProcessGuard, names: Sequence[str] = ()) -> None:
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
            self.warnings += _idle_exclusions(project, name)
            is_cut = settings.unit == "file" and settings.pieces and project.kind.takes_files
            if settings.unit == "file":
                records = _whole_files(files[name], settings, project.kind, is_cut, self.warnings)
            else:
                records = self._records(files[name], settings, guard)
            for record in records:
                if len(chosen) > 1:
                    record.source = f"{name}/{record.source}" if record.source else name
                pieces = pieces_of(record.plain_text, record.id or "") if is_cut else []
                self.inputs.add(record, is_file=settings.unit == "file", pieces=pieces)
        if not len(self.inputs):
            raise project.error(["corpus", chosen[0], "files"], "they are all empty or excluded")

    def _records(
        self, files: list[File], settings: CorpusSettings, guard: ProcessGuard
    ) -> Iterator[Record]:
        options = settings.narrowed(ReadOptions)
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
        # A link to nothing is no file, here as in a folder.
        matches = [match for match in matches if (project.top / match).exists()]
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
    excluded = _excluded(project, name) if is_needed else set()
    return [file for path, file in found.items() if excluded.isdisjoint([path, *path.parents])]


def _excluded(project: Project, name: str) -> set[Path]:
    settings = project.corpora[name]
    patterns = list(settings.exclude)
    for listing in settings.exclude_from:
        if not (project.top / listing).is_file():
            raise project.error(
                ["corpus", name, "exclude_from"], f"{quoted(listing)} does not exist"
            )
        lines = Text(Source(listing, project.top / listing), ReadOptions()).lines(any_end=True)
        patterns += [line.strip() for _, line in lines if line.strip() and not line.startswith("#")]
    matches = (glob.glob(pattern, root_dir=project.top, recursive=True) for pattern in patterns)  # noqa: PTH207
    return {project.top / path for path in chain(patterns, *matches)}


def _idle_exclusions(project: Project, name: str) -> Iterator[Notice]:
    """A plain path that does not exist is probably a typo. A pattern may well match nothing."""
    for path in project.corpora[name].exclude:
        if glob.escape(path) == path and not (project.top / path).exists():
            message = f"{config.FILE}: corpus.{name}.exclude: {quoted(path)} does not exist"
            yield Notice(code="nothing-excluded", message=message)


def _whole_files(
    files: list[File],
    settings: CorpusSettings,
    kind: type[Parser],
    is_cut: bool,
    warnings: list[Notice],
) -> Iterator[Record]:
    """A file that is cut into pieces gets no tokens, and so has no limit on them."""
    options = settings.narrowed(ReadOptions)
    cleaner = Cleaner(options)
    for file in files:
        text = Text(Source(file.name, file.path), options)
        if file.path.stat().st_size > _LARGEST_FILE:
            raise text.source.error(
                None, f"has more than {_LARGEST_FILE:,} bytes; add it to `exclude`"
            )
        try:
            whole = text.whole()
            if "\0" in whole:
                raise text.source.error(
                    whole.count("\n", 0, whole.index("\0")) + 1, "holds a NUL character"
                )
        except InputError as error:
            cause = error.detail.replace("--encoding", "`encoding`").replace(
                "pass --skip-invalid", ""
            )
            raise Invalid(
                f"{cause}; to go on without the file, add it to `exclude`", **error.members
            ) from None
        for notice in text.warnings:
            if sum(other.code == notice.code for other in warnings) < _WARNINGS_OF_A_KIND:
                warnings.append(notice)
        inner, names = kind.inputs_in(whole, file.name), Counter[str]()
        for name, line, content in [("", 1, whole)] if inner is None else inner:
            names[name] += 1
            name += f"~{names[name]}" * (names[name] > 1)
            record = Record(
                1, Verdict.FAILED, text=content, id=f"{file.name}:{name}" if name else file.name
            )
            record.location = locations.joined(file.name, line)
            if content.strip() if is_cut else cleaner.clean(text, record):
                yield record


def _with_settings_for_flags(error: InputError, options: ReadOptions) -> Invalid:
    """The readers advise flags. Here the same options are keys of the corpus's table."""
    detail = error.detail.replace("pass --skip-invalid", "set `skip_invalid = true`")
    for name in ReadOptions.model_fields:
        detail = detail.replace(f"--{name.replace('_', '-')}", f"`{name}`")
    if options.format is None and "encoding" not in detail:
        detail += '. If each line of this file is an input, set `format = "lines"`'
    return Invalid(detail, **error.members)
