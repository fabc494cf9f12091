"""False alarms, detection and restoration of agreement errors, on a French treebank and the Lefff.

Errors are planted from the treebank's own relations and features, not from the checker's rules.
Usage: python -m benchmarks.agreement [TREEBANK.conllu.gz]
"""

import gzip
import random
import re
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from parsemine.formats.trees.conllu import DEPREL, FEATS, FORM, HEAD, ID, LEMMA, UPOS, stored_block
from parsemine.repairs.agreement import language, surface
from tests.support.service import DATA, Service

LEXICON = DATA / "lefff" / "lefff-3.4.mlex.gz"
CATEGORIES = {"DET": "det", "ADJ": "adj", "NOUN": "nc", "VERB": "v", "AUX": "v"}
SPELLING = language.load("fr").spelling


class Planter:
    def __init__(self):
        self.codes, self.forms = defaultdict(list), defaultdict(list)
        with gzip.open(LEXICON, "rt", encoding="utf-8") as file:
            for form, category, lemma, code in (line.rstrip("\n").split("\t") for line in file):
                if (
                    form.isalpha() and form != "de"
                ):  # listed as a plural of un, yet fine before any noun
                    self.codes[form, category].append((lemma, code))
                    self.forms[lemma, category, code].append(form)

    def agrees(self, word, words):
        """Whether the treebank has this word in an agreement relation."""
        head = words[int(word[HEAD]) - 1] if word[HEAD] != "0" else ["_"] * 10

        def has(row, relation):
            return any(w[HEAD] == row[ID] and re.match(relation, w[DEPREL]) for w in words)

        if word[UPOS] == "NOUN":
            return has(word, "det")
        if word[DEPREL] in ("det", "amod"):
            return head[UPOS] == "NOUN"
        if "VerbForm=Fin" in word[FEATS]:
            return has(head if word[UPOS] == "AUX" else word, "nsubj")
        return has(word, "nsubj") and has(word, "aux:pass|cop")

    def swaps(self, word):
        """The same word in the other number, or in the other gender."""
        category = CATEGORIES.get(word[UPOS])
        for lemma, code in self.codes[word[FORM].lower(), category]:
            if lemma == word[LEMMA] or category == "det":
                for old, new in ("s", "p"), ("p", "s"), ("m", "f"), ("f", "m"):
                    if old in code.partition("_")[0] and (old in "sp" or category != "nc"):
                        other = code.replace(old, new, 1)
                        for near in (other, re.sub("[mf]", "", other), other.replace("PS", "P")):
                            yield from self.forms[lemma, category, near][:1]

    def plant(self, block, rng, kind):
        def is_wanted(word, form):
            if kind == "a silent ending left off":
                finite = "VerbForm=Fin" in word[FEATS]
                return len(form) < len(word[FORM]) and SPELLING.sound(
                    form, finite
                ) == SPELLING.sound(word[FORM].lower(), finite)
            return kind == "any agreeing word" or word[UPOS] != "NOUN"

        options = [
            (int(word[ID]), form)
            for word in block.words
            if self.agrees(word, block.words)
            for form in sorted(set(self.swaps(word)))
            if form != word[FORM].lower() and is_wanted(word, form)
        ]
        rng.shuffle(options)
        planted = (surface.corrected(block, dict([each]), {}, SPELLING) for each in options)
        return next((tree for text, tree in planted if text != surface.text(block)), None)


def check(team, trees, **options):
    text = team.post(f"{team.parser()}/texts", 202, content="".join(trees).encode(), params=options)
    path = f"/texts/{team.wait('/texts/' + text['id'])['id']}"
    return path, team.all(f"{path}/sentences")


def asked(sentences):
    errors = [error for sentence in sentences for error in sentence["errors"]]
    return f"{sum(error['status'] == 'question' for error in errors) / len(errors):.0%}"


def main():
    path = Path(sys.argv[1]) if sys.argv[1:] else DATA / "sequoia" / "fr_sequoia-ud-dev.conllu.gz"
    trees = [
        f"{each}\n\n" for each in gzip.decompress(path.read_bytes()).decode().strip().split("\n\n")
    ]
    blocks, planter = [stored_block(tree.strip()) for tree in trees], Planter()
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "home")) as service:
        team = service.team()
        team.put(f"{team.parser()}/lexicon", content=LEXICON.read_bytes())
        flagged = [each for each in check(team, trees)[1] if each["errors"]]
        print(
            f"as they stand: {len(flagged)} of {len(trees)} flagged = {len(flagged) / len(trees):.1%}"
        )
        for kind in ("a silent ending left off", "any word but a noun", "any agreeing word"):
            rng = random.Random(1994)
            pairs = [
                (surface.text(b), tree) for b in blocks if (tree := planter.plant(b, rng, kind))
            ]
            originals, planted = zip(*pairs, strict=True)
            restored = {}
            for majority in ("simple", "weighted", "proportional"):
                text, found = check(team, planted, majority=majority, profile=kind)
                right = sum(
                    each["corrected"] == old for each, old in zip(found, originals, strict=True)
                )
                restored[majority] = f"{right / len(found):.1%}"
            detected = sum(bool(each["errors"]) for each in found) / len(found)
            print(f"{kind}, {len(found)} sentences: detected {detected:.1%}, restored {restored}")

            # A user answers the first half's questions; the second half shows what that taught.
            half = len(found) // 2
            for sentence, original in zip(found[:half], originals, strict=False):
                for error in (each for each in sentence["errors"] if each["question"]):
                    for candidate in (
                        each for each in error["candidates"] if each["text"] == original
                    ):
                        team.put(
                            f"{text}/errors/{error['number']}/answer",
                            json={"candidate": candidate["number"]},
                        )
            later = team.all(f"{text}/sentences")[half:]
            right = sum(
                each["corrected"] == old for each, old in zip(later, originals[half:], strict=True)
            )
            print(
                f"  questions: {asked(found[half:])} before the answers,"
                f" {asked(later)} after; restored {right / len(later):.1%}"
            )


if __name__ == "__main__":
    main()
