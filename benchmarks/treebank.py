"""Plants the four kinds of error in Kato and Matsubara's Figure 6, and counts the exact repairs.

Needs ptb/wsj-sample.mrg.gz under PARSEMINE_TEST_DATA.
"""

import gzip
import random
import re
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.support.service import DATA, Service
from tests.support.treebanks import upload

PLANTED = 50  # of each kind, at most one a tree, and in at most a fifth of the places that suit it

# Model-labelled, from each application with the words around it: the ranks, among the sample's top 100
# rules, of those that corrected nothing. Doubtful ones are here too. The rest were right everywhere.
WRONG = "14 16 17 25 26 27 34 36 42 45 50 51 58 63 66 70 71 77 78 79 82 86 88 89 93 98 99"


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


def main():
    text = gzip.decompress((DATA / "ptb" / "wsj-sample.mrg.gz").read_bytes()).decode()
    originals, trees = parse(text), parse(text)
    kinds = plant(trees, random.Random(2010))
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "home")) as service:
        team = service.team()
        path = upload(team, "\n".join(map(write, trees)))
        rules, planted = team.all(f"{path}/rules"), Counter(kinds.values())
        for least in (0.99, 0.9, 0.75):
            chosen = [rule for rule in rules if rule["score"] > least]
            for rule in chosen:
                team.put(f"{path}/rules/{rule['rank']}/decision", json={"decision": "accepted"})
            after = parse(team.request("GET", f"{path}/export", 200).text)
            exact = Counter(kind for n, kind in kinds.items() if after[n] == originals[n])
            others = sum(after[n] != trees[n] for n in range(len(trees)) if n not in kinds)
            shares = ", ".join(f"{kind} {exact[kind]}/{count}" for kind, count in planted.items())
            print(f"{len(chosen)} rules above {least}: {shares}; {others} other trees changed")

        best = team.get(f"{upload(team, text)}/rules", limit=100)["items"]
        right = sum(rule["source_count"] for rule in best if str(rule["rank"]) not in WRONG.split())
        print(
            f"top 100, model-labelled: {right} of {sum(rule['source_count'] for rule in best)} right"
        )

        # Each copy of the sample has its own spelling of nouns and verbs, so that it adds new phrases.
        copies = (re.sub(r"(\((?:NN|VB)\w* [^\s()]+)", rf"\1_{n}", text) for n in range(13))
        for content in (text, "".join(copies)):
            began = time.monotonic()
            found = team.get(upload(team, content))
            print(
                f"{found['trees']:,} trees: {found['rules']} rules in {time.monotonic() - began:.1f} s"
            )


if __name__ == "__main__":
    main()
