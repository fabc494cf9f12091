"""The kinds of parser: a module for each built-in one, and those that installed packages add."""

from functools import cache
from importlib import metadata

from parsemine.adapters.protocol import Parser
from parsemine.errors import Invalid

GROUP = "parsemine.kinds"
# `init` asks them in this order.
_BUILT_IN = {
    "link-grammar": "link_grammar:LinkGrammar",
    "greynir": "greynir:Greynir",
    "tree-sitter": "tree_sitter:TreeSitter",
    "antlr": "antlr:Antlr",
    "lark": "lark:Lark",
    "nltk": "nltk:Nltk",
    "spacy": "spacy:Spacy",
    "command": "command:FileCommand",
}


def _built_in(name: str) -> metadata.EntryPoint:
    return metadata.EntryPoint(name, f"{__name__}.{_BUILT_IN[name]}", GROUP)


@cache
def _added() -> dict[str, metadata.EntryPoint]:
    return {point.name: point for point in metadata.entry_points(group=GROUP)}


def names() -> list[str]:
    return list(dict.fromkeys([*_BUILT_IN, *_added()]))


def named(name: str) -> type[Parser]:
    """Raises KeyError if there is no such kind."""
    point = _built_in(name) if name in _BUILT_IN else _added()[name]
    try:
        kind = point.load()
    except (ImportError, AttributeError) as error:
        raise Invalid(f"the kind {name} cannot be loaded from {point.value}: {error}") from None
    if not (isinstance(kind, type) and issubclass(kind, Parser)):
        raise Invalid(f"the kind {name} is {point.value}, which is no subclass of Parser")
    return kind


def versions(name: str) -> dict[str, str]:
    """Of all the software that its results depend on. Says how to install what is missing."""
    kind = named(name)
    found = {"tool": kind.version()}
    if name not in _BUILT_IN and (provider := _added()[name].dist):
        found[provider.name] = provider.version
    for package in kind.packages:
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            raise Invalid(f"the kind {name} needs {package}; run `pip install {package}`") from None
    return found
