"""How candidates and findings are said."""

from itertools import pairwise

import pytest

from parsemine.choices import Change, FindingKind
from parsemine_worker.explaining.findings.candidates.atoms import Atom, Doubt, atoms_of
from parsemine_worker.explaining.findings.candidates.candidate import ANYWHERE, AtomPattern
from parsemine_worker.explaining.findings.naming import labels
from parsemine_worker.explaining.findings.naming.labels import Surroundings
from tests.support.choices import candidate, chosen


@pytest.mark.parametrize(
    ("atoms", "distance", "key", "label", "kind"),
    [
        (["word=Cat"], 0, "Cat", "the word “Cat”", "word"),
        (["any_case=cat"], 0, "cat", "the word “cat”", "word"),
        (["lemma=é"], 0, '[lemma="é"]', "the lemma “é”", "word"),
        (["form=du"], 0, '[form="du"]', "the form “du”", "word"),
        (["ending=ed"], 0, '[ending="ed"]', "a word in -ed", "class"),
        (['rule=a"b'], 0, '[rule="a\\"b"]', 'the rule a"b', "rule"),
        (
            ["production=A -> ... b ..."],
            0,
            '[production="A -> ... b ..."]',
            "the rule A → … b …",
            "rule",
        ),
        (["error_at=:"], 0, '[error_at=":"]', "the parser gives up at “:”", "pattern"),
        (
            ["rule=r", "any_case=."],
            ANYWHERE,
            '[rule="r"] ... [any_case="."]',
            "the rule r, in a sentence with “.”",
            "rule",
        ),
        (["any_case=a", "type=t"], 0, '[any_case="a" & type="t"]', "the word “a” as t", "pattern"),
        (
            ["rule_end=r", "any_case=a"],
            0,
            '[rule_end="r" & any_case="a"]',
            "the word “a” at the end of the rule r",
            "rule",
        ),
        (
            ["family_start=F", "any_case=a"],
            0,
            '[family_start="F" & any_case="a"]',
            "the word “a” at the start of the F rules",
            "rule",
        ),
        (["message=no"], 0, '[message="no"]', "the message: no", "message"),
        (
            ["any_case=a", "any_case=b"],
            1,
            '[any_case="a"] [any_case="b"]',
            "the words “a b”",
            "pattern",
        ),
        (
            ["any_case=a", "any_case=b"],
            2,
            '[any_case="a"] [] [any_case="b"]',
            "the words “a … b”",
            "pattern",
        ),
        (
            ["any_case=a", "ending=s"],
            2,
            '[any_case="a"] [] [ending="s"]',
            "“a” two words before a word in -s",
            "pattern",
        ),
        (
            ["tag=N", "any_case=a"],
            1,
            '[tag="N"] [any_case="a"]',
            "a word tagged N before “a”",
            "pattern",
        ),
        (
            ["edge=start", "any_case=a"],
            1,
            '[edge="start"] [any_case="a"]',
            "“a” at the start of the sentence",
            "pattern",
        ),
        (
            ["any_case=a", "edge=end"],
            1,
            '[any_case="a"] [edge="end"]',
            "“a” at the end of the sentence",
            "pattern",
        ),
        (
            ["rule_end=r", "type=t"],
            0,
            '[rule_end="r" & type="t"]',
            "the rule r ending at t words",
            "rule",
        ),
        (
            ["family_end=A", "family_start=B"],
            0,
            '[family_end="A" & family_start="B"]',
            "the A rules ending and the B rules starting at one word",
            "rule",
        ),
    ],
)
def test_a_candidate_is_written_and_said(atoms, distance, key, label, kind):
    written = candidate(*atoms, distance=distance)
    assert (written.key, written.label, written.kind) == (key, label, kind)


@pytest.mark.parametrize(
    ("rule", "families"),
    [
        ("hd-cmp_u_c", ["hd-cmp", "hd-cmp_u"]),
        ("MVpn", ["MV", "MVp"]),
        ("acl:relcl", ["acl", "acl:relcl"]),
        ("top", ["top"]),
        ("Ds**c", ["D", "Ds"]),
        ("MgrInnihald", ["MgrInnihald"]),
        ("Sentence", ["Sentence"]),
        ("NlStak_et_p1", ["NlStak", "NlStak_et"]),
    ],
)
def test_the_families_of_a_rule(rule, families):
    assert [name for kind, name in atoms_of("rules", rule, "") if kind == "family"] == families


def test_an_ending_is_shorter_than_its_word():
    assert atoms_of("tokens", "Cat", "cat") == [
        *[("word", "Cat"), ("any_case", "cat"), ("ending", "t"), ("ending", "at")]
    ]


def test_the_plainer_of_two_candidates_tells_more():
    order = [
        candidate("word=cat"),
        candidate("ending=at"),
        candidate("ending=t"),
        candidate("tag=N", "ending=t"),
        candidate("any_case=a", "any_case=b", distance=2),
    ]
    assert all(plain.obscurity < other.obscurity for plain, other in pairwise(order))


def test_a_name_leaves_out_minor_candidates_and_cases_of_wider_ones_and_ends_with_the_vague():
    vague, minor = (
        chosen("ending=s", rows=range(30)),
        chosen("tag=N", rows=range(30, 50), minor=True),
    )
    case, partly = chosen("word=a", rows=range(22, 32)), chosen("word=b", rows=range(23, 33), at=1)
    in_minor = chosen("word=c", rows=range(40, 45))
    named = labels.worth_naming([vague, minor, case, partly, in_minor])
    assert [choice.candidate.key for choice in named] == ["b", "c", '[ending="s"]']


def said(*counted, place=None, change=Change.REGRESSION):
    return labels.label_and_detail(list(counted), place or Surroundings([]), change)


def one_word(word, use=None):
    return Surroundings([word], word, word, use)


def test_a_group_has_the_kind_of_its_candidates_or_of_its_one_word():
    word, rule, anywhere = candidate("word=a"), candidate("rule=r"), Surroundings([])
    assert [labels.kind(named, anywhere) for named in ([word], [word, word], [word, rule])] == [
        *(FindingKind.WORD, FindingKind.PATTERN, FindingKind.RULE)
    ]
    assert labels.kind([candidate("type=t")], one_word("a")) is FindingKind.WORD
    assert labels.kind([rule], one_word("a")) is FindingKind.RULE
    assert labels.kind([candidate("word=a", "tag=N")], one_word("a")) is FindingKind.PATTERN


def test_a_label_names_the_patterns_that_fit_on_a_line_and_the_detail_has_the_rest():
    words = [candidate(f"word={word}") for word in "abcdefgh"]
    assert said(*words[:3]) == ("the word “a”, or the word “b”, or the word “c”", None)
    label, detail = said(*words)
    assert label.endswith("the word “c”, or 5 more like it")
    assert detail.startswith("In full: the word “a”, ")
    assert detail.endswith("the word “f”, or 2 more like it.")


@pytest.mark.parametrize(("others", "ending"), [(0, "x…"), (2, "x…, or 2 more like it")])
def test_a_long_name_is_cut_to_one_line(others, ending):
    text = "two\nlines " + "x" * 90
    label, detail = said(candidate(f"message={text}"), *[candidate("word=a")] * others)
    assert label.startswith("the message: two lines x")
    assert (len(label), label.endswith(ending)) == (80, True)
    assert text in detail


def test_a_type_is_said_with_some_of_its_words_if_they_fit():
    objects = candidate("family_start=Os", "type=vc-fill", distance=0)
    label = "the Os rules starting at vc-fill words"
    assert (
        said(objects, place=Surroundings(["move", "hide", "fill"]))[0] == f"{label} (move, hide, …)"
    )
    assert said(objects, place=Surroundings(["x" * 50, "hide", "fill"]))[0] == label


def test_a_class_with_few_members_names_them():
    tag = candidate("tag=N")
    assert said(tag, place=Surroundings(["a", "b"]))[0] == "a word tagged N (a, b)"
    assert said(tag, place=Surroundings(["a", "b", "c"]))[0] == said(tag)[0] == "a word tagged N"
    assert said(candidate("rule=r"), place=Surroundings(["a", "b"]))[0] == "the rule r"


@pytest.mark.parametrize(
    ("atoms", "label", "detail"),
    [
        (["word=ticket"], "the word “ticket”, parsed before as noun", None),
        (["type=noun"], "the word “ticket” as noun", None),
        (["tag=N"], "the word “ticket” as N", "It was parsed before as noun."),
        (["rule=Ds"], "the word “ticket” in the rule Ds", "It was parsed before as noun."),
        (["ending=ket"], "the word “ticket”, a word in -ket", "It was parsed before as noun."),
        (
            ["rule_end=Ds", "type=noun"],
            "the word “ticket”: the rule Ds ending at noun words",
            None,
        ),
    ],
)
def test_what_always_stands_at_one_word_is_led_by_that_word(atoms, label, detail):
    assert said(candidate(*atoms, distance=0), place=one_word("ticket", "as noun")) == (
        label,
        detail,
    )


def test_a_word_that_was_mended_has_the_use_that_it_gained():
    place = one_word("a", "as noun")
    assert said(candidate("word=a"), place=place, change=Change.IMPROVEMENT)[0].endswith(
        "now parsed as noun"
    )
    assert (
        said(candidate("tag=N"), place=place, change=Change.IMPROVEMENT)[1]
        == "It is now parsed as noun."
    )


def test_a_family_of_one_rule_is_said_as_that_rule():
    family = AtomPattern(Atom("family", "r1", sole_rule="r180"))
    assert (family.label, family.key) == ("the rule r180", '[family="r1"]')


@pytest.mark.parametrize(
    ("children", "doubt", "detail"),
    [
        ("B", Doubt.NONE, "have A and these children elsewhere."),
        (
            "B",
            Doubt.CHILD_GONE,
            "have A elsewhere, but mostly lack B, so the edit may also lie there.",
        ),
        (
            "B C",
            Doubt.CHILD_GONE,
            "have A elsewhere, but mostly lack one of its children, so the edit may also lie there.",
        ),
        ("B", Doubt.PARENT_GONE, "mostly lack A altogether."),
    ],
)
def test_the_detail_of_a_production_says_what_else_is_gone(children, doubt, detail):
    production = AtomPattern(Atom("production", f"A -> {children}", doubt=doubt))
    assert said(production)[1] == f"The parses of this build {detail}"
    assert said(production, change=Change.IMPROVEMENT)[1] == f"The parses of the baseline {detail}"


def test_a_label_may_fill_its_line():
    assert said(candidate("rule=" + "r" * 71)) == ("the rule " + "r" * 71, None)
