"""What a kind of parser provides. A package adds a kind through the entry point `parsemine.kinds`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from msgspec import Struct

from parsemine.errors import Invalid

__all__ = ["Input", "Option", "Parser", "Result", "Setup", "Unusable"]

# A record of JSON Lines. It may leave out the id and the text.
Result = dict[str, Any]


class Unusable(Invalid):
    """The grammar does not build or load. `output` is what the tool itself printed, less its colours."""

    def __init__(self, detail: str, output: str = "") -> None:
        super().__init__(detail, output=re.sub(r"\x1b\[[0-9;]*[mK]", "", output))


class Input(Struct, omit_defaults=True, gc=False):
    """One sentence or file to parse."""

    text: str
    tokens: list[str]  # as the corpus splits the text
    file_name: str | None = None  # only if the input is a whole file
    test_name: str | None = None  # only for `Parser.test_case`
    probe: dict[str, Any] | None = None  # only in a lexicon repair
    verdict_only: bool = False  # nobody will read its parse, nor the place of its error


@dataclass(frozen=True)
class Setup:
    """What a parser is loaded from. The current folder is the top of the checkout under test."""

    grammar: list[Path]
    seconds: float  # the time limit for one input, which the pool enforces
    options: dict[str, Any]  # a value for each of the kind's options
    scratch: Path  # an empty folder, which is deleted afterwards
    # A folder for what is built from this grammar. All its processes share it, until the command ends.
    shared: Path | None = None


@dataclass(frozen=True)
class Option:
    """A key of `[parser]` that one kind adds. Its values have the type of its default."""

    default: str | bool | int | float
    choices: Sequence[str] = ()


def plain_test_case(given: Input) -> tuple[str, str]:
    """A file of examples, or a line of a corpus."""
    suffix = re.search(r"\.\w{1,20}$", given.file_name or "")
    return given.text.rstrip("\n") + "\n", suffix[0] if suffix else ".txt"


class Parser:
    """A loaded parser. Each process of the pool makes one, and gives it one input at a time."""

    options: ClassVar[Mapping[str, Option]] = {}
    # The distributions that it needs. Their versions are part of the key of kept results.
    packages: ClassVar[Sequence[str]] = ()
    seconds: ClassVar[float] = 5  # the default time limit
    # The defaults for a corpus.
    unit: ClassVar[str] = "line"
    takes_files: ClassVar[bool] = False  # whether it parses whole files of code
    tokenizer: ClassVar[str] = "words"
    needs_gold: ClassVar[bool] = False
    # For a parser that stops by itself at the time limit: how much longer the pool waits for that.
    grace_seconds: ClassVar[float] = 0

    def __init__(self, setup: Setup) -> None:
        """Load the grammar. Any exception means that it does not load."""

    def parse(self, given: Input) -> Result:
        """Any exception makes this one input an `error`."""
        raise NotImplementedError

    def test_case(self, given: Input, name: str) -> tuple[str, str]:
        """An input that it parses, as a test in its tool's own format; and the suffix of a file for that."""
        return plain_test_case(given)

    @classmethod
    def reads(cls, path: str, grammar: Sequence[str]) -> bool:
        """Whether its results may depend on a file outside `grammar`. With a `build`, all files count."""
        return True

    @classmethod
    def inputs_in(cls, text: str, path: str) -> list[tuple[str, int, str]] | None:
        """If a file of the corpus holds several inputs: the name, the first line and the text of each."""
        return None

    @classmethod
    def version(cls) -> str:
        """The version of any tool outside `packages` that its results depend on."""
        return ""

    @classmethod
    def recognize(cls, files: Sequence[Path]) -> Iterator[dict[str, Any]]:
        """For `parsemine init`: settings of `[parser]` that may fit these files, the likeliest first.

        The paths count from the current folder, which is the top of the repository.
        """
        return iter(())

    @classmethod
    def corpora(cls, files: Sequence[Path], grammar: Path) -> Iterator[dict[str, Any]]:
        """For `parsemine init`: settings of a corpus, from where such repositories keep their examples."""
        return iter(())
