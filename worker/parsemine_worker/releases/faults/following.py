"""From the faults that were open in the build before, and what this build broke, to those of this build."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.choices import FaultEvent

# However many of its sentences other faults break too, this share of all that were tried must parse
# before a fault closes. Otherwise a wide fault would close every one beneath it.
_LEAST_MENDED = 0.25
# A finding by another name must have this share of a fault's sentences to be that fault. Otherwise all
# later findings would belong to the one build in which everything failed.
_SAME_FAULT = 0.25
# One failure shows no pattern.
_FEWEST_SENTENCES = 2


@dataclass(frozen=True)
class Known:
    """A fault, or a finding of what a build broke."""

    key: str
    patterns: frozenset[str]
    sentences: Ints  # its own; for a fault, all that ever were
    covered: Ints  # those that have its pattern, but belonged to another


@dataclass(frozen=True)
class Standing:
    """A fault in one build. Its sentences are parted by the last verdict known for each."""

    event: FaultEvent
    broke: int
    failing: Ints
    parsing: Ints
    finding_keys: tuple[str, ...] = ()


@dataclass(frozen=True)
class Build:
    sentence_ids: Ints  # (sentences,)
    is_parsed: Flags  # (sentences,)
    is_failed: Flags  # (sentences,): it was tried in vain
    old_ids: Ints  # the sentences that have another id in this build, as with other tokens
    new_ids: Ints
    has_shrunk: bool  # on purpose, so the sentences that it lacks are gone for good
    may_open: bool
    # A fault closes when this share of its sentences parse, of those that the build tried and that no
    # other open fault breaks too.
    mended_share: float

    @cached_property
    def _tried(self) -> tuple[Ints, Ints]:
        """The ids that were tried, in order, and how many copies of each fail. The last is no id."""
        tried = arrays.distinct(self.sentence_ids[self.is_parsed | self.is_failed])
        ids = np.append(tried, np.iinfo(np.int64).max)
        failed = ids.searchsorted(self.sentence_ids[self.is_failed])
        return ids, np.bincount(failed, minlength=len(ids))

    def _failing_copies(self, ids: Ints) -> Ints:
        """0 for a sentence whose copies all parse, and -1 if none was tried."""
        known, copies = self._tried
        places = known.searchsorted(ids)
        return np.where(known[places] == ids, copies[places], -1)

    def fails(self, ids: Ints) -> Flags:
        return self._failing_copies(ids) > 0

    def tried(self, ids: Ints) -> Flags:
        return self._failing_copies(ids) >= 0

    def copies(self, ids: Ints) -> int:
        """How many failures these sentences are. One that was not tried counts once."""
        return int(self._failing_copies(ids).clip(1).sum())

    @cached_property
    def _old_index(self) -> arrays.Index:
        return arrays.Index(self.old_ids)

    def renamed(self, ids: Ints) -> Ints:
        """A word's id has its sentence's in the lower half, so the same difference moves both."""
        given, pairs = self._old_index.matches(arrays.unpacked(ids)[1])
        renamed = ids.copy()
        renamed[given] += self.new_ids[pairs] - self.old_ids[pairs]
        return renamed


def follow(
    build: Build,
    faults: Sequence[Known],
    before: Mapping[str, Standing],
    *,
    seen: Collection[str],
    findings: Sequence[Known],
    unexplained: Ints,
) -> dict[str, Standing]:
    """By the fault's key. A key that none of the `faults` has is that of a finding, which opens a new one.

    `seen` has the keys of the faults that an earlier build had. The others came with a later one.
    `unexplained` has what newly fails and belongs to no finding.
    """
    known = {fault.key: _with_new_ids(fault, build) for fault in faults}
    standings = {
        key: replace(
            old,
            event=FaultEvent.STAYS,
            failing=np.unique(build.renamed(old.failing)),
            parsing=np.unique(build.renamed(old.parsing)),
        )
        for key, old in before.items()
        if old.event is not FaultEvent.MENDED
    }
    if not build.may_open:
        known = {key: fault for key, fault in known.items() if key in seen}
    for finding in [*findings, *_as_return(unexplained, known)]:
        new = arrays.distinct(finding.sentences[build.fails(finding.sentences)])
        owned = _joined([standing.failing for standing in standings.values()])
        new = np.delete(new, arrays.Index(new).matches(owned)[1])
        fault = _same_fault(finding, known)
        if fault is None and build.may_open and _is_worth_opening(new, finding):
            fault = finding
        if fault and (len(new) or fault.key in standings):
            known[fault.key] = replace(fault, covered=np.union1d(fault.covered, finding.covered))
            standings = _with_broken(standings, fault.key, new, finding.key, build, seen)
    judged = {key: _judged(standing, build) for key, standing in standings.items()}
    return _with_mended(judged, known, build)


def _with_new_ids(fault: Known, build: Build) -> Known:
    """A closed fault's sentences may come back under either id."""
    sentences, covered = (
        np.union1d(ids, build.renamed(ids)) for ids in (fault.sentences, fault.covered)
    )
    return replace(fault, sentences=sentences, covered=covered)


def _as_return(unexplained: Ints, known: Mapping[str, Known]) -> list[Known]:
    """A fault may come back with too few sentences for a finding."""
    nameless = Known("", frozenset(), np.unique(unexplained), arrays.NONE)
    fault = _same_fault(nameless, known)
    own = np.intersect1d(unexplained, fault.sentences) if fault else arrays.NONE
    return [replace(fault, sentences=own)] if fault and len(own) >= _FEWEST_SENTENCES else []


def _same_fault(finding: Known, known: Mapping[str, Known]) -> Known | None:
    if finding.key in known:
        return known[finding.key]
    shared_by_key = {}
    counts = _shared_counts(finding.sentences, [fault.sentences for fault in known.values()])
    for (key, fault), shared in zip(known.items(), counts, strict=True):
        is_alike = finding.patterns & fault.patterns or shared >= _SAME_FAULT * len(fault.sentences)
        if 2 * shared > len(finding.sentences) and is_alike:
            shared_by_key[key] = shared / (len(finding.sentences) + len(fault.sentences) - shared)
    return known[max(shared_by_key, key=shared_by_key.__getitem__)] if shared_by_key else None


def _shared_counts(sentences: Ints, others: Sequence[Ints]) -> list[int]:
    """How many of the sentences each of the others has. A build may have hundreds of faults."""
    places, own = arrays.Index(sentences).matches(_joined(others))
    owners = np.cumsum([len(other) for other in others]).searchsorted(places, "right")
    owners, _ = arrays.unpacked(arrays.distinct(arrays.packed(owners, own)))
    counts: list[int] = np.bincount(owners, minlength=len(others)).tolist()
    return counts


def _is_worth_opening(new: Ints, finding: Known) -> bool:
    """Against a pinned baseline, each build has findings for what the open faults have already."""
    return 2 * len(new) > len(np.unique(finding.sentences))


def _with_broken(
    standings: Mapping[str, Standing],
    key: str,
    new: Ints,
    finding_key: str,
    build: Build,
    seen: Collection[str],
) -> dict[str, Standing]:
    event = FaultEvent.BACK if key in seen else FaultEvent.OPENED
    own = standings.get(key, Standing(event, 0, arrays.NONE, arrays.NONE))
    grown = replace(
        own,
        broke=own.broke + build.copies(np.setdiff1d(new, own.parsing)),
        failing=np.union1d(own.failing, new),
        finding_keys=(*own.finding_keys, finding_key),
    )
    result, broken = {**standings, key: grown}, arrays.Index(new)
    for name, standing in result.items():
        if len(standing.parsing) and len(places := broken.matches(standing.parsing)[0]):
            result[name] = replace(standing, parsing=np.delete(standing.parsing, places))
    return result


def _judged(standing: Standing, build: Build) -> Standing:
    """By this build's verdicts. A sentence that it did not try keeps its last."""
    ids = np.append(standing.failing, standing.parsing)
    is_tried = build.tried(ids)
    is_failing = np.where(is_tried, build.fails(ids), np.arange(len(ids)) < len(standing.failing))
    is_kept = is_tried | (not build.has_shrunk)
    failing, parsing = (np.sort(ids[is_kept & flags]) for flags in (is_failing, ~is_failing))
    return replace(standing, failing=failing, parsing=parsing)


def _with_mended(
    standings: Mapping[str, Standing], known: Mapping[str, Known], build: Build
) -> dict[str, Standing]:
    """What still fails of a mended fault moves to an open one that breaks it too, or else to none."""
    reach = {key: np.union1d(known[key].sentences, known[key].covered) for key in standings}

    def is_mended(key: str, standing: Standing) -> bool:
        if standing.event is not FaultEvent.STAYS or not len(standing.failing):
            return not len(standing.failing)
        parsed, failed = (
            build.tried(standing.parsing).sum(),
            standing.failing[build.fails(standing.failing)],
        )
        if not parsed or parsed < _LEAST_MENDED * (parsed + len(failed)):
            return False
        of_others = _joined([ids for other, ids in reach.items() if other != key])
        return bool(parsed >= build.mended_share * (parsed + len(np.setdiff1d(failed, of_others))))

    mended = {key for key, standing in standings.items() if is_mended(key, standing)}
    left, result = _joined([standings[key].failing for key in mended]), {}
    for key, standing in standings.items():
        if key in mended:
            result[key] = Standing(FaultEvent.MENDED, standing.broke, arrays.NONE, arrays.NONE)
            continue
        moved = np.intersect1d(left, reach[key])
        left = np.setdiff1d(left, moved)
        result[key] = replace(
            standing,
            broke=standing.broke + build.copies(moved),
            failing=np.union1d(standing.failing, moved),
            parsing=np.setdiff1d(standing.parsing, moved),
        )
    return result


def _joined(parts: Sequence[Ints]) -> Ints:
    return np.concatenate([arrays.NONE, *parts])
