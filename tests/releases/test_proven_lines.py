"""Changed lines and proofs as the service takes them, and as each report leads with them."""

import json
from xml.etree import ElementTree

import pytest

from parsemine.cli import changed_lines
from parsemine.client import ApiError
from parsemine.schemas.edits import Edits
from tests.support.proofs import DELETED, HOSTILE, PROOF, broken_build
from tests.support.service import command, eventually


def report(team, run, format):
    params = {"format": format, "max_newly_failing": 0}
    return team.request("GET", f"{run}/gate/report", 200, params=params).text


def findings(team, comparison):
    found = eventually(lambda: (got := team.get(f"{comparison}/findings"))["is_current"] and got)
    return [
        (item["explains"], [(edit["line"], edit["proven"]) for edit in item["edits"]])
        for item in found["items"]
    ]


def test_lines_and_a_proof_that_come_late_remake_the_findings_and_the_faults(team):
    def faults():
        return [fault["broke"] for fault in team.get(f"{team.parser()}/faults")["items"]]

    run, comparison = broken_build(team)
    assert (findings(team, comparison), faults()) == ([], [3])
    team.request("PUT", f"{run}/edits", 204, json={"since": "one", "lines": [DELETED]})
    assert (findings(team, comparison), faults()) == ([(3, [(7, False)])], [3])
    assert team.get(f"{team.parser()}/faults")["items"][0]["has_finding"]
    team.request("PUT", f"{run}/edits", 204, json=PROOF)
    assert findings(team, comparison) == [(2, [(7, True)]), (1, [(2, True)])]
    assert sorted(faults()) == [1, 2]
    assert team.get(f"{run}/edits")["proof"]["causes"][0]["positions"] == [1, 2]


def test_every_report_leads_with_the_file_the_line_the_diff_and_the_sentences(team):
    run, _ = broken_build(team, PROOF)
    first = report(team, run, "markdown").split("\n\n", 1)[1]
    assert first.startswith("**`g.cfg:7` broke 2 sentences** (proven by the parser; commit")
    assert (
        first.index("```diff\n- np -> pron\n```") < first.index("she runs") < first.index("Cover")
    )
    failure = ElementTree.fromstring(report(team, run, "junit")).find(".//failure")
    assert failure.get("message").startswith("g.cfg:7 broke 2 sentences; ")
    assert "- np -> pron" in failure.text
    gate = team.cli("gate", run.rpartition("/")[2], "--max-newly-failing", 0, code=3)
    for said in team.cli("compare", "2").stdout, gate.stderr:
        assert said.startswith("g.cfg:7 broke 2 sentences: the edit to np\n  proven by the parser")
        assert "- np -> pron" in said and "she runs" in said and "\x1b" not in said


def test_a_lines_text_cannot_end_its_fence_or_its_workflow_command(team):
    run, _ = broken_build(team, PROOF)
    assert "````diff\n+ ``` <script>" in report(team, run, "markdown")
    first, second = report(team, run, "github").splitlines()
    assert first.startswith("::error file=g.cfg,line=6,title=the edit to np::Deleting a line here")
    assert second.startswith("::error file=a%2Cb%3A%25.cfg,line=2,title=")
    assert second.endswith("%0A::stop-commands::x") and second.count("::") == 4


def test_github_gets_its_notes_in_its_jobs_and_gitlab_in_a_file(team, tmp_path):
    broken_build(team, PROOF)
    assert (
        "::error" not in team.cli("gate", "2", "--code-quality", tmp_path / "q.json", code=3).stderr
    )
    notes = json.loads((tmp_path / "q.json").read_text())
    assert [(note["severity"], note["location"]) for note in notes] == [
        ("critical", {"path": "g.cfg", "lines": {"begin": 6}}),
        ("critical", {"path": HOSTILE["path"], "lines": {"begin": 2}}),
    ]
    assert len({note["fingerprint"] for note in notes}) == 2
    said = command("gate", "2", env=team.env | {"GITHUB_ACTIONS": "true"}, code=3).stderr
    assert "\n::error file=g.cfg,line=6," in said


def test_a_guess_is_never_worded_as_a_proof(team):
    run, _ = broken_build(team, {"since": "one", "lines": [DELETED]})
    for format in "markdown", "junit", "github", "gitlab", "html":
        text = report(team, run, format)
        assert "probably broke 3 sentences" in text and "proven" not in text
    assert report(team, run, "github").startswith("::warning ")


@pytest.mark.parametrize(
    "cause",
    [{"lines": [], "positions": [1]}, {"lines": [DELETED], "positions": [0]}, {"lines": [DELETED]}],
)
def test_a_proof_with_no_lines_or_no_sentences_is_refused(team, cause):
    run, _ = broken_build(team)
    team.put(f"{run}/edits", 422, json=PROOF | {"proof": {"causes": [cause]}})
    team.get(f"{run}/edits", 404)


def test_an_older_service_gets_the_bare_lines(capsys):
    class OlderClient:
        def save_edits(self, run, edits):
            self.got = edits.model_dump(exclude_defaults=True)
            if "proof" in self.got:
                raise ApiError(422, {"detail": "proof: Extra inputs are not permitted"})

    changed_lines.send(client := OlderClient(), None, Edits(**PROOF))
    assert client.got.keys() == {"since", "lines"}
    assert client.got["lines"][0].keys() == {"path", "line", "before", "definition"}
    assert "older than 0.4.0" in capsys.readouterr().err
