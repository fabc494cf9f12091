"""Keys and labels."""

from itertools import pairwise

import pytest

from parsemine.choices import FindingKind
from parsemine.schemas.findings import Content
from parsemine_worker.mining.findings.candidates.atoms import atoms_of
from parsemine_worker.mining.findings.naming import keys, labels
from parsemine_worker.mining.findings.naming.finding import Finding
from tests.support.choices import candidate, chosen, hits


@pytest.mark.parametrize(
    ("atoms", "distance", "key", "label", "kind"),
    [
        (["word=Cat"], 0, "Cat", "the word “Cat”", "word"),
        (["any_case=cat"], 0, "cat", "the word “cat”", "word"),
        (["lemma=é"], 0, '[lemma="é"]', "the lemma “é”", "word"),
        (["form=du"], 0, '[form="du"]', "the form “du”", "word"),
        (["ending=ed"], 0, '[ending="ed"]', "a word in -ed", "class"),
        (['rule=a"b'], 0, '[rule="a\\"b"]', 'the rule a"b', "rule"),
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
            "the rule r ending at a word of the type t",
            "rule",
        ),
        (
            ["family_end=A", "family_start=B"],
            0,
            '[family_end="A" & family_start="B"]',
            "a rule of the family A ending and a rule of the family B starting at one word",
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


def test_a_group_is_named_after_its_first_candidate():
    word, rule = candidate("word=a"), candidate("rule=r")
    assert (keys.key([word]), keys.key([word, rule])) == ("a", "a | …")
    assert [labels.kind(named) for named in ([word], [word, word], [word, rule])] == [
        *(FindingKind.WORD, FindingKind.PATTERN, FindingKind.RULE)
    ]


def test_a_label_names_a_few_patterns_and_counts_the_rest():
    words = [candidate(f"word={word}") for word in "abcde"]
    assert labels.label(words[:3], []) == "the word “a”, or the word “b”, or the word “c”"
    assert labels.label(words, []).endswith("the word “c”, or 2 more like them")


def test_a_class_with_few_members_names_them():
    tag = [candidate("tag=N")]
    assert labels.label(tag, ["a", "b"]) == "a word tagged N (a, b)"
    assert labels.label(tag, ["a", "b", "c"]) == labels.label(tag, []) == "a word tagged N"
    assert labels.label([candidate("rule=r")], ["a", "b"]) == "the rule r"


def finding(key, kind="pattern", **sentences):
    patterns = [candidate(f"word={word}").pattern(count) for word, count in sentences.items()]
    return Finding(
        key, Content.model_construct(kind=FindingKind(kind), patterns=patterns), hits([]), []
    )


def test_a_finding_keeps_its_key_while_most_of_it_is_made_of_the_same_patterns():
    def renamed(*findings):
        return [kept.key for kept in keys.with_earlier_keys(findings, {"a": "old", "b": "old"})]

    assert renamed(finding("new", a=3, b=3, c=5)) == ["old"]
    assert renamed(finding("new", a=3, b=2, c=5)) == ["new"]
    assert renamed(finding("a", "word", a=3)) == ["a"]
    assert renamed(finding("one", a=3), finding("other", b=3)) == ["old", "other"]
    assert renamed(finding("one", a=3), finding("old", c=3)) == ["one", "old"]
