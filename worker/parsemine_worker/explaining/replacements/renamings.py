"""Finds the rules and types that a build only renamed.

In a renaming, one name is gone everywhere, and a new name stands in its places. A *place* is a span of
tokens in one sentence.

A wrong renaming hides a real change, while a missed renaming only shows as the finding "X became Y". So
in doubt, every test here decides against a renaming.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Indel

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.names import Names
from parsemine_worker.explaining.replacements.differences import Items, label_of, said, stretches

# The first this many places of an old name vote on its new name: each votes for the names that came there.
_VOTES = 50
# A place at which more names than this went, or came, does not vote. It cannot show which name became
# which, and pairing them all would take quadratic time.
_MOST_IN_ONE_PLACE = 32
# The old and the new name must each have this share of the other's places. The remaining places may have
# changed for another reason.
_STANDING_IN = 0.8
# A renaming needs this many sentences. In fewer, one rare name may replace another by chance.
_FEWEST_SENTENCES = 3
# Fewer sentences are enough if the build has another renaming with enough sentences, and if the spellings
# of the old and the new name are at least this similar, on a scale from 0 to 1.
_ALIKE = 0.6


class Renamed(NamedTuple):
    old: int  # a label, as `new` is
    new: int
    sentences: int  # how many sentences lost the old label
    rows: Ints  # some of those sentences


class _Tally:
    """For each label, counts the places and the sentences in which only one of the builds has it."""

    def __init__(self) -> None:
        self.places, self.sentences = np.zeros((2, 1), np.int64)

    def add(self, items: Items) -> None:
        """The items must be sorted by label, and within a label by row."""
        self.places = arrays.added(self.places.copy(), items.labels, abs(items.signs))
        firsts = arrays.firsts(items.labels, items.rows)
        self.sentences = arrays.added(self.sentences.copy(), items.labels[firsts], 1)


def find_renamings(
    corpus: SentenceSource,
    names: Names,
    chunks: Iterable[Items],
    all_parses: tuple[Ints, Ints],
    kept_shares: tuple[float, float],
) -> list[Renamed]:
    """Finds the renamings in `chunks`, the differences between the two builds.

    `all_parses` and `kept_shares` each have the run's value first, and the baseline's second.
    `all_parses` has every parse of each build. `kept_shares` has the share of each build's parsed
    sentences that the other build parses too.
    """
    votes: Counter[tuple[int, int]] = Counter()
    went, came, voters = _Tally(), _Tally(), list[Items]()
    asked = np.zeros(1, np.int64)  # by label: how many of its places have voted
    for items in chunks:
        items = items.take(items.labels.argsort(kind="stable"))
        gone, come = items.take(items.signs < 0), items.take(items.signs > 0)
        went.add(gone)
        came.add(come)
        crowded = np.append(_crowded_spots(gone), _crowded_spots(come))
        gone = gone.take(~np.isin(_spots(gone), crowded))
        asked = arrays.added(asked, gone.labels, 0)
        voters.append(
            gone.take(asked[gone.labels] + arrays.places(arrays.firsts(gone.labels)) < _VOTES)
        )
        asked = arrays.added(asked, voters[-1].labels, 1)
        votes.update(_in_one_place(voters[-1], come))
    if not votes:
        return []
    voted = Items.joined(voters)

    def has_its_places(old: int, new: int) -> bool:
        fewer, more = sorted((went.places[old], came.places[new]))
        return bool(votes[old, new] >= _STANDING_IN * asked[old] and fewer >= _STANDING_IN * more)

    pairs = [pair for pair in votes if has_its_places(*pair)]
    # The run must not use the old name anywhere, nor the baseline the new name. Also, most sentences that
    # had the old name must be among the compared ones, allowing for `kept_shares`. That rules out a deleted
    # rule: its sentences mostly fail, even if a few get another rule in its place. The same test on the new
    # name rules out an added rule, whose sentences mostly failed before.
    for side, tally in (0, came), (1, went):
        absent, present = ({pair[place] for pair in pairs} for place in (side, 1 - side))
        uses = _count_uses(corpus, names, absent, present, all_parses[side]) if pairs else Counter()
        pairs = [
            pair
            for pair in pairs
            if not uses[pair[side]]
            and tally.sentences[pair[1 - side]]
            >= _STANDING_IN * kept_shares[side] * uses[pair[1 - side]]
        ]

    def likeness(old: int, new: int) -> float:
        before, after = (said(names, label)[1].lower() for label in (old, new))
        return Indel.normalized_similarity(before, after)

    renamed, taken, rows = [], set[int](), arrays.Index(voted.labels)
    # Rules that always cover the same tokens get equal votes. The most similar spelling then decides.
    for old, new in sorted(pairs, key=lambda pair: (votes[pair], likeness(*pair)), reverse=True):
        if taken.isdisjoint((old, new)):
            taken |= {old, new}
            sample = arrays.distinct(voted.rows[rows.matches(np.array([old]))[1]])
            renamed.append(Renamed(old, new, int(went.sentences[old]), sample))
    is_common = [renaming.sentences >= _FEWEST_SENTENCES for renaming in renamed]
    return [
        renaming
        for renaming, common in zip(renamed, is_common, strict=True)
        if common or (any(is_common) and likeness(renaming.old, renaming.new) >= _ALIKE)
    ]


def unchanged_otherwise(renamed: list[Renamed], changed_rows: Ints) -> list[Renamed]:
    """Keeps the renamings for which at most half of the sampled sentences changed in other ways too.

    If more of them changed, the new name is probably a different rule that took the old rule's places.
    """
    is_changed = set(changed_rows.tolist()).__contains__
    return [
        renaming
        for renaming in renamed
        if 2 * sum(map(is_changed, renaming.rows.tolist())) <= len(renaming.rows)
    ]


def _spots(items: Items) -> Ints:
    """A number for each item's place. Rules of one sentence with the same span share it, and so do types."""
    return arrays.packed(2 * items.rows + items.labels % 2, items.starts << 16 | items.stops)


def _crowded_spots(items: Items) -> Ints:
    spots, counts = np.unique(_spots(items), return_counts=True)
    crowded: Ints = spots[counts > _MOST_IN_ONE_PLACE]
    return crowded


def _in_one_place(gone: Items, come: Items) -> Iterable[tuple[int, int]]:
    old, new = arrays.Index(_spots(come)).matches(_spots(gone))
    return zip(gone.labels[old].tolist(), come.labels[new].tolist(), strict=True)


def _count_uses(
    corpus: SentenceSource, names: Names, unwanted: set[int], wanted: set[int], parses: Ints
) -> Counter[int]:
    """For each of the `wanted` and `unwanted` labels, counts the sentences whose parse has it.

    Counting stops once all the `unwanted` labels have turned up, since no renaming is then left to check.
    For most changes that happens in the first chunk.
    """
    ids, copies = np.unique(parses[parses != 0], return_counts=True)
    uses: Counter[int] = Counter()
    asked = arrays.Index(np.array(sorted(unwanted | wanted)))
    for rows in stretches(len(ids)):
        columns = corpus.parses(ids[rows])
        for name in "rules", "types":
            labels = label_of(
                names.of_stored(corpus.spell, columns[name].values), is_type=name == "types"
            )
            found = asked.matches(labels)[0]
            pairs = arrays.distinct(arrays.packed(labels[found], columns[name].owners()[found]))
            labels, owners = arrays.unpacked(pairs)
            counts = np.bincount(labels, copies[rows][owners])
            uses.update({int(label): int(counts[label]) for label in np.flatnonzero(counts)})
        if all(uses[label] for label in unwanted):
            break
    return uses
