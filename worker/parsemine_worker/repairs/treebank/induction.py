"""The job that induces a treebank's rules, weighs their applications, and stores both."""

from collections.abc import Iterator
from functools import partial
from itertools import count

from sqlalchemy import insert, select
from sqlalchemy.orm import Session

from parsemine.db import bulk
from parsemine.db.connections import driver, transaction
from parsemine.repairs.treebank.tables import RuleRow, TreebankRow, TreeRow
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.repairs.treebank import evidence, from_brackets, from_dependencies, ranking
from parsemine_worker.repairs.treebank.evidence import Weighed
from parsemine_worker.repairs.treebank.grammar import Grammar

_TREES_AT_ONCE = 2000


def _texts(treebank: int) -> Iterator[str]:
    rows = select(TreeRow.text).filter_by(treebank=treebank).order_by(TreeRow.number)
    for first in count(1, _TREES_AT_ONCE):
        with transaction() as session:
            some = session.scalars(rows.where(TreeRow.number >= first).limit(_TREES_AT_ONCE)).all()
        yield from some
        if len(some) < _TREES_AT_ONCE:
            return


def _store(session: Session, treebank: int, grammar: Grammar, weighed: list[Weighed]) -> None:
    sources = {rule.source: None for rule in grammar.rules}
    numbers = {source: number for number, source in enumerate(sources, 1)}
    columns = {"treebank": "int4", "number": "int4", "trees": "bytea", "nodes": "bytea"}
    places = (
        (treebank, number, bulk.int_array(sites[:, 0]), bulk.int_array(sites[:, 1:].ravel()))
        for sites, number in ((grammar.sites[source], n) for source, n in numbers.items())
    )
    bulk.copy(driver(session), "rule_sites", columns, places)

    standings = ranking.rules(grammar, weighed)
    rules = [
        {
            **{"treebank": treebank, "rank": rank, "source": rule.source, "target": rule.target},
            "source_count": len(grammar.sites[rule.source]),
            "target_count": len(grammar.sites[rule.target]),
            **{"score": grammar.score(rule), "sites": numbers[rule.source]},
            **{"attested": rule.attested, "evidence": standing.evidence, "likely": standing.likely},
        }
        for rank, standing in enumerate(standings, 1)
        for rule in [grammar.rules[standing.rule]]
    ]
    if rules:
        session.execute(insert(RuleRow).execution_options(render_nulls=True), rules)

    ranks = {standing.rule: rank for rank, standing in enumerate(standings, 1)}
    best = {(site.rule, site.row): rank for rank, site in enumerate(ranking.likely(weighed), 1)}
    columns = dict.fromkeys(("treebank", "rule", "number", "rank"), "int4") | {"evidence": "float8"}
    kept = (
        (treebank, ranks[site.rule], site.row + 1, best.get((site.rule, site.row)), site.evidence)
        for site in weighed
        if site.is_safe and site.evidence >= evidence.LEAST
    )
    bulk.copy(driver(session), "application_evidence", columns, kept)


def run(attempt: Attempt) -> None:
    treebank = attempt.subject(TreebankRow)
    texts = partial(_texts, treebank.number)
    attempt.report("aligning")
    if treebank.format == "conllu":
        grammar = from_dependencies.induce(texts())
    else:
        grammar = from_brackets.induce(texts(), treebank.function_tags, treebank.has_wrapped_words)
    attempt.report("weighing")
    weighed = evidence.weigh(grammar, texts)
    attempt.report("storing")
    with attempt.publishing() as session:
        attempt.hold(session)
        _store(session, treebank.number, grammar, weighed)
        row = session.get_one(TreebankRow, treebank.id)
        row.rules, row.labels = len(grammar.rules), sorted(grammar.labels)
