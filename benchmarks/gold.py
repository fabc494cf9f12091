"""Findings, scores and times against gold trees: `python -m benchmarks.gold`.

Needs models/ and ud/en_ewt-r2.16 under PARSEMINE_TEST_DATA.
"""

import gzip
import json
import random
import statistics
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

from benchmarks.findings import best_by_fault
from tests.support.gold import conllu, scored_by_ud, word
from tests.support.service import DATA, Service

MODELS, GOLD = DATA / "models", DATA / "ud" / "en_ewt-r2.16.conllu.gz"
_COPIES = 20


def path_of(model):
    return MODELS / f"{model}.conllu.gz"


def text_of(path):
    return gzip.decompress(path.read_bytes()).decode()


def sentences_of(path):
    """By id, the rows of each sentence's words."""
    sentences = {}
    for block in text_of(path).strip().split("\n\n"):
        rows = [line.split("\t") for line in block.split("\n")]
        name = block.partition("# sent_id = ")[2].partition("\n")[0]
        sentences[name] = [row for row in rows if row[0].isdigit()]
    return sentences


def mined(team, parsed, *more):
    return json.loads(team.cli("mine", parsed, "--gold", GOLD, *more, "-o", "json").stdout)


def by_relation():
    """The table that teams read: the relations whose scores fell most, each with the words that it lost."""
    lost, net, gold = defaultdict(set), Counter(), sentences_of(GOLD)
    before, after = sentences_of(path_of("before")), sentences_of(path_of("after"))
    for name, rows in gold.items():
        for right, old, new in zip(rows, before[name], after[name], strict=True):
            was_right, is_right = old[6:8] == right[6:8], new[6:8] == right[6:8]
            net[right[7]] += was_right - is_right
            if was_right and not is_right:
                lost[right[7]].add(f"{name}#{right[0]}")
    return [lost[relation] for relation, _ in net.most_common()]


def findings(team):
    listed = mined(team, path_of("after"), "--baseline", path_of("before"))["findings"]
    for finding in listed:
        print(f"  {finding['explains']:4} {finding['label']}")
    for method, groups in (
        ("findings", [set(own["word_ids"]) for own in listed]),
        ("by relation", by_relation()),
    ):
        print(
            f"{method}: mean F1 {statistics.mean(f1 for f1, _ in best_by_fault(groups, MODELS).values()):.3f}"
        )
    for new, old in ("reseeded", "before"), ("before", "reseeded"):
        result = mined(team, path_of(new), "--baseline", path_of(old))
        print(
            f"{new} against {old}: {len(result['findings'])} findings,"
            f" {len(result['improvement_findings'])} fixed"
        )


def worse_everywhere(team, folder):
    rng, sentences = random.Random(0), sentences_of(path_of("reseeded")).values()
    models = {
        "9% of heads random": [
            [
                word(row[1], rng.randint(0, len(rows)) if rng.random() < 0.09 else row[6], row[7])
                for row in rows
            ]
            for rows in sentences
        ],
        "no tree for 8% of sentences": [
            [word(row[1], *(row[6:8] if has_tree else "__")) for row in rows]
            for rows in sentences
            for has_tree in [rng.random() >= 0.08]
        ],
    }
    for name, trees in models.items():
        (path := folder / "worse.conllu").write_text(conllu(trees, bare=True), encoding="utf-8")
        result = mined(team, path, "--baseline", path_of("before"), "--iterations", 1)
        labels = [finding["label"] for finding in result["findings"]]
        print(f"{name}: LAS {result['accuracy']['las']:.2%}; {labels}")


def split_otherwise(sentences, rng):
    """Joins a fifth of the sentences to the one before, and cuts one long word in twenty in two."""
    result = []
    for rows in sentences:
        if not result or rng.random() > 0.2:
            result.append([])
        words, numbers, heads = result[-1], {"0": 0}, {}
        for row in rows:
            numbers[row[0]], heads[len(words)] = len(words) + 1, row[6]
            if len(row[1]) > 4 and rng.random() < 0.05:
                words += [word(row[1][:2], 0, row[7]), word(row[1][2:], len(words) + 1, "goeswith")]
            else:
                words.append(word(row[1], 0, row[7]))
        for place, head in heads.items():
            words[place]["head"] = numbers[head]
    return conllu(result, bare=True)


def scores(team, folder):
    paths = {model: path_of(model) for model in ("before", "after", "reseeded")}
    paths["after, split otherwise"] = folder / "split.conllu.gz"
    text = split_otherwise(sentences_of(path_of("after")).values(), random.Random(0))
    paths["after, split otherwise"].write_bytes(gzip.compress(text.encode()))
    for name, path in paths.items():
        own, (uas, las) = (
            mined(team, path, "--iterations", 1)["accuracy"],
            scored_by_ud(text_of(GOLD), text_of(path)),
        )
        print(
            f"{name}: UAS {own['uas']:.4%}, LAS {own['las']:.4%}; udeval has {uas:.4%}, {las:.4%}"
        )


def timed(team, folder, copies, *more):
    """The seconds of the whole command that sends `after` with no gold file, until the gate has answered."""
    for name, path in {
        "gold": GOLD,
        "before": path_of("before"),
        "after": path_of("after"),
    }.items():
        named = (
            text_of(path).replace("# sent_id = ", f"# sent_id = {copy}-") for copy in range(copies)
        )
        (folder / name).write_text("".join(named), encoding="utf-8")
    upload = ["upload", "--parser", "ud", "--corpus", "ewt", "--version"]
    team.cli(*upload, 1, "before", "--gold", "gold", "--wait", cwd=folder)
    began = time.perf_counter()
    team.cli(*upload, 2, "after", "--max-findings", 0, *more, cwd=folder, code=3)
    seconds = time.perf_counter() - began
    team.cli("gate", 2, cwd=folder, code=3)  # so that the next starts on an idle service
    return seconds


def times(service, folder):
    for more in [], ["--early"]:
        once = statistics.median(timed(service.team(), folder, 1, *more) for _ in range(3))
        often = timed(service.team(), folder, _COPIES, *more)
        print(
            f"upload to {'early ' * bool(more)}gate: {once:.1f} s;"
            f" {_COPIES} copies: {often:.1f} s, {often / once:.1f} times",
            flush=True,
        )


def main():
    with (
        tempfile.TemporaryDirectory(prefix="parsemine-bench-") as name,
        Service(Path(name, "home"), requests_per_minute=10**6) as service,
    ):
        findings(service.team())
        worse_everywhere(service.team(), Path(name))
        scores(service.team(), Path(name))
        times(service, Path(name))


if __name__ == "__main__":
    main()
