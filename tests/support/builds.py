"""Small builds of one corpus, in which chosen words make their sentences fail."""

from tests.support.service import eventually, jsonl

WORDS = ["apple", "bridge", "cloud", "drum", "eagle", "fern", "goat", "harp"]
VERBS = ["saw", "likes", "drew", "found", "hid", "sold", "wants", "kept"]


def records(*broken, words=WORDS):
    pairs = [(verb, word) for word in words for verb in VERBS]
    return [
        {"id": f"s{number}", "text": f"She {verb} the {word} .", "parsed": word not in broken}
        for number, (verb, word) in enumerate(pairs)
    ]


def build(team, day, *broken, body=None, **params):
    """Upload and mine the build that was committed on a day of January."""
    moment = {"version": f"v{day}", "committed_at": f"2026-01-{day:02}T00:00:00Z"}
    return team.mine(body or jsonl(records=records(*broken)), **{**moment, **params})


def compared(team, run):
    return team.wait(f"/comparisons/{run['baseline']['comparison']}")


def annotate(team, form, parser="p", **change):
    path = f"{team.parser(parser)}/annotation"
    current = team.request("GET", path, params={"form": form})
    headers = {"If-Match": current.headers["ETag"]} if current.status_code == 200 else {}
    return team.put(path, params={"form": form}, json=change, headers=headers)


def settle(team):
    """Wait until the team has no job left."""
    eventually(lambda: all(job["finished_at"] for job in team.all(f"/teams/{team.name}/jobs")))


def in_parts(team, shards, *, parts=None, **build):
    """Send lists of records as the parts 1, 2 and so on of one run, and give that run."""
    body = {"corpus": "c", "version": "sharded", "parts": parts or len(shards), **build}
    path = f"/runs/{team.post(f'{team.parser()}/open-runs', 201, json=body)['id']}"
    for number, rows in enumerate(shards, 1):
        run = team.put(f"{path}/parts/{number}", content=jsonl(records=rows))
    return run


def gate(team, run, **thresholds):
    """Its final answer. With no thresholds, no sentence may newly fail."""
    path, limits = f"/runs/{run['id']}/gate", thresholds or {"max_newly_failing": 0}
    return eventually(
        lambda: (answer := team.get(path, **limits))["status"] != "waiting" and answer
    )
