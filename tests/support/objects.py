"""One object of every kind, and a valid request for each route that needs more than a path."""

from tests.support import french, lexicons, treebanks
from tests.support.service import jsonl

BODY = jsonl(failed=["the glorp sleeps"] * 6, parsed=["the cat sleeps"] * 20)


def one_of_everything(team):
    before = BODY.replace(
        b'"failed"', b'"parsed"', 1
    )  # so that the first sentence is a changed one
    first, run = team.mine(before), team.mine(BODY)
    team.wait(f"/comparisons/{run['baseline']['comparison']}")
    team.put(f"{team.parser()}/annotation", params={"form": "glorp"}, json={})
    team.put(f"{team.parser()}/lexicon", content=b"cat\tn\n")
    sound = jsonl(parsed=["the glorp sleeps"] * 6 + ["the cat sleeps"] * 200)
    for body in sound, jsonl(failed=["the glorp sleeps"] * 6, parsed=["the cat sleeps"] * 200):
        team.mine(body, corpus="faulty", iterations=1)
    team.request("PUT", f"/runs/{run['id']}/edits", 204, json={"since": "abc", "lines": []})
    evaluation = team.post(f"/runs/{run['id']}/evaluations", 202)
    treebank = treebanks.upload(team, treebanks.COMMA)
    repair = lexicons.learn(team)
    values = {
        "repair_id": repair["repair"],
        "proposal_id": repair["entries"][0]["id"],
        "treebank_id": treebank.rpartition("/")[2],
        "text_id": french.check(team, french.CALCUL).rpartition("/")[2],
        "fault_id": team.get(f"{team.parser()}/faults")["items"][0]["id"],
        "rank": 1,
        "number": 1,
        "profile": "default",
        "evaluation_id": evaluation["id"],
        "team": team.name,
        "parser": "p",
        "run_id": run["id"],
        "analysis_id": run["analysis"]["id"],
        "job_id": run["analysis"]["job"]["id"],
        "token_id": team.get("/me")["token"]["id"],
        "comparison_id": run["baseline"]["comparison"],
        "reader": team.service.operator().name,
        "part": "all",
        "position": 1,
    }
    build = {"corpus": "c", "version": "1"}
    accept = {"json": {"decision": "accepted"}}
    form = {"params": {"form": "glorp"}}
    both = {"params": {"run": [first["id"], run["id"]]}}
    requests = {
        "save_places": {"json": {"places": []}},
        "define_proposals": {"json": {"items": {}}},
        "save_trials": {"json": {}},
        "create_team": {"json": {"name": "new"}},
        "create_token": {"json": {"role": "read"}},
        "upload_run": {"params": build, "content": BODY},
        "open_run": {"json": build},
        "create_comparison": {"json": {"baseline": first["id"]}},
        **dict.fromkeys(("list_suspects_across_parsers", "across_page"), both),
        "mail_suspects": {"json": {"to": ["a@example.org"]}},
        **dict.fromkeys(("context_fragment", "get_concordance", "list_suspect_findings"), form),
        "find_run": {"params": {"name": run["id"][:8]}},
        "save_annotations": {"json": {"forms": ["glorp"], "text": "a note"}},
        **dict.fromkeys(("review_proposal", "review_rule", "review_application"), accept),
        "review_best_applications": {"json": {"decision": "accepted", "best": 1}},
        "save_edits": {"json": {"since": "abc", "lines": []}},
        "get_finding_trend": {"params": {"key": "glorp"}},
        "answer_parse_requests": {"json": {"items": []}},
        "answer_question": {"json": {"candidate": 0}},
        **dict.fromkeys(("get_suspect", "list_suspect_sentences", "get_form_trend"), form),
        **dict.fromkeys(("get_annotation", "save_annotation", "delete_annotation"), form),
        **dict.fromkeys(("list_annotation_edits", "list_entries", "get_suspect_context"), form),
    }
    return values, requests
