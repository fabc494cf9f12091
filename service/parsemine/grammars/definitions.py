"""Parts a grammar's file into definitions. Each has a head, which says what it defines, and a body."""

import re
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from parsemine.grammars import notation

_HEADS = [
    re.compile(pattern)
    for pattern in (
        r"\s*(?P<head>\w+)\s*:\s*(?:[$_]\w*|\(\s*[$_]?\w*\s*\))\s*=>",  # name: $ =>
        r"\s*(?:(?:async|export|pub|static)\s+)*(?:def|function|func|fn)\s+(?P<head>\w+)\s*[(<]",
        # At any indentation, a name before an arrow, := or the like.
        r"""\s*(?P<head>[^\s|({\[&"'#%;$](?:\[[^\]]*\]|[^\s(=])*?)\s*(?:::=|:[=+<]|-+>|→)""",
        # At the left margin, a plain colon or equals sign will do.
        r"""(?:(?:const|let|var|class)\s+)?(?P<head>[^\s|({\[&"'#%;$][^"'(){}|]*?)\s*[:=]""",
    )
]
# Between two definitions that end in a semicolon, any list of words before a colon is a head.
_WORDS_AND_COLON = re.compile(r"(?P<head>[^(){}=|:]*):")
_LONGEST_LINE = 2000


@dataclass
class Definition:
    head: str
    first: int  # its first line, from 0
    body: list[str] = field(default_factory=list)  # its code after the head, line by line


@dataclass(frozen=True)
class Outline:
    """A file. Each list has an entry for each line."""

    comment_mark: str | None
    code: list[str]
    owners: list[Definition | None]

    @property
    def definitions(self) -> list[Definition]:
        return list({owner.first: owner for owner in self.owners if owner}.values())


def outline(lines: Sequence[str], comment_mark: str | None = None) -> Outline:
    mark = comment_mark or notation.comment_mark(lines)
    code = notation.code_of(lines, mark)
    owners: list[Definition | None] = []
    current: Definition | None = None
    waiting: list[int] = []  # lines since the last definition, which may start the next one's head
    ends_at_semicolon = False
    for number, line in enumerate(code):
        masked = notation.without_literals(line[:_LONGEST_LINE])
        found = next(filter(None, (head.match(masked) for head in _HEADS)), None)
        if not (found or current or masked.endswith(",")):
            found = _WORDS_AND_COLON.match(masked)
        if found:
            ends_at_semicolon = found[0].endswith(":")
            above = waiting if ends_at_semicolon else []
            head = " ".join([*(code[at] for at in above), line[slice(*found.span("head"))]])
            current = Definition(" ".join(head.split()), above[0] if above else number)
            owners[current.first :] = [current] * (number - current.first)
            current.body.append(line[found.end() :])
            waiting = []
        elif current and not line.startswith(("$", "%")):
            current.body.append(line)
        else:  # such as a word of a list, or a directive at the margin
            current, ends_at_semicolon = None, False
            is_words = not re.search(r"[;(){}=]|^[$%]\w", masked)
            waiting = [*waiting, number] if line and is_words else waiting * (not line)
        owners.append(current)
        if ends_at_semicolon and line.endswith(";"):
            current = None
    return Outline(mark, code, owners)


def around(
    changed: Iterable[Definition], changed_names: Iterable[str], everything: Iterable[Definition]
) -> Iterator[tuple[str, list[str]]]:
    """The definitions that use the changed ones, and those that the changed names stand for; then theirs.

    Each comes as its head and the names that it uses, the nearest first.
    """
    users: defaultdict[str, list[Definition]] = defaultdict(list)
    by_name: defaultdict[str, list[Definition]] = defaultdict(list)
    uses = {}
    for definition in everything:
        uses[id(definition)] = list(dict.fromkeys(notation.used_names(" ".join(definition.body))))
        for name in uses[id(definition)]:
            users[name].append(definition)
        for name in notation.defined_names(definition.head):
            by_name[name].append(definition)
    heads = (name for definition in changed for name in notation.defined_names(definition.head))
    queue = deque([*((name, True) for name in heads), *((name, False) for name in changed_names)])
    seen, given = set(queue), set()
    while queue:
        name, is_upward = queue.popleft()
        for definition in (users if is_upward else by_name).get(name, ()):
            if id(definition) not in given:
                given.add(id(definition))
                yield definition.head, uses[id(definition)]
            further = notation.defined_names(definition.head) if is_upward else uses[id(definition)]
            steps = [step for name in further if (step := (name, is_upward)) not in seen]
            seen.update(steps)
            queue.extend(steps)
