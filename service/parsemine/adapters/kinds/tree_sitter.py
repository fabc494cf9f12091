"""tree-sitter: generates a grammar's parser, compiles it with its scanner, and loads the result."""

import ctypes
import re
import shutil
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from parsemine.adapters.kinds import building, tree_sitter_errors, tree_sitter_repositories
from parsemine.adapters.protocol import Input, Parser, Result, Setup
from parsemine.errors import Unavailable

_READ = re.compile(r"\.([cm]?js|c|cc|cpp|h|hpp)$|(^|/)(package|tree-sitter)\.json$")
_NOT_READ = re.compile(
    r"(^|/)(src/parser\.c$|src/tree_sitter/|(bindings|examples|test)/|\.?eslint)"
)


def _generator() -> str:
    if not (found := shutil.which("tree-sitter") or shutil.which("node_modules/.bin/tree-sitter")):
        raise Unavailable(
            "the kind tree-sitter needs the program `tree-sitter`; run `npm install -g tree-sitter-cli`, or"
            " `conda install -c conda-forge tree-sitter-cli`"
        )
    return str(Path(found).absolute())


def _compiler(source: Path) -> str:
    name = "cc" if source.suffix == ".c" else "c++"
    if not shutil.which(name):
        raise Unavailable(
            f"{source.name} needs the compiler `{name}`; on Debian, install build-essential"
        )
    return name


def _build(grammar: Path, folder: Path) -> None:
    """The compiler does not optimize, which would take longer than it saves."""
    runtime = [] if shutil.which("node") else ["--js-runtime", "native"]
    building.run([_generator(), "generate", *runtime, grammar.name], grammar.parent)
    code = grammar.parent / "src"
    scanners = [path for path in map(code.joinpath, ("scanner.c", "scanner.cc")) if path.exists()]
    sources = [code / "parser.c", *scanners[:1]]
    for source in sources:
        building.run(
            [
                _compiler(source),
                "-c",
                "-fPIC",
                "-w",
                "-I",
                code,
                source,
                "-o",
                folder / f"{source.stem}.o",
            ]
        )
    objects = [folder / f"{source.stem}.o" for source in sources]
    building.run([_compiler(sources[-1]), "-shared", *objects, "-o", folder / "parser.so"])
    shutil.copy(code / "grammar.json", folder)


def _language(folder: Path) -> Any:
    import tree_sitter

    (name,) = re.findall(r'"name":\s*"(\w+)"', building.text_of(folder / "grammar.json"))[:1]
    entry = getattr(ctypes.CDLL(str(folder / "parser.so")), f"tree_sitter_{name}")
    entry.restype = ctypes.c_void_p
    capsule = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p)
    wrap = capsule(("PyCapsule_New", ctypes.pythonapi))
    return tree_sitter.Language(wrap(entry(), b"tree_sitter.Language", None))


class TreeSitter(Parser):
    packages = ("tree-sitter",)
    unit, takes_files, seconds = "file", True, 60

    def __init__(self, setup: Setup) -> None:
        import tree_sitter

        grammar = setup.grammar[0] / "grammar.js" if setup.grammar[0].is_dir() else setup.grammar[0]
        self._parser = tree_sitter.Parser(
            _language(building.built(setup, partial(_build, grammar)))
        )

    @classmethod
    def version(cls) -> str:
        _compiler(Path("parser.c"))
        return building.run([_generator(), "--version"])

    @classmethod
    def reads(cls, path: str, grammar: Sequence[str]) -> bool:
        return bool(_READ.search(path)) and not _NOT_READ.search(path)

    @classmethod
    def recognize(cls, files: Sequence[Path]) -> Iterator[dict[str, Any]]:
        return tree_sitter_repositories.parsers(files)

    @classmethod
    def corpora(cls, files: Sequence[Path], grammar: Path) -> Iterator[dict[str, Any]]:
        return tree_sitter_repositories.corpora(files, grammar)

    @classmethod
    def inputs_in(cls, text: str, path: str) -> list[tuple[str, int, str]] | None:
        return tree_sitter_repositories.tests_in(text, path)

    def parse(self, given: Input) -> Result:
        source = given.text.encode()
        tree = self._parser.parse(source)
        result = _flattened(tree, source)
        if not tree.root_node.has_error:
            return result | {"status": "parsed"}
        errors, line, at = [], 1, 0
        places = tree_sitter_errors.places(self._parser, source, tree)
        for place in places:
            line, at = line + source.count(b"\n", at, place), place
            before = source[source.rfind(b"\n", 0, place) + 1 : place].decode(errors="ignore")
            errors.append({"line": line, "column": len(before) + 1})
        first = len(source[: places[0]].decode(errors="ignore"))
        error_at = sum(start < first for start in result["offsets"])
        return result | {"status": "failed", "errors": errors, "error_at": error_at}

    def test_case(self, given: Input, name: str) -> tuple[str, str]:
        """For a file of test/corpus."""
        dashes = "-" * max([79, *map(len, re.findall(r"^-{3,}", given.text, re.M))]) + "-"
        tree = self._parser.parse(given.text.encode()).root_node
        return (
            f"{'=' * 80}\n{name}\n{'=' * 80}\n\n{given.text.rstrip()}\n\n{dashes}\n\n{tree}\n",
            ".txt",
        )


def _flattened(tree: Any, source: bytes) -> Result:
    """Comments, white space and the tokens that recovery made up are no tokens."""
    tokens: list[str] = []
    types, offsets, unread = list[str](), list[int](), list[int]()
    rules: list[dict[str, Any]] = []
    above: list[dict[str, Any]] = []
    cursor, is_ascii, last_byte, last_character = tree.walk(), source.isascii(), 0, 0
    while True:
        node = cursor.node
        is_comment = node.is_extra and not node.is_error
        if not is_comment and cursor.goto_first_child():
            rules.append({"name": node.type, "start": len(tokens)})
            above.append(rules[-1])
            continue
        start, end = node.byte_range
        if not is_comment and (token := (text := source[start:end]).strip()):
            start += len(text) - len(text.lstrip())
            last_character += (
                start - last_byte
                if is_ascii
                else len(source[last_byte:start].decode(errors="ignore"))
            )
            last_byte = start
            if above and above[-1]["name"] == "ERROR":
                unread.append(len(tokens))
            tokens.append(token.decode(errors="replace"))
            types.append(node.type)
            offsets.append(last_character)
        while not cursor.goto_next_sibling():
            if not cursor.goto_parent():
                rules = [r for r in rules if r["start"] < r["end"] and r["name"] != "ERROR"]
                return {
                    "tokens": tokens,
                    "types": types,
                    "rules": rules,
                    "offsets": offsets,
                    "unread": unread,
                }
            above.pop()["end"] = len(tokens)
