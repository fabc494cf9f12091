"""Trees, error places and changed tokens, from the upload to what is shown."""

import json
import re
import subprocess
import sys

import pytest

from tests.support.findings import exported, upload
from tests.support.grammars import failed_ids, sentences, stopped_at, without
from tests.support.service import ROOT, jsonl

BEFORE = sentences(300)


def with_tree(record):
    """With a tree in place of its tokens, rules and types."""
    if record["status"] == "failed":
        return record
    parts = [
        f"({kind} {word})" for kind, word in zip(record["types"], record["tokens"], strict=True)
    ]
    for rule in reversed(record["rules"]):
        parts[rule["start"]] = f"({rule['name']} {parts[rule['start']]}"
        parts[rule["end"] - 1] += ")"
    return {"id": record["id"], "status": "parsed", "tree": " ".join(parts)}


def test_trees_name_the_production_and_every_view_has_the_detail(team):
    after = without(BEFORE, "NP -> Pair")
    upload(team, 1, list(map(with_tree, BEFORE)))
    run, comparison = upload(team, 2, list(map(with_tree, after)))
    (finding,) = exported(team, comparison)
    assert finding["label"] == "the rule NP → Pair"
    assert set(finding["sentence_ids"]) == failed_ids(after)
    run = team.get(run)
    change = run["id"], "--change", "regression"
    views = [
        team.cli("findings", "list", *change).stdout,
        team.cli("findings", "list", *change, "-o", "csv").stdout,
        team.cli("findings", "show", run["id"], 1, *change[1:]).stdout,
        team.request(
            "GET", f"/runs/{run['id']}/gate/report", 200, params={"format": "markdown"}
        ).text,
    ]
    assert ["mostly lack Pair, so the edit may also lie there" in view for view in views] == [
        True
    ] * 4


def test_error_places_are_stored_used_and_marked(team):
    records = stopped_at(lambda place, _: place)
    records.append({"id": "short", "tokens": ["the", "old"], "status": "failed", "error_at": 2})
    run = team.mine(jsonl(records=records))
    stored = map(json.loads, team.cli("runs", "export", run["id"]).stdout.splitlines())
    assert [record.get("error_at") for record in stored] == [r.get("error_at") for r in records]

    findings = {finding["key"]: finding for finding in exported(team, f"/runs/{run['id']}")}
    assert set(findings) == {"zap", '[error_type="NUM"]', '[error_at=":"]'}
    example = findings['[error_at=":"]']["examples"][0]
    assert example["tokens"][example["error_at"]] == ":"
    listed = team.cli("findings", "list", run["id"]).stdout
    assert "[▸zap]" in listed
    assert "short: the old ▸" in listed
    assert "▸zap" in team.cli("sentences", run["id"], "--search", "zap").stdout


def test_what_was_fixed_goes_by_the_baselines_error_places(team):
    before = stopped_at(lambda place, _: place)
    after = [{"id": r["id"], "tokens": r["tokens"], "status": "parsed"} for r in reversed(before)]
    upload(team, 1, before)
    fixed = exported(team, upload(team, 2, after)[1], change="improvement")
    (colons,) = (finding for finding in fixed if finding["key"] == '[error_at=":"]')
    assert set(colons["sentence_ids"]) == {r["id"] for r in before if "colon" in r["id"]}


@pytest.mark.parametrize(("count", "said"), [(300, "all 300"), (7, "7 of the 300"), (0, None)])
def test_a_comparison_says_in_how_many_sentences_the_tokens_changed(team, count, said):
    """Other tags make another stored sentence too, but no other tokens."""
    after = [
        {
            "status": "failed" if number == 1 else "parsed",
            "tokens": tokens,
            "tags": ["X"] * len(tokens),
        }
        for number, record in enumerate(BEFORE)
        for tokens in [record["tokens"] + ["."] * (number < count)]
    ]
    before, _ = upload(team, 1, BEFORE)
    run, comparison = upload(team, 2, after)
    assert team.get(comparison)["summary"]["retokenized"] == count
    run, before = team.get(run), team.get(before)
    views = [
        team.cli("compare", run["id"], before["id"]).stdout,
        team.cli("gate", run["id"], "--max-newly-failing", 0, code=3).stderr,
        team.request(
            "GET", f"/runs/{run['id']}/gate/report", 200, params={"format": "markdown"}
        ).text,
    ]
    notices = [re.findall(r"The tokens changed in (.*) shared sentences", view) for view in views]
    assert notices == [[said] if said else []] * 3


NLTK_GRAMMAR = """
S -> NP VP
NP -> D N | D A N
VP -> V | V NP {more}
PP -> P NP
D -> 'the' | 'a'
N -> 'cat' | 'dog' | 'owl'
A -> 'old'
V -> 'sees' | 'sleeps'
P -> 'on' | 'by'
"""
LARK_GRAMMAR = """
start: np vp
np: D N | D A N
vp: V | V np {more}
pp: P np
D: "the" | "a"
N: "cat" | "dog" | "owl"
A: "old"
V: "sees" | "sleeps"
P: "on" | "by"
%ignore " "
"""
PHRASES = [f"{first} {noun}" for first in ("the", "a", "the old") for noun in ("cat", "dog", "owl")]
ENDS = ["", *PHRASES[:6], "on a cat", "by the owl"]
CORPUS = [
    f"{start} {verb} {end}" for start in PHRASES for verb in ("sees", "sleeps") for end in ENDS
]


@pytest.mark.parametrize(
    ("library", "grammar", "lost", "label"),
    [
        ("nltk", NLTK_GRAMMAR, "| V PP", "the rule VP → … PP …"),
        ("lark", LARK_GRAMMAR, "| V pp", "the rule vp → … pp …"),
    ],
)
def test_the_recipes_of_the_docs_name_an_edit(team, tmp_path, library, grammar, lost, label):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/formats.md").read_text(), re.S)
    (recipe,) = (block for block in blocks if re.search(rf"\b{library}\b", block))
    (tmp_path / "corpus.txt").write_text("\n".join([*CORPUS, "the glorp sleeps", "the cat"]))
    for day, more in enumerate([lost, ""], 1):
        for name in "grammar.cfg", "grammar.lark":
            (tmp_path / name).write_text(grammar.format(more=more))
        output = subprocess.check_output([sys.executable, "-c", recipe], cwd=tmp_path)
        records = list(map(json.loads, output.splitlines()))
        run, comparison = upload(team, day, records)
    assert [notice["code"] for notice in team.get(run)["warnings"]] == []
    assert [(f["label"], f["explains"]) for f in exported(team, comparison)] == [(label, 36)]
    assert all(record["status"] == "failed" for record in records[-2:])
    assert records[-2]["message"]
    if library == "lark":
        assert [record.get("error_at") for record in records[-3:]] == [4, 1, 2]
