import json

from tests.support.builds import build, compared, records
from tests.support.service import jsonl, timeless


def alone(rows, *more):
    kept = ("id", "parsed", "status", *more)
    return jsonl(records=[{k: v for k, v in row.items() if k in kept} for row in rows])


def exported(team, run):
    return team.request("GET", f"/runs/{run['id']}/export", 200).text


def test_verdicts_alone_give_what_the_whole_file_does(team):
    def corpus(*broken):
        rows = records(*broken)
        for number, row in enumerate(rows):
            row |= {"source": "ab"[number % 2], "lemmas": row["text"].lower().split()}
            if row["parsed"]:
                row |= {"rules": [{"name": "np", "start": 2, "end": 4}], "types": [*"pvdn", None]}
            else:
                row["message"] = "no entry"
        return [*rows, {"id": "bad", "text": "the the", "parsed": True, "grammatical": False}]

    first, rows = build(team, 1, body=jsonl(records=corpus())), corpus("cloud")[::-1]
    whole = build(team, 2, body=jsonl(records=rows), baseline=first["id"])
    body = alone(rows, "rules", "types", "message")
    named = build(team, 3, body=body, baseline=first["id"], sentences_from=first["id"])
    assert named["sentences_from"] == first["id"]
    assert (named["failed"], named["overgenerated"]) == (8, 1)
    assert named["warnings"] == whole["warnings"]
    assert exported(team, named) == exported(team, whole)
    one, other = (f"/runs/{run['id']}" for run in (named, whole))
    assert team.get(f"{one}/coverage") == team.get(f"{other}/coverage")
    for path in "suspects", "findings":
        assert timeless(team.all(f"{one}/{path}")) == timeless(team.all(f"{other}/{path}"))
    assert compared(team, named)["summary"] == compared(team, whole)["summary"]

    body = jsonl(records=[{"id": "s0", "parsed": True, "types": ["x"]}])
    refused = team.upload(body, 422, sentences_from=first["id"])
    assert '"types" has 1 entries for 5 tokens' in refused["detail"]


def test_unknown_and_missing_ids_are_reported(team):
    first, rows = build(team, 1), records()
    body = alone([*rows[2:], {"id": "nobody", "parsed": True}])
    refused = team.upload(body, 422, sentences_from="latest")
    assert refused["line"] == 63
    assert 'no sentence with the id "nobody"' in refused["detail"]
    assert len(team.all(f"{team.parser()}/runs")) == 1

    body += jsonl(records=[{"id": "new", "text": "A new one .", "parsed": False}])
    short = build(team, 2, body=body, sentences_from="latest", skip_invalid=True)
    said = {notice["code"]: notice["message"] for notice in short["warnings"]}
    assert '"nobody"' in said["invalid-record"]
    assert said["ids-missing"].endswith('left out: 2, starting with "s0", "s1"')
    assert json.loads(exported(team, short).splitlines()[-1])["tokens"] == ["A", "new", "one", "."]
    compared(team, short)
    (guard,) = team.get(f"/runs/{short['id']}/gate", max_newly_failing=9)["guards"]
    assert (guard["value"], guard["passed"]) == (2, False)

    build(team, 3, branch="topic")
    assert team.upload(alone(rows), sentences_from="latest")["sentences_from"] == first["id"]


def test_tables_and_parts_name_sentences_too(team, tmp_path):
    first = build(team, 1)
    rows = [(row["id"], "ok" if row["parsed"] else "fail") for row in records("drum")]
    (tmp_path / "1.csv").write_text("id,status\n" + "".join(f"{a},{b}\n" for a, b in rows[:30]))
    (tmp_path / "2.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in rows[30:]))
    names = "--parser", "p", "--corpus", "c", "--version", "2", "--sentences-from", first["id"]
    for path in sorted(tmp_path.iterdir()):
        sent = team.cli("upload", path, *names, "--part", path.stem, "--parts", "2")
    run = team.wait(f"/runs/{sent.stdout.strip()}")
    assert run["warnings"] == []
    assert exported(team, run) == exported(team, build(team, 3, "drum"))


def test_what_cannot_lend_its_sentences_is_refused(team, outsider):
    def cause(status, **params):
        return team.upload(alone(records()), status, **params)["detail"]

    assert "sentences_from" in cause(422)
    assert "no whole run" in cause(422, sentences_from="latest")
    assert "has no run" in cause(
        404, sentences_from=outsider.upload(jsonl(records=records()))["id"]
    )
    assert "have no ids" in cause(422, sentences_from=team.upload(jsonl(["a"], ["b"]))["id"])
    files = [("file", (n, jsonl(records=[{"id": "s0", "text": n, "parsed": True}]))) for n in "ab"]
    assert "several sentences" in cause(422, sentences_from=team.upload(files=files)["id"])
