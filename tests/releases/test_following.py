"""One step of following faults, on small sets of sentences. It needs no server."""

import numpy as np
import pytest

from parsemine.choices import FaultEvent
from parsemine_worker.releases.faults.following import (
    BuildVerdicts,
    KnownFault,
    Standing,
    after_crash,
    follow,
)

ALL = range(1, 201)


def numbers(ids):
    return np.array(list(ids), np.int32)


def finding(key, sentences, covered=(), patterns=()):
    return KnownFault(key, frozenset([key, *patterns]), numbers(sentences), numbers(covered))


class Series:
    """Its first build parsed all of the corpus."""

    def __init__(self, *findings):
        self.faults, self.standings, self.ever_parsed = {}, {}, set(ALL)
        self.build([n for own in findings for n in own.sentences], *findings)

    def build(self, failing, *findings, corpus=ALL, renamed=((), ()), **how):
        """By key: the event, and how many sentences it broke and still fail. A made-up key is "rest"."""
        ids, how = numbers(corpus), {"has_shrunk": False, "may_open": True} | how
        is_failed = np.isin(ids, list(failing))
        build = BuildVerdicts(
            ids, ~is_failed, is_failed, *map(numbers, renamed), **how, mended_share=0.9
        )
        self.standings = follow(
            build,
            list(self.faults.values()),
            self.standings,
            seen=set(self.faults),
            findings=findings,
            lost=numbers(sorted(self.ever_parsed.intersection(ids[is_failed]))),
        )
        self.faults = {own.key: own for own in findings if own.key in self.standings} | self.faults
        for key, standing in self.standings.items():
            unnamed = KnownFault(key, frozenset(), standing.failing, numbers([]), has_finding=False)
            self.faults.setdefault(key, unnamed)
        return {
            key if self.faults[key].has_finding else "rest": (
                "dropped" if standing.is_dropped else standing.event,
                standing.broke,
                build.copies(standing.failing),
            )
            for key, standing in self.standings.items()
        }


A, B = finding("a", range(1, 21)), finding("b", range(21, 51))


def test_a_fault_stays_until_nine_in_ten_of_its_sentences_parse():
    series = Series(A)
    assert series.build(range(1, 21)) == {"a": ("stays", 20, 20)}
    assert series.build(range(1, 4)) == {"a": ("stays", 20, 3)}
    assert series.build(range(1, 6)) == {"a": ("stays", 20, 5)}
    assert series.build(range(1, 3)) == {"a": ("mended", 20, 0), "rest": ("opened", 2, 2)}
    assert series.build([1]) == {"rest": ("stays", 2, 1)}
    assert series.build([]) == {"rest": ("mended", 2, 0)}


def test_a_sentence_that_a_build_did_not_try_keeps_its_last_verdict():
    series = Series(A)
    assert series.build([], corpus=range(21, 99)) == {"a": ("stays", 20, 20)}
    assert series.build([19], corpus=range(19, 99)) == {"a": ("stays", 20, 19)}
    assert series.build([], corpus=range(11, 99)) == {
        "a": ("mended", 20, 0),
        "rest": ("opened", 10, 10),
    }


def test_sentences_that_were_removed_on_purpose_are_gone():
    series = Series(A)
    assert series.build(A.sentences, corpus=range(11, 99), has_shrunk=True) == {
        "a": ("stays", 20, 10)
    }
    assert series.build([], corpus=range(21, 99), has_shrunk=True) == {"a": ("dropped", 20, 0)}
    assert series.build(A.sentences) == {"a": ("back", 20, 20)}
    assert series.build([], corpus=range(3, 99), has_shrunk=True) == {"a": ("mended", 20, 0)}


def test_copies_count_and_sentences_are_followed_to_their_new_ids():
    series, corpus = Series(A), [*range(101, 121), 101]
    renamed = range(1, 21), range(101, 121)
    assert series.build(corpus, corpus=corpus, renamed=renamed) == {"a": ("stays", 20, 21)}
    assert series.build([], corpus=corpus) == {"a": ("mended", 20, 0)}


@pytest.mark.parametrize(
    ("again", "key"),
    [
        (finding("a", range(100, 110)), "a"),
        (finding("other", range(15, 26)), "a"),
        (finding("other", range(15, 27)), "other"),  # only half of it was the fault's
        (finding("other", range(1, 6)), "a"),
        (finding("other", range(1, 5)), "other"),  # it is a small part of the fault
        (finding("other", range(1, 5), patterns=["a"]), "a"),
    ],
)
def test_a_fault_opens_again_by_its_key_or_by_its_sentences(again, key):
    series, size = Series(A), len(again.sentences)
    series.build([])
    assert series.build(again.sentences, again) == {
        key: ("back" if key == "a" else "opened", size, size)
    }


@pytest.mark.parametrize(
    ("failing", "expected"),
    [
        ([1, 2, 77], {"a": ("back", 2, 2), "rest": ("opened", 1, 1)}),
        ([1, 2, *range(77, 87)], {"rest": ("opened", 12, 12)}),
        ([1, 2, 3, *range(77, 87)], {"a": ("back", 3, 3), "rest": ("opened", 10, 10)}),
    ],
)
def test_a_fault_opens_again_with_no_finding(failing, expected):
    series = Series(finding("a", range(1, 4)))
    series.build([])
    assert series.build(failing) == expected


def test_one_sentence_is_followed_unless_it_never_parsed():
    series = Series()
    assert series.build([7, 500], corpus=[*ALL, 500]) == {"rest": ("opened", 1, 1)}
    series.build([])
    assert series.build([7]) == {"rest": ("back", 1, 1)}


def test_the_build_after_a_crash_has_its_events_against_the_crash():
    def standings(**events):
        return {
            key: Standing(FaultEvent(event), 5, *[numbers([])] * 2) for key, event in events.items()
        }

    in_crash = standings(
        crash="opened", real="opened", old="stays", seemed_mended="mended", gone="mended"
    )
    from_sound = standings(
        real="opened", old="mended", seemed_mended="stays", gone="mended", new="opened"
    )
    assert {key: after.event for key, after in after_crash(from_sound, in_crash).items()} == {
        "crash": "mended",
        "real": "stays",
        "old": "mended",
        "seemed_mended": "back",
        "new": "opened",
    }


def test_a_branch_opens_nothing_but_may_mend_or_bring_back():
    series = Series(A)
    assert series.build(B.sentences, B, may_open=False) == {"a": ("mended", 20, 0)}
    assert series.build(A.sentences, A, may_open=False) == {"a": ("back", 20, 20)}


def test_what_a_pinned_baseline_shows_again_is_no_new_fault():
    series, both = Series(A, B), finding("both", [*range(1, 41), 60])
    assert series.build(range(1, 51), A, B) == {"a": ("stays", 20, 20), "b": ("stays", 30, 30)}
    assert set(series.build([*range(1, 51), 60], both)) == {"a", "b", "rest"}


def test_a_shared_sentence_stays_with_the_first_fault_and_then_moves_to_the_other():
    series, later = Series(A), finding("b", range(21, 51), covered=range(11, 21))
    assert series.build(range(1, 51), later) == {"a": ("stays", 20, 20), "b": ("opened", 30, 30)}
    assert series.build(range(11, 51)) == {"a": ("mended", 20, 0), "b": ("stays", 40, 40)}


def test_a_wide_fault_does_not_close_one_that_lies_beneath_it():
    series, wide = Series(A), finding("wide", range(21, 99), covered=range(1, 21))
    series.build(range(1, 99), wide)
    assert series.build(range(5, 99))["a"] == ("stays", 20, 16)
    assert series.build(range(6, 99))["a"] == ("mended", 20, 0)


def test_a_sentence_that_parsed_again_goes_to_what_breaks_it_next():
    series = Series(A)
    series.build(range(1, 16))
    later = finding("b", range(16, 51))
    assert series.build(range(1, 51), later) == {"a": ("stays", 20, 15), "b": ("opened", 35, 35)}
