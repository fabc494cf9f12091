"""Lark, with the grammar's rules as the tree and its terminals as the types."""

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from parsemine.adapters.kinds.places import token_at
from parsemine.adapters.protocol import Input, Option, Parser, Result, Setup

_SUFFIX = ".lark"


class Lark(Parser):
    packages = ("lark",)
    takes_files = True
    options = {
        "start": Option("start"),
        "algorithm": Option("earley", ("earley", "lalr")),
        "lexer": Option("auto", ("auto", "basic", "contextual", "dynamic", "dynamic_complete")),
        "postlex": Option(""),  # a class, as MODULE:NAME
    }

    def __init__(self, setup: Setup) -> None:
        import lark

        options, postlex = setup.options, None
        if options["postlex"]:
            sys.path.insert(0, str(Path.cwd()))
            postlex = resolve_name(options["postlex"])()
        self._lark = lark.Lark.open(
            str(setup.grammar[0]),
            start=options["start"],
            parser=options["algorithm"],
            lexer=options["lexer"],
            postlex=postlex,
            import_paths=[str(path) for path in setup.grammar[1:] if path.is_dir()],
            keep_all_tokens=True,
            maybe_placeholders=False,
        )
        # Lark would build a lexer anew for each call of `lex`.
        with suppress(lark.LarkError):
            self._lark.lexer = self._lark._build_lexer()

    def parse(self, given: Input) -> Result:
        import lark

        try:
            tree = self._lark.parse(given.text)
        except lark.UnexpectedInput as error:
            return {"status": "failed", "message": _message(error), **self._place(given, error)}
        except lark.LarkError as error:  # such as a postlexer's, about indentation
            return {"status": "failed", "message": str(error)}
        return {"status": "parsed", **_flattened(tree)}

    def _place(self, given: Input, error: Any) -> Result:
        """With the lexer's tokens if it can split the text, so that they match those of a parse."""
        import lark

        is_at_end = getattr(getattr(error, "token", None), "type", "") in ("$END", "<EOF>")
        stop = len(given.text) if is_at_end else error.pos_in_stream or 0
        with suppress(lark.LarkError):
            if tokens := list(self._lark.lex(given.text)):
                place = sum((token.end_pos or 0) <= stop for token in tokens)
                return {"tokens": list(map(_spelling, tokens)), "error_at": place}
        if not given.tokens:  # a file that is cut into pieces
            before = given.text[:stop]
            return {
                "errors": [{"line": before.count("\n") + 1, "column": stop - before.rfind("\n")}]
            }
        return {"tokens": given.tokens, "error_at": token_at(given.text, stop, given.tokens)}

    @classmethod
    def recognize(cls, files: Sequence[Path]) -> Iterator[dict[str, Any]]:
        texts = {path: _text(path) for path in files if path.suffix == _SUFFIX}
        imported = re.findall(r"^%import\s+\.?(\w+)", "\n".join(texts.values()), re.M)
        programs = [_text(path) for path in files if path.suffix == ".py"] if texts else []
        for path in sorted(texts, key=lambda path: (path.stem in imported, -len(texts[path]))):
            found: dict[str, Any] = {"grammar": [path, *_imports(path, texts)]}
            # The program that names the grammar says how it is loaded.
            program = next((text for text in programs if path.name in text), "")
            if re.search(r"""parser\s*=\s*["']lalr""", program):
                found["algorithm"] = "lalr"
            if "PythonIndenter" in program:
                found["postlex"] = "lark.indenter:PythonIndenter"
            rules = re.findall(r"^[?!]*([a-z_]\w*)(?:\.-?\d+)?\s*:", texts[path], re.M)
            named = re.findall(r"""start\s*=\s*["'](\w+)""", program)
            start = next((name for name in (*named, "start", *rules) if name in rules), "start")
            yield found if start == "start" else found | {"start": start}


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _imports(path: Path, texts: dict[Path, str]) -> list[Path]:
    found = [path]
    for importer in found:
        for name in re.findall(r"^%import\s+\.([\w.]+)", texts[importer], re.M):
            parts = name.split(".")
            for length in len(parts), len(parts) - 1:
                file = importer.parent / f"{'/'.join(parts[:length])}{_SUFFIX}"
                if file in texts and file not in found:
                    found.append(file)
    return found[1:]


def _message(error: Any) -> str:
    """Lark's first line, and what it expected in a steady order."""
    first = str(error).strip().partition("\n")[0].partition(" Expected one of")[0]
    names = (getattr(error, key, None) for key in ("accepts", "expected", "allowed"))
    expected = sorted(set(map(str, next(filter(None, names), ()))))
    return f"{first.rstrip('. ')}. Expected one of: {', '.join(expected)}" if expected else first


def _spelling(token: Any) -> str:
    """A token of white space, such as an indentation, is shown by its terminal."""
    return str(token) if token.strip() else f"<{token.type.strip('_')}>"


def _flattened(tree: Any) -> Result:
    """With no recursion, since a long list can be a deep tree."""
    tokens: list[str] = []
    types: list[str] = []
    rules: list[dict[str, Any]] = []
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, dict):  # the rule whose last child has just been taken
            node["end"] = len(tokens)
        elif isinstance(node, str):
            tokens.append(_spelling(node))
            types.append(node.type)  # type: ignore[attr-defined]
        else:
            rules.append({"name": str(node.data), "start": len(tokens)})
            waiting += [rules[-1], *reversed(node.children)]
    if not tokens:
        return {}
    return {"tokens": tokens, "types": types, "rules": [r for r in rules if r["start"] < r["end"]]}
