"""TDL lexicons, through PyDelphin."""

import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from delphin import tdl
from delphin.exceptions import PyDelphinException

from parsemine.errors import InputError
from parsemine.formats.decoding.text import Text

_SPELLING = {"STEM", "ORTH", "PHON", "ORTHOGRAPHY"}  # the features that grammars keep it under
# Besides its own errors, PyDelphin lets Python's out where a text is not what it expects.
_FAULTS_OF_THE_TEXT = (
    *(PyDelphinException, AssertionError, AttributeError, LookupError),
    *(RuntimeError, TypeError, ValueError),
)


class TdlDefinition(NamedTuple):
    name: str
    type: str  # its first supertype
    words: list[str]  # none, unless it is a lexical entry
    body: Callable[[], str]  # what follows its name


def recognizes(text: Text) -> bool:
    defines = (re.match(r"\s*[^\s;]{1,200}\s*:=\s*\S", line) for line in text.head)
    return text.source.plain_name.suffix.lower() == ".tdl" or any(defines)


def definitions(text: Text) -> Iterator[TdlDefinition]:
    # PyDelphin reads only from a path, and these lines have been decoded already.
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path, line = Path(folder, "lexicon.tdl"), 1
        with path.open("w", encoding="utf-8") as file:
            file.writelines(f"{content}\n" for _, content in text.lines())
        try:
            for event, found, number in tdl.iterparse(path):
                line = number
                if event == "TypeDefinition" and found.supertypes:
                    words = _spelling(found.conjunction, False)
                    yield TdlDefinition(
                        str(found.identifier),
                        str(found.supertypes[0]),
                        words,
                        partial(_body, found.conjunction),
                    )
        except _FAULTS_OF_THE_TEXT as error:
            if at := getattr(error, "lineno", None):
                raise text.source.error(at, "is not valid TDL") from None
            raise text.source.error(
                line, "is not valid TDL here, or in the next definition"
            ) from None


def _body(conjunction: tdl.Conjunction) -> str:
    """Without docstrings: they are about this entry alone, and PyDelphin cannot write an empty one."""
    waiting: list[object] = [conjunction]
    while waiting:
        term = waiting.pop()
        if isinstance(term, tdl.Term):
            term.docstring = None
        if isinstance(term, tdl.Conjunction):
            waiting += term.terms
        elif isinstance(term, tdl.AVM):
            waiting += (value for _, value in term.features())
    try:
        return str(tdl.format(conjunction, 2))
    except _FAULTS_OF_THE_TEXT:
        return ""


def _spelling(term: object, is_inside: bool) -> list[str]:
    if isinstance(term, tdl.String):
        return [re.sub(r"\\(.)", r"\1", str(term))] if is_inside else []
    if isinstance(term, tdl.Conjunction):
        parts = [(conjunct, is_inside) for conjunct in term.terms]
    elif isinstance(term, tdl.ConsList | tdl.DiffList):
        return [word for item in term.values() for word in _spelling(item, is_inside)]
    elif isinstance(term, tdl.AVM):
        paths = ((set(path.upper().split(".")), value) for path, value in term.features())
        parts = [(value, is_inside or not names.isdisjoint(_SPELLING)) for names, value in paths]
        parts.sort(key=lambda part: not isinstance(part[0], tdl.ConsList | tdl.DiffList))
    else:
        return []
    return next(filter(None, (_spelling(*part) for part in parts)), [])


def entry_types(lexicon: Text) -> dict[str, str]:
    """Each definition's type, by its name in lower case."""
    try:
        return {definition.name.lower(): definition.type for definition in definitions(lexicon)}
    except InputError as error:
        if not lexicon.source.member:
            raise
        lexicon.warn("file-skipped", f"was left out: {error.detail}")
        return {}
