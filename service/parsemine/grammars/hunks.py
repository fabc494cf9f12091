"""Reads what each hunk of an edit takes out and puts in, and how far it can be to blame for anything."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from parsemine.grammars import notation
from parsemine.grammars.definitions import outline
from parsemine.schemas.edits import ChangedLine

# Lists of rules that only steer a parser generator.
_STEERING = {"conflicts", "inline", "supertypes"}
# How much a line counts where it most likely changes nothing.
_IDLE = 0.1
# Deleting a definition that nothing uses any more does no harm: the edit to its last user did that.
_ORPHANED = 0.5


@dataclass(frozen=True)
class Mentions:
    """What a stretch of code has. `words` are in quotes, in a head, or in a plain list."""

    names: Counter[str] = field(default_factory=Counter)
    words: Counter[str] = field(default_factory=Counter)

    def __add__(self, other: "Mentions") -> "Mentions":
        return Mentions(self.names + other.names, self.words + other.words)

    def __sub__(self, other: "Mentions") -> "Mentions":
        return Mentions(self.names - other.names, self.words - other.words)

    def __and__(self, other: "Mentions") -> "Mentions":
        return Mentions(self.names & other.names, self.words & other.words)

    def __bool__(self) -> bool:
        return bool(self.names or self.words)


@dataclass
class CodeLine:
    """A changed line of code. Its mentions are net of those that only moved within its definition."""

    number: int  # its place among the edit's lines
    changed: ChangedLine
    hunk: int
    before: Mentions
    after: Mentions
    removed: Mentions = field(default_factory=Mentions)
    added: Mentions = field(default_factory=Mentions)
    head_words: frozenset[str] = frozenset()  # those of its words that it defines, or lists
    plausibility: float = 1


def code(line: ChangedLine) -> tuple[str, str]:
    """Before and after, with no comment and in single spaces."""
    texts = ("" if line.is_comment else text or "" for text in (line.before, line.after))
    before, after = (
        " ".join(notation.without_comment(text, line.comment_mark).split()) for text in texts
    )
    return before, after


def hunk_numbers(lines: Sequence[ChangedLine]) -> list[int]:
    """Where a client gave none, lines that follow each other are one hunk."""
    numbers: list[int] = []
    for at, line in enumerate(lines):
        last = lines[at - 1]
        is_next = abs(line.line - last.line) <= 1 if line.hunk is None else line.hunk == last.hunk
        numbers.append(numbers[-1] + (not is_next or line.path != last.path) if at else 0)
    return numbers


def _mentions(text: str, definition: str | None) -> tuple[Mentions, list[str]]:
    """With the words that it defines or lists."""
    head, body = "", text
    if definition is None or (text and text in definition):
        head, body = text, text if definition is None else ""
    else:
        found = outline([text]).owners[0]
        if found and found.head.split()[-1:] == definition.split()[-1:]:
            head, body = found.head, found.body[0]
    listed = [word.casefold() for word in notation.listed_words(head)]
    names = notation.used_names(body) + notation.defined_names(head) * (definition is not None)
    quoted = [word.casefold() for word in notation.literals(body)]
    return Mentions(Counter(names), Counter(listed + quoted)), listed


def read(lines: Sequence[ChangedLine]) -> list[CodeLine]:
    """Those whose code changed."""
    found = []
    for number, (changed, hunk) in enumerate(zip(lines, hunk_numbers(lines), strict=True)):
        before, after = code(changed)
        if before != after:
            (old, old_words), (new, new_words) = (
                _mentions(t, changed.definition) for t in (before, after)
            )
            found.append(
                CodeLine(
                    number, changed, hunk, old, new, head_words=frozenset(old_words + new_words)
                )
            )
    for _, group in groupby(found, lambda line: (line.hunk, _definition(line))):
        _net(list(group))
    _doubt(found)
    return found


def _definition(line: CodeLine) -> str:
    """A head with a word more or less is still the same definition."""
    return (line.changed.definition or "").rpartition(" ")[2]


def _net(lines: list[CodeLine]) -> None:
    """What one line loses and the next gains was only wrapped anew."""
    lost = (
        sum((line.before - line.after for line in lines), Mentions()) if len(lines) < 500 else None
    )
    gained = sum((line.after - line.before for line in lines), Mentions()) if lost else Mentions()
    moved = lost & gained if lost else Mentions()
    net_lost = lost - moved if lost else None
    for line in lines:
        line.removed, line.added = line.before - line.after, line.after - line.before
        if moved and net_lost is not None:
            line.removed, line.added = line.removed & net_lost, line.added & (gained - moved)


def _doubt(lines: list[CodeLine]) -> None:
    renamed = _renamings(lines)
    texts: defaultdict[tuple[str, int], set[str]] = defaultdict(set)
    removers: defaultdict[str, set[str]] = defaultdict(set)
    for line in lines:
        for side, text in enumerate(code(line.changed)):
            texts[_definition(line), side].add(text)
        for name in line.removed.names:
            removers[name].add(_definition(line))
    for line in lines:
        before, after = code(line.changed)
        head = _definition(line)
        has_moved = all(
            not text or text in texts[head, 1 - side] for side, text in enumerate((before, after))
        )
        only_renames = Counter(map(renamed.get, line.removed.names.elements())) == line.added.names
        defined = notation.defined_names(head)
        if has_moved or head in _STEERING or (only_renames and line.added.names):
            line.plausibility = _IDLE
        elif defined and {head} < removers[defined[0]]:
            line.plausibility = _ORPHANED


def _renamings(lines: list[CodeLine]) -> dict[str, str]:
    """The new name of each definition whose head changed, and whose old name no changed line keeps."""
    kept = {name for line in lines for name in line.after.names}
    renamed = {}
    for line in lines:
        old, new = (outline([text]).owners[0] for text in code(line.changed))
        names = notation.defined_names(f"{old.head} {new.head}") if old and new else []
        if len(names) == 2 and names[0] not in kept:
            renamed[names[0]] = names[1]
    return renamed
