"""From the faults that were open in the build before, and what this build broke, to those of this build."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.choices import FaultEvent

# However many of its sentences other faults break too, this share of all that were tried must parse
# before a fault closes. Otherwise a wide fault would close every one beneath it.
_LEAST_MENDED = 0.25
# A finding by another name must have this share of a fault's sentences to be that fault. Otherwise all
# later findings would belong to one very wide fault.
_SAME_FAULT = 0.25
# One failure shows no pattern.
_FEWEST_SENTENCES = 2
# With no finding, a fault is back if this share of its sentences fail again, whatever else does.
_NEARLY_ALL = 0.9
CRASH_KEY = '[build="crashed"]'


@dataclass(frozen=True)
class KnownFault:
    """A fault, or a finding of what a build broke."""

    key: str
    patterns: frozenset[str]
    sentences: Ints  # its own; for a fault, all that ever were
    covered: Ints  # those that have its pattern, but belonged to another
    has_finding: bool = True
    is_crash: bool = (
        False  # its sentences failed for no cause in the grammar, so they identify nothing
    )


@dataclass(frozen=True)
class Standing:
    """A fault in one build. Its sentences are parted by the last verdict known for each."""

    event: FaultEvent
    broke: int
    failing: Ints
    parsing: Ints
    finding_keys: tuple[str, ...] = ()
    is_dropped: bool = False  # it closes because its sentences left the corpus
    left_of: str | None = None  # it opens with what still fails of the mended fault with this key


@dataclass(frozen=True)
class BuildVerdicts:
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
    has_crashed: bool = False
    key_ending: str = ""  # of the keys that are made up for faults with no finding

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
    build: BuildVerdicts,
    faults: Sequence[KnownFault],
    before: Mapping[str, Standing],
    *,
    seen: Collection[str],
    findings: Sequence[KnownFault],
    lost: Ints | None,
    earlier: Mapping[str, Standing] | None = None,
) -> dict[str, Standing]:
    """The standings by the fault's key. A key that none of the `faults` has opens a new fault: it is that
    of a finding, or is made up for failures that have none.

    `seen` has the keys of the faults that an earlier build had. The others came with a later one.
    `lost` has the failures that were right in an earlier build. It is None for words, since chance
    moves so many of those that only findings count.
    `earlier` has this build's own standings, if it was followed before.
    """
    known = {fault.key: _with_new_ids(fault, build) for fault in faults}
    standings = {
        key: Standing(
            FaultEvent.STAYS,
            old.broke,
            np.unique(build.renamed(old.failing)),
            np.unique(build.renamed(old.parsing)),
        )
        for key, old in before.items()
        if old.event is not FaultEvent.MENDED
    }
    if not build.may_open:
        known = {key: fault for key, fault in known.items() if key in seen}
    lost_index = None if lost is None else arrays.Index(lost)
    for finding in findings:
        new = arrays.distinct(finding.sentences[build.fails(finding.sentences)])
        new = _unowned(new if lost_index is None else new[lost_index.matches(new)[0]], standings)
        fault = _same_fault(finding, known)
        if fault is None and build.may_open and _is_worth_opening(new, finding):
            fault = finding
        if fault and (len(new) or fault.key in standings):
            known[fault.key] = replace(fault, covered=np.union1d(fault.covered, finding.covered))
            standings = _with_broken(standings, fault.key, new, build, seen, finding.key)
    standings = {key: _judged(standing, build) for key, standing in standings.items()}

    # The findings that showed what it broke may have gone, with the run that it was compared with.
    for key, standing in (earlier or {}).items():
        new = _unowned(standing.failing[build.fails(standing.failing)], standings)
        new = new if lost is None else np.intersect1d(new, lost)
        if len(new) and key in known and known[key].has_finding:
            standings = _with_broken(standings, key, new, build, seen)
    rest = arrays.NONE if lost is None else _unowned(lost, standings)
    while len(rest) and not build.has_crashed and (fault := _returning(rest, known, build)):
        new = np.intersect1d(rest, fault.sentences)
        standings, rest = (
            _with_broken(standings, fault.key, new, build, seen),
            np.setdiff1d(rest, new),
        )
    if len(rest) and build.may_open:
        key = (CRASH_KEY if build.has_crashed else _key_of(rest)) + build.key_ending
        known.setdefault(key, KnownFault(key, frozenset(), rest, arrays.NONE, has_finding=False))
        standings = _with_broken(standings, key, rest, build, seen)

    standings, left = _with_mended(standings, known, build)
    for origin, ids in left.items() if lost is not None and build.may_open else ():
        key = _key_of(ids) + build.key_ending
        standings = _with_broken(standings, key, ids, build, seen)
        standings[key] = replace(standings[key], left_of=origin)
    return standings


def after_crash(
    standings: Mapping[str, Standing], in_crash: Mapping[str, Standing]
) -> dict[str, Standing]:
    """The build after a crash goes on from the last sound one. This gives its events against the crash."""
    were_open = {key: old for key, old in in_crash.items() if old.event is not FaultEvent.MENDED}
    result = {
        key: Standing(FaultEvent.MENDED, old.broke, arrays.NONE, arrays.NONE)
        for key, old in were_open.items()
    }
    for key, standing in standings.items():
        if key in were_open:
            is_open = standing.event is not FaultEvent.MENDED
            result[key] = replace(standing, event=FaultEvent.STAYS) if is_open else standing
        elif standing.event is FaultEvent.STAYS:
            result[key] = replace(standing, event=FaultEvent.BACK)
        elif standing.event is not FaultEvent.MENDED:
            result[key] = standing
    return result


def _key_of(sentences: Ints) -> str:
    return f'[unexplained="{sha256(sentences.astype("<i8").tobytes()).hexdigest()[:10]}"]'


def _unowned(ids: Ints, standings: Mapping[str, Standing]) -> Ints:
    owned = _joined([standing.failing for standing in standings.values()])
    return np.delete(ids, arrays.Index(ids).matches(owned)[1])


def _with_new_ids(fault: KnownFault, build: BuildVerdicts) -> KnownFault:
    """A closed fault's sentences may come back under either id."""
    sentences, covered = (
        np.union1d(ids, build.renamed(ids)) for ids in (fault.sentences, fault.covered)
    )
    return replace(fault, sentences=sentences, covered=covered)


def _returning(
    unexplained: Ints, known: Mapping[str, KnownFault], build: BuildVerdicts
) -> KnownFault | None:
    """A fault that is back with no finding: nearly all of it fails again, or it is most of what does."""
    faults = [fault for fault in known.values() if not fault.is_crash]
    counts = _shared_counts(unexplained, [fault.sentences for fault in faults])
    for shared, fault in sorted(zip(counts, faults, strict=True), key=lambda pair: -pair[0]):
        if not shared:
            break
        tried = build.tried(fault.sentences).sum()
        is_most = 2 * shared > len(unexplained) and shared >= _SAME_FAULT * tried
        if shared >= _NEARLY_ALL * tried or (is_most and shared >= _FEWEST_SENTENCES):
            return fault
    return None


def _same_fault(finding: KnownFault, known: Mapping[str, KnownFault]) -> KnownFault | None:
    if finding.key in known:
        return known[finding.key]
    faults = [fault for fault in known.values() if fault.has_finding and not fault.is_crash]
    shared_by_key = {}
    counts = _shared_counts(finding.sentences, [fault.sentences for fault in faults])
    for fault, shared in zip(faults, counts, strict=True):
        is_alike = finding.patterns & fault.patterns or shared >= _SAME_FAULT * len(fault.sentences)
        if 2 * shared > len(finding.sentences) and is_alike:
            in_either = len(finding.sentences) + len(fault.sentences) - shared
            shared_by_key[fault.key] = shared / in_either
    return known[max(shared_by_key, key=shared_by_key.__getitem__)] if shared_by_key else None


def _shared_counts(sentences: Ints, others: Sequence[Ints]) -> list[int]:
    """How many of the sentences each of the others has. A build may have hundreds of faults."""
    places, sentence_places = arrays.Index(sentences).matches(_joined(others))
    owners = np.cumsum([len(other) for other in others]).searchsorted(places, "right")
    owners, _ = arrays.unpacked(arrays.distinct(arrays.packed(owners, sentence_places)))
    counts: list[int] = np.bincount(owners, minlength=len(others)).tolist()
    return counts


def _is_worth_opening(new: Ints, finding: KnownFault) -> bool:
    """Against a pinned baseline, each build has findings for what the open faults have already."""
    return 2 * len(new) > len(np.unique(finding.sentences))


def _with_broken(
    standings: Mapping[str, Standing],
    key: str,
    new: Ints,
    build: BuildVerdicts,
    seen: Collection[str],
    *finding_keys: str,
) -> dict[str, Standing]:
    event = FaultEvent.BACK if key in seen else FaultEvent.OPENED
    old_standing = standings.get(key, Standing(event, 0, arrays.NONE, arrays.NONE))
    grown = replace(
        old_standing,
        broke=old_standing.broke + build.copies(np.setdiff1d(new, old_standing.parsing)),
        failing=np.union1d(old_standing.failing, new),
        is_dropped=False,
        finding_keys=(*old_standing.finding_keys, *finding_keys),
    )
    result, broken = {**standings, key: grown}, arrays.Index(new)
    for name, standing in result.items():
        if len(standing.parsing) and len(places := broken.matches(standing.parsing)[0]):
            result[name] = replace(standing, parsing=np.delete(standing.parsing, places))
    return result


def _judged(standing: Standing, build: BuildVerdicts) -> Standing:
    """By this build's verdicts. A sentence that it did not try keeps its last."""
    ids = np.append(standing.failing, standing.parsing)
    is_tried = build.tried(ids)
    is_failing = np.where(is_tried, build.fails(ids), np.arange(len(ids)) < len(standing.failing))
    is_kept = is_tried | (not build.has_shrunk)
    failing, parsing = (np.sort(ids[is_kept & flags]) for flags in (is_failing, ~is_failing))
    gone, were_failing = ~is_kept[: len(standing.failing)], len(standing.failing)
    is_dropped = not len(failing) and 2 * gone.sum() > were_failing
    return replace(standing, failing=failing, parsing=parsing, is_dropped=bool(is_dropped))


def _with_mended(
    standings: Mapping[str, Standing], known: Mapping[str, KnownFault], build: BuildVerdicts
) -> tuple[dict[str, Standing], dict[str, Ints]]:
    """What still fails of a mended fault moves to an open one that breaks it too.

    The second result has what no other fault takes, by the key of the mended one.
    """
    reach = {
        key: np.union1d(known[key].sentences, known[key].covered)
        if known[key].has_finding and not known[key].is_crash
        else arrays.NONE
        for key in standings
    }

    def is_mended(key: str, standing: Standing) -> bool:
        is_old = standing.event is FaultEvent.STAYS
        if not (is_old and len(standing.failing) and known[key].has_finding):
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
            closed = Standing(FaultEvent.MENDED, standing.broke, arrays.NONE, arrays.NONE)
            result[key] = replace(closed, is_dropped=standing.is_dropped)
            continue
        moved = np.intersect1d(left, reach[key])
        left = np.setdiff1d(left, moved)
        result[key] = replace(
            standing,
            broke=standing.broke + build.copies(moved),
            failing=np.union1d(standing.failing, moved),
            parsing=np.setdiff1d(standing.parsing, moved),
        )
    left_by_key = {key: np.intersect1d(left, standings[key].failing) for key in sorted(mended)}
    return result, {key: ids for key, ids in left_by_key.items() if len(ids)}


def _joined(parts: Sequence[Ints]) -> Ints:
    return np.concatenate([arrays.NONE, *parts])
