"""How well findings name known faults: `python -m benchmarks.findings [PART...]`.

Needs grammar-faults/, link-grammar/ and tsdb/erg-cb-2025-derivations under PARSEMINE_TEST_DATA.
"""

import csv
import gzip
import json
import random
import re
import statistics
import sys
import tempfile
from collections import Counter, defaultdict
from importlib.util import find_spec
from pathlib import Path

from benchmarks import premise
from benchmarks.methods import planted_faults
from tests.support.findings import exported
from tests.support.service import DATA, Service, jsonl

_READ = 20  # how many findings a person reads


def load(path):
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        return list(map(json.loads, lines))


def bare(records):
    return [{key: each[key] for key in ("id", "tokens", "status")} for each in records]


def upload(team, before):
    return team.upload(jsonl(records=before), baseline="none", iterations=1)


def compare(team, baseline, after, iterations=1):
    """Findings do not depend on the iterations, but the ranking of forms does."""
    settings = {"iterations": iterations} if iterations else {}
    run = team.upload(jsonl(records=after), baseline=baseline["id"], **settings)
    path = f"/comparisons/{run['baseline']['comparison']}"
    team.wait(path)
    return path


def f1_by_fault(found, folder):
    """For each fault, the best F1 of one finding. A sentence with several faults is missed by none."""
    broke = defaultdict(set)
    with (folder / "truth.tsv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
            broke[row["fault"]].add(row["id"])
    broke.pop("?", None)
    causes = Counter(key for keys in broke.values() for key in keys)

    def f1(given, keys):
        missed = sum(causes[key] == 1 for key in keys - given)
        return 2 * len(given & keys) / (len(given) + len(given & keys) + missed)

    return {
        fault: max((f1(given, keys) for given in found[:_READ] if given), default=0)
        for fault, keys in sorted(broke.items())
    }


def faults(team):
    for name, view in ("planted", list), ("planted", bare), ("history", list):
        folder = DATA / "grammar-faults" / name
        before, after = (view(load(folder / f"{side}.jsonl.gz")) for side in ("before", "after"))
        path = compare(team, upload(team, before), after, iterations=None)
        by_form = defaultdict(set)
        for sentence in team.all(f"{path}/sentences"):
            by_form[sentence["main_suspect"]].add(sentence["id"])
        rivals = {
            "findings": [set(each["sentence_ids"]) for each in exported(team, path)],
            "forms": [by_form[each["form"]] for each in team.all(f"{path}/forms")],
        }
        if find_spec("pypremise"):
            rivals["Premise"] = premise.findings(before, after)
        print(f"{name}, {'tokens alone' if view is bare else 'with rules and types'}")
        for method, found in rivals.items():
            scores = f1_by_fault(found, folder)
            each = " ".join(f"{score:.2f}" for score in scores.values())
            print(
                f"  {method:9} {statistics.mean(scores.values()):.3f} ({each}), {len(found)} listed"
            )


def _quoted(label):
    return re.findall(r"“.*?”|\(.*?\)", label)


def words(team):
    before, after = (load(DATA / "link-grammar" / f"build-{build}.jsonl.gz") for build in (1, 2))
    found = exported(team, compare(team, upload(team, before), after))
    named = {
        word for each in found for word in re.findall(r"\w+", " ".join(_quoted(each["label"])))
    }
    wanted = planted_faults()
    missed = [word for word in wanted if word not in named]
    print(
        f"word faults: {len(wanted) - len(missed)} of {len(wanted)} named by {len(found)} findings"
    )
    print(f"  missed: {', '.join(missed)}")


def chance(team):
    before = load(DATA / "grammar-faults" / "planted" / "before.jsonl.gz")
    before = [each for each in before if each["status"] == "parsed"]
    baseline = upload(team, before)
    for rate in 0.003, 0.03, 0.3:
        clean = Counter()
        for seed in range(20):
            draw = random.Random(seed).random
            after = [
                bare([e])[0] | {"status": "failed", "tags": e["tags"]} if draw() < rate else e
                for e in before
            ]
            path = compare(team, baseline, after)
            run = f"/runs/{team.get(path)['run']}"
            team.wait(run)
            clean["comparison"] += not team.get(f"{path}/findings")["total"]
            clean["run"] += not team.get(f"{run}/findings")["total"]
        print(f"{rate:.1%} fail at random: seeds of 20 with no finding: {dict(clean)}", flush=True)


def derivations(team):
    profile = DATA / "tsdb" / "erg-cb-2025-derivations"
    run = team.cli("upload", profile, "--parser", "erg", "--corpus", "cb", "--version", "1").stdout
    before = list(map(json.loads, team.cli("runs", "export", run.strip()).stdout.splitlines()))
    used = [{rule["name"] for rule in each.get("rules", ())} for each in before]
    counts = Counter(name for names in used for name in names)
    ranked = sorted((n for n in counts if counts[n] >= 3), key=lambda name: (-counts[name], name))
    for rule in (ranked[round(step * (len(ranked) - 1) / 9)] for step in range(10)):
        after = [
            {key: each[key] for key in each if key not in ("rules", "types")} | {"status": "failed"}
            if rule in names
            else each
            for each, names in zip(before, used, strict=True)
        ]
        found = [each["key"] for each in exported(team, compare(team, {"id": run.strip()}, after))]
        verdict = "first" if found[:1] == [f'[rule="{rule}"]'] else f"NOT first: {found[:3]}"
        print(f"{rule}, in {counts[rule]} sentences: {verdict}, of {len(found)}", flush=True)


def main():
    parts = {each.__name__: each for each in (faults, words, chance, derivations)}
    with (
        tempfile.TemporaryDirectory(prefix="parsemine-bench-") as folder,
        Service(Path(folder, "home"), requests_per_minute=10**6) as service,
    ):
        for name in sys.argv[1:] or parts:
            parts[name](service.team())


if __name__ == "__main__":
    main()
