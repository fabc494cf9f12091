"""Ranks applications by their evidence, and rules by that of their applications."""

import math
from collections import defaultdict
from dataclasses import dataclass

from scipy.special import expit

from parsemine_worker.repairs.treebank.evidence import Weighed
from parsemine_worker.repairs.treebank.grammar import Grammar

_TINY = 1e-12


@dataclass
class RuleRank:
    rule: int  # its place in `Grammar.rules`
    evidence: float | None
    likely: int


def rules(grammar: Grammar, weighed: list[Weighed]) -> list[RuleRank]:
    """By the mean chance of their safe applications, in which one that was not weighed has none.

    So a rule with a few errors among many sound sites comes late, though those errors come early.
    """
    by_rule = defaultdict(list)
    for site in weighed:
        by_rule[site.rule].append(site)
    found = []
    for number, rule in enumerate(grammar.rules):
        safe = [site.evidence for site in by_rule[number] if site.is_safe]
        unweighed = len(grammar.sites[rule.source]) - len(by_rule[number])
        right, wrong = sum(expit(safe)), unweighed + sum(expit([-log_odds for log_odds in safe]))
        evidence = math.log((right + _TINY) / (wrong + _TINY)) if safe or unweighed else None
        found.append(RuleRank(number, evidence, sum(log_odds > 0 for log_odds in safe)))

    def order(standing: RuleRank) -> tuple[float, float, str, str]:
        rule, notation = grammar.rules[standing.rule], grammar.kind.notation
        evidence = -math.inf if standing.evidence is None else standing.evidence
        return -evidence, -grammar.score(rule), notation(rule.source), notation(rule.target)

    return sorted(found, key=order)


def likely(weighed: list[Weighed]) -> list[Weighed]:
    """The safe applications with evidence above 0, best first, less those that a better one overlaps."""
    taken: defaultdict[int, set[int]] = defaultdict(set)
    found = []
    for site in sorted(weighed, key=lambda application: -application.evidence):
        if site.evidence > 0 and site.is_safe and taken[site.tree].isdisjoint(site.touched):
            taken[site.tree] |= site.touched
            found.append(site)
    return found
