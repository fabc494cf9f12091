"""Treebank repair: python -m benchmarks.treebank [planted] [labelled] [speed] [ud]

planted   plants the four kinds of error in Kato and Matsubara's Figure 6, and counts the exact repairs
labelled  counts the right applications of the Penn sample's best rules
speed     times the Penn sample and thirteen copies of it
ud        see benchmarks/ud_releases.py

Needs ptb/ and ud/ under PARSEMINE_TEST_DATA.
"""

import gzip
import random
import re
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks import ud_releases
from tests.support.service import DATA, Service
from tests.support.treebanks import decide, exported, upload

PLANTED = 50  # of each kind, at most one a tree, and in at most a fifth of the places that suit it

# Model-labelled, from each application with the words around it. A rule is right if it is right
# everywhere in the sample. Doubtful ones count as wrong.
LABELS = Path(__file__).with_name("treebank_labels.tsv")


def parse(text):
    """Trees as lists: a label, then the children or the word."""
    stack = [[]]
    for label, word in re.findall(r"\(([^\s()]*)|(\)|[^\s()]+)", text):
        if not word:
            stack.append([label])
        elif word == ")":
            stack[-2].append(stack.pop())
        else:
            stack[-1].append(word)
    return stack[0]


def write(node):
    return node if isinstance(node, str) else f"({' '.join(map(write, node))})"


def nodes(node):
    if isinstance(node, list):
        yield node
        for child in node[1:]:
            yield from nodes(child)


def shape(node):
    return " ".join(
        each[0].partition("-")[0] for each in [node, *node[1:]] if isinstance(each, list)
    )


def comma(node):
    if shape(node) == "PRN , S ,":
        return [node[0], [node[2][0], node[1], *node[2][1:]], node[3]]
    return None


def extra_np(node):
    return [node[0], ["NP", *node[1:]]] if node[0].startswith("NP-SBJ") and len(node) > 2 else None


def missing_np(node):
    return [*node[:2], *node[2][1:]] if shape(node) == "PP IN NP" and node[2][0] == "NP" else None


def wrong_label(node):
    return ["NP" + node[0][2:], *node[1:]] if shape(node) == "PP IN NP" else None


def plant(trees, rng):
    kinds = {}
    for spoil in (comma, extra_np, missing_np, wrong_label):
        places = [(n, node) for n, tree in enumerate(trees) for node in nodes(tree) if spoil(node)]
        rng.shuffle(places)
        most = min(PLANTED, len(places) // 5)
        for number, node in places:
            if number not in kinds and Counter(kinds.values())[spoil.__name__] < most:
                node[:], kinds[number] = spoil(node), spoil.__name__
    return kinds


def sample():
    return gzip.decompress((DATA / "ptb" / "wsj-sample.mrg.gz").read_bytes()).decode()


def planted(team):
    originals, trees = parse(sample()), parse(sample())
    kinds = plant(trees, random.Random(2010))
    path, counts = upload(team, "\n".join(map(write, trees))), Counter(kinds.values())

    def report(title):
        after = parse(exported(team, path).decode())
        exact = Counter(kind for n, kind in kinds.items() if after[n] == originals[n])
        others = sum(after[n] != trees[n] for n in range(len(trees)) if n not in kinds)
        shares = ", ".join(f"{kind} {exact[kind]}/{count}" for kind, count in counts.items())
        print(f"{title}: {shares}; {others} other trees changed")

    for best in 100, 200:
        team.put(f"{path}/applications/decision", json={"decision": "accepted", "best": best})
        report(f"the best {best} applications")
    team.put(f"{path}/applications/decision", json={"decision": "pending", "best": best})
    for rank in range(1, 151):
        decide(team, f"{path}/rules/{rank}")
        if rank in (25, 75, 150):
            report(f"the best {rank} rules")


def labelled(team):
    rows = (line.split("\t") for line in LABELS.read_text().splitlines()[1:])
    labels = {(source, target): label for source, target, label in rows}
    path, rules, places = upload(team, sample()), Counter(), Counter()
    for rule in team.get(f"{path}/rules", limit=100)["items"]:
        label = labels.get((rule["source"], rule["target"]), "unlabelled")
        own = team.all(f"{path}/rules/{rule['rank']}/applications")
        rules[label] += 1
        places[label] += sum(each["corrected"] is not None for each in own)
        if label == "unlabelled":
            print(f"unlabelled: {rule['source']} → {rule['target']}")
    for label in "right", "wrong", "unlabelled":
        print(f"top 100, {label}: {rules[label]} rules, {places[label]} safe applications")


def speed(team):
    # Each copy of the sample has its own spelling of nouns and verbs, so that it adds new phrases.
    copies = (re.sub(r"(\((?:NN|VB)\w* [^\s()]+)", rf"\1_{n}", sample()) for n in range(13))
    for content in (sample(), "".join(copies)):
        began = time.monotonic()
        found = team.get(upload(team, content))
        print(
            f"{found['trees']:,} trees: {found['rules']} rules in {time.monotonic() - began:.1f} s"
        )


def main():
    parts = {"planted": planted, "labelled": labelled, "speed": speed, "ud": ud_releases.measure}
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "home")) as service:
        for name in sys.argv[1:] or parts:
            parts[name](service.team())


if __name__ == "__main__":
    main()
