"""Weighs each application: the log-odds that it is a correction, as a sum.

Its terms are the rule's frequencies; how the same words are analysed elsewhere; two of UD's
guidelines; and a second opinion. That is a logistic model, which learns from the other trees to tell
an analysis from what rules would make of it.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, groupby, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.feature_extraction import FeatureHasher
from sklearn.linear_model import SGDClassifier

from parsemine.repairs.treebank.kinds import Unsafe, Use
from parsemine_worker.repairs.treebank.grammar import Contrast, Grammar

LEAST = -2.0  # below this, an application's evidence is not kept
_LEAST_SCORE = 0.05  # of a rule whose sites are all weighed
_MOST_WEIGHED = 150_000
_OTHERS = 40_000  # sites that only teach the model
_FEWEST_TO_LEARN_FROM = 500
_FOLDS = 5
_RULE_WEIGHT = 0.25  # the model has learnt most of what the rule's frequencies say
_GUIDELINE_WEIGHT = 4.0  # enough to outvote a habit, and not to fill the list with commas

Texts = Callable[[], Iterable[str]]  # of all the trees, in order


@dataclass(slots=True)
class Weighed:
    tree: int
    rule: int  # its place in `Grammar.rules`
    row: int  # among its source's sites
    evidence: float = 0.0
    touched: frozenset[int] = frozenset()
    edits: int = 1
    guided: int = 0
    is_safe: bool = True


def _counted(grammar: Grammar, rule: int, row: int) -> float:
    """What frequencies alone say. Half a count keeps an unseen analysis possible."""
    score, (same, other) = (
        grammar.score(grammar.rules[rule]),
        grammar.rules[rule].phrases.get(row, (1, 0)),
    )
    return _RULE_WEIGHT * math.log(score / (1 - score)) + math.log((other + 0.5) / (same - 0.5))


def _chosen(grammar: Grammar) -> list[Weighed]:
    """The sites that frequencies speak for most, and a sample of the rest; in the order of their trees."""
    sizes = [len(grammar.sites[rule.source]) for rule in grammar.rules]
    starts = np.r_[0, np.cumsum(sizes)]
    hopeful, odds = [], []
    for number, rule in enumerate(grammar.rules):
        is_hopeful = grammar.score(rule) >= _LEAST_SCORE
        rows = np.arange(sizes[number]) if is_hopeful else np.array(sorted(rule.phrases))
        own = np.full(len(rows), _counted(grammar, number, -1))
        own[np.searchsorted(rows, list(rule.phrases))] = [
            _counted(grammar, number, row) for row in rule.phrases
        ]
        hopeful.append(starts[number] + rows)
        odds.append(own)
    best = np.concatenate(hopeful)[np.argsort(-np.concatenate(odds), kind="stable")]
    sample = np.random.default_rng(0).integers(starts[-1], size=_OTHERS)
    places = np.union1d(best[:_MOST_WEIGHED], sample)
    rules = np.searchsorted(starts, places, side="right") - 1
    chosen = (
        Weighed(int(grammar.sites[grammar.rules[rule].source][row, 0]), rule, row)
        for rule, row in zip(rules.tolist(), (places - starts[rules]).tolist(), strict=True)
    )
    return sorted(chosen, key=lambda each: each.tree)


def _by_tree(sites: Iterable[Weighed], texts: Texts) -> Iterator[tuple[str, Iterator[Weighed]]]:
    numbered = enumerate(texts(), 1)
    for tree, own in groupby(sites, lambda each: each.tree):
        yield next(text for number, text in numbered if number == tree), own


def _use(grammar: Grammar, site: Weighed) -> Use:
    rule = grammar.rules[site.rule]
    return grammar.sites[rule.source][site.row, 1:].tolist(), rule.source, rule.target


def _second_opinion(contrasts: Iterable[Contrast], trees: NDArray[Any]) -> NDArray[np.float64]:
    """Each from a model that has not seen its tree. Most of a treebank is right, and teaches that."""
    signs = np.where(np.arange(len(trees)) % 2, 1, -1)  # so that there are two classes
    rows = (
        chain(zip(each.after, repeat(sign)), zip(each.before, repeat(-sign)))
        for each, sign in zip(contrasts, signs.tolist(), strict=True)
    )
    features = FeatureHasher(1 << 20, input_type="pair", dtype=np.float32).transform(rows)
    features.eliminate_zeros()
    odds = np.zeros(len(trees))
    for fold in range(_FOLDS):
        is_held = trees % _FOLDS == fold
        if is_held.any() and (~is_held).sum() >= _FEWEST_TO_LEARN_FROM:
            model = SGDClassifier(
                "log_loss",
                alpha=10 / len(trees),
                fit_intercept=False,
                max_iter=8,
                tol=None,
                average=2 * len(trees),
                random_state=0,
            ).fit(features[~is_held], signs[~is_held] < 0)
            odds[is_held] = model.decision_function(features[is_held]) * signs[is_held]
    return odds


def weigh(grammar: Grammar, texts: Texts) -> list[Weighed]:
    if not grammar.rules:
        return []
    sites = _chosen(grammar)

    def contrasts() -> Iterator[Contrast]:
        for text, own in _by_tree(sites, texts):
            contrast = grammar.contrasts(text)
            for site in own:
                found = contrast(_use(grammar, site))
                site.touched, site.edits, site.guided = found.touched, found.edits, found.guided
                yield found

    opinions = _second_opinion(contrasts(), np.array([site.tree for site in sites]))
    for site, opinion in zip(sites, opinions.tolist(), strict=True):
        # The features of words that move together say much the same, and must not count in full.
        site.evidence = opinion / math.sqrt(site.edits) + _counted(grammar, site.rule, site.row)
        site.evidence += _GUIDELINE_WEIGHT * site.guided
    for text, own in _by_tree((site for site in sites if site.evidence >= LEAST), texts):
        for site in own:
            site.is_safe = False
            with suppress(Unsafe):
                grammar.kind.preview(text, _use(grammar, site))
                site.is_safe = True
    return sites
