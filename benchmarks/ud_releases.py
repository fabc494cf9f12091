"""Repairs one release of a UD treebank, and counts the edits that a later release has too.

python -m benchmarks.ud_releases EARLIER.conllu.gz LATER.conllu.gz, or else English-EWT 2.12 and 2.16.

An edit is one word's change. It is confirmed if the later release has every cell that it writes in UPOS,
HEAD and DEPREL. Edits in sentences that the later release lacks, or splits otherwise, count as misses.
"""

import gzip
import sys
import tempfile
import time
from collections import defaultdict
from itertools import islice
from pathlib import Path

import conllu

from tests.support.service import DATA, Service
from tests.support.treebanks import accept_every_rule, exported, spoilt, upload

EWT = [DATA / "ud" / f"en_ewt-r{release}.conllu.gz" for release in ("2.12", "2.16")]
FIRST = 100, 200, 500


def words(sentence):
    return sentence.filter(id=lambda each: isinstance(each, int))


def judged(applications, later):
    """For each safe application that no earlier one overlaps: (confirmed, is punctuation) of its edits."""
    taken = set()
    for each in applications:
        cells = defaultdict(dict)
        for change in each["changes"]:
            if change["column"] != "DEPS":
                cells[change["id"]][change["column"].lower()] = change["after"]
        places = {(each["sentence_id"], word) for word in cells}
        if places and taken.isdisjoint(places):
            taken |= places
            gold = later.get(each["sentence_id"], [])
            is_alike = [w["form"] for w in gold] == [w["form"] for w in each["words"]]
            yield [
                (
                    is_alike and all(str(gold[word - 1][key]) == new for key, new in own.items()),
                    each["words"][word - 1]["upos"] == "PUNCT",
                )
                for word, own in cells.items()
            ]


def report(title, applications):
    edits = [edit for each in applications for edit in each]
    for name, hits in {
        "edits": [hit for hit, _ in edits],
        "edits of words other than punctuation": [hit for hit, is_mark in edits if not is_mark],
        "whole applications": [all(hit for hit, _ in each) for each in applications],
    }.items():
        counts = ", ".join(f"{sum(hits[:n])} of {min(n, len(hits))}" for n in FIRST)
        print(f"{title}, {name}: {counts}")


def is_tree(sentence):
    reached = [sentence.to_tree()]
    for node in reached:
        reached += node.children
    heads = [word["head"] for word in words(sentence)]
    return heads.count(0) == 1 and len(reached) == len(heads)


def print_validity(team, path, text):
    team.put(f"{path}/applications/decision", json={"decision": "accepted", "best": 100})
    print("the best 100: sentences changed, and made invalid:", *spoilt(text, exported(team, path)))


def measure(team, files=EWT):
    text, newer = (gzip.decompress(Path(file).read_bytes()) for file in files)
    later = {each.metadata["sent_id"]: words(each) for each in conllu.parse(newer.decode())}
    began = time.monotonic()
    found = team.get(path := upload(team, text))
    print(f"{found['trees']:,} trees: {found['rules']:,} rules in {time.monotonic() - began:.1f} s")
    report("likeliest first", list(judged(team.all(f"{path}/applications"), later)))
    by_rule = (
        each
        for rule in team.all(f"{path}/rules")
        for each in team.all(f"{path}/rules/{rule['rank']}/applications")
    )
    report("rule by rule", list(islice(judged(by_rule, later), 1000)))

    print(f"no rule accepted gives the input: {exported(team, path) == text}")
    print_validity(team, path, text)
    accept_every_rule(team, path)
    began = time.monotonic()
    after = exported(team, path).decode()
    seconds, trees = time.monotonic() - began, conllu.parse(after)
    changed = sum(map(str.__ne__, text.decode().split("\n"), after.split("\n")))
    print(
        f"every rule accepted: {changed:,} rows changed in {seconds:.1f} s;"
        f" {sum(map(is_tree, trees)):,} of {len(trees):,} sentences are trees"
    )
    print("  sentences changed, and made invalid:", *spoilt(text, after.encode()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "home")) as service:
        measure(service.team(), sys.argv[1:] or EWT)
