"""Reads `parsemine.toml`. A wrong setting is refused with its line, its key and the nearest right one."""

import re
import shlex
import tomllib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path, PurePosixPath
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ByteSize, Field, ValidationError

from parsemine.adapters import kinds
from parsemine.adapters.protocol import Parser
from parsemine.choices import Forge
from parsemine.errors import InputError, Invalid, cause_of, quoted
from parsemine.project import git
from parsemine.schemas import Label, Name, Request
from parsemine.schemas.formats import ReadOptions
from parsemine.schemas.releases import Thresholds

FILE = "parsemine.toml"
M = TypeVar("M", bound=BaseModel)
_TABLES = "parser", "corpus", "gate"
# Keys that people guess, and that are too unlike the right one to be found by their spelling.
_GUESSES = {
    **dict.fromkeys(("timeout", "time_limit", "time"), "seconds"),
    **{"type": "kind", "cmd": "command", "parser": "algorithm", "dictionary": "grammar"},
    **dict.fromkeys(("path", "paths", "glob"), "files"),
}


def _inside(path: str) -> str:
    plain = PurePosixPath(path.replace("\\", "/"))
    if not path or plain.is_absolute() or ".." in plain.parts:
        raise ValueError(f"{quoted(path)} must lead from the top of the repository, and stay in it")
    return str(plain)


_AS_LIST = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
_Paths = Annotated[list[Annotated[str, AfterValidator(_inside)]], _AS_LIST]
_Seconds = Annotated[float, Field(gt=0, le=86_400, strict=True)]


class ParserSettings(Request):
    name: Name
    kind: str
    grammar: _Paths = Field(min_length=1)
    build: str = ""
    seconds: _Seconds = 5
    load_seconds: _Seconds | None = None
    memory: ByteSize | None = Field(None, ge=10_000_000)
    borrow: _Paths = []


class CorpusSettings(ReadOptions):
    files: Annotated[list[Annotated[str, Field(min_length=1)]], _AS_LIST] = Field(min_length=1)
    unit: Literal["line", "file"]
    gold: bool
    pieces: bool = Field(True, strict=True)
    exclude: Annotated[list[str], _AS_LIST] = []
    exclude_from: _Paths = []


class GateSettings(Thresholds):
    base_branch: Label | None = None
    forge: Forge | None = None


@dataclass(frozen=True)
class Project:
    top: Path
    parser: ParserSettings
    kind: type[Parser]
    options: dict[str, Any]  # the kind's own keys of [parser]
    corpora: dict[str, CorpusSettings]
    gate: GateSettings
    # The error for a setting, given by the parts of its key, that does not fit the repository's files.
    error: Callable[[list[str], str], InputError]

    @property
    def has_gold(self) -> bool:
        return any(corpus.gold for corpus in self.corpora.values())

    @property
    def ignores_subtypes(self) -> bool:
        return any(corpus.ignore_subtypes for corpus in self.corpora.values())


def top_folder() -> Path:
    """That of the repository; outside git, the nearest folder that has the settings, or the current one."""
    if top := git.top(Path.cwd()):
        return top
    here = Path.cwd()
    return next((folder for folder in (here, *here.parents) if (folder / FILE).is_file()), here)


def load() -> Project:
    top = top_folder()
    if not (top / FILE).is_file():
        is_astray = Path(FILE).is_file()
        advice = f"move this one to {top}" if is_astray else "`parsemine init` writes one"
        raise Invalid(f"there is no {FILE} at the top of the repository; {advice}")
    content = (top / FILE).read_bytes()
    try:
        text = content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(FILE, line, "is not UTF-8, as TOML must be; save it as UTF-8") from None
    return read(text, top)


def read(text: str, top: Path) -> Project:
    return _Reader(text).project(top)


def suggestion(wrong: str, right: Iterable[str]) -> str:
    """Words that follow a complaint about `wrong`."""
    right = list(right)
    nearest = get_close_matches(wrong.lower().replace("-", "_"), right, 1, 0.6)
    if _GUESSES.get(wrong) in right:
        nearest = [_GUESSES[wrong]]
    return f"did you mean {quoted(nearest[0])}?" if nearest else f"choose from {', '.join(right)}"


class _Reader:
    def __init__(self, text: str) -> None:
        self._lines = text.splitlines()
        try:
            self._tables = tomllib.loads("\n".join(self._lines))
        except tomllib.TOMLDecodeError as error:
            cause, _, place = str(error).partition(" (at ")
            line = int(found[1]) if (found := re.match(r"line (\d+)", place)) else len(self._lines)
            raise InputError(
                FILE, line, f"is not valid TOML: {cause[0].lower()}{cause[1:]}"
            ) from None

    def project(self, top: Path) -> Project:
        for key in self._tables:
            if key in ParserSettings.model_fields:
                raise self._error([key], "belongs under [parser]")
        self._check_keys([], self._tables, _TABLES)
        given = self._table(["parser"], self._tables.get("parser"))
        kind = self._kind(given)
        self._check_keys(["parser"], given, [*ParserSettings.model_fields, *kind.options])
        options = {name: self._option(kind, name, given.pop(name, None)) for name in kind.options}
        parser = self._validated(["parser"], ParserSettings, {"seconds": kind.seconds} | given)
        if parser.kind == "command":
            self._check_command(options["command"])
        gate = self._table(["gate"], self._tables.get("gate", {}))
        self._check_keys(["gate"], gate, GateSettings.model_fields)
        gate_settings = self._validated(["gate"], GateSettings, gate)
        return Project(top, parser, kind, options, self._corpora(kind), gate_settings, self._error)

    def _kind(self, given: dict[str, Any]) -> type[Parser]:
        name = given.get("kind")
        if name is None:
            self._check_keys(["parser"], given, [*ParserSettings.model_fields, "command"])
            raise self._error(["parser", "kind"], f"is missing; {suggestion('', kinds.names())}")
        if name not in kinds.names():
            cause = f"{quoted(name)} is no kind of parser; {suggestion(str(name), kinds.names())}"
            raise self._error(["parser", "kind"], cause)
        return kinds.named(name)

    def _option(self, kind: type[Parser], name: str, value: Any) -> Any:
        option = kind.options[name]
        if value is None:
            return option.default
        wanted = type(option.default)
        if type(value) is not wanted and (wanted, type(value)) != (float, int):
            said = {str: "text in quotes", bool: "true or false", int: "a whole number"}
            raise self._error(["parser", name], f"must be {said.get(wanted, 'a number')}")
        if option.choices and value not in option.choices:
            cause = f"{quoted(value)} is not known; {suggestion(value, option.choices)}"
            raise self._error(["parser", name], cause)
        return value

    def _check_command(self, command: str) -> None:
        try:
            words = shlex.split(command)
        except ValueError as error:
            raise self._error(["parser", "command"], str(error).lower()) from None
        if not words:
            raise self._error(["parser", "command"], 'is missing; such as "./parse {file}"')

    def _corpora(self, kind: type[Parser]) -> dict[str, CorpusSettings]:
        tables = self._table(["corpus"], self._tables.get("corpus", {}))
        if not tables or not isinstance(tables.get("files", {}), dict):
            example = '[corpus.main], with files = ["corpus.txt"]'
            raise self._error(["corpus"], f"each corpus needs a table with its name: {example}")
        corpora = {}
        for name, table in tables.items():
            given = self._table(["corpus", name], table)
            self._check_keys(["corpus", name], given, CorpusSettings.model_fields)
            if (
                given.get("format") == "lines"
            ):  # which the readers know as a list of parsed sentences
                given["format"] = "parsed"
            defaults = {"unit": kind.unit, "tokenizer": kind.tokenizer, "gold": kind.needs_gold}
            corpus = corpora[name] = self._validated(
                ["corpus", name], CorpusSettings, defaults | given
            )
            if corpus.gold != next(iter(corpora.values())).gold or corpus.gold < kind.needs_gold:
                cause = "must be true for all corpora or for none, and true for a trained parser"
                raise self._error(["corpus", name, "gold"], cause)
        return corpora

    def _table(self, path: list[str], value: object) -> dict[str, Any]:
        if not isinstance(value, dict):
            cause = "is missing" if value is None else "must be a table"
            raise self._error(path, f"{cause}; write [{'.'.join(path)}] on a line above its keys")
        return dict(value)

    def _check_keys(self, path: list[str], given: Iterable[str], known: Iterable[str]) -> None:
        known = list(known)
        for key in given:
            if key not in known:
                raise self._error([*path, key], f"is no setting; {suggestion(key, known)}")

    def _validated(self, path: list[str], model: type[M], given: dict[str, Any]) -> M:
        try:
            return model.model_validate(given)
        except ValidationError as error:
            first = error.errors()[0]
        cause = cause_of(first)
        if first["loc"] == ("memory",):
            cause = 'must be a size of at least 10 MB, such as "4GB"'
        elif first["type"] in ("enum", "literal_error"):
            choices = re.findall(r"'([^']+)'", cause)
            choices = ["lines" if choice == "parsed" else choice for choice in choices]
            cause = (
                f"{quoted(first['input'])} is not known; {suggestion(str(first['input']), choices)}"
            )
        raise self._error([*path, *map(str, first["loc"][:1])], cause[0].lower() + cause[1:])

    def _error(self, path: list[str], cause: str) -> InputError:
        return InputError(
            FILE, self._line_of(path), f"{quoted('.'.join(path), 100)[1:-1]}: {cause}"
        )

    def _line_of(self, path: list[str]) -> int | None:
        """That of the key, or else of the nearest table around it."""
        table: list[str] = []
        best, depth = None, 0
        for number, line in enumerate(self._lines, 1):
            if header := re.match(r"\s*\[+([^\]=]+)\]", line):
                named = table = _parts(header[1])
            elif key := re.match(r"\s*([^#=]+)=", line):
                named = table + _parts(key[1])
            else:
                continue
            shared = min(len(named), len(path))
            if named[:shared] == path[:shared] and shared > depth:
                best, depth = number, shared
        return best


def _parts(dotted: str) -> list[str]:
    return [part.strip().strip("\"'") for part in dotted.split(".")]
