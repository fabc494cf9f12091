"""Rules, types and messages, from each format that has them."""

import json
import re

import pytest

from parsemine.errors import InputError
from parsemine.formats.record import Parse, RuleSpan
from tests.support.reading import read, warnings
from tests.support.service import data

DERIVATION = (
    '(root (9 sb-hd_mc_c 0 0 2 (7 dog_n1 0 0 1 ("dogs"))'
    ' (8 w_period_plr 0 1 2 (6 bark_v1 0 1 2 ("bark.")))))'
)
RULES = [RuleSpan("w_period_plr", 1, 3), RuleSpan("sb-hd_mc_c", 0, 3), RuleSpan("root", 0, 3)]
PROFILE = {
    "p/relations": "item:\n i-id :integer :key\n i-input :string\n\n"
    "parse:\n parse-id :integer\n i-id :integer\n readings :integer\n error :string\n\n"
    "result:\n parse-id :integer\n result-id :integer\n derivation :string\n\n"
    "preference:\n parse-id :integer\n result-id :integer\n",
    "p/item": "1@Dogs bark .\n2@Dogs glorp .\n",
    "p/parse": '10@1@2@\n20@2@0@no lexicon entries for: "glorp"\n',
    "p/result": f'10@0@(1 fragment 0 0 1 (2 all 0 0 1 ("dogs bark.")))\n10@1@{DERIVATION}\n',
    "p/preference": "10@1\n",
}


def line(**keys):
    return json.dumps({"tokens": ["a", "b"], "status": "parsed", **keys}) + "\n"


def test_a_profile_gives_its_preferred_derivation_in_the_sentences_tokens():
    good, bad = read(PROFILE)[0]
    assert good.parse == Parse(RULES, ["dog_n1", "bark_v1", "bark_v1"])
    assert (bad.parse, bad.message) == (None, 'no lexicon entries for: "glorp"')


def test_a_lexicon_beside_a_profile_turns_entries_into_types():
    lexicon = 'dog_n1 := n_-_c_le & [ ORTH < "dog" > ].\n'
    assert read(PROFILE | {"lexicon.tdl": lexicon})[0][0].parse.types[:2] == ["n_-_c_le", "bark_v1"]


def test_a_derivation_that_cannot_be_read_leaves_the_verdict():
    profile = PROFILE | {"p/result": "10@1@(9 sb-hd_mc_c 0 0\n"}
    assert [(r.verdict, r.parse) for r in read(profile)[0]] == [("parsed", None), ("failed", None)]
    assert "derivation-unread" in warnings(profile)


def test_the_ergs_real_derivations():
    files = {
        f"cb/{path.name}": path.read_bytes()
        for path in data("tsdb/erg-cb-2025-derivations").iterdir()
    }
    parsed = [record for record in read(files)[0] if record.parse]
    assert len(parsed) == 727
    assert all(max(rule.end for rule in r.parse.rules) <= len(r.tokens) for r in parsed)


def test_ace_gives_derivations_and_notes():
    log = (
        f"SENT: Dogs bark .\n[ LTOP: h0 ] ;  {DERIVATION}\nNOTE: 1 readings, added 3 / 2 edges\n\n"
        "NOTE: lexemes do not span position 1 `glorp'!\nSKIP: Dogs glorp .\nNOTE: ignoring `Dogs glorp .'\n"
    )
    good, bad = read(log)[0]
    assert (good.parse.rules, good.message) == (RULES, None)
    assert bad.message == "lexemes do not span position 1 `glorp'!"


def test_a_relation_reaches_from_the_first_of_its_words_to_the_last():
    rows = [("Dogs", 3, "nsubj"), ("often", 3, "advmod"), ("bark", 0, "root")]
    text = "# parsed = yes\n" + "".join(
        f"{n}\t{form}\t_\t_\t_\t_\t{head}\t{name}\t_\t_\n"
        for n, (form, head, name) in enumerate(rows, 1)
    )
    assert read(text)[0][0].parse.rules == [
        RuleSpan("nsubj", 0, 3),
        RuleSpan("advmod", 1, 3),
        RuleSpan("root", 2, 3),
    ]


@pytest.mark.parametrize(
    ("header", "options"), [("message", {}), ("why", {"message_column": "why"})]
)
def test_a_table_has_a_message_column(header, options):
    records, _ = read(f"sentence,parsed,{header}\na b,yes,\nc d,no,no verb\n", **options)
    assert [record.message for record in records] == [None, "no verb"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"types": ["n"]}, "1 entries for 2 tokens"),
        ({"rules": [{"name": "r", "start": 1, "end": 3}]}, "goes from 1 to 3"),
        ({"rules": [{"start": 0, "end": 1}]}, "name"),
    ],
)
def test_a_parse_that_does_not_fit_its_sentence_is_refused_at_its_line(keys, cause):
    with pytest.raises(InputError, match=f":2: .*{cause}"):
        read(line() + line(**keys))


def test_keys_of_another_kind_are_still_the_senders_own():
    assert read(line(rules=12, message={"code": 3}))[0][0].parse is None
    assert "key-ignored" in warnings(line(rules=12))


def test_offsets_may_be_written_as_a_data_frame_writes_them():
    given = line(rules=[{"name": "r", "start": 0.0, "end": 2.0}], types=["null", None])
    assert read(given)[0][0].parse == Parse([RuleSpan("r", 0, 2)], ["null", None])


def only(**keys):
    (record,), report = read({"r.jsonl": json.dumps({"status": "parsed", **keys})})
    return record, report


TREE = "(S (NP (D the) (N cat)) (VP (V sleeps)))"
TREE_RULES = [RuleSpan("S", 0, 3), RuleSpan("NP", 0, 2), RuleSpan("VP", 2, 3)]


@pytest.mark.parametrize(
    "keys",
    [
        {"tree": TREE},
        {"tree": f"( {TREE} )\n".replace(" (", "\n\t(")},
        {"tree": TREE.replace("(V sleeps)", "(V sleeps) (NP (-NONE- *T*-1)) (Empty)")},
        {"tree": TREE, "text": "the cat sleeps"},
        {"tree": TREE.replace("cat", "CAT"), "tokens": ["the", "cat", "sleeps"]},
    ],
)
def test_a_tree_gives_rules_types_and_tokens(keys):
    record, _ = only(**keys)
    assert record.tokens == ["the", "cat", "sleeps"]
    assert record.parse == Parse(TREE_RULES, ["D", "N", "V"])


def test_a_tree_may_have_bare_words_and_escaped_brackets():
    record, _ = only(tree="(call f -LRB- (args (N x) , y) (R \\)))")
    assert record.tokens == ["f", "(", "x", ",", "y", ")"]
    types = [None, None, "N", None, None, "R"]
    assert record.parse == Parse([RuleSpan("call", 0, 6), RuleSpan("args", 2, 5)], types)


def test_a_tree_of_other_tokens_is_carried_over_by_its_letters():
    record, _ = only(tree=TREE, text="thecat sleeps")
    assert record.parse.rules == [RuleSpan("S", 0, 2), RuleSpan("NP", 0, 1), RuleSpan("VP", 1, 2)]
    record, _ = only(tree=TREE, tokens=["thecat", "sleeps"], types=["a", "b"])
    assert (record.parse.rules[2], record.parse.types) == (RuleSpan("VP", 1, 2), ["a", "b"])


def test_rules_and_types_that_are_sent_go_before_the_trees():
    assert only(tree=TREE, rules=["r"])[0].parse == Parse([RuleSpan("r")])
    assert only(tree=TREE, types=list("abc"))[0].parse == Parse(TREE_RULES, list("abc"))


def test_a_tree_may_be_very_deep():
    assert len(only(tree="(X " * 3000 + "a" + ")" * 3000)[0].parse.rules) == 2999


@pytest.mark.parametrize(
    ("tree", "cause"),
    [
        ("(S (NP a", 'lacks the closing bracket of "NP"'),
        ("(S a))", r'has "\)" outside'),
        ("(S a) (S b)", r'has "\(S" outside'),
        ("oak", 'has "oak" outside'),
        ("(S (-NONE- *))", "has no words"),
    ],
)
def test_a_tree_that_cannot_be_read_leaves_the_verdict_if_there_are_tokens(tree, cause):
    record, report = only(tree=tree, tokens=["a"])
    assert (record.verdict, record.parse) == ("parsed", None)
    assert re.search(f'r.jsonl: line 1: "tree" {cause}', report.warnings[0].message)
    with pytest.raises(InputError, match=f'r.jsonl:1: "tree" {cause}'):
        only(tree=tree)


@pytest.mark.parametrize(
    ("given", "kept"),
    [(0, 0), (2, 2), (1.0, 1), (3, None), (-1, None), (0.5, None), (True, None), ("noon", None)],
)
def test_an_error_is_at_a_token_or_at_the_end(given, kept):
    record, report = only(tokens=["a", "b"], error_at=given)
    assert record.error_at == kept
    assert any('"error_at"' in notice.message for notice in report.warnings) == (kept is None)


@pytest.mark.parametrize(("given", "kept"), [(0, 0), (1, 2), (2, 4)])
def test_an_error_in_a_text_counts_its_pieces_between_spaces(given, kept):
    text = json.dumps({"text": "Well, no.", "status": "failed", "error_at": given})
    (record,), _ = read({"r.jsonl": text}, tokenizer="words")
    assert (record.tokens, record.error_at) == (["Well", ",", "no", "."], kept)


def test_an_error_place_may_be_written_as_text():
    (record,), _ = read('{"text": "bees hum", "status": "failed", "error_at": "1"}')
    assert record.error_at == 1
