"""Keeps the lines of its grammar that a build changed, and says which of them a finding points at."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from sqlalchemy.orm import Session

from parsemine.corpus import repositories
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.errors import NotFound, TooLarge
from parsemine.jobs import limits
from parsemine.releases.finding_names import Name, likeness, names_of, stem
from parsemine.releases.lineage import is_same_commit
from parsemine.schemas.edits import MOST_BYTES, ChangedLine, Edit, Edits
from parsemine.schemas.findings import Content

_SHOWN = 5
_TOKEN = re.compile(r"\w+(?:(?:[-'’]|\*+)\w+)*")
_COMMENT = re.compile(r"(?:^|\s)(?:[#%]|//)(?:\s|$).*|^\s*(?:[#%;]|//).*")
# How much a name counts: in what the edit took out, in what it put in, in the head of the line's
# definition, and in the rest of the line. An edit is most often to a production's children.
_WEIGHTS = {
    "parent": (1.0, 0.5, 3.0, 0.3),
    "child": (2.0, 1.0, 0.8, 0.3),
    "rule": (3.0, 2.0, 2.0, 0.5),
    "type": (3.0, 2.0, 2.5, 0.5),
    "word": (3.0, 2.0, 2.0, 0.3),
}
# A line is shown if it has this share of the best one's score.
_CLOSE = 0.4


def store(session: Session, run: RunRow, edits: Edits) -> None:
    require_detail(run)
    if (size := len(edits.model_dump_json().encode())) > MOST_BYTES:
        raise TooLarge(f"the changed lines take more than {MOST_BYTES:,} bytes")
    limits.require_room(run.parser.team, limits.room(session, run.parser.team) - size)
    run.edits = edits.model_dump(mode="json")


def stored(run: RunRow) -> Edits:
    if run.edits is None:
        raise NotFound(f"run {run.id} came with no changed lines; upload it with --grammar")
    return Edits.model_validate(run.edits)


def behind(run: RunRow, baseline: RunRow | None, findings: Sequence[Content]) -> list[list[Edit]]:
    """For each finding, the likeliest lines first. Only edits since the baseline's commit count."""
    if (
        not findings
        or not run.edits
        or (baseline and not is_same_commit(baseline.commit, run.edits["since"]))
    ):
        return [[] for _ in findings]
    edits = stored(run)
    index: defaultdict[str, list[tuple[int, int, str]]] = defaultdict(list)
    for number, line in enumerate(edits.lines):
        for part, tokens in enumerate(_parts(line)):
            for token in tokens:
                index[stem(token)].append((number, part, token))

    def described(line: ChangedLine, names: list[str]) -> Edit:
        commit = edits.since if line.after is None else run.commit
        url = repositories.line_url(run, commit, line.path, line.line)
        return Edit(**dict(line), names=names, url=url)

    return [
        [
            described(edits.lines[number], names)
            for number, names in _ranked(names_of(finding), index)
        ]
        for finding in findings
    ]


def _parts(line: ChangedLine) -> list[set[str]]:
    """Its tokens, in the order of _WEIGHTS. A line that only lost or gained a comment has none."""
    before, after = (_COMMENT.sub("", text or "") for text in (line.before, line.after))
    if before.split() == after.split():
        return []
    old, new = Counter(_TOKEN.findall(before)), Counter(_TOKEN.findall(after))
    return [
        set(old - new),
        set(new - old),
        set(_TOKEN.findall(line.definition or "")),
        set(old & new),
    ]


def _ranked(
    names: list[Name], index: dict[str, list[tuple[int, int, str]]]
) -> list[tuple[int, list[str]]]:
    # By line, and in it by token: the variants of one rule must not add up.
    scores: defaultdict[int, dict[tuple[int, str], tuple[float, str]]] = defaultdict(dict)
    for name in names:
        for token in _TOKEN.findall(name.text)[:1]:
            for number, part, written in index.get(stem(token), ()):
                score = name.weight * _WEIGHTS[name.role][part] * likeness(token, written)
                own, key = scores[number], (part, stem(written))
                own[key] = max(own.get(key, (0, "")), (score, name.text))
    totals = {number: sum(score for score, _ in own.values()) for number, own in scores.items()}
    least = _CLOSE * max(totals.values(), default=0)
    best = sorted((n for n in totals if totals[n] > least), key=lambda n: (-round(totals[n], 6), n))
    return [
        (
            number,
            list(
                dict.fromkeys(
                    name for score, name in sorted(scores[number].values(), reverse=True) if score
                )
            ),
        )
        for number in best[:_SHOWN]
    ]
