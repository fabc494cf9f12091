"""The job that induces synchronous rules from a treebank, and scores them."""

from collections.abc import Iterator
from itertools import combinations

from sqlalchemy import insert, select

from parsemine.db import bulk
from parsemine.db.connections import driver, transaction
from parsemine.formats import brackets
from parsemine.repairs.treebank.patterns import Pattern, notation
from parsemine.repairs.treebank.tables import RuleRow, TreebankRow, TreeRow
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.repairs.treebank.forest import Forest

_MOST_ANALYSES = 30  # of one phrase; pairs grow with the square of this number

Key = tuple[str, int, int]  # a node's category and span, by which it is aligned


def _keys(forest: Forest, subtree: int, start: int = 0) -> Iterator[Key]:
    """Those of all nodes below the root."""
    for child in () if forest.is_leaf(subtree) else forest.shapes[subtree][1:]:
        yield forest.shapes[child][0], start, start + forest.lengths[child]
        yield from _keys(forest, child, start)
        start += forest.lengths[child]


def _cut(
    forest: Forest, subtree: int, start: int, aligned: set[Key], frontier: set[Key]
) -> Pattern:
    """The subtree without the descendants of aligned nodes, which are added to `frontier`."""
    shape = forest.shapes[subtree]
    if forest.is_leaf(subtree):
        return shape
    parts: list[Pattern] = []
    for child in shape[1:]:
        key = (forest.shapes[child][0], start, start + forest.lengths[child])
        if key in aligned:
            frontier.add(key)
        parts.append(key[:1] if key in aligned else _cut(forest, child, start, aligned, frontier))
        start = key[2]
    return (shape[0], *parts)


def extract(forest: Forest, one: int, other: int) -> tuple[Pattern, Pattern]:
    aligned = set(_keys(forest, one)) & set(_keys(forest, other))
    while True:
        left: set[Key] = set()
        right: set[Key] = set()
        pair = _cut(forest, one, 0, aligned, left), _cut(forest, other, 0, aligned, right)
        if left == right:
            return pair
        aligned -= left ^ right  # a unary chain in another order: its nodes cannot pair off


def run(attempt: Attempt) -> None:
    treebank = attempt.subject(TreebankRow)
    attempt.report("reading")
    with transaction() as session:
        rows = select(TreeRow.text).filter_by(treebank=treebank.number).order_by(TreeRow.number)
        forest = Forest(
            next(brackets.trees(text))
            for text in session.scalars(rows.execution_options(yield_per=1000))
        )

    attempt.report("aligning")
    attested: dict[tuple[Pattern, Pattern], tuple[int, int]] = {}
    for analyses in forest.rivals():
        commonest = sorted(analyses, key=lambda each: -forest.counts[each])[:_MOST_ANALYSES]
        for one, other in combinations(commonest, 2):
            source, target = extract(forest, one, other)
            if source != target:
                attested.setdefault((source, target), (one, other))
                attested.setdefault((target, source), (other, one))

    attempt.report("counting")
    matches = forest.matches(source for source, _ in attested)
    counts = {pattern: int(forest.counts[subtrees].sum()) for pattern, subtrees in matches.items()}
    sites = {pattern: number for number, pattern in enumerate(matches, 1)}
    scores = {(s, t): counts[t] / (counts[s] + counts[t]) for s, t in attested}
    ranked = sorted(
        attested, key=lambda rule: (-scores[rule], notation(rule[0]), notation(rule[1]))
    )
    rules = [
        {
            **{"treebank": treebank.number, "rank": rank, "source": source, "target": target},
            **{"source_count": counts[source], "target_count": counts[target]},
            **{"score": scores[source, target], "sites": sites[source]},
            "attested": [
                [each[0] for each in forest.places([subtree])]
                for subtree in attested[source, target]
            ],
        }
        for rank, (source, target) in enumerate(ranked, 1)
    ]

    attempt.report("storing")
    with attempt.publishing() as session:
        attempt.hold(session)
        columns = {"treebank": "int4", "number": "int4", "trees": "bytea", "nodes": "bytea"}
        places = (
            (treebank.number, sites[p], *map(bulk.int_array, forest.places(m)))
            for p, m in matches.items()
        )
        bulk.copy(driver(session), "rule_sites", columns, places)
        if rules:
            session.execute(insert(RuleRow), rules)
        session.get_one(TreebankRow, treebank.id).rules = len(rules)
