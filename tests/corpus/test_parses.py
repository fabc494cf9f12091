import json

from examples.break_dictionary import DICTIONARY
from tests.support.findings import corpus, failing, upload, uses
from tests.support.service import command, environment, eventually, require


def export(team, run):
    return list(map(json.loads, team.request("GET", f"{run}/export", 200).content.splitlines()))


def test_the_export_carries_what_the_parser_did(team):
    records = failing(corpus(700), lambda each: uses(each, "zun"), message="no rule for ‘zun’")
    records.append({"id": "x", "tokens": ["a", "b"], "status": "parsed", "rules": ["top", "top"]})
    records.append({"id": "y", "tokens": ["a", "b"], "status": "parsed", "types": [None, "t"]})
    run, _ = upload(team, 1, records)
    assert export(team, run) == records
    said = team.get(f"{run}/sentences", verdict="failed")["items"]
    assert {each["message"] for each in said} == {"no rule for ‘zun’"}


def test_parses_belong_to_the_run_and_are_stored_once(team):
    records = corpus(50)
    first, _ = upload(team, 1, [{"tokens": each["tokens"], "parsed": True} for each in records])
    sentences = team.stored("sentences")
    second, _ = upload(team, 2, records)
    parses, words = team.stored("parses"), team.stored("words")
    third, _ = upload(team, 3, [*records[1:], records[0] | {"rules": ["new"]}])
    assert (team.stored("sentences"), team.stored("parses")) == (sentences, parses + 1)
    assert not any("rules" in each for each in export(team, first))

    team.delete(third)
    eventually(lambda: (team.stored("parses"), team.stored("words")) == (parses, words))
    assert export(team, second) == records


def test_link_grammar_gives_links_and_word_classes(tmp_path):
    require(DICTIONARY.is_dir(), "link-grammar")
    text = "The door was opened by the baker.\nDoor the the opened.\n"
    (tmp_path / "corpus.txt").write_text(text)
    arguments = "link-grammar", tmp_path / "corpus.txt", "--dictionary", DICTIONARY
    good, bad = map(json.loads, command(*arguments, env=environment()).stdout.splitlines())
    assert (good["status"], bad["status"], "rules" in bad) == ("parsed", "failed", False)
    assert {"name": "Pv", "start": 2, "end": 4} in good["rules"]
    assert len(good["types"]) == len(good["tokens"]) == 8 and good["types"][3]
