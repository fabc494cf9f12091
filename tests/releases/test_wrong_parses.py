"""Overgeneration and changed analyses: their findings, thresholds, faults and summaries."""

import json
import re

import pytest

from tests.support import findings
from tests.support.builds import annotate
from tests.support.findings import exported, renamed, upload, uses
from tests.support.service import data, eventually, jsonl

GRAMMATICAL = findings.corpus(300)
TESTS = [
    {
        "id": f"*{number}",
        "tokens": [*record["tokens"][::-1], "!"],
        "status": "failed",
        "grammatical": False,
    }
    for number, record in enumerate(findings.corpus(100, seed=2))
]
LOOSE = [{"name": "object", "start": 0, "end": 2}, {"name": "anything-goes", "start": 0, "end": 3}]
SOUND = GRAMMATICAL + TESTS
LEAKING = (
    GRAMMATICAL + [own | {"status": "parsed", "rules": LOOSE} for own in TESTS[:50]] + TESTS[50:]
)
REATTACHED = renamed(GRAMMATICAL[:100], "adjunct", "object") + SOUND[100:]
MOVED = findings.ids(GRAMMATICAL[:100], lambda record: uses(record, "adjunct"))
OLD_RECIPE = dict.fromkeys(
    ("max_coverage_drop", "max_newly_failing", "max_new_suspects", "max_regressed", "max_missing"),
    0,
)
LEAK = '[rule="anything-goes"] | overgenerates'


def measured(team, run, **thresholds):
    verdict = eventually(
        lambda: (got := team.get(f"{run}/gate", **thresholds))["status"] != "waiting" and got
    )
    return verdict["status"], verdict["checks"][-1]["value"]


def report(team, run, **params):
    return team.request("GET", f"{run}/gate/report", 200, params=params).text


def test_overgeneration_is_named_by_its_rule_and_stops_a_build_only_when_asked(team):
    upload(team, 1, SOUND)
    run, comparison = upload(team, 2, LEAKING)
    (finding,) = exported(team, comparison, change="overgeneration")
    assert (finding["key"], finding["sentence_ids"]) == (LEAK, [own["id"] for own in TESTS[:50]])
    assert "anything-goes" in finding["label"]
    assert [
        own["overgenerated"] for own in team.all(f"{comparison}/sentences", change="overgeneration")
    ] == [True] * 50

    old = team.get(f"{run}/gate", **OLD_RECIPE)
    assert (old["status"], len(old["checks"])) == ("passed", 4)
    assert "Of 100 ungrammatical sentences, 50 newly parse" in report(team, run, **OLD_RECIPE)
    assert "#### What overgenerates" in report(team, run, **OLD_RECIPE)
    page = report(team, run, format="html")
    assert (
        "What overgenerates" in page
        and "the rule anything-goes" in page
        and ">*0<" in page.replace(" ", "")
    )
    assert [measured(team, run, max_overgenerated=limit) for limit in (49, 50)] == [
        ("failed", 50),
        ("passed", 50),
    ]
    assert (
        "anything-goes"
        in report(team, run, max_overgenerated=0, format="junit").partition("message=")[2][:200]
    )
    said = team.cli("gate", "v2", "--max-overgenerated", 0, "--early", code=3).stderr
    assert "overgenerated: 50 (limit 0): FAILED" in said
    assert "let through by: the rule anything-goes" in said

    annotate(team, '[rule="anything-goes"]', state="ignored")  # that is what the rule breaks
    assert measured(team, run, max_overgenerated=0) == ("failed", 50)
    annotate(team, LEAK, state="ignored")
    assert measured(team, run, max_overgenerated=0) == ("passed", 0)


def test_an_overgeneration_is_a_fault_until_its_sentences_are_rejected_again(team):
    broken = findings.failing(LEAKING[:300], lambda record: uses(record, "passive_long"))
    upload(team, 1, SOUND)
    upload(team, 2, broken + LEAKING[300:])

    def faults():
        return {
            own["change"]: (own["state"], own["failing"])
            for own in team.all(f"{team.parser()}/faults")
        }

    assert (faults()["overgeneration"], faults()["regression"][0]) == (("open", 50), "open")
    run, _ = upload(team, 3, LEAKING)
    assert faults() == {"overgeneration": ("open", 50), "regression": ("closed", 0)}
    assert measured(team, run, max_overgenerated=0) == ("passed", 0)
    run, _ = upload(team, 4, SOUND)
    assert faults()["overgeneration"] == ("closed", 0)
    assert "50 ungrammatical sentences, since v2" in report(team, run, max_overgenerated=0)
    assert [own["overgenerated"] for own in team.get(f"{team.parser()}/trend")["items"]] == [
        0,
        50,
        50,
        0,
    ]
    points = team.get(f"{team.parser()}/trend/finding", key=LEAK)["items"]
    assert [(own["overgenerated"], own["explains"]) for own in points] == [
        (None, 0),
        (50, 50),
        (0, 50),
        (0, 0),
    ]


def test_a_suite_of_ungrammatical_sentences_with_no_parses_is_judged_by_its_words(team):
    upload(team, 1, TESTS)
    word = TESTS[0]["tokens"][-2]
    after = [own | {"status": "parsed"} if word in own["tokens"] else own for own in TESTS]
    run, comparison = upload(team, 2, after)
    verdict = team.get(f"{run}/gate", max_overgenerated=0)
    assert (verdict["status"], verdict["judged"]) == ("failed", True)
    assert [own["key"] for own in exported(team, comparison, change="overgeneration")] == [
        f"{word} | overgenerates"
    ]


def test_an_overgeneration_is_seen_past_a_build_that_tried_only_some_sentences(team):
    upload(team, 1, SOUND)
    upload(team, 2, GRAMMATICAL[:250])
    run, _ = upload(team, 3, LEAKING)
    assert measured(team, run, max_overgenerated=0) == ("failed", 50)
    assert team.get(f"{run}/gate", max_overgenerated=0)["guards"][0]["value"] == 0


def test_changed_analyses_say_what_replaced_what_and_open_no_fault(team):
    upload(team, 1, SOUND)
    run, comparison = upload(team, 2, renamed(REATTACHED, "passive_long", "passive_by"))
    summary = team.get(comparison)["summary"]
    assert (summary["changed_analyses"], [own["new"] for own in summary["renamed"]]) == (
        len(MOVED),
        ["passive_by"],
    )
    (finding,) = exported(team, comparison, change="changed-analysis")
    assert (finding["label"], finding["sentence_ids"]) == ("adjunct became object", MOVED)
    assert team.all(f"{team.parser()}/faults") == []
    assert team.get(f"{run}/gate", **OLD_RECIPE)["status"] == "passed"
    assert measured(team, run, max_changed=0) == ("failed", len(MOVED))
    text = report(team, run, max_changed=0)
    assert f"`adjunct became object`: {len(MOVED)} sentences" in text
    assert text.count("passive_by") == 1

    position = finding["examples"][0]["position"]
    pair = team.get(f"{comparison}/sentences/{position}/parses")
    assert [pair[side]["rules"][1]["name"] for side in ("baseline", "run")] == ["adjunct", "object"]
    team.get(f"{comparison}/sentences/300/parses", 404)
    shown = team.cli("findings", "show", "v2", 1, "--change", "changed-analysis", "--top", 1).stdout
    assert "- adjunct" in shown
    assert "+ object" in shown
    printed = json.loads(team.cli("compare", "v2", "-o", "json").stdout)
    assert [own["key"] for own in printed["changed_analysis_findings"]] == [finding["key"]]
    assert team.get(f"{team.parser()}/trend")["items"][1]["changed_analyses"] == len(MOVED)
    annotate(team, finding["key"], state="ignored")
    assert measured(team, run, max_changed=0) == ("passed", 0)


def test_the_parses_of_another_team_are_compared_by_their_names(team, outsider):
    baseline, _ = upload(outsider, 1, SOUND[::-1])
    outsider.cli("parsers", "share", "p", team.name)
    _, comparison = upload(team, 2, REATTACHED, baseline=baseline.removeprefix("/runs/"))
    assert team.get(comparison)["summary"]["changed_analyses"] == len(MOVED)


def test_the_number_of_findings_gates_a_grammar_too(team):
    upload(team, 1, GRAMMATICAL)
    run, _ = upload(
        team, 2, findings.failing(GRAMMATICAL, lambda record: uses(record, "passive_long"))
    )
    assert [measured(team, run, max_findings=limit) for limit in (0, 1)] == [
        ("failed", 1),
        ("passed", 1),
    ]
    annotate(team, '[rule="passive_long"]', state="ignored")
    assert measured(team, run, max_findings=0) == ("passed", 0)


def test_a_threshold_that_had_nothing_to_check_says_so(team):
    team.mine(jsonl(parsed=["a b"]))
    run = team.mine(jsonl(parsed=["a b"]), version="2")
    notice = team.get(f"/runs/{run['id']}/gate", max_changed=0, max_overgenerated=0)["notice"]
    assert notice.count("checked nothing") == 2


def test_a_comparison_of_an_earlier_release_gets_the_new_counts_when_a_threshold_needs_them(team):
    upload(team, 1, SOUND)
    run, comparison = upload(team, 2, REATTACHED[:300] + LEAKING[300:])
    own, kinds = comparison.rpartition("/")[2], "change IN ('overgeneration', 'changed-analysis')"
    for table in "explanations", "changed_sentences":
        team.service.sql(
            f"DELETE FROM {table} WHERE comparison_id = %s AND {kinds} RETURNING 1", own
        )
    older = "summary - 'newly_overgenerated' - 'changed_analyses'"
    team.service.sql(f"UPDATE comparisons SET summary = {older} WHERE id = %s RETURNING 1", own)
    assert team.get(f"{run}/gate", **OLD_RECIPE)["status"] == "passed"
    assert "passed" in report(team, run, **OLD_RECIPE)
    assert team.get(comparison)["summary"]["changed_analyses"] is None
    assert measured(team, run, max_changed=0) == ("failed", len(MOVED))
    assert measured(team, run, max_overgenerated=0) == ("failed", 50)
    assert len(team.all(f"{comparison}/sentences", change="changed-analysis")) == len(MOVED)


@pytest.mark.parametrize(
    ("before", "after", "count"),
    [
        ("tsdb/erg-cb-2023-derivations", "tsdb/erg-cb-2025-derivations", 9),
        pytest.param(
            "grammar-faults/greynir/before.jsonl.gz",
            "grammar-faults/greynir/after.jsonl.gz",
            188,
            marks=pytest.mark.slow,
        ),
    ],
)
def test_real_grammars_have_the_changed_analyses_that_they_are_known_to(team, before, after, count):
    said = team.cli(
        "mine", data(after), "--baseline", data(before), "--iterations", 1, "-o", "json"
    )
    result = json.loads(said.stdout)
    assert result["comparison"]["changed_analyses"] == count
    assert sum(own["explains"] for own in result["changed_analysis_findings"]) == count


def test_a_huge_changed_tree_is_shown_only_around_its_change(team):
    for day, lowest in enumerate(["before", "after"], 1):
        tree = (
            "".join(f"(S (N w{n}) " for n in range(4000)) + f"({lowest} (N y) (N z))" + ")" * 4000
        )
        run, _ = upload(team, day, [{"tree": tree, "status": "parsed"}])
    page = report(team, run, format="html")
    assert len(page) < 100_000 and "lines left out" in page
    assert re.search("<del>.*before", page) and re.search("<ins>.*after", page)


def test_the_terminal_shows_each_change_of_a_long_sentence_and_little_else(team):
    for day, odd in enumerate(["before", "after"], 1):
        names = [odd if number in (700, 990) else "item" for number in range(2000)]
        items = " ".join(f"({name} (N x{number}) (P ;))" for number, name in enumerate(names))
        upload(team, day, [{"id": "long", "tree": f"(S {items})", "status": "parsed"}])
    said = team.cli("findings", "show", "latest", 1, "--change", "changed-analysis").stdout
    assert "after  x700" in said and "after  x990" in said and len(said) < 10_000
    said = team.cli("sentence", "latest", "long").stdout
    assert "lines left out" in said and len(said) < 10_000


def test_no_page_shows_a_names_control_characters_as_they_are(team):
    odd = "\x1b\u202e"
    names = {
        name: f"{name}{odd}" for name in ("corpus", "branch", "commit_subject", "default_branch")
    }
    names["default_branch"] = names["branch"]
    rows = renamed(
        [row | {"source": odd, "id": odd + row["id"]} for row in GRAMMATICAL], "object", odd
    )
    upload(team, 1, rows, **names)
    run, comparison = upload(
        team,
        2,
        findings.failing(rows, lambda row: uses(row, odd), message=odd),
        version=odd,
        **names,
    )
    (fault,) = eventually(lambda: team.all(f"{team.parser()}/faults"))
    pages = [
        "/",
        team.parser(),
        f"{team.parser()}/faults",
        f"/faults/{fault['id']}",
        comparison,
        f"{comparison}/findings",
    ]
    pages += [run + page for page in ("", "/findings", "/suspects", "/sentences", "/sentences/1")]
    for page in *pages, f"/api/v1{run}/gate/report?format=html":
        response = team.http.get(team.service.url + page, follow_redirects=True).raise_for_status()
        shown = re.sub("<[^>]*>", "", response.text)
        assert r"\u202e" in shown and not set(odd) & set(shown), page
