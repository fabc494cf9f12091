"""How well each method finds the faults planted in Link Grammar's dictionary.

Needs link-grammar/build-1.jsonl.gz, build-2.jsonl.gz and faults.tsv under PARSEMINE_TEST_DATA.
"""

import csv
import tempfile
from pathlib import Path

from benchmarks.yardstick import Corpus
from tests.support.service import DATA, Service

METHODS = {
    "error rate": {"method": "error-rate"},
    "maximum entropy": {"method": "maxent"},
    "fix-point": {},
    "fix-point, smoothed": {"beta": 0.1},
    "fix-point, bigrams": {"max_n": 2},
    "fix-point, expansion": {"expand": True},
    "fix-point, patterns": {"expand": True, "patterns": True},
}
TOPS = (10, 50, 100, 200, 500, 1000)


def planted_faults():
    with (DATA / "link-grammar" / "faults.tsv").open() as file:
        rows = csv.DictReader(file, delimiter="\t")
        return {
            row["word"]: row["removed_reading"] for row in rows if int(row["sentences_broken"]) >= 5
        }


def scores(ranking, faults):
    ranks = [each["rank"] for each in ranking if each["form"] in faults]
    precision = sum(hits / rank for hits, rank in enumerate(ranks, 1)) / len(faults)
    return f"{precision:.2f} | {sum(rank <= 50 for rank in ranks)}"


def main():
    faults = planted_faults()
    builds = [DATA / "link-grammar" / f"build-{number}.jsonl.gz" for number in (1, 2)]
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "home")) as service:
        team = service.team()
        _, run = (team.mine(build.read_bytes()) for build in builds)
        path = f"/runs/{run['id']}"
        made = [team.post(f"{path}/analyses", 202, json=how)["id"] for how in METHODS.values()]
        for analysis in made:
            team.wait(f"/analyses/{analysis}")
        evaluation = team.post(f"{path}/evaluations", 202, json={"analyses": made})
        results = team.wait(f"/evaluations/{evaluation['id']}")["results"]

        print(
            f"| Method | Average precision | In the top 50 | F0.5 at {' | '.join(map(str, TOPS))} |"
        )
        print("| --- " * (3 + len(TOPS)) + "|")
        for name, analysis, result in zip(METHODS, made, results, strict=True):
            curve = {point["top"]: f"{point['f_half']:.2f}" for point in result["curve"]}
            found = scores(team.all(f"{path}/suspects", analysis=analysis), faults)
            print(f"| {name} | {found} | {' | '.join(curve.get(top, '') for top in TOPS)} |")
        broke = team.all(f"/comparisons/{run['baseline']['comparison']}/forms")
        print(f"| against build 1 | {scores(broke, faults)} |{' |' * len(TOPS)}")
        best = team.get(f"{path}/suspects", limit=1000)["items"]
        print(
            f"\ntop 1,000 from the plain fix-point: {Corpus(builds[1]).distance_from_limit(best, 5000):.3%}"
        )


if __name__ == "__main__":
    main()
