"""A build that breaks three sentences, which is too few for the statistics, and its proof."""

from tests.support.service import eventually, jsonl

BROKEN = ["she runs", "he sleeps", "::stop-commands::x"]
WORKING = ["cats run", "dogs sleep"]
DELETED = {"path": "g.cfg", "line": 7, "before": "np -> pron", "definition": "np", "stood_at": 6}
DELETED |= {"commit": "two"}
HOSTILE = {"path": "a,b:%.cfg", "line": 2, "after": "``` <script>alert(1)</script> \x1b[2J"}
PROOF = {
    "since": "one",
    "lines": [DELETED, HOSTILE],
    "proof": {
        "causes": [
            {"lines": [DELETED], "positions": [1, 2], "commit_subject": "Drop <b>pronouns</b>"},
            {"lines": [HOSTILE], "positions": [3]},
        ]
    },
}


def broken_build(team, edits=None, parser="p"):
    """The paths of its run and of its comparison."""
    team.mine(jsonl(parsed=BROKEN + WORKING), commit="one", parser=parser)
    run = team.mine(jsonl(failed=BROKEN, parsed=WORKING), version="2", commit="two", parser=parser)
    paths = f"/runs/{run['id']}", f"/comparisons/{run['baseline']['comparison']}"
    team.wait(paths[1])
    if edits:
        team.request("PUT", f"{paths[0]}/edits", 204, json=edits)
        eventually(lambda: team.get(f"{paths[1]}/findings")["is_current"])
    return paths
