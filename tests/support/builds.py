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
