"""Which names a build only changed."""

from parsemine_worker.explaining.findings.inputs.renaming import find_new_names
from parsemine_worker.explaining.findings.inputs.sample import draw
from tests.support.findings import renamed
from tests.support.grammars import sentences, without
from tests.support.memory_corpus import explained, load


def new_names(*pairs):
    """Each pair has the rules of a sentence before and after, or None where it fails."""
    before, after = (
        [
            {"tokens": ["a"], "status": "failed" if rules is None else "parsed"}
            | {"rules": [{"name": name} for name in (rules or "").split()]}
            for rules in build
        ]
        for build in zip(*pairs, strict=True)
    )
    corpus, cases = load(after, before)
    by_id = find_new_names(corpus, draw(corpus, cases)).get("rules", {})
    return {corpus.text(old): corpus.text(new) for old, new in by_id.items()}


BROKEN = ("root x", None)


def test_a_new_name_stands_where_one_that_is_gone_stood():
    assert new_names(BROKEN, ("root x", "top x"), ("y root z", "y top z")) == {"root": "top"}
    assert new_names(BROKEN, ("root a", "top b")) == {"root": "top", "a": "b"}


def test_a_name_that_both_builds_use_was_not_renamed():
    assert new_names(BROKEN, ("root", "top"), ("root", "top"), ("root", "root")) == {}
    assert new_names(BROKEN, ("root", "top"), ("top", "top")) == {}
    assert new_names(("top", None), ("root", "top")) == {}


def test_most_of_the_old_name_must_be_in_parses_that_are_otherwise_equal():
    same, kept = ("root x", "top x"), ("x y", "x y")
    for other in (
        ("root x", "top y"),
        ("root x", "top"),
        ("root x", "top new"),
        ("root old", "top x"),
    ):
        assert new_names(BROKEN, kept, same, other) == {}
        assert new_names(BROKEN, kept, same, same, other) == {"root": "top"}


def test_a_rule_whose_sentences_mostly_fail_was_not_renamed():
    others = [("x y", "x y")] * 20
    assert new_names(*others, *[("Qw", None)] * 9, *[("Qw", "Qa")] * 2) == {}


def test_a_renamed_rule_that_every_sentence_has_is_not_blamed_for_an_edit_that_breaks_most():
    before = [r | {"rules": [{"name": rule["name"]} for rule in r["rules"]]} for r in sentences()]
    after = without(before, "PP -> P NP", "Pair -> Nom Conj Nom")
    keys = explained(renamed(after, "root", "top"), before).keys
    assert keys == explained(after, before).keys == ['[rule="PP"]', '[rule="Pair"]']
