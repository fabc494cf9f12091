"""A team's gauges, and the files in deploy/ against a real Prometheus."""

import json
import re
import shutil
import socket
import subprocess
from contextlib import suppress

import httpx
import psycopg
import pytest
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import create_engine, select
from sqlalchemy.orm import Session

from parsemine.releases import gauges
from parsemine.teams.tables import TeamRow
from tests.support import findings, gold
from tests.support.findings import failing, upload, uses
from tests.support.service import ROOT, eventually, require
from tests.support.stories import PASSIVE, RECORDS, is_passive


def _samples(text):
    return {family.name: family.samples for family in text_string_to_metric_families(text)}


def _scraped(team):
    return _samples(team.request("GET", f"/teams/{team.name}/metrics", 200).text)


def _with_a_stopped_build(team):
    upload(team, 1, RECORDS)
    run, _ = upload(team, 2, failing(RECORDS, is_passive))
    team.get(f"{run}/gate", max_newly_failing=0)


def test_the_gauges_are_of_the_base_branch_and_of_this_team_alone(team, outsider):
    _with_a_stopped_build(team)
    upload(team, 3, failing(RECORDS, lambda _: True), branch="try", change_request=True)
    samples, broken = _scraped(team), len(findings.ids(RECORDS, is_passive))
    (fault,), (coverage,) = samples["parsemine_fault_size"], samples["parsemine_coverage_ratio"]
    assert (fault.labels["label"], fault.value) == (f"the rule {PASSIVE}", broken)
    assert coverage.value == pytest.approx(1 - broken / len(RECORDS))
    assert samples["parsemine_gate_stopped"][0].value == 1
    assert not _scraped(outsider)["parsemine_coverage_ratio"]


def test_each_score_has_its_own_gauge_and_a_name_shows_its_control_characters(team):
    trees = gold.treebank(10)
    parsed = gold.with_fault(trees, lambda word: word["relation"] == "obj", relation="iobj")
    team.mine(files=gold.files(parsed, trees), corpus="a\x1b\u202eb", iterations=1)
    samples = _scraped(team)["parsemine_accuracy_ratio"]
    assert {sample.labels["score"]: sample.value for sample in samples} == {
        "uas": 1,
        "las": pytest.approx(5 / 6),
    }
    assert samples[0].labels["corpus"] == r"a\x1b\u202eb"


def test_the_series_are_bounded_and_the_largest_faults_stay(team, monkeypatch):
    records = findings.corpus()
    upload(team, 1, records, corpus="older")
    upload(team, 2, records)
    upload(
        team,
        3,
        failing(
            records,
            lambda own: (
                uses(own, "passive_long") or uses(own, "kan", "adjunct") or uses(own, "verb3")
            ),
        ),
    )
    sizes = [sample.value for sample in _scraped(team)["parsemine_fault_size"]]
    monkeypatch.setattr(gauges, "_MOST_FAULTS", 1)
    monkeypatch.setattr(gauges, "_MOST_CORPORA", 1)
    engine = create_engine(
        "postgresql+psycopg://", creator=lambda: psycopg.connect(team.service.database_url)
    )
    with Session(engine) as session:
        row = session.scalar(select(TeamRow).filter_by(name=team.name))
        samples = _samples(gauges.of_team(session, row).decode())
    engine.dispose()
    assert [sample.value for sample in samples["parsemine_fault_size"]] == [max(sizes)]
    left_out = {sample.labels["what"]: sample.value for sample in samples["parsemine_left_out"]}
    assert left_out == {"corpora": 1, "faults": len(sizes) - 1} and len(sizes) > 1


@pytest.fixture
def prometheus(team, tmp_path):
    """The shipped configuration, with this service's address and no waiting. Gives a way to query it."""
    require(shutil.which("prometheus"), "prometheus")
    folder = shutil.copytree(ROOT / "deploy" / "prometheus", tmp_path / "prometheus")
    (folder / "parsemine-token").write_text(team.member("read").token)
    text = (
        (folder / "prometheus.yml")
        .read_text()
        .replace("https", "http")
        .replace("/TEAM/", f"/{team.name}/")
    )
    text = text.replace("parsemine.example.org", team.service.url.removeprefix("http://"))
    (folder / "prometheus.yml").write_text(
        "global: {evaluation_interval: 1s}\n" + text.replace(": 1m", ": 1s")
    )
    (folder / "alerts.yml").write_text(
        re.sub(r"for: \w+", "for: 0s", (folder / "alerts.yml").read_text())
    )
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    flags = f"--config.file={folder}/prometheus.yml", f"--storage.tsdb.path={tmp_path}/data"
    process = subprocess.Popen(["prometheus", *flags, f"--web.listen-address={address}"])

    def ask(path, **params):
        with suppress(httpx.HTTPError):
            answer = httpx.get(f"http://{address}/api/v1/{path}", params=params, trust_env=False)
            return answer.raise_for_status().json()["data"]

    yield ask
    process.terminate()
    process.wait()


def test_prometheus_scrapes_alerts_and_answers_the_dashboard(team, prometheus):
    def firing():
        alerts = (prometheus("alerts") or {}).get("alerts", [])
        return {own["labels"]["alertname"]: own for own in alerts if own["state"] == "firing"}

    trees = gold.conllu(gold.treebank(20)).encode()
    team.mine(
        files=[("file", ("a.conllu", trees)), ("gold", ("b.conllu", trees))], parser="trained"
    )
    _with_a_stopped_build(team)
    eventually(
        lambda: firing().keys() == {"ParsemineBuildStopped", "ParsemineFaultStaysOpen"}, pause=0.2
    )
    assert PASSIVE in firing()["ParsemineFaultStaysOpen"]["annotations"]["summary"]

    dashboard = json.loads((ROOT / "deploy" / "grafana-dashboard.json").read_text())
    assert {panel["datasource"]["type"] for panel in dashboard["panels"]} == {"prometheus"}
    for variable in dashboard["templating"]["list"][1:]:
        series, label = re.fullmatch(r"label_values\((.*), (\w+)\)", variable["query"]).groups()
        assert prometheus(f"label/{label}/values", **{"match[]": re.sub(r"\$\w+", ".*", series)})
    for panel in dashboard["panels"]:
        (target,) = panel["targets"]
        series = prometheus("query", query=re.sub(r"\$\w+", ".*", target["expr"]))["result"]
        assert set(re.findall(r"{{(\w+)}}", target["legendFormat"])) <= series[0]["metric"].keys()

    run, _ = upload(team, 3, RECORDS)
    team.get(f"{run}/gate", max_newly_failing=0)
    eventually(lambda: not firing(), pause=0.2)
