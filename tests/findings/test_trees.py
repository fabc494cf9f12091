"""Rules with spans, read as trees."""

import random

import numpy as np

from parsemine_worker.explaining.findings.inputs import layers
from parsemine_worker.explaining.findings.inputs.sample import draw
from tests.support.memory_corpus import load


def grown(rng, start, end, depth=0):
    """A name, a span and the children. Chains of rules with one span are frequent."""
    cut = rng.randint(start, end)
    spans = [
        (a, b) for a, b in ((start, cut), (cut, end)) if a < b and rng.random() < 0.9 - depth / 8
    ]
    return f"r{rng.randrange(40)}", start, end, [grown(rng, *span, depth + 1) for span in spans]


def listed(tree, children_first):
    name, start, end, children = tree
    own = [{"name": name, "start": start, "end": end}]
    below = [rule for child in children for rule in listed(child, children_first)]
    return below + own if children_first else own + below


def whole_productions(tree):
    name, start, end, children = tree
    parts, at = [], start
    for child in children:
        parts += [*["'w'"] * (child[1] - at), child[0]]
        at = child[2]
        yield from whole_productions(child)
    yield name, (*parts, *["'w'"] * (end - at))


def record(rules, status="parsed"):
    return {"tokens": ["w"] * 6, "status": status, "rules": rules}


def test_a_tree_gives_its_productions_whether_parents_or_children_come_first():
    rng = random.Random(1)
    trees = [grown(rng, 0, 6) for _ in range(900)]
    # A list in which all rules have one span does not show its order.
    trees = [
        tree for tree in trees if len({(r["start"], r["end"]) for r in listed(tree, False)}) > 1
    ]
    corpus, cases = load([record(listed(tree, rng.random() < 0.5)) for tree in trees])
    layer = layers.read(corpus, cases, np.arange(len(trees)), ["productions"])["productions"]
    distinct = list(layer.productions)
    for tree, numbers in zip(
        trees, np.split(layer.words.values, layer.words.starts[1:]), strict=True
    ):
        read = [distinct[number] for number in numbers]
        whole = [(own.parent, tuple(c.name for c in own.children)) for own in read if own.is_whole]
        assert sorted(whole) == sorted(whole_productions(tree))


def test_parses_of_one_rule_do_not_make_links_pass_for_trees():
    crossing = [{"name": "a", "start": 0, "end": 3}, {"name": "b", "start": 2, "end": 5}]
    records = [record(crossing)] * 5 + [record(crossing[:1])] * 200
    failed = [record([], "failed")] * 3
    assert (
        "productions"
        not in draw(*load(records + failed, records + [record(crossing[:1])] * 3)).layers
    )


def productions_of(records):
    corpus, cases = load(records)
    return layers.read(corpus, cases, np.arange(len(records)), ["productions"])["productions"]


def test_of_rules_that_all_have_one_span_the_first_is_the_parent():
    chain = [{"name": name, "start": 2, "end": 3} for name in ("upper", "lower")]
    read = productions_of([record(chain)]).productions
    assert {(own.parent, own.children[0].name) for own in read} == {
        ("upper", "lower"),
        ("lower", "'w'"),
    }


def test_thousands_of_productions_are_told_apart():
    names = [f"r{number}" for number in range(10_000)]
    layer = productions_of([record([{"name": name, "start": 0, "end": 1}]) for name in names])
    assert sorted(own.parent for own in layer.productions if own.is_whole) == sorted(names)
