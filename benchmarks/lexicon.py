"""What `lexicon learn` proposes with Link Grammar: python -m benchmarks.lexicon [words] [rules]

words  how many of the readings removed from its dictionary come back, and what else is proposed
rules  what is proposed for a build that broke rules and lost no entry

Needs link-grammar/ and grammar-faults/ under PARSEMINE_TEST_DATA, and Debian's link-grammar package.
The learner gets the builds and the damaged dictionary, and nothing else.
"""

import csv
import gzip
import json
import re
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks.methods import planted_faults
from examples.break_dictionary import DICTIONARY
from parsemine.adapters.repairs import link_grammar
from parsemine.schemas.repairs import NewEntry, ParseRequest, Round
from tests.support.service import DATA, Service

FOLDER = DATA / "link-grammar"


def damaged(folder):
    copy = Path(shutil.copytree(DICTIONARY, folder / "en"))
    with (FOLDER / "faults.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    lost = "|".join(rf"{r['word']}\.[{r['removed_reading'].replace('n', 'ns')}]" for r in rows)
    for path in copy.glob("words/words.[nva]*"):
        path.write_text(re.sub(rf"(?<!\S)(?:{lost})\S*", "", path.read_text()))
    return copy


def broken_by(words):
    builds = (gzip.decompress((FOLDER / f"build-{n}.jsonl.gz").read_bytes()) for n in (1, 2))
    pairs = zip(*(map(json.loads, build.splitlines()) for build in builds), strict=True)
    return [
        ParseRequest(
            id=number, text=new["text"], tokens=new["tokens"], word=None, with_entries=True
        )
        for number, (old, new) in enumerate(pairs)
        if (old["status"], new["status"]) == ("parsed", "failed") and words & set(new["tokens"])
    ]


def learn(team, dictionary, *arguments):
    how = ["--adapter", "link-grammar", "--dictionary", dictionary, "--output", "json"]
    began = time.monotonic()
    learnt = json.loads(team.cli("lexicon", "learn", *arguments, *how, seconds=3600).stdout)
    print(
        f"  {time.monotonic() - began:.0f} s; {len(learnt['entries'])} entries for"
        f" {len({each['word'] for each in learnt['entries']})} words;"
        f" set aside: {dict(Counter(each['reason'] for each in learnt['set_aside']))};"
        f" {len(learnt['lost'])} of {learnt['checked']} lost;"
        f" {learnt['controls_parsed']} of {learnt['controls']} controls parse"
    )
    return learnt["entries"]


def uploaded(team, before, after):
    first = team.mine(before.read_bytes(), baseline="none")
    run = team.mine(after.read_bytes(), baseline=first["id"], version="2")
    return run["id"], team.wait(f"/comparisons/{run['baseline']['comparison']}")["id"]


def words(team, folder):
    faults, dictionary = planted_faults(), damaged(folder)
    with (FOLDER / "faults.tsv").open() as file:
        lost = {r["word"]: r["removed_reading"] for r in csv.DictReader(file, delimiter="\t")}
    run, comparison = uploaded(team, *(FOLDER / f"build-{n}.jsonl.gz" for n in (1, 2)))
    grammar, broken = link_grammar.adapter(dictionary), broken_by(faults.keys())
    for name, more in {
        "every suspect of the run": ["--every-word"],
        "the run": [],
        "the comparison": ["--comparison", comparison],
    }.items():
        print(name)
        entries = learn(team, dictionary, "--run", run, *more)
        right = [each["word"] for each in entries if each["category"][0] == lost.get(each["word"])]
        added = Round(open_types=[], entries=[NewEntry(**each) for each in entries])
        parsed = sum(answer.parsed for answer in grammar.parse(added, broken))
        print(
            f"  {len(right)} of {len(entries)} = {len(right) / len(entries):.1%} give back a lost reading;"
            f" {len(faults.keys() & right)} of {len(faults)} faults;"
            f" {parsed} of {len(broken)} = {parsed / len(broken):.1%} parse again"
        )


def without_rules(folder, planted):
    """The dictionary with each fault's connectors made to match nothing, everywhere or in one macro."""
    path = Path(shutil.copytree(DICTIONARY, folder / "rules" / "en"), "4.0.dict")
    text = path.read_text()
    with (planted / "faults.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            name, way = row["connector"][:-1], re.escape(row["connector"][-1])
            connector = re.compile(rf"(?<![A-Za-z*<-])[dh]?(?:{name}){way}")
            scope = (
                r"(?s).+"
                if row["scope"] == "everywhere"
                else rf"(?m)^{row['scope']}:(?:%.*|[^;])*;"
            )
            text = re.sub(scope, lambda found, c=connector: c.sub("ZZZZ+", found[0]), text)
    path.write_text(text)
    return path.parent


def rules(team, folder):
    planted = DATA / "grammar-faults" / "planted"
    run, comparison = uploaded(team, planted / "before.jsonl.gz", planted / "after.jsonl.gz")
    broken = without_rules(folder, planted)
    for name, dictionary, more in (
        ("every suspect of the comparison", broken, ["--every-word"]),
        ("the comparison", broken, []),
        ("the comparison, with the sound dictionary by mistake", DICTIONARY, []),
    ):
        print(name)
        entries = learn(team, dictionary, "--run", run, "--comparison", comparison, *more)
        print(" ", *(f"{each['word']}:{each['type']}" for each in entries[:10]))


def main():
    parts = {"words": words, "rules": rules}
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "home")) as service:
        for name in sys.argv[1:] or parts:
            parts[name](service.team(), Path(folder))


if __name__ == "__main__":
    main()
