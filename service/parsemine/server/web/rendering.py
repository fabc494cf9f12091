"""The template environment, and the filters that turn figures and sentences into something to show."""

import re
import shlex
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from rapidfuzz.distance import Indel

from parsemine import choices
from parsemine.errors import printable, short, shortened
from parsemine.schemas.findings import MarkedSentence
from parsemine.schemas.releases import in_points
from parsemine.schemas.sentences import Sentence
from parsemine.schemas.treebanks import Place
from parsemine.server.web import charts

FOLDER = Path(__file__).parent
_UNPRINTABLE = re.compile(
    "[\\x00-\\x08\\x0b\\x0c\\x0e-\\x1f\\x7f-\\x9f\\u2028-\\u202e\\u2066-\\u2069]"
)
_MARKUP_OR_UNPRINTABLE = re.compile(f"(<textarea[^<]*|<[^>]*>)|{_UNPRINTABLE.pattern}")
_SHADES = (0.02, 0.1, 0.25, 0.5, 0.75)


@dataclass(frozen=True)
class Shaded:
    gap: str  # before it
    text: str
    suspicion: float  # the probability that the cause involves this token
    marked: bool
    found: bool  # by a search

    @property
    def shade(self) -> int:
        return bisect_right(_SHADES, self.suspicion)


def shaded(
    sentence: Sentence, form: str | None = None, *, with_suspicions: bool = True
) -> list[Shaded]:
    """A sentence's tokens as its text writes them, marking those of `form`, or else of its main suspect."""
    if not with_suspicions:
        sentence = sentence.model_copy(update={"occurrences": [], "main_suspect": None})
    form = form or sentence.main_suspect
    found = {index for start, end in sentence.matches for index in range(start, end)}
    totals = [0.0] * len(sentence.tokens)
    marked = [not sentence.occurrences and token == form for token in sentence.tokens]
    for occurrence in sentence.occurrences:
        for index in range(occurrence.start, occurrence.end):
            totals[index] += occurrence.suspicion
            marked[index] |= occurrence.form == form
    return [
        Shaded(*piece, totals[index], marked[index], index in found)
        for index, piece in enumerate(sentence.pieces(mark_error=True))
    ]


def cut_around(sentence: MarkedSentence, letters: int) -> tuple[str, str, str]:
    """Its text around its place, with about this many letters on either side."""
    left, match, right = sentence.around_place()
    if len(left) > letters:
        left = "…" + re.sub(r"^\S{0,20}(?=\s)", "", left[-letters:])
    if len(right) > (letters := letters if match else 3 * letters):
        right = re.sub(r"(?<=\s)\S{0,20}$", "", right[:letters]) + "…"
    return left, match, right


def language(text: str) -> str:
    """Han characters are drawn differently in Japanese. The empty tag means unknown."""
    return "ja" if re.search("[\u3041-\u30ff]", text) else ""


def shown(text: object, width: int = 200) -> str:
    """Text with its control characters spelled out, and cut where it would swamp the page."""
    text = str(text)
    return printable(shortened(text, width))


def percent(share: float | None, digits: int = 1) -> str:
    return "–" if share is None else f"{share:.{digits}%}"


def points(change: float | None) -> str:
    return "–" if change is None else f"{in_points(change):+.2f}".replace("-", "−")


def amount(count: float | None) -> str:
    return "–" if count is None else f"{count:,.0f}" if count == int(count) else f"{count:,.1f}"


def moment(time: datetime | None) -> str:
    return "–" if time is None else f"{time.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


def plot(
    items: Iterable[Any], y: str, label: str, x: str | None = None, linked: bool = False
) -> list[charts.Point]:
    """Points from items' attributes; with no `x`, they are evenly spaced. `linked`: to their runs."""
    return [
        charts.Point(
            getattr(item, x) if x else place,
            getattr(item, y),
            shown(short(str(getattr(item, label))), 44),
            f"/runs/{item.run}" if linked else None,
        )
        for place, item in enumerate(items)
    ]


def marked(place: Place, letters: int) -> list[tuple[str, bool]]:
    """Its sentence in pieces, with about this many letters on either side of its marks."""
    edges = [0, *(edge for mark in place.marks for edge in mark), len(place.sentence)]
    pieces = [place.sentence[start:end] for start, end in pairwise(edges)]
    if len(pieces[0]) > letters:
        pieces[0] = "…" + re.sub(r"^\S{0,20}(?=\s)", "", pieces[0][-letters:])
    if len(pieces[-1]) > letters:
        pieces[-1] = re.sub(r"(?<=\s)\S{0,20}$", "", pieces[-1][:letters]) + "…"
    return [(piece, at % 2 == 1) for at, piece in enumerate(pieces)]


def against(sentence: str, other: str) -> list[tuple[str, bool]]:
    """A sentence's words, and whether each is missing from the other sentence at its place."""
    words = sentence.split()
    blocks = Indel.opcodes(words, other.split()).as_matching_blocks()
    same = {block.a + offset for block in blocks for offset in range(block.size)}
    return [(word, index not in same) for index, word in enumerate(words)]


class _Page(Template):
    def render(self, *args: Any, **kwargs: Any) -> str:
        """Control and direction characters are spelled out wherever they would be shown.

        What a form sends back must stay as it is, so attributes and text areas keep theirs.
        """
        html = super().render(*args, **kwargs)
        if not _UNPRINTABLE.search(html):
            return html
        return _MARKUP_OR_UNPRINTABLE.sub(lambda found: found[1] or printable(found[0]), html)


templates = Environment(
    loader=FileSystemLoader(FOLDER / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    auto_reload=False,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.template_class = _Page
templates.filters.update(
    {
        function.__name__: function
        for function in (
            shaded,
            language,
            shown,
            short,
            cut_around,
            percent,
            points,
            amount,
            moment,
            plot,
            marked,
            against,
        )
    }
)
templates.filters["shell_word"] = shlex.quote
templates.globals.update(charts=charts, choices=choices)
