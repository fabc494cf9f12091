"""NLTK's context-free, probabilistic and feature grammars, told apart by the file's suffix.

An Earley chart predicts from left to right, so where its edges end is where the sentence went wrong.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from parsemine.adapters.protocol import Input, Parser, Result, Setup

_SUFFIXES = ".cfg", ".pcfg", ".fcfg"
_PRODUCTION = re.compile(r"^\s*[\w/][^\n#=]*?(\[.*\])?\s*->", re.M)


class Nltk(Parser):
    packages = ("nltk",)
    tokenizer = "spaces"

    def __init__(self, setup: Setup) -> None:
        from nltk import grammar, parse

        path = setup.grammar[0]
        try:
            text = path.read_text(encoding="utf-8-sig")
        except UnicodeDecodeError:
            text = path.read_text(encoding="latin-1")  # as NLTK's own loader falls back
        self._has_features, self._likeliest = path.suffix == ".fcfg", None
        if self._has_features:
            self._grammar = grammar.FeatureGrammar.fromstring(text)
            self._earley = parse.FeatureEarleyChartParser(self._grammar)
            return
        self._grammar = (grammar.PCFG if path.suffix == ".pcfg" else grammar.CFG).fromstring(text)
        self._earley = parse.EarleyChartParser(self._grammar)
        if path.suffix == ".pcfg":
            self._likeliest = parse.ViterbiParser(self._grammar)

    def parse(self, given: Input) -> Result:
        tokens = given.tokens
        result: Result = {"status": "failed", "tokens": tokens}
        try:
            chart = self._earley.chart_parse(tokens)
        except ValueError as error:
            unknown = [at for at, token in enumerate(tokens) if not self._is_known(token)]
            if not unknown:
                raise
            return result | {"message": str(error), "error_at": unknown[0]}
        whole = chart.select(start=0, end=len(tokens), is_complete=True)
        root = next((edge for edge in whole if self._is_start(edge.lhs())), None)
        if root is None:
            return result | {"error_at": _reach(chart)}
        tree = next(self._likeliest.parse(tokens), None) if self._likeliest else None
        result |= {"status": "parsed", "rules": [], "types": []}
        _add(tree or self._first_tree(chart, root, set()), result)
        result["rules"] = [rule for rule in result["rules"] if rule["start"] < rule["end"]]
        return result

    def _is_known(self, token: str) -> bool:
        try:
            self._grammar.check_coverage([token])
        except ValueError:
            return False
        return True

    def _is_start(self, symbol: Any) -> bool:
        from nltk.featstruct import unify

        start = self._grammar.start()
        if isinstance(symbol, str) or not self._has_features:
            return bool(symbol == start)
        return unify(symbol, start, rename_vars=True) is not None

    def _first_tree(self, chart: Any, edge: Any, above: set[Any]) -> Any:
        """The chart's own method lists all trees first, and there may be billions. None in a cycle."""
        from nltk import Tree
        from nltk.featstruct import TYPE

        if isinstance(symbol := edge.lhs(), str):
            return symbol
        if edge in above:
            return None
        for edges in chart.child_pointer_lists(edge):
            children = [self._first_tree(chart, child, above | {edge}) for child in edges]
            if None not in children:
                return Tree(str(symbol[TYPE] if self._has_features else symbol), children)
        return None

    @classmethod
    def recognize(cls, files: Sequence[Path]) -> Iterator[dict[str, Any]]:
        sizes = {
            path: len(_PRODUCTION.findall(path.read_text(encoding="latin-1")))
            for path in files
            if path.suffix in _SUFFIXES
        }
        for path in sorted(filter(sizes.__getitem__, sizes), key=lambda path: -sizes[path]):
            yield {"grammar": [path]}


def _reach(chart: Any) -> int:
    """How many tokens some analysis got past. A leaf's edge is there for every token."""
    return max((edge.end() for edge in chart.edges() if not isinstance(edge.lhs(), str)), default=0)


def _add(tree: Any, result: Result) -> None:
    """A node over one word is that word's type, and any other node is a rule."""
    if isinstance(tree, str):
        result["types"].append(None)
    elif len(tree) == 1 and isinstance(tree[0], str):
        result["types"].append(str(tree.label()))
    else:
        result["rules"].append(rule := {"name": str(tree.label()), "start": len(result["types"])})
        for child in tree:
            _add(child, result)
        rule["end"] = len(result["types"])
