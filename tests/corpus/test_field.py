"""Small inputs of kinds that are easily misread, through the command line and over HTTP."""

import json

import pytest

from parsemine.formats.files import gather
from tests.support.builds import gate
from tests.support.service import data, jsonl
from tests.support.treebanks import accept_every_rule, exported, upload

COUNTS = "parsed", "failed", "timeout", "skipped", "ungrammatical", "overgenerated"
RIGHT = {
    "lg-batch-constituents.log": (1, 1, 0, 1, 1, 1),
    "ace-limit-leaks.log": (1, 1, 0, 0, 0, 0),
    "ace-colour.log": (1, 2, 0, 0, 0, 0),
    "alpino-timeout-slash.log": (1, 1, 1, 0, 0, 0),
    "alpino-xml": (1, 1, 0, 0, 0, 0),
    "tsdb-cr-in-field": (1, 1, 0, 0, 0, 0),
    "tsdb-empty-item": (2, 0, 0, 1, 0, 0),
    "tsdb-virtual/all": (2, 1, 0, 0, 0, 0),
    "lkb-batch.txt": (1, 1, 0, 1, 1, 0),
    "openccg.out": (2, 1, 0, 2, 2, 1),
    "reordered.conllup": (1, 0, 0, 0, 0, 0),
    "tsdb-full-forest": (4, 2, 0, 2, 2, 1),
    "tsdb-decimal-comma": (2, 1, 0, 0, 0, 0),
    "alpino-server-id.xml": (2, 1, 0, 0, 0, 0),
    "openccg-wrapped.out": (3, 1, 0, 0, 0, 0),
    "grammatical-null.jsonl": (1, 1, 0, 1, 1, 0),
}
REFUSED = {
    "lg-batch-toggled-off.log": "!echo",
    "lg-verbosity0.log": "-verbosity=0",
    "ace-tsdb-stdout.log": "--tsdb-stdout",
    "ace-yy.log": "ace -y",
}


def parts(name):
    return [(f.field, (f.name, f.path.read_bytes())) for f in gather([data(f"field/{name}")])]


@pytest.mark.parametrize("name", RIGHT)
def test_each_gives_its_right_counts(team, name):
    checked = json.loads(team.cli("check", data(f"field/{name}"), "-o", "json").stdout)
    for found in checked, team.upload(files=parts(name)):
        assert tuple(found[each] for each in COUNTS) == RIGHT[name]
        assert any('"south"' in w["message"] for w in found["warnings"]) == ("virtual" in name)


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_the_flag(team, name):
    assert REFUSED[name] in team.cli("check", data(f"field/{name}"), code=1).stderr
    assert REFUSED[name] in team.upload(files=parts(name), expect=422)["detail"]


def checked_both_ways(team, name, gold=None, **options):
    """What `check` prints, which the service's own check and an upload must agree with."""
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    flags += [f"--gold={data(f'field/{gold}')}"] if gold else []
    said = json.loads(
        team.cli("check", data(f"field/{name}"), *flags, "--show", 9, "-o", "json").stdout
    )
    files = parts(name) + [("gold", part) for _, part in (parts(gold) if gold else ())]
    answer = team.post("/checks", files=files, params={"show": 9, **options})
    uploaded = team.upload(files=files, **options)
    assert answer["records"] == said["records"]
    assert [uploaded[key] for key in (*COUNTS, "accuracy")] == [
        said[key] for key in (*COUNTS, "accuracy")
    ]
    return said


def test_trees_as_tools_print_them(team):
    features, brackets, nodes = (
        checked_both_ways(team, f"tree-{kind}.jsonl")["records"]
        for kind in ("features", "brackets", "sitter")
    )
    assert [rule.partition("[")[0] + rule[-1] for rule in features[0]["rules"]] == [
        "S]",
        "NP]",
        "VP]",
    ]
    assert (" ".join(brackets[0]["tokens"]), brackets[1]["rules"]) == (
        "( p + q ) * r",
        ["assign", "value"],
    )
    assert nodes[0]["rules"] == ["file", "setting", "identifier", "integer"]


def test_a_verdict_with_a_remark_and_a_range_of_one_word(team):
    remarked = checked_both_ways(team, "verdict-remark.txt", text_column=1, verdict_column=2)
    assert (remarked["parsed"], remarked["failed"]) == (2, 1)
    accuracy = checked_both_ways(team, "range-parsed.conllu", "range-gold.conllu")["accuracy"]
    assert (accuracy["uas"], accuracy["las"]) == (0.5, 0.5)


def test_eight_columns_under_gold_trees(team):
    parsed, gold = "advice-8-columns.conll", "advice-gold.conllu"
    said = team.cli(
        "check", data(f"field/{parsed}"), "--gold", data(f"field/{gold}"), code=1
    ).stderr
    answer = team.upload(files=[*parts(parsed), ("gold", parts(gold)[0][1])], expect=422)["detail"]
    assert all("has 8 columns where CoNLL-U has 10" in text for text in (said, answer))


@pytest.mark.parametrize("ignores", [False, True])
def test_a_better_model_that_writes_no_subtypes(team, ignores):
    gold, old, new = (data(f"field/subtypes-{name}.conllu") for name in ("gold", "old", "new"))
    flags = "--gold", gold, "--baseline", old, "--max-findings", 0, *["--ignore-subtypes"] * ignores
    said = team.cli("mine", new, *flags, code=0 if ignores else 3)
    assert ("--ignore-subtypes" in said.stderr) is not ignores
    team.mine(files=[("file", old.read_bytes()), ("gold", gold.read_bytes())], version="old")
    run = team.mine(new.read_bytes(), version="new", ignore_subtypes=ignores)
    answer = gate(team, run, max_findings=0)
    assert (answer["status"], "subtype" in (answer["notice"] or "")) == (
        "passed" if ignores else "failed",
        not ignores,
    )
    again = team.mine(new.read_bytes(), version="again", ignore_subtypes=True, baseline=run["id"])
    assert (
        "part of the gain" in (gate(team, again, max_findings=0)["notice"] or "")
    ) is not ignores


def test_a_lexicon_and_treebanks(team):
    team.put(f"{team.parser()}/lexicon", files=parts("unimorph.tsv"))
    assert team.all(f"{team.parser()}/lexicon/entries", form="hunts")[0]["lemma"] == "hunt"
    for name, trees in ("psd-folder", 4), ("annotald-leaves.gld", 1):
        made = team.post(f"/teams/{team.name}/treebanks", 202, files=parts(name))
        done = team.wait(f"/treebanks/{made['id']}")
        assert (done["trees"], done["warnings"]) == (trees, [])


def test_check_shows_records_as_they_were_read(team):
    body = jsonl(
        records=[{"text": "Bees \x1b[2Jhum", "lemmas": ["bee", "hum"], "parsed": False}] * 2
    )
    shown = team.cli("check", "-", "--show", 1, stdin=body).stdout
    assert "stdin:1: failed: Bees | " in shown
    assert "lemmas: bee | hum" in shown
    assert "\x1b" not in shown
    assert "stdin:2" not in shown
    (record,) = team.post("/checks", content=body, params={"show": 1})["records"]
    assert (record["line"], record["lemmas"]) == (1, ["bee", "hum"])


def test_advice_is_in_the_words_of_the_front(team):
    body = b"text,--encoding\na,1\n"
    said = team.upload(body, 422, verdict_column="2")["detail"]
    assert "pass true_means=parsed" in said
    assert '"--encoding"' in said
    arguments = ("-", "--parser", "p", "--corpus", "c", "--version", 1, "--verdict-column", 2)
    assert "pass --true-means parsed" in team.cli("upload", *arguments, stdin=body, code=1).stderr


def shown(team, name):
    """The records, as both fronts give them, with no warning."""
    local = json.loads(team.cli("check", data(f"field/{name}"), "--show", 9, "-o", "json").stdout)
    remote = team.post("/checks", files=parts(name), params={"show": 9})
    assert (local["records"], local["warnings"]) == (remote["records"], [])
    return local["records"]


def test_what_a_tool_wraps_or_writes_for_its_locale_is_read_whole(team):
    ends = [record["tokens"][-2:] for record in shown(team, "openccg-wrapped.out")[1:3]]
    assert ends == [["blue", "flowers"], ["blue", "flower"]]
    assert shown(team, "tsdb-decimal-comma")[0]["rules"] == ["spec-head", "subj-head"]


def compared(team, new, old):
    done = team.cli("mine", data(new), "--baseline", data(old), "-o", "json")
    return json.loads(done.stdout), done.stderr


def test_an_annotators_progress_is_no_fix_of_the_grammar(team):
    suites = (f"field/tsdb-annotator-progress/{age}/suite" for age in ("new", "old"))
    result, warnings = compared(team, *suites)
    assert result["comparison"]["newly_parsing"] == 0
    assert "no annotator has looked at them" in warnings


def test_real_forests_show_what_a_commit_broke(team):
    result, _ = compared(team, "tsdb/porgram-core-2", "tsdb/porgram-core-1")
    assert (result["run"]["parsed"], result["run"]["failed"]) == (471, 54)
    assert result["comparison"]["newly_failing"] == 43
    assert "ex-comp" in result["findings"][0]["label"]


def test_an_empty_docstring_is_read(team):
    team.put(f"{team.parser()}/lexicon", files=parts("tdl-empty-docstring.tdl"))
    assert team.get(f"{team.parser()}/lexicon")["entries"] == 2


def test_words_in_brackets_of_their_own_are_words(team):
    text = data("field/brackets-wrapped-words.mrg").read_bytes()
    assert team.get(upload(team, text))["rules"] == 0
    right = "(S (NP (NN (barn owls))) (VP (VB (eat)) (NP (DT (the)) (NN (field mice now)))))\n"
    path = upload(team, right * 3 + right.replace("(VB", "(NN"))
    team.put(f"{path}/rules/1/decision", json={"decision": "accepted"})
    assert exported(team, path).decode() == right * 4
    accept_every_rule(team, path)
    assert exported(team, path).count(b"(NN (field mice now))") == 4
