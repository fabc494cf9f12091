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
from tests.support.service import DATA, ROOT, Service, jsonl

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


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def sentences_by_fault(folder, only=None):
    broke = defaultdict(set)
    for row in table(folder / "truth.tsv"):
        if only is None or row["id"] in only:
            broke[row["fault"]].add(row["id"])
    broke.pop("?", None)
    return broke


def best_by_fault(groups, folder, only=None):
    """For each fault, the F1 of the group that fits it best, and that group's place in the list.

    A sentence with several faults is missed by none. `only` has the ids of the sentences that count.
    """
    broke = sentences_by_fault(folder, only)
    causes = Counter(key for keys in broke.values() for key in keys)

    def f1(given, keys):
        missed = sum(causes[key] == 1 for key in keys - given)
        return 2 * len(given & keys) / (len(given) + len(given & keys) + missed)

    read = [(place, given) for place, given in enumerate(groups[:_READ]) if given]
    return {
        fault: max(((f1(given, keys), place) for place, given in read), default=(0, None))
        for fault, keys in sorted(broke.items())
    }


def _scores(best):
    scores = [score for score, _ in best.values()]
    return f"{statistics.mean(scores):.3f} ({' '.join(f'{score:.2f}' for score in scores)})"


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
            print(f"  {method:9} {_scores(best_by_fault(found, folder))}, {len(found)} listed")


def _names(label, name):
    return bool(re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", label[:80]))


def _reworded(records):
    return [
        record | {"message": f'syntax error at or near "{word}"'}
        if "error_at" in record
        else record
        for record in records
        for word in [[*record["tokens"], "end of input"][record.get("error_at", 0)]]
    ]


def edits(team):
    """An edit is named if its finding has an F1 of 0.5, and the edited rule stands in the label."""
    planted = ("greynir", list), ("lark", list), ("lark", _reworded), ("lark-old", list)
    for name, view in *planted, ("c", list), ("c-regression", list), ("sql", list):
        folder = DATA / "grammar-faults" / name
        after = view(load(folder / "after.jsonl.gz"))
        if (folder / "before.jsonl.gz").exists():
            path = compare(team, upload(team, load(folder / "before.jsonl.gz")), after)
        else:
            team.wait(path := f"/runs/{upload(team, after)['id']}")
        findings = exported(team, path)
        best = best_by_fault([set(finding["sentence_ids"]) for finding in findings], folder)
        said = (
            f"{name}{', reworded' * (view is _reworded)}: {_scores(best)}, {len(findings)} listed"
        )
        named = [
            score >= 0.5
            and any(_names(findings[place]["label"], own) for own in row["names"].split())
            for row in table(folder / "faults.tsv")
            if "names" in row
            for score, place in [best[row["fault"]]]
        ]
        print(said + f", {sum(named)} of {len(named)} named" * bool(named), flush=True)


def small(team):
    """A real commit to a grammar with a hand-made suite, and the project's own example."""
    porgram = (
        DATA / "grammar-faults" / "porgram" / f"{side}.jsonl.gz" for side in ("before", "after")
    )
    example = (ROOT / "examples" / f"build-{build}.jsonl.gz" for build in (1, 2))
    for name, (before, after) in ("porgram", porgram), ("the example", example):
        path = compare(team, upload(team, load(before)), load(after))
        summary = team.get(path)["summary"]
        print(
            f"{name}: {summary['newly_failing']} newly fail; {summary['retokenized']} have other tokens"
        )
        for finding in exported(team, path):
            print(f"  {finding['explains']:4} {finding['label']}")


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
    parts = {each.__name__: each for each in (faults, edits, small, words, chance, derivations)}
    with (
        tempfile.TemporaryDirectory(prefix="parsemine-bench-") as folder,
        Service(Path(folder, "home"), requests_per_minute=10**6) as service,
    ):
        for name in sys.argv[1:] or parts:
            parts[name](service.team())


if __name__ == "__main__":
    main()
