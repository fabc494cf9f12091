"""ANTLR 4: generates a grammar's parser for Java, compiles it with AntlrDriver.java, and runs that."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from functools import partial
from importlib import resources
from pathlib import Path, PurePosixPath
from typing import Any

import msgspec

from parsemine.adapters.kinds import building
from parsemine.adapters.protocol import Input, Option, Parser, Result, Setup, Unusable
from parsemine.errors import Unavailable

_DRIVER = "AntlrDriver"
_COMMENT = re.compile(r"""('(?:[^'\\\n]|\\.)*')|//[^\n]*|/\*.*?\*/""", re.S)
_JAR = re.compile(r"""/[^\s"':;=]+\.jar""")
# What grammars-v4 keeps beside an example. One with `.errors` is known to fail.
_BESIDE_EXAMPLES = ".errors", ".tree", ".trq", ".fail", ".md"


def _code(grammar: Path) -> str:
    return _COMMENT.sub(lambda found: "''" if found[1] else " ", building.text_of(grammar))


def _is_lexer(grammar: Path) -> bool:
    return bool(re.search(r"\blexer\s+grammar\b", _code(grammar)))


def _imported(grammar: Path) -> list[str]:
    lists = re.findall(r"^\s*import\s+([\w\s,=]+);", _code(grammar), re.M)
    return [name.rpartition("=")[2].strip() for listed in lists for name in listed.split(",")]


def _lexer_name(grammar: Path) -> str | None:
    """None for a combined grammar, which has its lexer in it."""
    found = re.search(r"\btokenVocab\s*=\s*(\w+)", code := _code(grammar))
    return found[1] if found and re.search(r"\bparser\s+grammar\b", code) else None


def _with_needed(grammar: Path) -> list[Path]:
    """It, its lexer, and all that these import."""
    found = [grammar]
    for path in found:
        named = (path.with_name(f"{name}.g4") for name in [_lexer_name(path), *_imported(path)])
        found += [other for other in named if other.is_file() and other not in found]
    return found


def _start_rule(grammar: Path) -> str:
    """The first rule that ends the input, or else the very first."""
    code = re.sub(r"\{[^{}]*\}", ";", "\n".join(map(_code, _with_needed(grammar))))
    rules = re.findall(r"(?<=;)\s*([a-z]\w*)[^:;]*(?<!:):(?!:)([^;]*)", code)
    return next(
        (name for name, body in rules if re.search(r"\bEOF\b", body)), rules[0][0] if rules else ""
    )


def _class_path() -> str:
    """Every way of installing ANTLR leaves either a variable, or a script `antlr4` that names its jars."""
    if (jar := os.environ.get("ANTLR4_JAR")) and not Path(jar).is_file():
        raise Unavailable(f"ANTLR4_JAR names {jar}, which is no file")
    script = shutil.which("antlr4") or shutil.which("antlr")
    named = [
        os.environ.get("ANTLR4_JAR", ""),
        building.text_of(Path(script)) if script else "",
        os.environ.get("CLASSPATH", ""),
    ]
    downloaded = sorted(Path.home().glob(".m2/repository/org/antlr/antlr4/*/antlr4-*-complete.jar"))
    for jars in [named[0]], *map(_JAR.findall, named[1:]), list(map(str, downloaded[-1:])):
        present = [jar for jar in jars if os.path.isfile(jar)]  # noqa: PTH113
        if present and (jars == named[:1] or any("antlr" in jar for jar in present)):
            return os.pathsep.join(map(os.path.abspath, present))
    raise Unavailable(
        "the kind antlr needs ANTLR 4; run `conda install -c conda-forge antlr`, or set ANTLR4_JAR to"
        " antlr-4.*-complete.jar from antlr.org"
    )


def _build(listed: Sequence[Path], folder: Path) -> None:
    home = listed[0].parent
    grammars = list(
        dict.fromkeys([*_with_needed(listed[0]), *(p for p in listed if p.suffix == ".g4")])
    )
    imported = {name for grammar in grammars for name in _imported(grammar)}
    wanted = [grammar for grammar in grammars if grammar.stem not in imported]
    options = "-Xexact-output-dir", "-encoding", "UTF-8", "-visitor", "-lib", home, "-o", folder
    building.run(["java", "-cp", _class_path(), "org.antlr.v4.Tool", *options, *wanted])
    driver = resources.files(__package__).joinpath(f"{_DRIVER}.java").read_bytes()
    (folder / f"{_DRIVER}.java").write_bytes(driver)
    helpers = [*home.glob("Java/**/*.java"), *(path for path in listed if path.suffix == ".java")]
    sources = dict.fromkeys([*folder.glob("*.java"), *helpers])
    building.run(
        [
            "javac",
            "-nowarn",
            "-encoding",
            "UTF-8",
            "-cp",
            _class_path(),
            "-d",
            folder / "classes",
            *sources,
        ]
    )


def _class_named(classes: Path, name: str) -> str:
    """With the package that the grammar's header may give it."""
    if not (found := next(classes.rglob(f"{name}.class"), None)):
        raise Unusable(
            f"ANTLR made no {name}; the first of `grammar` must be a parser or combined grammar"
        )
    return ".".join(found.relative_to(classes).with_suffix("").parts)


class Antlr(Parser):
    options = {"start": Option("")}
    unit, takes_files, seconds = "file", True, 60

    def __init__(self, setup: Setup) -> None:
        grammar = setup.grammar[0]
        classes = building.built(setup, partial(_build, setup.grammar)) / "classes"
        lexer = _lexer_name(grammar)
        names = (
            (lexer, grammar.stem) if lexer else (f"{grammar.stem}Lexer", f"{grammar.stem}Parser")
        )
        self._java = subprocess.Popen(
            [
                *(
                    "java",
                    "-XX:+UseSerialGC",
                    "-Xmx800m",
                    "-cp",
                    f"{classes}{os.pathsep}{_class_path()}",
                    _DRIVER,
                ),
                *(_class_named(classes, name) for name in names),
                setup.options["start"] or _start_rule(grammar),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        if (said := self._ask(None).get("message")) is not None:
            raise Unusable(said)

    def _ask(self, text: str | None) -> Result:
        assert self._java.stdin and self._java.stdout
        if text is not None:
            self._java.stdin.write(len(data := text.encode()).to_bytes(4) + data)
            self._java.stdin.flush()
        if not (line := self._java.stdout.readline()):
            raise SystemExit(f"Java ended with exit code {self._java.wait()}")
        return msgspec.json.decode(line, type=dict)

    def parse(self, given: Input) -> Result:
        return self._ask(given.text)

    @classmethod
    def version(cls) -> str:
        if not (shutil.which("java") and shutil.which("javac")):
            raise Unavailable(
                "the kind antlr needs `java` and `javac`; on Debian, install default-jdk-headless"
            )
        return " ".join(
            f"{Path(jar).name} {Path(jar).stat().st_size}"
            for jar in _class_path().split(os.pathsep)
        )

    @classmethod
    def reads(cls, path: str, grammar: Sequence[str]) -> bool:
        file, home = PurePosixPath(path), PurePosixPath(grammar[0]).parent
        is_helper = file.suffix == ".java" and file.is_relative_to(home / "Java")
        return is_helper or (file.parent == home and file.suffix in (".g4", ".tokens"))

    @classmethod
    def recognize(cls, files: Sequence[Path]) -> Iterator[dict[str, Any]]:
        grammars = [path for path in files if path.suffix == ".g4"]
        imported = {path.with_name(f"{name}.g4") for path in grammars for name in _imported(path)}
        main = (path for path in grammars if path not in imported and not _is_lexer(path))
        for path in sorted(main, key=lambda path: (len(path.parts), -path.stat().st_size)):
            start = _described(path, "entry-point", "entryPoint") or _start_rule(path)
            yield {"grammar": _with_needed(path), "start": start}

    @classmethod
    def corpora(cls, files: Sequence[Path], grammar: Path) -> Iterator[dict[str, Any]]:
        described = (_described(grammar, "inputs", "exampleFiles") or "examples").partition("*")[0]
        for folder in grammar.parent / described, grammar.parent / "examples", Path("examples"):
            inside = [path for path in files if path.is_relative_to(folder)]
            examples = [path for path in inside if path.suffix not in _BESIDE_EXAMPLES]
            if examples:
                failing = [
                    path.with_suffix("").as_posix() for path in inside if path.suffix == ".errors"
                ]
                suffixes = sorted({path.suffix for path in examples})
                if "" in suffixes:
                    suffixes, failing = (
                        [""],
                        [*failing, *(f"**/*{end}" for end in _BESIDE_EXAMPLES)],
                    )
                patterns = [(folder / f"**/*{suffix}").as_posix() for suffix in suffixes]
                yield {"files": patterns, "unit": "file"} | (
                    {"exclude": failing} if failing else {}
                )


def _described(grammar: Path, in_desc: str, in_pom: str) -> str:
    """A setting from the desc.xml or pom.xml beside a grammar, as grammars-v4 has them."""
    for name, tag in ("desc.xml", in_desc), ("pom.xml", in_pom):
        if found := re.search(rf"<{tag}>\s*([^<\s]+)", building.text_of(grammar.with_name(name))):
            return found[1]
    return ""
