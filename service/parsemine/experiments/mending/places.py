"""Finds the tokens at which a failure can be mended, so that its findings can be made better."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from parsemine.experiments.mending.asking import Asker, Search
from parsemine.experiments.mending.choices import Choices
from parsemine.experiments.mending.edits import UNCHANGED, Edit, FailedSentence
from parsemine.schemas.trials import MendedPlace

# The calls grow with a sentence's length, and so does the chance that it fails for several causes.
_MOST_TOKENS = 30
# A token belongs to the place if it has this share of the votes of the token that has most.
_SHARE_OF_VOTES = 0.45


def find(asker: Asker, failures: Iterable[FailedSentence], calls: int) -> list[MendedPlace]:
    """The shortest failures come first, and the copies of a sentence share one search."""
    copies = defaultdict(list)
    for failure in sorted(failures, key=lambda failure: len(failure.tokens)):
        if 1 < len(failure.tokens) <= _MOST_TOKENS:
            copies[failure.text].append(failure)
    searches = (
        (first, _search(first, Choices(first, asker.stand_ins))) for first, *_ in copies.values()
    )
    return [
        MendedPlace(position=copy.position, tokens=tokens)
        for failure, tokens in asker.run(searches, until=asker.calls + calls)
        if tokens
        for copy in copies[failure.text]
    ]


def _search(failure: FailedSentence, choices: Choices) -> Search[list[int]]:
    """Deletes and replaces each token. Only if none of that helps does it try further edits."""
    if failure.given.pieces and (yield [UNCHANGED]):
        return []  # it fails only in its file
    tokens = range(len(failure.tokens))
    mending = yield [
        *(edit for at in tokens for edit in choices.deletion(at, at + 1)),
        *choices.pairs_of_marks(),
        *(edit for at in tokens for edit in choices.replacements(at, 1)),
    ]
    mending = mending or (
        yield [
            *(edit for at in tokens for edit in choices.deletion(at, at + 2)),
            *choices.likeliest_insertions(3, marks=True),
            *choices.likeliest_insertions(4, marks=False),
            *(edit for at in tokens for edit in choices.replacements(at, 2)[1:]),
        ]
    )
    return voted(mending, len(tokens))


def voted(mending: list[Edit], length: int) -> list[int]:
    """Each edit has one vote for each of its parts. An insertion's goes to the two tokens beside it."""
    votes = Counter[int]()
    for start, end, _ in (splice for edit in mending for splice in edit):
        touched = range(start, end) if end > start else (start - 1, start)
        votes.update({at: 2 // len(touched) for at in touched if 0 <= at < length})
    most = max(votes.values(), default=0)
    return sorted(at for at, count in votes.items() if count > _SHARE_OF_VOTES * most)
