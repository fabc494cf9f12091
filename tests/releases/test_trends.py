import csv
import io
import json
import re
from string import Template

import httpx
import pytest

from tests.support.builds import WORDS, build, records
from tests.support.service import ROOT, jsonl


@pytest.fixture(scope="module")
def history(service):
    team = service.team()
    build(team, 3, "cloud", "drum")
    build(team, 1, body=jsonl(records=records("apple", words=WORDS[:2])))
    build(team, 2, "apple")
    build(team, 4, branch="topic")
    return team


def test_coverage_by_release_as_json_and_csv(history):
    path = f"{history.parser()}/trend"
    points = history.get(path)["items"]
    assert [(p["version"], p["coverage"], p["suspects"]) for p in points] == [
        *(("v1", 0.5, 1), ("v2", 0.875, 1), ("v3", 0.75, 2))
    ]
    assert [p["version"] for p in history.get(path, branch="topic")["items"]] == ["v4"]
    rows = csv.DictReader(
        io.StringIO(history.request("GET", path, 200, params={"format": "csv", "last": 1}).text)
    )
    assert [row["coverage"] for row in rows] == ["0.75"]
    assert "87.50%" in history.cli("trends", "coverage", "--parser", "p").stdout


def test_absent_is_not_zero(history):
    points = history.get(f"{history.parser()}/trend/forms", form="cloud")["items"]
    assert [(p["present"], p["rank"], p["occurrences"]) for p in points] == [
        *((False, None, None), (True, None, 8), (True, 1, 8))
    ]
    assert [p["suspicion"] for p in points] == [None, 0, pytest.approx(1, abs=0.001)]


def test_risers_and_fallers(history):
    found = history.get(f"{history.parser()}/trend/movers")["items"]
    assert [(each["form"], round(each["sentences"])) for each in found] == [
        *(("cloud", 8), ("drum", 8), ("apple", -8))
    ]


def test_the_dashboard_works_as_it_opens_and_follows_its_time_range(history):
    dashboard = json.loads((ROOT / "deploy" / "grafana-infinity-dashboard.json").read_text())
    names = {"__from": "2000-01-01T00:00:00.000Z", "__to": "2100-01-01T00:00:00.000Z"}

    def rows(target):
        url = Template(re.sub(r":percentencode|:date:iso", "", target["url"])).substitute(names)
        answer = history.http.get(history.service.url + url).raise_for_status().json()
        return answer[target["root_selector"]] if target["root_selector"] else [answer]

    for variable in dashboard["templating"]["list"]:
        value = variable["query"]
        if variable["type"] == "query":
            value = rows(target := value["infinityQuery"])[0][target["columns"][0]["selector"]]
        names[variable["name"]] = value
    targets = [target for panel in dashboard["panels"] for target in panel["targets"]]
    for target in targets:
        assert {column["selector"] for column in target["columns"]} <= set(rows(target)[0])
    names["__to"] = "2001-01-01T00:00:00.000Z"
    assert not any(map(rows, targets))


def test_the_badge_is_off_until_it_gets_a_key(history):
    assert not history.get(history.parser())["has_badge"]
    url = history.service.url + history.post(f"{history.parser()}/badge", 201)["path"]
    assert "75.0%" in httpx.get(url).text
    key = url.rpartition("/")[2].removesuffix(".svg")
    assert (
        httpx.get(
            f"{history.service.url}/api/v1/me", headers={"Authorization": f"Bearer {key}"}
        ).status_code
        == 401
    )
    history.delete(f"{history.parser()}/badge")
    assert httpx.get(url).status_code == 404


def test_faults_across_parsers(team):
    one = build(
        team, 1, body=jsonl(records=records("apple", "cloud", "zebra", words=[*WORDS, "zebra"]))
    )
    rows = records("apple") + [row for row in records(words=["apple"]) if "saw" in row["text"]]
    other = build(team, 1, body=jsonl(records=[{**row, "id": None} for row in rows]), parser="q")
    found = {
        each["form"]: each for each in team.all("/suspects", run=[one["id"], other["id"]], limit=1)
    }
    assert {form: each["kind"] for form, each in found.items()} == {
        "apple": "shared", "cloud": "specific", "zebra": "unknown"
    }  # fmt: skip
    first, second = (each["score"] for each in found["apple"]["runs"])
    assert first != second
    assert found["apple"]["score"] == pytest.approx(2 / (1 / first + 1 / second))
    assert found["zebra"]["score"] == found["zebra"]["runs"][0]["score"]
    assert "not seen" in team.cli("across", one["id"], other["id"], "--kind", "unknown").stdout
