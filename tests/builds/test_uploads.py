import gzip
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.service import jsonl

BODY = jsonl(failed=["the glorp sleeps"], parsed=["the cat sleeps"])


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda body: iter([body[:9], body[9:]])])
def test_a_body_is_taken_plain_gzipped_or_chunked_with_curls_content_type(team, pack):
    run = team.upload(pack(BODY), headers={"Content-Type": "application/x-www-form-urlencoded"})
    assert (run["status"], run["parsed"], run["failed"]) == ("queued", 1, 1)


def test_a_sentence_is_stored_once_per_team(team, outsider):
    team.upload(BODY + BODY)
    team.upload(BODY, parser="other")
    outsider.upload(BODY)
    assert (team.stored("sentences"), team.stored("words")) == (2, 4)
    assert outsider.stored("sentences") == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b'{"text": "a", "status": "maybe"}', '"maybe" is not one of'),
        (b'{"text": "a"', "not valid JSON"),
        (b'{"text": "a"}', "no verdict"),
        (b'{"status": "failed"}', 'neither "tokens" nor "text"'),
        (b'{"tokens": ["a", 1], "status": "failed"}', "tokens[1]"),
        (b'{"tokens": ["a\\u0000"], "status": "failed"}', "NUL"),
        (b'{"tokens": ["\\ud800"], "status": "failed"}', "not valid JSON"),
        (b'{"text": "a", "status": "failed", "parsed": true}', "contradicts"),
        (b'{"id": "s1", "text": "other", "status": "failed"}', "same id as line 2"),
    ],
)
def test_a_bad_line_is_named_and_leaves_nothing(team, line, cause):
    # Enough good lines that some have reached PostgreSQL before the bad one is read.
    good = jsonl(records=[{"id": f"s{n}", "text": f"w{n}", "parsed": True} for n in range(6000)])
    problem = team.upload(good + line, expect=422)
    assert problem["line"] == 6001
    assert problem["detail"].startswith("body:6001: ")
    assert cause in problem["detail"]
    assert [team.stored(table) for table in ("sentences", "words", "parsers", "jobs")] == [0] * 4


@pytest.mark.parametrize("body", [b"", b"\n\n", gzip.compress(BODY, mtime=0)[:-12]])
def test_an_empty_or_cut_body_is_refused(team, body):
    assert team.upload(body, expect=422)["detail"].startswith("body: ")


def test_a_misspelt_or_missing_parameter_is_named(team):
    assert "iteratons" in team.upload(BODY, expect=422, iteratons=5)["detail"]
    assert "corpus" in team.post(f"{team.parser()}/runs", 422, content=BODY)["detail"]


def test_no_request_follows_an_unread_upload_on_its_connection(team):
    refusal = team.request("POST", f"{team.parser()}/runs", 422, content=b"small")
    assert refusal.headers["Connection"] == "close"
    assert team.request("PUT", team.parser(), 200, json={}).headers["Connection"] == "keep-alive"


def test_a_request_repeated_under_its_key_gives_the_same_run(team):
    with ThreadPoolExecutor(4) as pool:
        runs = list(
            pool.map(lambda _: team.upload(BODY, headers={"Idempotency-Key": "k"}), range(4))
        )
    assert len({run["id"] for run in runs}) == 1
    assert len(team.all(f"/teams/{team.name}/runs")) == 1
    team.upload(BODY + BODY, expect=409, headers={"Idempotency-Key": "k"})


def open_run(team, **more):
    body = {"corpus": "c", "version": "1", **more}
    run = team.post(f"{team.parser()}/open-runs", 201, json=body, headers={"Idempotency-Key": "b7"})
    return f"/runs/{run['id']}"


def test_parallel_jobs_fill_one_run_which_seals_itself(team, example, mined):
    lines = example[1].splitlines(keepends=True)

    def job(number):
        path = open_run(team, parts=11, iterations=50)
        team.put(f"{path}/parts/{number}", content=b"".join(lines[number * 390 :][:390]))
        return path

    with ThreadPoolExecutor(6) as pool:
        (path,) = set(pool.map(job, reversed(range(11))))
    run = team.wait(path)
    owner, whole = mined
    rates = {form: suspect["suspicion"] for form, suspect in owner.forms(whole).items()}
    assert {f: s["suspicion"] for f, s in team.forms(run).items()} == pytest.approx(rates, abs=1e-9)
    assert team.get(f"{path}/sentences/3999")["id"] == "s3999"


def test_a_part_is_stored_once_and_a_sealed_run_does_not_change(team):
    path = open_run(team)
    team.post(f"{path}/seal", 409)
    team.put(f"{path}/parts/a", content=BODY)
    assert team.put(f"{path}/parts/a", content=BODY)["sentences"] == 2
    team.put(f"{path}/parts/a", 409, content=BODY + BODY)
    team.put(f"{path}/parts/b", 422, content=BODY + b"{")
    team.get(f"{path}/suspects", 409)
    assert team.get(path)["status"] == "open"

    assert team.post(f"{path}/seal", 202)["sentences"] == 2
    team.post(f"{path}/seal", 202)
    team.put(f"{path}/parts/a", content=BODY)
    team.put(f"{path}/parts/b", 409, content=BODY)
    assert [part["name"] for part in team.all(f"{path}/parts")] == ["a"]
    assert len(team.all(f"{path}/analyses")) == 1


def test_a_large_upload_is_read_apart_with_the_same_result(team):
    padding = {"ignored": "x" * 4000}
    records = [{"id": n, "text": f"w{n % 700} v{n % 11}", "parsed": n % 7 > 0} for n in range(5500)]
    large = jsonl(records=[record | padding for record in records])
    assert team.upload(large + b"{", expect=422)["line"] == 5501
    exports = [
        team.request("GET", f"/runs/{team.upload(body)['id']}/export", 200).content
        for body in (large, jsonl(records=records))
    ]
    assert exports[0] == exports[1]
    assert team.stored("sentences") == 5500
