"""Says in words what edit most of a trial's sentences agree on."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping

from parsemine.experiments.mending.edits import WORD, Edit, FailedSentence, is_mark

_AGREEING = 0.6
# Failing that, an edit of marks is worth naming for this many sentences. An edit of words is not, since
# nearly any fault goes away with the word that it is at.
_FEWEST_FOR_MARKS = 3
_LONGEST_TOKEN = 40


def agreed(
    mending: Mapping[FailedSentence, list[Edit]], fewest: int
) -> tuple[str | None, dict[FailedSentence, Edit]]:
    """The wording that fits most sentences, and for each sentence the edit to show, those that fit first.

    Of the wordings that most sentences agree on, and `fewest` at least, it takes the most exact.
    """
    subject = "parses"
    best, fitting = _most_exact(mending, max(_AGREEING * len(mending), fewest))
    if not best:
        of_marks = {
            failure: edits for failure, edits in mending.items() if failure.size_of(edits[0]) < WORD
        }
        best, fitting = _most_exact(of_marks, _FEWEST_FOR_MARKS)
        subject = f"{len(fitting)} of those tried parse"
    others = {failure: edits[0] for failure, edits in mending.items() if failure not in fitting}
    return best and f"{subject} once {best}", fitting | others


def _most_exact(
    mending: Mapping[FailedSentence, list[Edit]], fewest: float
) -> tuple[str | None, dict[FailedSentence, Edit]]:
    """Of the wordings that fit so many sentences. With it come those sentences, each with its edit."""
    fitting, vagueness = defaultdict[str, dict[FailedSentence, Edit]](dict), dict[str, int]()
    for failure, edits in mending.items():
        for edit in edits:
            for rank, text in wordings(failure, edit):
                fitting[text].setdefault(failure, edit)
                vagueness[text] = rank
    enough = [text for text, sentences in fitting.items() if len(sentences) >= fewest]
    best = min(enough, key=lambda text: (vagueness[text], -len(fitting[text])), default=None)
    return best, fitting[best] if best else {}


def wordings(failure: FailedSentence, edit: Edit) -> list[tuple[int, str]]:
    """Each with how vague it is, from 0."""
    tokens, (start, end, new) = failure.tokens, edit[0]
    if len(edit) == 2:
        first, second = (tokens[splice.start] for splice in edit)
        name = (
            "brackets"
            if unicodedata.category(first[0]) == "Ps" and first[0] not in "„‚"
            else "marks"
        )
        return [
            (0, f"the {name} {_quoted(first)} and {_quoted(second)} are removed"),
            (2, f"the {name} are removed"),
        ]
    before = f"before {_quoted(tokens[end])}" if end < len(tokens) else "at the end"
    after = f"after {_quoted(tokens[start - 1])}" if start else "at the start"
    if start == end:
        # A wording with no neighbour would say little: some grammars take nearly anything with a comma in it.
        put = [(0, f"{_named(new)} is put"), *[(2, "a word is put")] * (not is_mark(new))]
        return [(rank, f"{what} {where}") for rank, what in put for where in (before, after)]
    old = " ".join(tokens[start:end])
    final = " at the end" * (end == len(tokens) and is_mark(old))
    actions = (
        [(0, f"replaced by {_named(new)}"), (1, f"replaced by another {_kind(new)}")]
        if new
        else [(0, "removed")]
    )
    subjects = [(0, _quoted(old) + final), *[(1, _quoted(old))] * bool(final)]
    if end - start == 1:
        subjects += [(2, f"the {_kind(old)} {where}") for where in (before, after)]
    return [
        (rank + more, f"{subject} is {action}")
        for rank, subject in subjects
        for more, action in actions
    ]


def _kind(token: str) -> str:
    return "mark" if is_mark(token) else "word"


def _quoted(token: str) -> str:
    token = " ".join(token.split())
    return f"“{token[:_LONGEST_TOKEN]}{'…' * (len(token) > _LONGEST_TOKEN)}”"


def _named(token: str) -> str:
    """A mark with a well-known name in Unicode goes by that, such as "a comma"."""
    name = unicodedata.name(token, "").lower() if len(token) == 1 and is_mark(token) else ""
    is_well_known = name.endswith(("comma", "colon", "stop", "mark"))
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name}" if is_well_known else _quoted(token)
