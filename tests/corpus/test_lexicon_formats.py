"""Lexicons as grammar teams keep them."""

from pathlib import Path

import pytest

from tests.support.profiles import written
from tests.support.service import data, require

TDL = """; nouns
bee_n1 := count-noun-lex &
  [ STEM < "bee" >, SYNSEM.LKEYS.KEYREL.PRED "_bee_n_rel" ].
#| old_n1 := count-noun-lex & [ STEM < "old" > ]. |#
ad_hoc_a1 := adj-lex & [ ORTH.LIST < "ad", "hoc" > ].
"""
LINKS = """% nouns
<plural>: Dmc- or ();
bees.n "%".x ad_hoc /xx/words/words.n: <plural> & Sp+;
hum.v: Sp-;
"""


def upload(team, files, expect=200, **params):
    sent = [("file", each) for each in files.items()]
    return team.put(f"{team.parser()}/lexicon", expect, files=sent, params=params)


def entries(team, form):
    found = team.all(f"{team.parser()}/lexicon/entries", form=form)
    return [(each["type"], each["lemma"], each["morphology"]) for each in found]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_tdl(team, encoding):
    assert upload(team, {"lexicon": TDL.encode(encoding)})["entries"] == 2
    assert entries(team, "ad hoc") == [("adj-lex", "ad hoc", None)]
    assert upload(team, {"l.tdl": TDL + "x := y & [ STEM < ].\n"}, 422)["line"] == 6
    assert entries(team, "bee") == [("count-noun-lex", "bee", None)]


@pytest.mark.parametrize(("delimiter", "cell"), [("\t", "{}"), (",", "{}"), ("\t", '"{}"')])
def test_unimorph_has_the_lemma_first(team, delimiter, cell):
    rows = ["English  ", "hum hums V;PRS;3;SG", "hum hummed V;PST", "", "bee bees N;PL", ""]
    lines = (delimiter.join(map(cell.format, row.split(" "))) for row in rows)
    upload(team, {"eng": "\n".join(line for line in lines if line != '""')})
    assert entries(team, "hums") == [("V", "hum", "V;PRS;3;SG")]
    assert entries(team, "hum") == []


def test_three_columns_of_no_known_kind_are_not_guessed_at(team):
    refusal = upload(team, {"x": "hum\thums\tverb\nbee\tbees\tnoun\nant\tants\tnoun\n"}, 422)
    assert "`form_column` and `type_column`" in refusal["detail"]


def test_a_link_grammar_dictionary_with_its_word_lists(team, tmp_path):
    alone = upload(team, {"4.0.dict": LINKS})
    assert (alone["entries"], [w["code"] for w in alone["warnings"]]) == (4, ["words-missing"])
    files = {"4.0.dict": LINKS, "4.0.affix": '")": RPUNC+;', "words/words.n": "ants.n wasps.n"}
    done = team.cli("lexicon", "upload", written(tmp_path, files), "--parser", "p")
    assert (done.stdout, "warning" in done.stderr) == ("6 entries\n", False)
    assert entries(team, "wasps") == entries(team, "bees") == [("plural", None, "n")]


@pytest.mark.slow
def test_real_lexicons(team):
    indra = data("tdl/indra-lexicon.tdl.gz")
    assert upload(team, {indra.name: indra.read_bytes()})["entries"] == 16_829
    english = Path("/usr/share/link-grammar/en")
    require(english.exists(), "link-grammar")
    team.cli("lexicon", "upload", english, "--parser", "p")
    assert {subscript[0] for _, _, subscript in entries(team, "walk")} == {"n", "v"}
