"""The stages that read messages and error places, each on a small table."""

import numpy as np
import pytest

from parsemine.choices import Change
from parsemine_worker.explaining.findings.errors import gaps as gaps_module
from parsemine_worker.explaining.findings.errors.gaps import Gaps, find_gaps, without_bystanders
from parsemine_worker.explaining.findings.errors.messages import group_by_message
from parsemine_worker.explaining.findings.errors.places import regroup_by_error
from parsemine_worker.explaining.findings.errors.token_classes import classify
from parsemine_worker.explaining.findings.grouping.attribution import Member, owned_by
from parsemine_worker.explaining.findings.inputs.sample import draw
from tests.support.choices import chosen, failures
from tests.support.memory_corpus import load


def failed(text, **more):
    return {"tokens": text.split(), "status": "failed", **more}


def parsed(text, types=""):
    return {"tokens": text.split(), "status": "parsed", "types": types.split()}


def loaded(records, before=None):
    corpus, cases = load(records, before)
    return corpus, draw(corpus, cases), cases.failures(Change.REGRESSION)


def classes(text, *controls):
    corpus, sample, _ = loaded([failed(text), *controls])
    words = list(corpus.spell(sample.layers["tokens"].words.take(np.array([0])).values))
    by_id = classify(corpus, sample, words)
    said = {own: by_id[word].written() for word, own, _ in words}
    return [said[token].removeprefix("error_") for token in text.split()]


def test_a_token_has_its_open_type_or_that_of_its_shape_and_else_stands_for_itself():
    controls = parsed("if a b c d a", "IF ID ID ID ID IF"), parsed("a 1 2 3", "ID NUM NUM NUM")
    assert classes("a new if 1 77 +", *controls) == [
        *['type="ID"', 'type="ID"', 'at="if"', 'at="1"', 'at="77"', 'at="+"']
    ]


def test_with_no_types_a_frequent_token_stands_for_itself_and_another_for_its_shape():
    control = parsed("if if once")
    assert classes("if once new -4.5 'a_b' + x", control) == [
        *['at="if"', 'shape="x"', 'shape="x"', 'shape="9"', 'shape="\\"x\\""', 'at="+"', 'at="x"']
    ]
    assert classes("if", control, *[parsed("so " * 100)] * 20) == ['shape="x"']


NAMES = parsed("a b c d : ;", "ID ID ID ID COLON SEMI")


def regrouped(errors, *groups):
    """Each failure is "a : ; b" with its error at a token. The sizes of what stands, and of the new."""
    records = [failed("a : ; b", **{} if at is None else {"error_at": at}) for at in errors]
    corpus, sample, own = loaded([*records, NAMES])
    members = [[Member(choice, choice.hits)] for choice in groups]
    standing, by_error = regroup_by_error(corpus, sample, own, members)
    return (
        {group[0].choice.key: len(owned_by(group)) for group in standing},
        [(group.candidate.first.name, len(group.hits), group.failed) for group in by_error],
    )


def colon(rows, **how):
    return chosen("word=:", rows=rows, at=1, **how)


@pytest.mark.parametrize(("near", "is_trusted"), [(6, True), (5, False)])
@pytest.mark.parametrize("place", [1, 2])
def test_errors_are_trusted_if_most_lie_at_or_just_after_the_strong_candidates(
    place, near, is_trusted
):
    errors = [place] * near + [4] * (10 - near) + [0, 3, None]
    assert regrouped(errors, colon(range(10))) == ({":": 10}, [("ID", 2, 2)] * is_trusted)


def test_errors_are_not_trusted_for_weak_or_placeless_candidates_or_from_further_off():
    others = [0, 0]
    assert regrouped([1] * 5 + others, colon(range(5), strength=0.8))[1] == [("ID", 2, 2)]
    assert regrouped([1] * 5 + others, colon(range(5), strength=0.79))[1] == []
    assert regrouped([3] * 5 + others, colon(range(5)))[1] == []
    assert regrouped([0] * 5 + [2, 2], colon(range(5)))[1] == []
    assert regrouped([0] * 5 + [2, 2], chosen("rule=r", rows=range(5), at=-1))[1] == []


def test_a_group_that_is_only_a_part_of_its_errors_gives_way_to_them():
    assert regrouped([1] * 10, colon(range(8))) == ({":": 8}, [(":", 2, 10)])
    assert regrouped([1] * 10, colon(range(7))) == ({}, [(":", 10, 10)])


@pytest.mark.parametrize(
    ("atom", "size", "stands"), [("word=a", 5, True), ("word=a", 4, False), ("ending=a", 5, False)]
)
def test_a_group_keeps_its_errors_at_an_open_class_if_it_is_large_and_no_mere_ending(
    atom, size, stands
):
    assert bool(regrouped([0] * 20, chosen(atom, rows=range(size)))[0]) == stands


def test_a_strong_group_whose_errors_lie_elsewhere_gives_way_and_the_largest_class_is_first():
    errors, stray = [1] * 20 + [2] * 2 + [3] * 3, chosen("word=b", rows=range(20, 25), at=3)
    assert regrouped(errors, colon(range(20)), stray) == ({":": 20, "b": 5}, [])
    errors[-3:] = [2, 3, 3]
    assert regrouped([*errors, 0, 0], colon(range(20)), stray) == (
        {":": 20},
        [("ID", 4, 4), (";", 3, 3)],
    )


def test_a_weak_group_stays_while_the_errors_leave_it_more_than_half():
    weak = chosen("word=b", rows=range(5, 11), strength=0.3)
    assert regrouped([1] * 5 + [2, 2] + [None] * 4, colon(range(5)), weak)[0] == {":": 5, "b": 4}
    assert regrouped([1] * 5 + [2, 2, 2] + [None] * 3, colon(range(5)), weak)[0] == {":": 5}


def test_a_word_that_the_message_quotes_stands_in_for_a_missing_place():
    records = [failed("a : ;", message=f'near "{word}"') for word in ":::;;"]
    corpus, sample, own = loaded([*records, NAMES])
    choice = colon(range(3))
    (group,) = regroup_by_error(corpus, sample, own, [[Member(choice, choice.hits)]])[1]
    assert [column.tolist() for column in vars(group.hits).values()] == [[3, 4], [2, 2], [3, 3]]


COMMON = [parsed("a b c")] * 40


def gaps_of(records, controls=COMMON, *, compared=False):
    """For each failure: its place, and whether it is a gap, is sure and is settled."""
    records = [*records, *controls]
    before = [record | {"status": "parsed"} for record in records] if compared else None
    corpus, sample, own = loaded(records, before)
    columns = (column[own.rows].tolist() for column in vars(find_gaps(corpus, sample)).values())
    return list(zip(*columns, strict=True))


NONE = (0, False, False, False)


def unknown(words, message="gap"):
    return [failed(f"a {word} c", message=message.format(word)) for word in words]


@pytest.mark.parametrize("message", ["gap", 'no entry for "{}"'])
def test_a_message_names_a_gap_if_nine_in_ten_of_its_failures_have_a_word_that_parses_nowhere(
    message,
):
    assert gaps_of(unknown("defghijklb", message))[:9] == [(2, True, True, True)] * 9
    assert gaps_of(unknown("defghijkbb", message)) == [NONE] * 10
    assert gaps_of(unknown("de", message), compared=True) == [(2, True, True, False)] * 2


def test_a_quoted_word_must_itself_be_unseen():
    assert gaps_of(unknown("defg", 'error near "c"')) == [NONE] * 4


def test_unseen_words_show_nothing_where_controls_have_them_too():
    def controls(rare):
        return [parsed(f"a b w{number}") for number in range(rare)] + COMMON[rare:]

    # With 20 such controls, a sentence of three tokens has an unseen word with a chance of 0.43.
    assert [gaps_of(unknown("defghi"[:n]), controls(20))[0][1] for n in (5, 6)] == [False, True]
    assert gaps_of(unknown("defghijklmnopqrs"), controls(26))[0] == NONE
    assert gaps_of(unknown("def", 'no "{}"'), controls(24))[0][1]
    assert gaps_of(unknown("de"), []) == [NONE] * 2


def test_a_word_in_three_gaps_is_left_to_the_model_if_it_stands_out():
    assert [gap[2:] for gap in gaps_of(unknown("ddeee"))] == [(True, True)] * 2 + [
        (False, False)
    ] * 3
    for others, is_settled in (27, False), (28, True):
        words = [*"eee", *(f"w{number}" for number in range(others))]
        assert gaps_of(unknown(words, 'no "{}"'))[0] == (2, True, True, is_settled)


def test_of_several_unseen_words_the_most_frequent_is_the_gap():
    records = [failed("x e", message="gap"), failed("e y", message="gap")]
    assert [gap[0] for gap in gaps_of(records)] == [2, 1]


def kept(choice, in_gaps):
    """The first of ten failures have a gap at their second token."""
    is_gap = np.arange(10) < in_gaps
    left = without_bystanders([choice], failures(10), Gaps(2 * is_gap, is_gap, is_gap, is_gap))
    return len(left[0].hits) if left else None


def test_a_failure_in_a_gap_stays_only_with_what_tells_of_that_very_word():
    every = {"rows": range(10)}
    assert [kept(chosen("word=w", at=at, **every), 4) for at in range(3)] == [6, 10, 6]
    assert kept(chosen("type=t", at=1, strength=0.8, **every), 4) == 10
    assert kept(chosen("type=t", at=1, strength=0.7, **every), 4) == 6
    assert kept(chosen("ending=w", at=1, **every), 4) == 6
    assert kept(chosen("ending=w", at=1, **every), 5) is None


def by_message(records, left, gap_rows=()):
    _, sample, own = loaded([*records, *COMMON])
    is_gap = np.isin(np.arange(len(sample.cases.ids)), gap_rows)
    gaps = Gaps(3 * is_gap, is_gap, is_gap, is_gap)
    return [
        (
            group.candidate.first.name,
            len(group.hits),
            group.failed,
            group.hits.starts[0],
            group.hits.stops[0],
        )
        for group in group_by_message(sample.cases, own, np.array(left), gaps)
    ]


def test_messages_that_tell_causes_apart_group_what_is_left_the_largest_first():
    records = [
        *unknown("bb", "disk"),
        *unknown("bbbb", 'bad "{}"'),
        *unknown("b", "lone"),
        *[failed("a")] * 2,
    ]
    assert by_message(records, [0, 1, 2, 3, 4, 6, 7, 8]) == [
        ("bad “…”", 3, 4, 1, 2),
        ("disk", 2, 2, 0, 0),
    ]
    assert by_message(records, [2, 3]) == []
    assert by_message(records, [2, 3], gap_rows=[2, 3]) == [("bad “…”", 2, 4, 2, 3)]


@pytest.mark.parametrize(
    "place", [{"error_at": 0}, {"message": 'no "a"'}, {"error_at": 0, "message": 'no "a"'}]
)
def test_a_message_that_points_at_a_token_of_nearly_every_failure_is_no_cause(place):
    records = [failed("a", **{"message": "no"} | place)] * 9
    assert by_message([*records, failed("a")], range(9)) == []
    assert len(by_message([*records, failed("a"), failed("a")], range(9))) == 1


def test_gaps_are_found_chunk_by_chunk(monkeypatch):
    monkeypatch.setattr(gaps_module, "chunks", lambda _: [slice(0, 1), slice(1, 3)])
    records = [failed(text, message="gap") for text in ("x a a", "a y a", "a a z")]
    assert [gap[0] for gap in gaps_of(records)] == [1, 2, 3]


def test_a_message_that_every_failure_has_is_a_finding_if_it_points_at_no_token():
    assert by_message(unknown("bbb", "disk"), range(3)) == [("disk", 3, 3, 0, 0)]


def test_a_strong_group_gives_way_if_only_a_few_of_its_errors_are_its_own():
    stray = chosen("word=;", rows=range(20, 30), at=2)
    assert regrouped([1] * 20 + [2] * 5 + [0] * 5, colon(range(20)), stray)[0] == {":": 20}
