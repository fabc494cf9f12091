from tests.support.service import eventually, jsonl

BODY = jsonl(failed=["the glorp sleeps"], parsed=["the cat sleeps"])


def test_runs_are_filtered_and_paged(team):
    first = team.mine(BODY, branch="main", labels=["nightly", "x"])
    second = team.mine(BODY, corpus="other", parser="q")
    opened = team.post(f"{team.parser()}/open-runs", 201, json={"corpus": "c", "version": "3"})

    def found(**filters):
        return [run["id"] for run in team.all(f"/teams/{team.name}/runs", limit=1, **filters)]

    assert found() == [opened["id"], second["id"], first["id"]]
    assert found(branch="main") == found(label="nightly") == [first["id"]]
    assert found(corpus="other") == found(parser="q") == [second["id"]]
    assert found(status="open") == found(since=opened["created_at"]) == [opened["id"]]
    assert found(status="done") == [second["id"], first["id"]]
    assert "cursor" in team.get(f"/teams/{team.name}/runs", 422, cursor="junk")["detail"]


def test_a_run_gives_the_papers_tables(mined):
    team, run = mined
    sentences = team.all(f"/runs/{run['id']}/sentences")
    tokens = [token for sentence in sentences for token in sentence["tokens"]]
    assert (run["sentences"], run["forms"], run["occurrences"]) == (
        4000,
        len(set(tokens)),
        len(tokens),
    )
    assert run["global_suspicion"] == run["failed"] / len(tokens)

    suspects = team.all(f"/runs/{run['id']}/suspects")
    for band in run["analysis"]["summary"]["distribution"]:
        above = band["occurrences_above"]
        assert band["forms"] == sum(tokens.count(form) > above for form in set(tokens))
        assert band["suspects"] == sum(each["occurrences"] > above for each in suspects)


def test_coverage_by_sub_corpus_and_length(team):
    records = [
        {"text": "a", "source": "web", "parsed": True},
        {"text": "a b c d e f", "source": "web", "parsed": False},
        {"text": "b", "parsed": True},
    ]
    found = team.get(f"/runs/{team.upload(jsonl(records=records))['id']}/coverage")
    assert [(s["source"], s["coverage"]) for s in found["sources"]] == [(None, 1), ("web", 0.5)]
    assert [(b["shortest"], b["longest"], b["failed"]) for b in found["lengths"]] == [
        (0, 5, 0),
        (6, 10, 1),
    ]


def test_a_stored_run_is_mined_again_with_other_settings(team):
    run = team.mine(BODY)
    made = team.post(f"/runs/{run['id']}/analyses", 202, json={"iterations": 1})
    team.wait(f"/analyses/{made['id']}")
    assert round(team.forms(run, analysis=made["id"])["glorp"]["suspicion"], 6) == 0.333333

    team.delete(f"/analyses/{run['analysis']['id']}", 409)
    team.delete(f"/analyses/{made['id']}")
    team.get(f"/runs/{run['id']}/suspects", 404, analysis=made["id"])


def test_progress_is_visible_and_mining_can_be_cancelled(team, example):
    path = f"/runs/{team.upload(example[1], iterations=10_000)['id']}"
    progress = eventually(
        lambda: (p := team.get(path)["analysis"]["job"]["progress"]) and p["iteration"] and p
    )
    assert team.get(path)["status"] == "mining"
    assert progress["iterations"] == 10_000
    assert progress["convergence"] is not None

    run = team.post(f"{path}/cancel")
    assert run["status"] == "cancelled"
    eventually(lambda: not team.service.work_schemas())
    assert "cancelled" in team.get(f"{path}/suspects", 409)["detail"]

    job = f"/jobs/{run['analysis']['job']['id']}"
    team.post(f"{job}/retry", 202)
    eventually(lambda: team.get(job)["status"] == "running")
    assert team.post(f"{job}/cancel")["status"] == "cancelled"


def test_deleting_a_run_or_its_parser_removes_the_results(team):
    first, second = team.mine(BODY), team.mine(BODY)
    team.delete(f"/runs/{first['id']}")
    team.get(f"/runs/{first['id']}", 404)
    assert team.forms(second)["glorp"]["suspicion"] > 0.99
    team.delete(team.parser())
    team.get(f"/runs/{second['id']}", 404)
    orphans = "SELECT count(*) FROM suspects WHERE analysis NOT IN (SELECT number FROM analyses)"
    assert team.service.sql(orphans) == [(0,)]
