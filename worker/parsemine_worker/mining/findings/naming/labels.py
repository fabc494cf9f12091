"""Says in plain words what a group of candidates is."""

from parsemine.choices import FindingKind
from parsemine_worker.mining.findings.candidates.candidate import Candidate
from parsemine_worker.mining.findings.choosing.selection import Chosen

# A candidate with this share of its places within a wider one is only a case of that one.
_CASE_OF = 0.8
# More patterns than this make a label too long to read.
_NAMED_PATTERNS = 3
# A class with so few members in these sentences may well be a fault of just those words.
_FEW_MEMBERS = 2


def worth_naming(choices: list[Chosen]) -> list[Chosen]:
    """Those that add to the name, with the vague ones last. `choices` has the widest first."""
    named = [
        choice
        for place, choice in enumerate(choices)
        if not choice.is_minor and not any(_is_case_of(choice, wider) for wider in choices[:place])
    ]
    return sorted(named, key=lambda choice: choice.candidate.is_vague)


def _is_case_of(narrow: Chosen, wide: Chosen) -> bool:
    return not wide.is_minor and narrow.hits.share_within(wide.hits) >= _CASE_OF


def kind(named: list[Candidate]) -> FindingKind:
    if len(named) == 1:
        return named[0].kind
    has_rule = any(candidate.kind is FindingKind.RULE for candidate in named)
    return FindingKind.RULE if has_rule else FindingKind.PATTERN


def label(named: list[Candidate], words: list[str]) -> str:
    """`words` is what stands at the finding's places."""
    parts = [candidate.label for candidate in named[:_NAMED_PATTERNS]]
    if len(named) > _NAMED_PATTERNS:
        parts.append(f"{len(named) - _NAMED_PATTERNS} more like them")
    text = ", or ".join(parts)
    is_class = any({"ending", "tag", "type"} & set(candidate.kinds) for candidate in named)
    return f"{text} ({', '.join(words)})" if is_class and 0 < len(words) <= _FEW_MEMBERS else text
