"""What a repository of a tree-sitter grammar holds: the grammar, examples, tests and known failures."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from parsemine.adapters.kinds.building import text_of

_KNOWN_FAILURES = re.compile(r"(known[-_]?failures|invalid[-_]?files)[^/]*\.txt$")
_TEST = re.compile(r"^={3,}([^=\n]*)\n((?:[^=\n].*\n)+)={3,}\1\n", re.M)
_UNFIT_TEST = re.compile(r"^:(error|skip|language|platform)", re.M)


def parsers(files: Sequence[Path]) -> Iterator[dict[str, Any]]:
    grammars = [path for path in files if path.name == "grammar.js"]
    for path in sorted(grammars, key=lambda path: len(path.parts)):
        text = text_of(path)
        if not re.search(r"\bgrammar\s*\(|[Gg]rammar['\"]\)", text):
            continue
        scanners = [
            file for file in files if file.parent == path.parent / "src" and file.stem == "scanner"
        ]
        named = re.findall(r"""(?:require\(|from\s+)['"](\.[^'"]+)['"]""", text)
        required = {(path.parent / name).with_suffix(".js").resolve() for name in named}
        found: dict[str, Any] = {
            "grammar": [path, *scanners, *(f for f in files if f.resolve() in required)]
        }
        yield found | ({"borrow": ["node_modules"]} if Path("node_modules").is_dir() else {})


def _suffixes(grammar: Path) -> list[str]:
    for name, key in ("tree-sitter.json", "grammars"), ("package.json", "tree-sitter"):
        for folder in grammar.parents:
            with suppress(ValueError, LookupError, TypeError, AttributeError):
                entries = json.loads(text_of(folder / name))[key]
                matching = [
                    e for e in entries if folder / e.get("path", ".") == grammar.parent
                ] or entries
                return [f".{suffix}" for suffix in matching[0]["file-types"]]
    return []


def corpora(files: Sequence[Path], grammar: Path) -> Iterator[dict[str, Any]]:
    """Examples are often cloned into a folder that git ignores. Every grammar has its tests."""
    lists = [path.as_posix() for path in files if _KNOWN_FAILURES.search(path.as_posix())]
    for folder in dict.fromkeys([grammar.parent, Path()]):
        patterns = [
            (folder / f"examples/**/*{suffix}").as_posix() for suffix in _suffixes(grammar) or [""]
        ]
        tests = [(folder / name / "**/*.txt").as_posix() for name in ("test/corpus", "corpus")]
        found = [pattern for pattern in (*patterns, *tests) if next(Path().glob(pattern), None)]
        if found:
            yield {"files": found, "unit": "file"} | ({"exclude_from": lists} if lists else {})


def tests_in(text: str, path: str) -> list[tuple[str, int, str]] | None:
    """The inputs of a file of test/corpus. Those that are meant to fail, or to be skipped, are left out."""
    heads = list(_TEST.finditer(text)) if "corpus" in Path(path).parts else []
    tests = []
    for head, end in zip(heads, [*(later.start() for later in heads[1:]), len(text)], strict=False):
        body = text[head.end() : end]
        rules = re.finditer(rf"^-{{3,}}(?={re.escape(head[1])}$)", body, re.M)
        rule = max(reversed(list(rules)), key=lambda found: len(found[0]), default=None)
        if (
            rule
            and not _UNFIT_TEST.search(head[2])
            and not re.search(r"\((ERROR|MISSING)", body[rule.end() :])
        ):
            tests.append(
                (
                    head[2].partition("\n")[0],
                    text.count("\n", 0, head.end()) + 1,
                    body[: rule.start()],
                )
            )
    return tests if heads else None
