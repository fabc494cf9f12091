"""Says in plain words what a group of candidates is: one short line, and the rest as its detail."""

from dataclasses import dataclass

from parsemine.choices import Change, FindingKind
from parsemine_worker.explaining.findings.candidates import pieces
from parsemine_worker.explaining.findings.candidates.atoms import Doubt
from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.choosing.selection import Chosen

# A label fits on one line of a terminal.
LONGEST_LABEL = 80
# A candidate is only a special case of one with more failures if this share of its places overlap that
# one's.
_CASE_OF = 0.8
# If a class shows as so few words, the fault may well lie with just those words, so the label lists them.
_FEW_MEMBERS = 2
# The detail names this many patterns. A finding's `patterns` has all of them.
_DETAILED_PATTERNS = 6


@dataclass(frozen=True)
class Surroundings:
    """What stands at a finding's places."""

    words: list[str]  # the most frequent first
    main_word: str | None = None  # the word at over half of the places, ignoring capitals
    sole_word: str | None = None  # the word at all of the places, ignoring capitals
    use: str | None = None  # the sole word's type or rule in the parses, such as "as noun"


def worth_naming(choices: list[Chosen]) -> list[Chosen]:
    """The candidates that the finding's name should mention, with the vague ones last.

    Minor candidates are left out, and so are special cases of an earlier candidate. `choices` has the
    candidates with the most failures first.
    """
    named = [
        choice
        for place, choice in enumerate(choices)
        if not choice.is_minor and not any(_is_case_of(choice, wider) for wider in choices[:place])
    ]
    return sorted(named, key=lambda choice: choice.candidate.is_vague)


def _is_case_of(narrow: Chosen, wide: Chosen) -> bool:
    return not wide.is_minor and narrow.hits.share_within(wide.hits) >= _CASE_OF


def is_of_one_word(named: list[AtomPattern], place: Surroundings) -> bool:
    """Whether the finding is a fault of one word. A rule seen at only one word so far is still a rule."""
    is_rule = len(named) == 1 and not named[0].is_pair and named[0].kind is FindingKind.RULE
    return place.sole_word is not None and not is_rule and named[0].distance == 0


def kind(named: list[AtomPattern], place: Surroundings) -> FindingKind:
    if is_of_one_word(named, place):
        return FindingKind.WORD
    if len(named) == 1:
        return named[0].kind
    has_rule = any(candidate.kind is FindingKind.RULE for candidate in named)
    return FindingKind.RULE if has_rule else FindingKind.PATTERN


def label_and_detail(
    counted: list[AtomPattern], place: Surroundings, change: Change, *, is_comparison: bool = True
) -> tuple[str, str | None]:
    """`counted` has every candidate whose sentences the finding counts, the most telling first."""
    lead, parts = counted[0], [candidate.label for candidate in counted]
    details = [_what_is_gone(lead, change)]
    parsed = "parsed before" if change is Change.REGRESSION else "now parsed"
    parsed = parsed if is_comparison else "read"
    if place.sole_word and lead.distance == 0:
        parts[0] = _led_by_word(lead, place.sole_word)
        if place.use and "type" not in lead.kinds and "production" not in lead.kinds:
            if lead.is_word and len(counted) == 1:
                parts[0] += f", {parsed} {place.use}"
            else:
                details.append(f"It is {parsed} {place.use}.".replace("is parsed", "was parsed"))
    elif len(counted) == 1 and 0 < len(place.words) <= _FEW_MEMBERS and lead.is_of_class:
        parts[0] += f" ({', '.join(place.words)})"
    elif len(counted) == 1 and place.words and "type" in lead.kinds:
        # A grammar's names for its types say little, so a few of the type's words stand beside the name.
        with_examples = f"{parts[0]} ({', '.join(place.words[:_FEW_MEMBERS])}, …)"
        parts[0] = with_examples if len(with_examples) <= LONGEST_LABEL else parts[0]

    one_line = [" ".join(part.split()) for part in parts]
    shown = next((count for count in range(len(parts), 0, -1) if _fits(one_line, count)), 0)
    label = _listed(one_line, shown)
    if (
        not is_comparison
        and shown < len(parts)
        and (brief := _brief_listing(counted))[0] > max(shown, 1)
    ):
        label = brief[1]
    elif not shown:
        others = _listed(["", *one_line[1:]], 1)
        label = f"{one_line[0][: LONGEST_LABEL - len(others) - 1].rstrip()}…{others}"
    if shown < len(parts):
        details.insert(0, f"In full: {_listed(parts, _DETAILED_PATTERNS)}.")
    return label, " ".join(filter(None, details)) or None


def count_shown(counted: list[AtomPattern]) -> int:
    """How many of these candidates the label names, in a finding of a run alone."""
    return max(_brief_listing(counted)[0], 1)


def _brief_listing(counted: list[AtomPattern]) -> tuple[int, str]:
    """How many of the candidates fit in a label when each is said briefly, and that label.

    Candidates that differ only in their first word are said together: “is”/“are” at the start.
    """
    for count in range(len(counted), 0, -1):
        by_frame: dict[str, list[str]] = {}
        for candidate in counted[:count]:
            subject, frame = candidate.in_brief
            by_frame.setdefault(frame, []).append(subject)
        parts = [
            ("/" if frame else ", ").join(subjects) + frame for frame, subjects in by_frame.items()
        ]
        more = f", or {len(counted) - count} more like it" * (count < len(counted))
        if len(label := " ".join(f"{', or '.join(parts)}{more}".split())) <= LONGEST_LABEL:
            return count, label
    return 0, ""


def _fits(parts: list[str], count: int) -> bool:
    return len(_listed(parts, count)) <= LONGEST_LABEL


def _listed(parts: list[str], count: int) -> str:
    more = [f"{len(parts) - count} more like it"] if len(parts) > count else []
    return ", or ".join([*parts[:count], *more])


def _led_by_word(candidate: AtomPattern, word: str) -> str:
    atom = candidate.first
    if {"word", "any_case", "form"} & set(candidate.kinds):
        return candidate.label
    if candidate.is_pair:
        return f"the word “{word}”: {candidate.label}"
    if atom.kind in ("type", "tag"):
        return f"the word “{word}” as {atom.name}"
    if candidate.kind is FindingKind.RULE:
        return f"the word “{word}” in {atom.said()}"
    return f"the word “{word}”, {atom.said()}"


def _what_is_gone(candidate: AtomPattern, change: Change) -> str | None:
    """For a production, a sentence that tells the reader where else in the grammar the edit may lie."""
    if candidate.kinds != ("production",):
        return None
    parent, children = pieces.names_in(candidate.first.name)
    build = "this build" if change is Change.REGRESSION else "the baseline"
    below = children[0] if len(children) == 1 else "one of its children"
    return {
        Doubt.NONE: f"The parses of {build} have {parent} and these children elsewhere.",
        Doubt.CHILD_GONE: f"The parses of {build} have {parent} elsewhere, but mostly lack {below},"
        " so the edit may also lie there.",
    }.get(candidate.first.doubt, f"The parses of {build} mostly lack {parent} altogether.")
