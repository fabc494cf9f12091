import ctypes.util
import json
import shutil
import subprocess
import sys

import pytest
from delphin import tdl

from examples.break_dictionary import DICTIONARY, LOST, damaged_dictionary
from parsemine.adapters.repairs import greynir
from parsemine.adapters.repairs.link_grammar_dictionary import Dictionary
from parsemine.schemas.repairs import ParseRequest, Round
from parsemine_worker.repairs.lexicon.classes import Classes
from tests.support import findings, lexicons
from tests.support.browser import chromium, downloaded
from tests.support.service import command, data, environment, require


def test_a_missing_entry_is_learnt_verified_reviewed_and_exported(team):
    learnt = lexicons.learn(team)
    (entry,) = learnt["entries"]
    assert (entry["word"], entry["type"], entry["category"]) == ("duck", "v", "verb")
    assert (learnt["recovered"], learnt["ceiling"], learnt["sentences"], learnt["lost"]) == (
        25,
        25,
        26,
        [],
    )
    assert [(w["word"], w["kind"], w["suggestion"]) for w in learnt["unknown_words"]] == [
        ("dapp", "typo", "dap")
    ]

    assert team.cli("lexicon", "export", "--parser", "toy").stdout == ""
    team.cli("lexicon", "review", "accepted", entry["id"])
    assert team.cli("lexicon", "export", "--parser", "toy").stdout == "duck\tv\n"


def test_closed_classes_and_words_that_no_entry_helps_are_set_aside(team):
    sentences = [
        *(f"we oh the {noun}" for noun in lexicons.NOUNS[1:13]),
        *(
            f"{lexicons.NOUNS[-1]} {verb} {verb} {noun}"
            for verb in lexicons.VERBS[:4]
            for noun in lexicons.NOUNS[1:9]
        ),
    ]
    learnt = lexicons.learn(team, sentences=sentences)
    assert learnt["open_types"] == {"n": "noun", "v": "verb"}
    assert "oh" not in [each["word"] for each in learnt["entries"]]
    reasons = {each["word"]: each["reason"] for each in learnt["set_aside"]}
    assert (reasons["oh"], reasons[lexicons.NOUNS[-1]]) == ("closed-class", "no-entry-helps")
    every = lexicons.learn(team, "--every-word", sentences=sentences)
    assert ("oh", "v") in [(each["word"], each["type"]) for each in every["entries"]]


def test_two_entries_of_a_word_share_out_its_sentences(team):
    sentences = [f"we oh the {noun}" for noun in lexicons.NOUNS[1:13]]
    sentences += [f"we {verb} the oh" for verb in lexicons.VERBS[:4]]
    entries = lexicons.learn(team, "--every-word", sentences=sentences)["entries"]
    own = {e["type"]: (e["recovered"], e["sentences"]) for e in entries if e["word"] == "oh"}
    assert own == {"v": (12, 16), "n": (4, 16)}


@pytest.mark.slow
def test_open_types_can_be_named(team):
    learnt = lexicons.learn(team, "--open-types", "n=adjective")
    assert (learnt["open_types"], learnt["entries"]) == ({"n": "adjective"}, [])
    assert 'no type "x"' in lexicons.learn(team, "--open-types", "x,y", code=5)


def test_a_word_that_fails_through_a_broken_rule_is_set_aside(team):
    records = findings.corpus()
    findings.upload(team, 1, records)
    broken = findings.failing(records, lambda each: findings.uses(each, "passive_short"))
    run, comparison = findings.upload(team, 2, broken)
    words = {word for each in records for word in each["tokens"]}
    team.put(
        f"{team.parser()}/lexicon", content="form\ttype\n" + "".join(f"{w}\tn\n" for w in words)
    )
    settings = {"comparison": comparison.rpartition("/")[2], "open_types": {"n": "noun"}}
    done = team.wait(f"/repairs/{team.post(f'{run}/repairs', 202, json=settings)['id']}")
    assert done["summary"]["words"] == []
    assert {each["detail"] for each in done["summary"]["set_aside"]} == {"the rule passive_short"}


def test_a_tdl_lexicon_gets_its_entries_as_tdl(team, tmp_path):
    entry = '{0}_1 := {1} &\n  [ ORTH <! "{0}" !>,\n    KEYREL.PRED "_{2}_{1}_1_rel" ].\n'
    text = "".join(entry.format(w, kind, w[::-1]) for w, (kind,) in lexicons.LEXICON.items())
    (path := tmp_path / "lexicon.tdl").write_text(text)
    team.cli(
        "lexicon", "review", "accepted", lexicons.learn(team, lexicon=path)["entries"][0]["id"]
    )
    path.write_text(text + team.cli("lexicon", "export", "--parser", "toy").stdout)
    *old, new = (each for _, each, _ in tdl.iterparse(path))
    assert new.identifier not in [each.identifier for each in old]
    assert (new.supertypes, new["ORTH"].values(), new["KEYREL.PRED"]) == (
        ["v"],
        ["duck"],
        "_duck_v_1_rel",
    )


@pytest.mark.slow
def test_greynir_is_told_the_lemma_that_gives_a_verb_its_frames(team, tmp_path):
    (table := tmp_path / "ours.tsv").write_text("form\ttype\tlemma\tmorphology\ner\tst\ter\t-\n")
    (corpus := tmp_path / "corpus.txt").write_text("Hann er góður.\nHann var góður.\n")
    results = team.cli("greynir", corpus, "--lexicon", table).stdout
    failed, parsed = map(json.loads, results.splitlines())
    assert (failed["status"], parsed["status"]) == ("failed", "parsed")
    assert f"at token {failed['error_at'] + 1}" in failed["message"]
    assert parsed["rules"][0] == {"name": "S0", "start": 0, "end": 4}
    assert {"name": "Lokatákn", "start": 3, "end": 4} in parsed["rules"]
    assert not any(rule["name"][-1] in "?*+" for rule in parsed["rules"])
    assert parsed["types"][0].startswith("'hann:pfn'")

    kind = "so + GM-FH-NT-3P-ET"
    text = "Hann hefur lesið bókina."
    request = {"id": 1, "text": text, "tokens": [], "word": "hefur", "with_entries": False}
    probes = [ParseRequest(**request, lemmas=lemmas) for lemmas in ({kind: "hafa"}, {})]
    answers = greynir.adapter().parse(Round(open_types=[kind], entries=[]), probes)
    assert [each.types for each in answers] == [[kind], []]


@pytest.mark.slow
def test_greynir_learns_a_lost_verb_form(team, tmp_path):
    (table := tmp_path / "ours.tsv").write_text("form\ttype\tlemma\tmorphology\ner\tst\ter\t-\n")
    results = team.cli("greynir", data("icelandic/sentences.txt"), "--lexicon", table).stdout
    how = "--adapter", "greynir", "--lexicon", table, "--training-words", 30, "-o", "json"
    learnt = json.loads(
        team.cli("lexicon", "learn", "-", *how, stdin=results.encode(), seconds=300).stdout
    )
    assert ("er", "verb", "vera") in [
        (e["word"], e["category"], e["lemma"]) for e in learnt["entries"]
    ]


def test_the_thresholds_select_the_words(team):
    assert lexicons.learn(team, "--failed-sentences-above", 26)["words"] == []


@pytest.mark.parametrize(
    ("adapter", "cause"),
    [
        ("echo nonsense", "the adapter's output"),
        ("true", "gave no answer"),
        (f"{sys.executable} -c 'exit(7)'", "exit code 7"),
        ("no-such-adapter", "no-such-adapter"),
    ],
)
def test_a_broken_adapter_is_named(team, adapter, cause):
    assert cause in lexicons.learn(team, adapter=adapter, code=1)


def test_an_adapter_that_hangs_is_ended(team):
    refusal = lexicons.learn(team, "--seconds", 0.001, adapter="sleep 600", code=1)
    assert "the adapter wrote nothing for" in refusal


@pytest.mark.slow
def test_link_grammar_learns_what_the_example_lost(team, example, tmp_path):
    require(shutil.which("link-parser"), "link-grammar")
    damaged_dictionary(tmp_path)
    (tmp_path / "build.jsonl").write_bytes(b"".join(example[1].splitlines(True)[:1500]))
    where = ["--parser", "lg", "--dictionary", tmp_path / "en"]
    how = ["--adapter", "link-grammar", "--training-words", 60, "-o", "json"]
    learnt = json.loads(team.cli("lexicon", "learn", tmp_path / "build.jsonl", *where, *how).stdout)
    found = {(each["word"], each["category"][0]) for each in learnt["entries"]}
    assert len(found & LOST.items()) >= 4
    assert {each["word"]: each["reason"] for each in learnt["set_aside"]}["who"] == "closed-class"
    # The example's broken rules fail some of these words' sentences too, which no entry can mend.
    assert learnt["recovered"] > 0.8 * learnt["ceiling"] > 0.6 * learnt["sentences"]

    team.cli("lexicon", "review", "accepted", learnt["entries"][0]["id"])
    exported = team.cli("lexicon", "export", *where).stdout
    assert exported.count(learnt["entries"][0]["word"]) == 1

    run = team.get(f"/repairs/{learnt['repair']}")["run"]
    with chromium() as browser:
        page = browser.new_page()
        page.goto(f"{team.service.url}/sign-in?next=/runs/{run}/repairs#token={team.token}")
        _, content = downloaded(page, "The accepted entries")
        assert content.decode() == exported
        with (tmp_path / "en" / "4.0.dict").open("ab") as dictionary:
            dictionary.write(content)
        parsed = command(
            "link-grammar", "-", "--dictionary", tmp_path / "en", env=team.env, stdin=b"It works.\n"
        )
        assert json.loads(parsed.stdout)["status"] == "parsed"

        team.service.sql(
            "UPDATE proposals SET definition = NULL WHERE repair_id = %s", learnt["repair"]
        )
        page.reload()
        assert "lexicon export --parser lg --dictionary" in page.inner_text("main")
        assert page.get_by_role("link", name="The accepted entries").count() == 0


def test_link_grammars_function_words_are_closed_and_its_listed_adverbs_are_not():
    require(DICTIONARY.is_dir(), "link-grammar")
    dictionary = Dictionary(DICTIONARY)
    entries = [line.split("\t") for line in dictionary.lexicon().splitlines()[1:]]
    classes = Classes(entries, dictionary.open_types)
    closed = {word for word, kind in entries if classes.is_closed(kind)}
    assert closed >= {"who", "of", "we", "nobody"}
    assert not closed & {"callously", "prudently"}


def test_an_old_link_grammar_is_refused(team, tmp_path):
    require(
        ctypes.util.find_library("link-grammar") and shutil.which("gcc"), "link-grammar and gcc"
    )
    source = b'const char *linkgrammar_get_version(void) { return "link-grammar-5.10.2"; }'
    library = tmp_path / ctypes.util.find_library("link-grammar")
    subprocess.run(["gcc", "-shared", "-xc", "-", "-o", library], input=source, check=True)
    arguments = "-", "--dictionary", "/usr/share/link-grammar/en"
    env = team.env | {"LD_LIBRARY_PATH": str(tmp_path)}
    refusal = command("link-grammar", *arguments, env=env, stdin=b"It works.\n", code=4)
    assert "5.11 or later, and link-grammar-5.10.2" in refusal.stderr


@pytest.mark.slow
def test_greynir_judges_all_of_a_text_and_fails_nothing_that_it_did_not_try():
    good, bad = "Hann var góður .", "Og og að að hann ."
    texts = [f"{good} {good}", f"{good} {bad}", f"Hann sá {'hest og ' * 50}hund ."]
    done = command("greynir", "-", env=environment(), stdin="\n".join(texts).encode())
    both, spoilt, long = map(json.loads, done.stdout.splitlines())
    roots = [(rule["start"], rule["end"]) for rule in both["rules"] if rule["name"] == "S0"]
    assert (both["status"], roots) == ("parsed", [(0, 4), (4, 8)])
    assert (spoilt["status"], spoilt["error_at"] >= 4) == ("failed", True)
    assert (long["status"], "error_at" in long, "90 tokens" in long["message"]) == (
        "timeout",
        False,
        True,
    )
    request = ParseRequest(id=1, text=texts[1], tokens=[], word=None, with_entries=False)
    (answer,) = greynir.adapter().parse(Round(open_types=[], entries=[]), [request])
    assert not answer.parsed
