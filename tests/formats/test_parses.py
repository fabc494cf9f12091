"""Rules, types and messages, from each format that has them."""

import json

import pytest

from parsemine.errors import InputError
from parsemine.formats.record import Parse, Rule
from tests.support.reading import read, warnings
from tests.support.service import data

DERIVATION = (
    '(root (9 sb-hd_mc_c 0 0 2 (7 dog_n1 0 0 1 ("dogs"))'
    ' (8 w_period_plr 0 1 2 (6 bark_v1 0 1 2 ("bark.")))))'
)
RULES = [Rule("w_period_plr", 1, 3), Rule("sb-hd_mc_c", 0, 3), Rule("root", 0, 3)]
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
        Rule("nsubj", 0, 3),
        Rule("advmod", 1, 3),
        Rule("root", 2, 3),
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
    assert read(given)[0][0].parse == Parse([Rule("r", 0, 2)], ["null", None])
