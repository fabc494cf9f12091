"""How well `parsemine verify` names the gaps of one build: `python -m benchmarks.verify [PART...]`.

Needs link-grammar/ and grammar-faults/ under PARSEMINE_TEST_DATA, Debian's link-grammar, and the extra
`icelandic`. With PARSEMINE_CACHE set, a second run calls no parser.
"""

import json
import os
import re
import shutil
import statistics
import sys
import tempfile
import time
from contextlib import chdir
from importlib.util import find_spec
from pathlib import Path

from benchmarks.findings import best_by_fault, load, table
from benchmarks.planted_lines import DICTIONARY, git, in_greynir, in_link_grammar, written
from parsemine.cli import display, local_parser
from parsemine.cli.verification import Verification
from parsemine.client import Client
from parsemine.experiments.mending import trials
from tests.support.service import DATA, Service, command, jsonl

_SHORT = 10  # tokens


def lay_out(folder, name):
    """A repository with the grammar of one data set, as its faults leave it, and its sentences."""
    folder.mkdir()
    if name == "greynir":
        source = Path(find_spec("reynir").origin).with_name("Greynir.grammar")
        kind, grammar, edited, plant = (
            name,
            source.name,
            Path(shutil.copy(source, folder)),
            in_greynir,
        )
    else:
        shutil.copytree(DICTIONARY.parent, folder / "en")
        kind, grammar, edited, plant = (
            "link-grammar",
            "en",
            folder / "en" / DICTIONARY.name,
            in_link_grammar,
        )
    if name == "build-1":
        records = load(DATA / "link-grammar" / "build-1.jsonl.gz")
    else:
        records = load(DATA / "grammar-faults" / name / "after.jsonl.gz")
        records = [
            record for record in records if name == "greynir" or len(record["tokens"]) <= _SHORT
        ]
        lines, changed = edited.read_text().split("\n"), {}
        for fault in table(DATA / "grammar-faults" / name / "faults.tsv"):
            changed |= plant(
                [changed.get(number) or line for number, line in enumerate(lines)], fault
            )
        edited.write_text(written(lines, changed))
    (folder / "corpus.jsonl").write_bytes(jsonl(records=records))
    (folder / "parsemine.toml").write_text(
        f'[parser]\nname = "{name}"\nkind = "{kind}"\ngrammar = [{json.dumps(grammar)}]\n\n'
        '[corpus.all]\nfiles = ["corpus.jsonl"]\n'
    )
    for arguments in ("init",), ("add", "."), ("commit", "-m", "Start"):
        git(folder, *arguments)
    return records


def _run(team, folder, *arguments, cache=None):
    variables = team.env | {"PARSEMINE_CACHE": str(cache or os.environ["PARSEMINE_CACHE"])}
    return command(*arguments, env=variables, cwd=folder, seconds=7200).stdout


def _false_pairs(team, folder, pairs):
    """Parses both sides of each pair again, from their text alone and with no kept answer."""
    settings = folder / "parsemine.toml"
    settings.write_text(settings.read_text().replace("corpus.jsonl", "pairs.jsonl"))
    texts = [
        {"text": pair[side], "status": "failed"} for pair in pairs for side in ("fails", "parses")
    ]
    (folder / "pairs.jsonl").write_bytes(jsonl(records=texts))
    lines = _run(team, folder, "parse", cache=folder.with_name(f"empty-{folder.name}")).splitlines()
    verdicts = [json.loads(line)["status"] for line in lines]
    both = zip(pairs, verdicts[::2], verdicts[1::2], strict=True)
    return [pair for pair, before, after in both if (before, after) != ("failed", "parsed")]


def _held_out(team, folder, answer):
    """Tries each of the top findings again, on a second sample that shares no sentence with the first."""
    meter = display.Meter(None)
    with (
        chdir(folder),
        local_parser.opened(meter) as (workshop, corpus),
        workshop.runner(workshop.sources.working_tree, "the grammar") as runner,
        Client(team.env["PARSEMINE_URL"], team.env["PARSEMINE_TOKEN"]) as client,
    ):
        steps = Verification(workshop, corpus, runner, meter)
        steps.parse()
        for finding in answer["findings"][:20]:
            blamed = steps.blamed(client.finding_sentences(answer["run"]["id"], key=finding["key"]))
            used = {one.failure.text for one in trials.sample(blamed)}
            others = [one for one in blamed if one.failure.text not in used]
            yield trials.run(steps.asker, others, len(others), steps.coverage)


def measure(team, folder, name):
    records, began = lay_out(folder, name), time.monotonic()
    answer = json.loads(_run(team, folder, "verify", "--output", "json"))
    print(f"{name}: {time.monotonic() - began:.0f} s; calls: {answer['calls']}")
    tried = {
        kind: [item for item in answer[kind] if item["trial"]] for kind in ("findings", "suspects")
    }
    for kind, items in tried.items():
        print(
            f"  {kind}: {sum(item['trial']['confirmed'] for item in items)} of {len(items)} confirmed"
        )
    hiding = [
        finding["label"]
        for finding in answer["findings"]
        for more in re.findall(r"(\d+) more like it", finding["label"])
        if 2 * int(more) > len(finding["patterns"])
    ]
    print(f"  labels that hide most of their patterns: {hiding}")
    if name == "build-1":
        again = list(_held_out(team, folder, answer))
        print(
            f"  top 20 findings that hold on other sentences: {sum(trial.confirmed for trial in again)}"
        )
        for finding, trial in zip(answer["findings"], again, strict=False):
            outcomes = f"{finding['trial']['confirmed']!s:5} {trial.confirmed!s:5}"
            print(f"    {outcomes} {finding['label']}: {trial.figures}")
        print(
            f"  Applause: {next(one for one in answer['suspects'] if one['form'] == 'Applause')['trial']}"
        )
    else:
        groups = [set(finding["sentence_ids"]) for finding in answer["findings"]]
        best = best_by_fault(
            groups, DATA / "grammar-faults" / name, {record["id"] for record in records}
        )
        scores = [score for score, _ in best.values()]
        print(
            f"  mean F1 {statistics.mean(scores):.3f} ({' '.join(f'{score:.2f}' for score in scores)})"
        )
    pairs = [pair for items in tried.values() for item in items for pair in item["trial"]["pairs"]]
    print(
        f"  of {len(pairs)} pairs, these are false when parsed again: {_false_pairs(team, folder, pairs)}"
    )


def main():
    with (
        tempfile.TemporaryDirectory(prefix="parsemine-bench-") as folder,
        Service(Path(folder, "home"), requests_per_minute=10**6) as service,
    ):
        for name in sys.argv[1:] or ("planted", "greynir", "build-1"):
            os.environ.setdefault("PARSEMINE_CACHE", f"{folder}/cache")
            measure(service.team(), Path(folder, name), name)
            sys.stdout.flush()


if __name__ == "__main__":
    main()
