"""From two releases to a fault, a sentence, its parse and the changed line, over HTTP and the client."""

import json

import pandas as pd
import pytest

from parsemine.client import ApiError, Client, ClientError, rows
from tests.support import findings
from tests.support.findings import failing, upload, uses
from tests.support.service import jsonl
from tests.support.stories import PASSIVE, RECORDS, has_verb, is_passive

SITE = "https://github.example.org/lab/g"


@pytest.fixture
def client(story):
    with Client(story.team.service.url, story.team.token) as connected:
        yield connected


def _said(happenings):
    return [
        ("passive" if PASSIVE in own.label else "verb", own.size, own.build.version)
        for own in happenings
    ]


def test_any_two_releases_say_what_broke_and_what_was_mended(client):
    passives, verbs = (len(findings.ids(RECORDS, test)) for test in (is_passive, has_verb))
    both = len(findings.ids(RECORDS, lambda record: is_passive(record) and has_verb(record)))
    last = client.between("p")
    assert (_said(last.mended), last.broke, last.open_throughout) == (
        [("passive", passives - both, "4")],
        [],
        1,
    )
    for whole in client.between("p", "1", "4"), client.between("p", "4", "1"):
        assert _said(whole.broke) == [("verb", verbs, "3")]
        assert (_said(whole.came_and_went), whole.mended) == ([("passive", passives, "4")], [])
        assert whole.url == f"{SITE}/compare/{client.run('1').commit}...{client.run('4').commit}"
    assert [point.gate for point in client.trend("p")] == [
        "not judged",
        "failed",
        "failed",
        "passed",
    ]


def test_a_fix_of_what_never_parsed_is_mended_too(team):
    records = findings.corpus()
    upload(team, 1, failing(records, lambda own: uses(own, "passive_long")))
    assert team.get(f"{team.parser()}/trend/between")["later"] is None
    upload(team, 2, records)
    (mended,) = team.get(f"{team.parser()}/trend/between")["mended"]
    assert (mended["label"], mended["fault"]) == ("the rule passive_long", None)


def test_a_sentence_keeps_its_last_good_parse_and_its_line_in_later_builds(client, story):
    position = story.position(lambda own: is_passive(own) and not has_verb(own))
    for version in "2", "3":
        history = client.sentence_history(version, position)
        assert [build.verdict for build in history.builds] == [
            "parsed",
            "failed",
            "failed",
            "parsed",
        ]
        assert (history.builds[1].message, history.parsed_in.version) == ("no <parse>", "1")
        assert [history.parse.rules[number].name for number in history.marked_rules] == [PASSIVE]
        assert [(edit.line, edit.after) for edit in history.edits] == [(3, None)]
    mended = client.sentence_history("4", position)
    assert (mended.parsed_in.version, mended.finding.change) == ("4", "improvement")
    with pytest.raises(ApiError, match="no sentence at position 601"):
        client.sentence_history("4", 601)


def test_a_sentence_is_followed_when_it_moves_and_not_confused_with_the_one_in_its_place(team):
    records = findings.corpus(40)
    upload(team, 1, records)
    upload(team, 2, records[1:], allow_missing=True)
    run, _ = upload(team, 3, failing(records[::-1], lambda own: own["id"] == "s0"))
    history = team.get(f"{run}/sentences/40/history")
    assert [build["position"] for build in history["builds"]] == [1, None, 40]
    assert history["parse"]["tokens"] == records[0]["tokens"]


def test_a_finding_and_its_fault_link_to_the_deleted_line_and_the_commit(client):
    first, second = client.run("1"), client.run("2")
    assert (second.commit_subject, second.commit_url) == (
        "Drop <b>the passive</b>",
        f"{SITE}/commit/{second.commit}",
    )
    assert len(client.edits(second).lines) == 2
    (finding,) = client.findings(second, "regression").items
    fault = client.fault(finding.fault)
    for (edit,) in finding.edits, fault.edits:
        assert (edit.definition, edit.url) == (
            "clause",
            f"{SITE}/blob/{first.commit}/my%20rules.cfg#L3",
        )
    assert fault.since.commit_subject == second.commit_subject
    assert {own.finding.key for own in client.changed_sentences(second.baseline.comparison)} == {
        finding.key
    }


def test_lines_are_shown_only_against_the_commit_that_they_are_counted_from(team):
    records = findings.corpus()
    upload(team, 1, records, commit="one")
    run, comparison = upload(
        team, 2, failing(records, lambda own: uses(own, "passive_long")), commit="two"
    )
    line = {"path": "g.cfg", "line": 1, "before": "passive_long"}
    for since, shown in ("one", 1), ("another", 0):
        team.request("PUT", f"{run}/edits", 204, json={"since": since, "lines": [line]})
        assert len(team.get(f"{comparison}/findings")["items"][0]["edits"]) == shown
    team.member("upload").put(f"{run}/edits", 403, json={"since": "one", "lines": []})
    for lines in [line | {"path": "../g.cfg"}], [line] * 5001:
        team.put(f"{run}/edits", 422, json={"since": "one", "lines": lines})
    team.put(
        f"{run}/edits", 413, json={"since": "one", "lines": [line | {"before": "x" * 500}] * 4000}
    )


@pytest.mark.parametrize(
    "address", ["javascript:alert(1)", "https://me:pw@example.org/g", "https://example.org/a b"]
)
def test_a_repository_is_a_plain_web_address(team, address):
    assert "repository" in team.upload(expect=422, repository=address)["detail"]


def test_the_client_takes_names_and_objects_and_gives_rows(client):
    run = client.run("2")
    assert client.run(run) == client.run("p@2") == client.run(str(run.id)) == run
    comparison = client.compare("2", client.run("1"))
    assert comparison.id == run.baseline.comparison
    listed = client.findings(comparison)
    assert listed == client.findings("2", "regression")
    assert list(pd.DataFrame(rows(listed))["explains"]) == [listed.failures]
    assert set(pd.DataFrame(rows(client.faults("p")))["since.version"]) == {"2", "3"}
    with pytest.raises(ApiError, match='no run has the version "9/9"'):
        client.coverage("9/9")
    with pytest.raises(ApiError, match="a whole UUID"):
        client.fault("nonsense")
    with pytest.raises(ClientError, match="has no baseline"):
        client.findings("1", "regression")


def test_the_commands_show_a_sentence_and_two_releases(story):
    record = RECORDS[story.position(lambda own: is_passive(own) and not has_verb(own)) - 1]
    said = story.team.cli("sentence", "3", record["id"]).stdout
    assert any(line.startswith("*") and PASSIVE in line for line in said.splitlines())
    for part in "its parse in 1", "changed line: my rules.cfg:3", "no <parse>":
        assert part in said
    assert "no sentence with the id" in story.team.cli("sentence", "3", "nobody", code=1).stderr
    between = story.team.cli("faults", "between", "1", "2", "--parser", "p", "-o", "json").stdout
    assert [PASSIVE in own["label"] for own in json.loads(between)["broke"]] == [True]


def test_the_summary_says_why_the_gates_figure_is_not_the_change_in_coverage(team):
    team.mine(jsonl(failed=["a b"], parsed=["c", "d", "e"]))
    run = team.mine(jsonl(failed=["a b"], parsed=["c", "d", "e", "f"]), version="2")
    team.wait(f"/comparisons/{run['baseline']['comparison']}")
    summary = team.request(
        "GET", f"/runs/{run['id']}/gate/report", 200, params={"max_coverage_drop": 0}
    ).text
    assert (
        "Coverage changed by +5.00 points" in summary and "counts the 4 that both tried" in summary
    )
