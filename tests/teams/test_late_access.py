"""Access ends when it is taken away, even for what is under way."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from tests.support import french, hogs
from tests.support.builds import build, compared, records
from tests.support.service import eventually, jsonl

PADDING = (b" " * 1000 + b"\n") * 2000


def revoke(team, member):
    (token,) = (
        each
        for each in team.all(f"/teams/{team.name}/tokens")
        if member.token.startswith(each["prefix"])
    )
    team.delete(f"/teams/{team.name}/tokens/{token['id']}")


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("POST", "parsers/p/runs?corpus=c&version=1", hogs.TEN_LINES),
        ("PUT", "parsers/p/lexicon", french.LEXICON),
        ("POST", "tokens", b'{"role": "admin"}'),
    ],
    ids=["run", "lexicon", "token"],
)
def test_a_token_revoked_while_its_body_arrives_stores_nothing(team, method, path, body):
    member = team.member("admin")
    with hogs.Stalled(member, method, f"/teams/{team.name}/{path}", body + PADDING) as request:
        revoke(team, member)
        assert request.finish() == 401
    assert (team.stored("parsers"), team.stored("tokens")) == (0, 2)


def test_a_token_revoked_while_its_upload_is_stored_stores_nothing(team):
    member = team.member("upload")
    with ThreadPoolExecutor(1) as pool, psycopg.connect(team.service.database_url) as blocker:
        blocker.execute("LOCK parts IN EXCLUSIVE MODE")
        refused = pool.submit(member.upload, hogs.TEN_LINES, 401)
        eventually(lambda: team.service.sql("SELECT 1 FROM pg_locks WHERE NOT granted"))
        revoke(team, member)
    assert "nothing was stored" in refused.result()["detail"]
    assert team.stored("sentences") == 0


@pytest.fixture
def share(team, outsider):
    """The path of a share, and a run that it shows the outsider."""
    run = build(team, 1, version="private")
    team.request("PUT", path := f"{team.parser()}/readers/{outsider.name}", 204)
    return path, run["id"]


def require_no_baseline(team, run):
    team.wait(path := f"/runs/{run['id']}")
    assert team.get(f"{path}/gate", max_newly_failing=0)["judged"] is False
    assert team.all(f"{path}/comparisons") == []
    report = team.request("GET", f"{path}/gate/report", 200).text
    page = team.http.get(team.service.url + path).text
    assert not any(word in report + page for word in ("private", "newly fail"))


def test_an_open_run_loses_a_baseline_that_is_no_longer_shared(team, outsider, share):
    build = {"corpus": "c", "version": "2", "baseline": share[1], "parts": 1}
    run = outsider.post(f"{outsider.parser()}/open-runs", 201, json=build)
    team.delete(share[0])
    outsider.put(f"/runs/{run['id']}/parts/1", content=jsonl(records=records("cloud")))
    require_no_baseline(outsider, run)


def test_so_does_a_compared_run(team, outsider, share):
    compared(outsider, run := build(outsider, 2, "cloud", baseline=share[1]))
    team.delete(share[0])
    require_no_baseline(outsider, run)
    asked = {"comparison": run["baseline"]["comparison"]}
    outsider.put(f"{outsider.parser()}/lexicon", content=french.LEXICON)
    outsider.post(f"/runs/{run['id']}/repairs", 404, json=asked)


def test_so_does_an_upload_under_way(team, outsider, share):
    with hogs.stalled_upload(
        outsider, hogs.TEN_LINES + PADDING, f"&baseline={share[1]}"
    ) as request:
        team.delete(share[0])
        assert request.finish() == 404


def test_a_share_does_not_pass_on_a_third_teams_verdicts(service, outsider, share):
    compared(outsider, run := build(outsider, 2, "cloud", baseline=share[1]))
    third, path = service.team(), f"/runs/{run['id']}"
    outsider.request("PUT", f"{outsider.parser()}/readers/{third.name}", 204)
    third.get(f"{path}/gate/report", 403)
    assert third.all(f"{path}/comparisons") == []
    assert "newly failing and" not in third.http.get(service.url + path).text
    assert "newly failing and" in outsider.http.get(service.url + path).text
