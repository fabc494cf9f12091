"""One object of every kind, and a valid request for each route that needs more than a path."""

from tests.support.service import jsonl

BODY = jsonl(failed=["the glorp sleeps"] * 6, parsed=["the cat sleeps"] * 20)


def one_of_everything(team):
    run = team.mine(BODY)
    values = {
        "team": team.name,
        "parser": "p",
        "run_id": run["id"],
        "analysis_id": run["analysis"]["id"],
        "job_id": run["analysis"]["job"]["id"],
        "token_id": team.get("/me")["token"]["id"],
        "part": "all",
        "position": 1,
    }
    build = {"corpus": "c", "version": "1"}
    form = {"params": {"form": "glorp"}}
    requests = {
        "create_team": {"json": {"name": "new"}},
        "create_token": {"json": {"role": "read"}},
        "upload_run": {"params": build, "content": BODY},
        "open_run": {"json": build},
        "get_suspect": form,
        "list_suspect_sentences": form,
    }
    return values, requests
