"""How many of the readings removed from Link Grammar's dictionary `lexicon learn` gives back.

Needs the link-grammar folder under PARSEMINE_TEST_DATA, and Debian's link-grammar package.
The learner gets the second build and the damaged dictionary, and nothing else.
"""

import csv
import gzip
import json
import re
import shutil
import tempfile
import time
from pathlib import Path

from benchmarks.methods import planted_faults
from examples.break_dictionary import DICTIONARY
from parsemine.adapters.link_grammar import LinkGrammar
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


def main():
    faults = planted_faults()
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "home")) as service:
        dictionary, team = damaged(Path(folder)), service.team()
        how = ["--adapter", "link-grammar", "--dictionary", dictionary, "--output", "json"]
        began = time.monotonic()
        learnt = json.loads(
            team.cli("lexicon", "learn", FOLDER / "build-2.jsonl.gz", *how, seconds=3600).stdout
        )
        print(
            f"{time.monotonic() - began:.0f} s; {len(learnt['lost'])} of {learnt['checked']} lost"
        )

        selected = {each["word"]: each["suspicion"] for each in learnt["words"]}
        for least in (0.7, 0.5, 0.3, 0.2):
            kept = {word for word, suspicion in selected.items() if suspicion > least}
            print(
                f"suspicion above {least}: {len(kept)} words, {len(kept & faults.keys())} planted"
            )

        grammar, broken = LinkGrammar(dictionary), broken_by(selected.keys() & faults.keys())
        categories = grammar.dictionary.open_types
        proposed = [(each["word"], each["type"]) for each in learnt["entries"]]
        for name, entries in {
            "classifier": proposed,
            "classifier, first entry": list(dict(reversed(proposed)).items()),
            "most used type": [
                (w["word"], t) for w in learnt["words"] for t in list(w["new_types"])[:1]
            ],
        }.items():
            right = {word for word, kind in entries if categories[kind][0] == faults.get(word)}
            added = Round(
                open_types=list(categories), entries=[NewEntry(word=w, type=t) for w, t in entries]
            )
            parsed = sum(answer.parsed for answer in grammar.parse(added, broken))
            print(
                f"{name}: {len(right)} of {len(faults)} faults;"
                f" {len(entries) / len(dict(entries)):.2f} entries for each of {len(dict(entries))} words;"
                f" {parsed} of {len(broken)} = {parsed / len(broken):.1%} parse again"
            )


if __name__ == "__main__":
    main()
