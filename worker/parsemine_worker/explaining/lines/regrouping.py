"""Regroups the sentences of statistical findings by the changed lines that caused them.

A *proof* names lines that the parser itself showed to change a sentence. It overrules the statistics: its
sentences leave their findings, and form a finding of those lines. A *guess* names a sentence's likeliest
lines from the diff alone. Guesses add lines to the statistical findings that remain, and group the
sentences that have no finding by their likeliest hunk.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from parsemine.choices import Change, Unproven
from parsemine.grammars.finding_names import LineIndex
from parsemine.grammars.guessing import Guess, Place
from parsemine.schemas.edits import Cause, ChangedLine, Edit, Edits
from parsemine.schemas.findings import Content
from parsemine_worker.explaining.lines import naming

_VOTERS = 60  # at most this many of a finding's sentences vote for its lines, each with its guesses
_SHOWN = 5  # the most lines, names of a line, or remarks that a finding shows
_SMALL_SITE = (
    5  # a finding that names the place of an error is small with fewer sentences than this
)
_CLOSE = 0.6  # a further line is shown if it has at least this share of the best line's votes
# A finding's label votes too, for the lines that have the names in it. Its vote weighs as much as
# _LABEL_SHARE of the sentences. Below _ENOUGH_SENTENCES, that weight shrinks with the finding's size.
_LABEL_SHARE, _ENOUGH_SENTENCES = 0.5, 20
# Describes a changed line for display, with its link to the repository. The arguments are the line, the
# names that tie the line to the finding, and whether the line is proven.
Describe = Callable[[ChangedLine, list[str], bool], Edit]


@dataclass
class Group:
    """A finding while it is regrouped.

    `members` maps the position of each of its sentences in the run to the span of tokens to mark.
    `contrast` has a few sentences that have the finding's pattern and still parse. `covered` has the
    positions of other failures that have the same cause.
    """

    key: str
    content: Content
    members: dict[int, Place]
    contrast: list[list[int]] = field(default_factory=list)
    covered: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class LineEvidence:
    change: Change
    edits: Edits
    describe: Describe
    # Takes a sentence's position, and gives the lines that fit the sentence, the likeliest first.
    # The list is empty if there is no guess, as when no code changed.
    guesses: Callable[[int], list[Guess]]
    annotated_keys: Collection[str]

    @cached_property
    def line_index(self) -> LineIndex:
        return LineIndex(self.edits.lines)


def _voters(group: Group) -> list[int]:
    positions = list(group.members)
    return positions[:: len(positions) // _VOTERS + 1]


def _is_small_site(group: Group) -> bool:
    return group.key.startswith("[error_") and len(group.members) < _SMALL_SITE


def regroup(
    groups: list[Group], unexplained: Sequence[int], evidence: LineEvidence
) -> tuple[list[Group], list[int]]:
    """Returns the new groups, and the positions of the sentences that are still in no group."""
    proof, change = evidence.edits.proof, evidence.change
    owners: dict[int, Group | None] = dict.fromkeys(unexplained)
    owners |= {position: group for group in groups for position in group.members}
    causes = [cause for cause in proof.causes if cause.change is change] if proof else []
    unsettled = (group for group in (proof.unproven if proof else ()) if group.change is change)
    reasons = {position: group.reason for group in unsettled for position in group.positions}

    free, made = dict(owners), []
    for cause in causes:
        if taken := {p: free.pop(p) for p in dict.fromkeys(cause.positions) if p in free}:
            made.append(_proven(cause, taken, causes, evidence))
    flaky = [p for p, reason in reasons.items() if reason is Unproven.FLAKY and p in free]
    if flaky:
        made.append(
            Group(naming.FLAKY, naming.flaky(change, len(flaky)), dict.fromkeys(flaky, (0, 0)))
        )
        free = {
            position: group
            for position, group in free.items()
            if reasons.get(position) is not Unproven.FLAKY
        }
    # The place of a parser's error makes a finding even of one sentence. For so few sentences a changed
    # line is the better name, so such a finding is dissolved if all its sentences have a guess.
    places = {position: place for group in groups for position, place in group.members.items()}
    for group in filter(_is_small_site, groups):
        if all(evidence.guesses(position) for position in free.keys() & group.members):
            free |= dict.fromkeys(free.keys() & group.members)
    groups = [group for group in groups if any(free.get(position) for position in group.members)]
    guessed = [_with_guess(group, free, evidence) for group in groups]

    by_hunk: defaultdict[int, dict[int, Guess]] = defaultdict(dict)
    left = []
    for position in (position for position, group in free.items() if group is None):
        if guesses := evidence.guesses(position):
            best = guesses[0]
            by_hunk[best.hunk][position] = replace(best, place=places.get(position, best.place))
        else:
            left.append(position)
    guessed += [_of_hunk(guesses, evidence) for guesses in by_hunk.values()]
    for group in guessed:
        if why := Counter(reasons[position] for position in group.members if position in reasons):
            group.content.unproven = why.most_common(1)[0][0].wording
    return _told_apart([*made, *guessed]), left


def _proven(
    cause: Cause, taken: Mapping[int, Group | None], causes: list[Cause], evidence: LineEvidence
) -> Group:
    """The finding of a proven cause. `taken` maps each of its sentences to the group that had it before.

    If most of these sentences come from one statistical finding, the new finding inherits that finding's
    kind, words and patterns. If they are also most of that finding's sentences, it inherits the covered
    failures too, and the key if the key is annotated.
    """
    lines = [evidence.describe(line, [], line.is_proven) for line in cause.lines]
    for line in lines:
        line.commit_subject = cause.commit_subject if line.commit == lines[0].commit else None
    members = {p: group.members[p] if group else (0, 0) for p, group in taken.items()}
    key, content = naming.of_lines(evidence.change, lines, len(members))
    content.smallest = cause.smallest
    proven, details = Group(key, content, members, covered=list(cause.also)), []
    earlier = Counter(group.key for group in taken.values() if group).most_common(1)
    if earlier and 2 * earlier[0][1] > len(members):
        main = next(group for group in taken.values() if group and group.key == earlier[0][0])
        content.kind, content.words = main.content.kind, main.content.words
        content.patterns = [
            pattern.model_copy(update={"sentences": min(pattern.sentences, earlier[0][1])})
            for pattern in main.content.patterns
        ]
        details.append(f"How it shows: {main.content.label}.")
        if 2 * earlier[0][1] > len(main.members):
            proven.covered += main.covered
            proven.key = main.key if main.key in evidence.annotated_keys else key
    for other in causes:
        if shared := len(members.keys() & other.also) if other.also else 0:
            place = f"{other.lines[0].path}:{other.lines[0].line}"
            details.append(
                f"The edit at {place} has the same effect on {shared:,} of them, by itself."
            )
    content.detail = " ".join(details[:_SHOWN]) or None
    proven.covered = sorted(set(proven.covered) - members.keys())
    return proven


def _with_guess(group: Group, free: Mapping[int, object], evidence: LineEvidence) -> Group:
    """A statistical finding with its guessed lines, and with only the sentences that no proof took."""
    members = {position: place for position, place in group.members.items() if position in free}
    content = group.content.model_copy(update={"explains": len(members)})
    group = replace(group, content=content, members=members)
    votes: defaultdict[int, float] = defaultdict(float)
    names: defaultdict[int, Counter[str]] = defaultdict(Counter)
    asked = _voters(group)
    for guesses in map(evidence.guesses, asked):
        for guess in guesses[: 4 * _SHOWN]:
            votes[guess.line] += (guess.score / guesses[0].score) ** 2 / len(asked)
            names[guess.line].update(guess.names)
    if votes:
        share = _LABEL_SHARE * min(len(members) / _ENOUGH_SENTENCES, 1)
        by_label = evidence.line_index.ranked(content)
        for line, score, label_names in by_label:
            votes[line] += share * score / by_label[0][1]
            names[line] = Counter(label_names)
        content.edits = _guessed_lines(votes, names, evidence)
    return group


def _guessed_lines(
    votes: Mapping[int, float], names: Mapping[int, Counter[str]], evidence: LineEvidence
) -> list[Edit]:
    best = sorted(votes, key=lambda line: (-round(votes[line], 6), line))[:_SHOWN]
    return [
        evidence.describe(
            evidence.edits.lines[line], [name for name, _ in names[line].most_common(_SHOWN)], False
        )
        for line in best
        if votes[line] >= _CLOSE * votes[best[0]]
    ]


def _of_hunk(guesses: Mapping[int, Guess], evidence: LineEvidence) -> Group:
    """A finding of the otherwise unexplained sentences whose best guesses lie in one hunk."""
    names: defaultdict[int, Counter[str]] = defaultdict(Counter)
    for guess in guesses.values():
        names[guess.line].update(guess.names)
    lines = _guessed_lines(Counter(guess.line for guess in guesses.values()), names, evidence)
    key, content = naming.of_lines(evidence.change, lines, len(guesses))
    return Group(key, content, {position: guess.place for position, guess in guesses.items()})


def _told_apart(groups: Iterable[Group]) -> list[Group]:
    """Sorts the groups, the largest first, and tells apart those that have the same label or key.

    Equal labels, as of two edits to one definition, get their line numbers. A repeated key gets a number.
    """
    ranked = sorted(groups, key=lambda group: -len(group.members))
    labels, keys = Counter(group.content.label for group in ranked), Counter[str]()
    for group in ranked:
        if labels[group.content.label] > 1 and group.content.edits:
            group.content.label = naming.with_line(group.content.label, group.content.edits[0].line)
        keys[group.key] += 1
        if keys[group.key] > 1:
            group.key = naming.numbered(group.key, keys[group.key])
    return ranked
