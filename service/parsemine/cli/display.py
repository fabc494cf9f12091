"""Prints results on stdout, and progress and warnings on stderr. Users' text is never read as markup."""

import json
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

import click

from parsemine.errors import counted, printable, quoted, short

if TYPE_CHECKING:
    from rich.progress import Progress

    from parsemine.client import Client
    from parsemine.schemas.edits import Edit
    from parsemine.schemas.findings import Content, Finding, MarkedSentence
    from parsemine.schemas.formats import Counts, Notice
    from parsemine.schemas.jobs import Job
    from parsemine.schemas.releases import ChangedForm
    from parsemine.schemas.suspects import Suspect
    from parsemine.schemas.trials import Trial
    from parsemine.summaries import Lead

T = TypeVar("T")
_WIDEST_CELL = 400
_WIDEST_MESSAGE = (
    100  # of a parser's message above a code excerpt; ANTLR lists every expected token
)
_NOTED_EVERY_SECONDS = 10
# These columns are left out of a table when all their cells are empty.
_IF_FILLED = ("message", "trial", "state", "since", "line", "back in", "mended in", "marked")


def first(items: Iterable[T], top: int) -> list[T]:
    return list(islice(items, top or None))


def note(message: str) -> None:
    click.echo(printable(message), err=True)


def line(message: object = "") -> None:
    click.echo(printable(str(message)))


def edits(changed: Iterable["Edit"]) -> None:
    for edit in changed:
        line(" ".join(filter(None, [f"changed line: {edit.place} ({edit.certainty})", edit.url])))
        for mark, text in ("-", edit.before), ("+", edit.after):
            if text is not None:
                line(f"  {mark} {text.expandtabs(1).strip()}")


def smallest(finding: "Content") -> list[str]:
    lines = finding.smallest.text.expandtabs(4).split("\n") if finding.smallest else []
    if len(lines) > 1:
        return ["the smallest input that it breaks:", *(f"  {text}" for text in lines)]
    return [f"the smallest input that it breaks: {text}" for text in lines]


def trial(tried: "Trial", most_pairs: int = 5) -> list[str]:
    """A trial's outcome, and its pairs of a failing input and the edited input that parses.

    The parts that differ stand in brackets. For code, only the lines that differ are shown.
    """
    gain = f"; mending it would gain about {counted(tried.gain, 'sentences')}" if tried.gain else ""
    lines = [f"{tried.outcome}: {tried.figures}{gain}"]
    for pair in tried.pairs[:most_pairs]:
        sides = [
            "".join(f"⟦{part}⟧" if differs else part for part, differs in parts)
            .expandtabs(4)
            .split("\n")
            for parts in pair.in_parts()
        ]
        for title, rows, others in ("fails: ", *sides), ("parses:", *sides[::-1]):
            shown = [row for row in rows if row not in others] or [""]
            lines += [f"  {title} {row.strip()[:_WIDEST_CELL]}" for row in shown]
    return lines


def outcome(item: "Suspect | Finding") -> str | None:
    """The outcome of the item's trial, as a table cell."""
    if not item.trial:
        return None
    return item.trial.outcome + (f", gains {item.trial.gain:,}" if item.trial.gain else "")


def cut(text: str, place: int = 0, width: int = _WIDEST_CELL - 2) -> str:
    """At most `width` characters of a text, a third of them before the character at `place`."""
    start = max(min(place - width // 3, len(text) - width), 0)
    return "…" * (start > 0) + text[start : start + width] + "…" * (start + width < len(text))


def bracketed(sentence: "MarkedSentence", width: int = _WIDEST_CELL - 2) -> str:
    """The sentence's text, cut to `width` around the place that the finding marks.

    If that place is itself too long, the text is cut around the parser's error within it.
    """
    from parsemine.schemas.sentences import ERROR_MARK

    text = sentence.bracketed()
    if sentence.is_code:
        return cut(text, max(text.find("["), 0), width)
    before, marked, _ = sentence.around_place()
    error = marked.find(ERROR_MARK) if len(marked) > width // 2 else 0
    return cut(text, len(before) + max(error, 0), width)


def example(sentence: "MarkedSentence", around: int = 2) -> list[str]:
    """The lines that show an example: one for a sentence, or for code its location and an excerpt."""
    if not sentence.is_code:
        return [f"{sentence.name}: {bracketed(sentence)}"]
    excerpt = sentence.excerpt(sentence.start, sentence.end, around)
    message = (sentence.message or "").strip().partition("\n")[0]
    said = (
        f": {message[:_WIDEST_MESSAGE]}{'…' * (len(message) > _WIDEST_MESSAGE)}" if message else ""
    )
    return [f"{excerpt.place}{said}", *(f"  {text}" for text in excerpt.lines())]


def code(sentences: Iterable["MarkedSentence"]) -> None:
    for sentence in sentences:
        place, *rows = example(sentence)
        for text in f"{place} ({sentence.shown_verdict})", *rows, "":
            line(text)


def lead(found: "Lead", write: Callable[[str], None] = line) -> None:
    write(f"{found.line.place} {found.effect}: {found.finding.label}")
    write(f"  {found.grounds(quoted)}")
    for text in found.diff():
        write(f"  {text}")
    for text in smallest(found.finding):
        write(f"  {text}")
    for sentence in found.finding.examples:
        for text in example(sentence, around=1):
            write(f"    {text}")
    if (more := found.finding.explains - len(found.finding.examples)) > 0:
        write(f"    and {more:,} more")
    if found.finding.detail:
        write(f"  {found.finding.detail}")
    write("")


def warn(notices: Iterable["Notice"]) -> None:
    for notice in notices:
        note(f"warning: {notice.message}")


def as_json(value: Any) -> None:
    from parsemine.schemas import plain

    text = json.dumps(plain(value), ensure_ascii=False, indent=2)
    # JSON leaves these controls bare, and a terminal would obey them.
    escapes = {code: f"\\u{code:04x}" for code in range(0x7F, 0xA0)}
    raw(f"{text.translate(escapes)}\n".encode())


def raw(data: bytes) -> None:
    if sys.stdout.isatty():
        lines = data.decode(errors="replace").replace("\r\n", "\n").split("\n")
        data = "\n".join(map(printable, lines)).encode()
    sys.stdout.flush()
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def stream(chunks: Iterable[bytes]) -> None:
    for chunk in [b"".join(chunks)] if sys.stdout.isatty() else chunks:
        raw(chunk)


def percent(share: float | None, digits: int = 1) -> str:
    return "-" if share is None else f"{share:.{digits}%}"


def amount(count: float) -> str:
    return f"{count:,.0f}" if count == int(count) else f"{count:,.2f}"


def page(client: "Client", path: str, **query: Any) -> None:
    """Print the address of a web page, if a browser can reach the service."""
    if address := client.page(path, **query):
        note(f"page: {address}")


def standing(item: "Suspect | ChangedForm | Finding") -> str:
    """The item's state (omitted if it is `open`), and whether the item is new.

    An item that was marked as fixed and fails again is called `back`.
    """
    state = "back" if item.is_back else "" if item.state == "open" else item.state
    return ", ".join(filter(None, [state, "new" * bool(item.is_new and not item.is_back)]))


def since(item: "Suspect | ChangedForm | Finding") -> str | None:
    return short(seen.version) if (seen := item.first_seen) and seen.is_earlier else None


def points(change: float | None) -> str:
    from parsemine.schemas.releases import in_points

    return "-" if change is None else f"{in_points(change):+.2f}"


def counts(of: "Counts") -> str:
    more = (getattr(of, name, None) for name in ("accuracy", "in_files"))  # only a run has these
    return (
        f"{of.sentences:,} sentence{'s' * (of.sentences != 1)}: {of.parsed:,} parsed, {of.failed:,} failed,"
        f" {of.excluded:,} excluded; coverage {percent(of.coverage, 2)}"
        + "".join(f"; {figure}" for figure in more if figure)
    )


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], empty: str = "none") -> None:
    """Print a table. A column whose header starts with > is aligned to the right.

    The light install lacks the library `rich`, so there the cells are separated by tabs.
    """
    lines = [[_cell(cell) for cell in row] for row in rows]
    idle = {
        at
        for at, name in enumerate(headers)
        if name in _IF_FILLED and not any(cells[at] for cells in lines)
    }
    headers, *lines = (
        [cell for at, cell in enumerate(row) if at not in idle] for row in [headers, *lines]
    )
    if not lines:
        note(empty)
    elif find_spec("rich"):
        _draw(headers, lines)
    else:
        for cells in [_cell(header.removeprefix(">")) for header in headers], *lines:
            click.echo("\t".join(cells))


def _cell(value: object) -> str:
    text = printable("" if value is None else str(value))
    return text if len(text) <= _WIDEST_CELL else text[:_WIDEST_CELL] + "…"


def _draw(headers: Sequence[str], lines: list[list[str]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for header in headers:
        right = header.startswith(">")
        grid.add_column(
            Text(printable(header.removeprefix(">"))),
            justify="right" if right else "left",
            overflow="fold",
        )
    for cells in lines:
        grid.add_row(*map(Text, cells))
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 1000
    console = Console(width=width)
    with console.capture() as drawn:
        console.print(grid)
    click.echo("\n".join(row.rstrip() for row in drawn.get().split("\n")), nl=False)


def listing(output: str, items: Sequence[Any], **columns: Any) -> None:
    """Print items as JSON or as a table. Each keyword is a column: a function from an item to its cell."""
    if output == "json":
        as_json(items)
    else:
        headers = [name.replace("_", " ") for name in columns]
        table(headers, ([cell(item) for cell in columns.values()] for item in items))


class Meter:
    """Shows progress: as a bar on a terminal, and otherwise as lines.

    One line is printed when a stage begins, and more while a long stage lasts.
    """

    def __init__(self, bar: "Progress | None") -> None:
        self._bar = bar
        self._stages: list[str] = []
        self._noted_at = time.monotonic()

    def show(self, stage: str, done: float = 0, total: float | None = None, more: str = "") -> None:
        bar = self._bar
        if [stage] != self._stages[-1:]:
            if bar:
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(stage, total=total)
            elif stage not in self._stages:
                note(f"{stage}…")
            self._stages.append(stage)
            self._noted_at = time.monotonic()
        if bar:
            bar.update(bar.task_ids[0], description=f"{stage} {more}", completed=done)
        elif more and time.monotonic() > self._noted_at + _NOTED_EVERY_SECONDS:
            self._noted_at = time.monotonic()
            note(f"{stage}: {more}")

    def sending(self, sent: int, total: int) -> None:
        self.show("uploading", sent, total) if sent < total else self.show("reading")

    def watch(self, job: "Job") -> None:
        progress = job.progress
        if job.finished_at:
            return
        if progress is None:
            self.show(job.status)
        elif progress.stage == "iterating" and progress.convergence is not None:
            more = f"{progress.iteration}, change {progress.convergence:.3%}"
            self.show(progress.stage, progress.iteration or 0, progress.iterations, more)
        elif progress.stage != "iterating":
            self.show(progress.stage)


@contextmanager
def meter() -> Iterator[Meter]:
    if not (sys.stderr.isatty() and find_spec("rich")):
        yield Meter(None)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        bar.add_task("starting", total=None)
        yield Meter(bar)
