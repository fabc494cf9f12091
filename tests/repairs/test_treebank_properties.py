"""Whatever rules a treebank gives, and whichever are accepted, no tree is corrupted."""

import random
import re
from collections import defaultdict

import pytest

from parsemine.formats.trees import brackets, dependencies
from parsemine_worker.repairs.treebank import from_brackets, from_dependencies
from tests.support import treebanks

SEEDS = range(25)


def corrected(grammar, texts, rng):
    uses = defaultdict(list)
    for rule in grammar.rules:
        for tree, *site in grammar.sites[rule.source].tolist():
            uses[tree].append((site, rule.source, rule.target))
    results = [
        grammar.kind.corrected(text, rng.sample(uses[number], min(len(uses[number]), 6)))
        for number, text in enumerate(texts, 1)
    ]
    assert results != texts
    return results


def phrase(rng, words, depth=0):
    if len(words) == 1 and (depth > 2 or rng.random() < 0.6):
        return f"({rng.choice(['N', 'PRO', 'ADJ'])}{rng.choice(['', '-N', '-G'])} {words[0]})"
    cut = rng.randrange(len(words))
    parts = (phrase(rng, part, depth + 1) for part in (words[:cut], words[cut:]) if part)
    return f"({rng.choice(['NP', 'PP'])}{rng.choice(['', '', '-SBJ', '-POS'])} {' '.join(parts)})"


def clause(rng):
    moved = rng.choice(["NP", "ADJP"])
    trace = rng.choice([f"({moved} *T*-1)", f"({moved} (-NONE- *T*-1))"])
    return f"(CP (W{moved}-1 (W what)) (IP {phrase(rng, rng.choice(['a', 'ab', 'abc']))} {trace}))"


@pytest.mark.parametrize("function_tags", [False, True])
def test_bracketed_trees_keep_their_words_labels_and_traces(function_tags):
    for rng in map(random.Random, SEEDS):
        texts = [clause(rng) for _ in range(12)]
        known = set(re.findall(r"\((\S+)", " ".join(texts)))
        results = corrected(from_brackets.induce(texts, function_tags), texts, rng)
        for text, result in zip(texts, results, strict=True):
            (before,), (after,) = brackets.trees(text), brackets.trees(result)
            assert after.words() == before.words()
            assert set(re.findall(r"\((\S+)", result)) <= known
            (antecedent,) = re.findall(r"\(W(\w+)-1 ", result)
            assert re.findall(r"\((\w+) (?:\(-NONE- )?\*T\*-1", result) == [antecedent]
            if not function_tags:
                old, new = ([n.suffix for n in t.nodes() if n.word] for t in (before, after))
                assert new == old
                old, new = (
                    {n.suffix for n in t.nodes() if n.children} - {""} for t in (before, after)
                )
                assert new == old


def sentence(rng):
    order = rng.sample(range(1, (length := rng.randint(2, 6)) + 1), length)
    heads = {word: rng.choice(order[:at]) if at else 0 for at, word in enumerate(order)}
    words = []
    for _, head in sorted(heads.items()):
        relation = rng.choice(["obj", "case", "flat", "fixed"]) if head else "root"
        words.append(f"{rng.choice('ab')}/{rng.choice('NV')}/{head}/{relation}/{head}:{relation}")
    return treebanks.dependencies(" ".join(words))


def test_dependency_trees_stay_trees_with_their_enhanced_edges():
    for rng in map(random.Random, SEEDS):
        texts = [sentence(rng) for _ in range(12)]
        known = {(a.tag, a.relation) for text in texts for a in dependencies.read(text).arcs}
        results = corrected(from_dependencies.induce(texts), texts, rng)
        for text, result in zip(texts, results, strict=True):
            before, after = dependencies.read(text), dependencies.read(result)
            for old, new in zip(before.rows, after.rows, strict=True):
                assert [old[at] for at in (0, 1, 2, 4, 5, 9)] == [
                    new[at] for at in (0, 1, 2, 4, 5, 9)
                ]
                assert (new[3], new[7]) in known and (new[6] == "0") == (new[7] == "root")
                assert new[8] == f"{new[6]}:{new[7]}"


def test_no_word_changes_where_words_were_taken_for_labels():
    """As in a treebank that an earlier release stored, or one with a few trees of another style."""
    words = "owls", "mice", "barn owls", "tawny owls"
    texts = [f"(S (NP (NN ({word}))) (VP (VB (eat))))" for word in words]
    grammar = from_brackets.induce(texts, function_tags=False)
    assert grammar.rules
    for rule in grammar.rules:
        for tree, *site in grammar.sites[rule.source].tolist():
            use = site, rule.source, rule.target
            assert grammar.kind.corrected(texts[tree - 1], [use]) == texts[tree - 1]
