"""Whether faults are followed rightly through many builds: `python -m benchmarks.faults [SEED...]`.

Needs grammar-faults/planted under PARSEMINE_TEST_DATA. In each build some planted faults come and go. A
sentence fails while a fault that broke it alone is there, or all of those that broke it only together.
"""

import random
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from benchmarks.findings import load, table
from tests.support.service import DATA, Service, jsonl

_BUILDS = 24
_TOLERANCE = 0.1


def history(names, seed):
    """The faults of each build, in the order in which they came. Each comes, and some go and return."""
    rng, present, waiting = random.Random(seed), [], list(names)
    rng.shuffle(waiting)
    yield []
    for _ in range(_BUILDS - 1):
        step = rng.choice(
            ["come"] * 3 + ["go", "swap", "stay"] if len(present) < 4 else ["go", "swap", "stay"]
        )
        gone = (
            [present.pop(rng.randrange(len(present)))] if present and step in ("go", "swap") else []
        )
        if step in ("come", "swap"):
            present.append(waiting.pop(0))
        waiting += gone
        yield list(present)


def causes_by_sentence(folder):
    """Each cause is a set of faults that is enough to break the sentence."""
    alone, together = defaultdict(list), defaultdict(set)
    for row in table(folder / "truth.tsv"):
        if row["kind"] == "joint":
            together[row["id"]].add(row["fault"])
        else:
            alone[row["id"]].append({row["fault"]})
    return {**alone, **{key: [faults] for key, faults in together.items()}}


def owned(present, causes):
    """A sentence belongs to the first fault with which it fails."""
    taken, own = set(), {}
    for count, name in enumerate(present, 1):
        so_far = set(present[:count])
        failing = {key for key in causes if any(cause <= so_far for cause in causes[key])}
        own[name], taken = failing - taken, failing
    return own


def play(team, seed, before, after, causes):
    totals, identities = Counter(), {}
    names = sorted({name for own in causes.values() for cause in own for name in cause})
    for number, present in enumerate(history(names, seed), 1):
        truth = owned(present, causes)
        failing = set().union(*truth.values())
        records = [after[record["id"]] if record["id"] in failing else record for record in before]
        team.mine(jsonl(records=records), version=number, iterations=1)
        pieces = {name: [] for name in truth}
        wrong = []
        for fault in team.all(f"{team.parser()}/faults", state="open"):
            ids = {
                sentence["id"]
                for sentence in team.all(f"/faults/{fault['id']}/sentences", limit=1000)
            }
            name = max(truth, key=lambda own: len(truth[own] & ids), default=None)
            is_its = name and 2 * len(truth[name] & ids) > len(ids)
            (pieces[name] if is_its else wrong).append(fault)
        misses = [f"no such fault: {fault['label']}" for fault in wrong]
        for name, own in pieces.items():
            sizes, size = [fault["failing"] for fault in own], len(truth[name])
            is_right = len(own) == 1 and abs(sizes[0] - size) <= _TOLERANCE * size
            totals.update(
                open=1, right=is_right, summed=abs(sum(sizes) - size) <= _TOLERANCE * size
            )
            totals["renamed"] += (
                bool(own) and identities.setdefault(name, own[0]["id"]) != own[0]["id"]
            )
            if not is_right:
                misses.append(
                    f"{name} has {size}, and is given as {[(f['label'], f['failing']) for f in own]}"
                )
        totals.update(builds=1, exact=not misses, wrong=len(wrong))
        print(f"{number:3} {len(present)} open: {'; '.join(misses) or 'right'}", flush=True)
    print(
        f"seed {seed}: {totals['exact']} of {totals['builds']} builds wholly right. Of {totals['open']} open"
        f" faults, {totals['right']} are one fault within a tenth of their size, and {totals['summed']} with"
        f" their pieces summed; {totals['wrong']} too many, and {totals['renamed']} under another id"
    )


def main():
    folder = DATA / "grammar-faults" / "planted"
    before = load(folder / "before.jsonl.gz")
    after = {record["id"]: record for record in load(folder / "after.jsonl.gz")}
    with (
        tempfile.TemporaryDirectory(prefix="parsemine-bench-") as home,
        Service(Path(home, "home"), requests_per_minute=10**6) as service,
    ):
        for seed in map(int, sys.argv[1:] or [1]):
            play(service.team(), seed, before, after, causes_by_sentence(folder))


if __name__ == "__main__":
    main()
