"""Builds of a small generated corpus with parses, in which chosen rules, types or words fail."""

import json
import random

from tests.support.service import jsonl

_NOUNS = [
    f"{a}{b}" for a in ("ka", "lo", "mi", "nu", "po", "ri") for b in ("n", "l", "r", "m", "t")
]
_VERBS = [
    f"{a}{b}" for a in ("ve", "zu", "xa", "wo", "yi", "je") for b in ("n", "l", "r", "m", "t")
]
_CLAUSES = ("clause_active", "clause_active", "clause_active", "passive_short", "passive_long")


def corpus(size=600, seed=1):
    """Neither a sentence's rules nor its verb's type can be told from how it is spelled."""
    rng = random.Random(seed)
    records = []
    for number in range(size):
        verb, extra = rng.randrange(len(_VERBS)), rng.sample(_NOUNS, rng.randrange(4))
        records.append(
            {
                "id": f"s{number}",
                "tokens": [rng.choice(_NOUNS), _VERBS[verb], rng.choice(_NOUNS), *extra],
                "status": "parsed",
                "types": ["noun", f"verb{verb % 7}", "noun", *["noun"] * len(extra)],
                "rules": [
                    {"name": rng.choice(_CLAUSES), "start": 0, "end": 2},
                    {"name": rng.choice(["object", "adjunct"]), "start": 1, "end": 3},
                ],
            }
        )
    return records


def uses(record, *names):
    rules = [rule["name"] for rule in record["rules"]]
    return set(names) <= {*rules, *record["types"], *record["tokens"]}


def failing(records, test, **more):
    """The build in which the sentences that pass the test fail, and so have no parse."""
    return [
        {"id": each["id"], "tokens": each["tokens"], "status": "failed", **more}
        if test(each)
        else each
        for each in records
    ]


def renamed(records, old, new):
    return [
        each | {"rules": [r | {"name": new} if r["name"] == old else r for r in each["rules"]]}
        if "rules" in each
        else each
        for each in records
    ]


def ids(records, test):
    return [each["id"] for each in records if test(each)]


def upload(team, day, records, **params):
    """Mine the build of a day in January. Gives the paths of the run and of its comparison."""
    moment = {"version": f"v{day}", "committed_at": f"2026-01-{day:02}T00:00:00Z"}
    run = team.mine(jsonl(records=records), **{"iterations": 2, **moment, **params})
    comparison = run["baseline"]["comparison"] and f"/comparisons/{run['baseline']['comparison']}"
    if comparison:
        team.wait(comparison)
    return f"/runs/{run['id']}", comparison


def exported(team, path, **params):
    lines = team.request("GET", f"{path}/findings/export", 200, params=params).content.splitlines()
    return list(map(json.loads, lines))
