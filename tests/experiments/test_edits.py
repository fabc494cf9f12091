"""Edits of a failure: the text that results, the tokens to put in, and the words for it."""

import random

import pytest

from parsemine.experiments.mending import repairs
from parsemine.experiments.mending.choices import Choices
from parsemine.experiments.mending.edits import Spacing, Splice, applied
from parsemine.experiments.mending.stand_ins import EDGE, StandIns
from tests.support.mending import PARSED, failure, stand_ins, tokens_of

STAND_INS = stand_ins()


@pytest.mark.parametrize(
    ("text", "edit", "expected"),
    [
        ("no the cat runs.", [(1, 1, ",")], "no, the cat runs."),
        ("the big cat runs.", [(1, 2)], "the cat runs."),
        ("the cat runs fast.", [(3, 4)], "the cat runs."),
        ("the cat...runs", [(2, 5)], "the cat runs"),
        ("b += 1", [(1, 2)], "b = 1"),
        ("well the cat", [(0, 1)], "the cat"),
        ("the cat runs.", [(3, 3, "today")], "the cat runs today."),
        ("cat runs", [(0, 0, "the")], "the cat runs"),
        ("the gnu runs", [(1, 2, "cat")], "the cat runs"),
        ("(applause)", [(0, 1), (2, 3)], "applause"),
        ("if a:\n    very b\n", [(3, 4)], "if a:\n    b\n"),
    ],
)
def test_the_text_after_an_edit(text, edit, expected):
    edit = tuple(Splice(*splice) for splice in edit)
    assert applied(failure(text), edit, STAND_INS.spacing(edit[0].token)).text == expected


@pytest.mark.parametrize("seed", range(5))
def test_every_edit_gives_a_text_with_its_tokens_and_marks_what_differs(seed):
    rng = random.Random(seed)
    text = rng.choice(PARSED).replace("the", rng.choice(["(the)", "the “old”", "é the"]))
    failed, choices = failure(text), Choices(failure(text), STAND_INS)
    edits = [edit for at in range(len(failed.tokens)) for edit in choices.at(at, at + 1)]
    assert len(edits) > 3 * len(failed.tokens)
    for edit in edits:
        edited = applied(failed, edit, STAND_INS.spacing(edit[0].token))
        assert tokens_of(edited.text) == edited.tokens != failed.tokens
        assert [edited.text[start:end] for start, end in edited.added] == [
            s.token for s in edit if s.token
        ]
        gone = [failed.tokens[s.start : s.end] for s in edit if s.end > s.start]
        assert [tokens_of(text[start:end]) for start, end in edited.removed] == gone


def test_stand_ins_fit_their_neighbours():
    assert STAND_INS.between("yes", "the", marks=True)[0] == ","
    assert STAND_INS.between("runs", ".", marks=False)[0] == "today"
    assert "today" not in STAND_INS.between("runs", ".", marks=False, unlike="Today")


def test_a_mark_that_ends_sentences_stands_only_at_the_end():
    assert STAND_INS.between("runs", EDGE, marks=True)[0] == "."
    assert (
        STAND_INS.between("runs", "today", marks=True)
        == STAND_INS.between(".", EDGE, marks=True)
        == [","]
    )


def test_no_half_of_a_pair_is_put_in_and_no_mark_that_joins_words():
    learned = stand_ins(['so, the (old) "cat" runs and/or hides today'] * 3)
    assert learned.between("the", "cat", marks=True) == [","]


def test_a_script_with_no_spaces_gets_none():
    learned = StandIns()
    learned.learn(["猫", "が", "走る", "。"], "猫が走る。")
    assert learned.spacing("猫") == Spacing(False, False)


def test_the_edits_at_a_place_come_smallest_first_and_never_leave_only_marks():
    failed = failure("yes (the) cat.")
    sizes = [failed.size_of(edit) for edit in Choices(failed, STAND_INS).at(1, 2)]
    assert sizes == sorted(sizes) and set(sizes) == {1, 2, 3, 4, 5}
    assert Choices(failure("(applause)"), STAND_INS).deletion(1, 2) == []


def agreed(*mended):
    return repairs.agreed({failure(text): [(Splice(*splice),)] for text, splice in mended}, 2)[0]


def test_the_wording_is_the_most_exact_that_most_sentences_agree_on():
    commas = [(f"{word} I run", (1, 1, ",")) for word in ("yes", "no", "so")]
    assert agreed(*commas) == "parses once a comma is put before “I”"
    assert agreed(("Hi,", (1, 2)), ("Regards,", (1, 2))) == "parses once “,” at the end is removed"
    assert (
        agreed(("a gnu", (1, 2, "cat")), ("my gnu", (1, 2, "dog")))
        == "parses once “gnu” is replaced by another word"
    )
    assert agreed(commas[0]) is None


def test_without_a_majority_only_an_edit_of_marks_is_named():
    commas = [(f"{word} I run", (1, 1, ",")) for word in ("yes", "no", "so")]
    deletions = [(f"{word} I run", (1, 2)) for word in ("he", "she", "it", "we")]
    assert agreed(*commas, *deletions) == "3 of those tried parse once a comma is put before “I”"
    assert agreed(*deletions[:3], *[(f"{n} b{n}", (0, 1)) for n in range(3)]) is None
