"""Weighs the evidence that applying a rule at one site would correct an error of the treebank.

A *rule* rewrites one analysis, its source, into another, its target. A *site* is a place in a tree
where the source matches, and an *application* is one rule at one site. An application's *evidence* is
the log-odds that it is a correction. It is good for ranking, but is not a calibrated chance.

The evidence is the sum of four terms:

    the rule          How much commoner the target is than the source, in the whole treebank.
    the same words    How much commoner the target is than the source, on this site's very words.
    a second opinion  Which analysis a logistic model prefers, given the site's words and neighbours.
    UD's guidelines   Whether the change meets or breaks a guideline of Universal Dependencies.

For example, "Wall Street" has its head last in 3 trees, and first in 1. Among all names, the head is
last at 90 sites and first at 10. A rule moves the head from the first word to the last, which changes
the arcs of both words. Suppose that the model gives log-odds of 1 for that change in the odd tree:

    the rule          0.25 * ln(90 / 10)          0.55
    the same words    ln((3 + 0.5) / (1 - 0.5))   1.95
    a second opinion  1 / sqrt(2 changed words)   0.71
    UD's guidelines   4 * 0, as none applies      0
    evidence                                      3.21   (above 0, so the application is "likely")

`weigh` is the entry point, and calls the steps in order. The model's features and the guidelines are
in `arc_features` for dependency trees. Bracketed trees have features in `bracket_features`, and no
guidelines. docs/repairs.md states the weights too, so change them in both places.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, groupby, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from sklearn.feature_extraction import FeatureHasher
from sklearn.linear_model import SGDClassifier

from parsemine.repairs.treebank.kinds import Unsafe, Use
from parsemine_worker.repairs.treebank.grammar import Contrast, Grammar, Induced

# An application with less evidence than this (a chance of about 12%) is not checked for safety, and
# its evidence is not stored.
LEAST = -2.0

# The weight of the term for the rule. It is below 1 because the model has already learnt most of what
# the rule's frequencies say.
_RULE_WEIGHT = 0.25
# The weight of the term for UD's guidelines. It is enough to outvote a habit of the treebank, and not
# so much that commas fill the list of likely corrections.
_GUIDELINE_WEIGHT = 4.0
# Added to both counts of the term for the same words, so that an unseen analysis stays possible.
_SMOOTHING = 0.5

# Features take time, so a large treebank has only some of its applications weighed.
# A rule with at least this `Grammar.score` has a candidate at every site. A weaker rule has candidates
# only at the sites whose words have the target's analysis elsewhere.
_LEAST_RULE_SCORE = 0.05
# At most this many candidates are weighed: those that the frequencies favour most.
_MOST_CANDIDATES = 150_000
# This many applications are also drawn at random, so that the model sees ordinary sites too.
_RANDOM_DRAWS = 40_000

# The trees are dealt into this many folds. Each fold is judged by a model trained on the other folds.
_FOLDS = 5
# With fewer applications than this to train on, no model is made, and the second opinion is 0.
_FEWEST_TO_LEARN_FROM = 500
# Features are hashed into this many columns, so that no vocabulary has to be kept.
_FEATURE_COLUMNS = 1 << 20
# The strength of the L2 penalty. It is divided by the number of applications, so that it restrains the
# model less as the data grow.
_PENALTY = 10
# How many passes training makes over the data.
_PASSES = 8
# From this many times the number of applications on, the weights of all training steps are averaged,
# which evens out the noise of single steps.
_AVERAGED_AFTER = 2

Texts = Callable[[], Iterable[str]]  # each call gives the texts of all the trees, in order


@dataclass(slots=True)
class Weighed:
    """An application: one rule at one site. `weigh` fills in the fields that have defaults."""

    tree: int  # the tree's number, from 1
    rule: int  # the rule's place in `Grammar.rules`
    row: int  # the site's row in `Grammar.sites`, among the sites of the rule's source
    evidence: float = 0.0
    touched: frozenset[int] = frozenset()  # the words or nodes that the application changes
    edits: int = 1  # how many words change their tag or arc; always 1 in a bracketed tree
    guided: int = 0  # above 0 if the change meets a guideline, and below 0 if it breaks one
    is_safe: bool = True  # False if the change would spoil the tree; checked from `LEAST` up


def weigh(grammar: Grammar, texts: Texts) -> list[Weighed]:
    """Chooses the applications to weigh, and returns them with their evidence, in the order of the trees."""
    if not grammar.rules:
        return []
    applications = _choose_applications(grammar)
    tree_numbers = np.array([application.tree for application in applications])
    opinions = _second_opinions(_note_contrasts(grammar, applications, texts), tree_numbers)
    for application, opinion in zip(applications, opinions.tolist(), strict=True):
        application.evidence = _sum_of_terms(grammar, application, opinion)
    worth_storing = (application for application in applications if application.evidence >= LEAST)
    _mark_unsafe(grammar, worth_storing, texts)
    return applications


def _sum_of_terms(grammar: Grammar, application: Weighed, opinion: float) -> float:
    # Words that change together have features that say much the same, so they must not count in full.
    opinion_term = opinion / math.sqrt(application.edits)
    frequency_terms = _frequency_terms(grammar, grammar.rules[application.rule], application.row)
    return opinion_term + frequency_terms + _GUIDELINE_WEIGHT * application.guided


def _frequency_terms(grammar: Grammar, rule: Induced, row: int) -> float:
    """The term for the rule plus the term for the same words. These two need only counts."""
    return _rule_term(grammar, rule) + _same_words_term(rule, row)


def _rule_term(grammar: Grammar, rule: Induced) -> float:
    target_share = grammar.score(rule)
    return _RULE_WEIGHT * math.log(target_share / (1 - target_share))


def _same_words_term(rule: Induced, row: int) -> float:
    """It is 0 for a site whose words have the target's analysis nowhere else."""
    if row not in rule.phrases:
        return 0.0
    with_source, with_target = rule.phrases[row]
    with_source_elsewhere = with_source - 1  # the site in question is no evidence for itself
    return math.log((with_target + _SMOOTHING) / (with_source_elsewhere + _SMOOTHING))


def _choose_applications(grammar: Grammar) -> list[Weighed]:
    """The best candidates and a random sample of all applications, in the order of their trees.

    The applications are too many to make an object of each. So they are numbered, rule after rule:
    an application's number is the first number of its rule plus the row of its site.
    """
    site_counts = [len(grammar.sites[rule.source]) for rule in grammar.rules]
    first_numbers = np.r_[0, np.cumsum(site_counts)]
    sample = np.random.default_rng(0).integers(first_numbers[-1], size=_RANDOM_DRAWS)
    numbers = np.union1d(_best_candidates(grammar, first_numbers), sample)
    rules = np.searchsorted(first_numbers, numbers, side="right") - 1
    rows = numbers - first_numbers[rules]
    applications = (
        Weighed(int(grammar.sites[grammar.rules[rule].source][row, 0]), rule, row)
        for rule, row in zip(rules.tolist(), rows.tolist(), strict=True)
    )
    return sorted(applications, key=lambda application: application.tree)


def _best_candidates(grammar: Grammar, first_numbers: NDArray[Any]) -> NDArray[Any]:
    """The numbers of the candidates that have the highest frequency terms."""
    numbers, log_odds = [], []
    for place, rule in enumerate(grammar.rules):
        rows, frequency_terms = _candidates_of_rule(grammar, rule)
        numbers.append(first_numbers[place] + rows)
        log_odds.append(frequency_terms)
    best_first = np.argsort(-np.concatenate(log_odds), kind="stable")
    return np.concatenate(numbers)[best_first[:_MOST_CANDIDATES]]


def _candidates_of_rule(grammar: Grammar, rule: Induced) -> tuple[NDArray[Any], NDArray[Any]]:
    """The rows of the sites at which the rule is a candidate, and the frequency terms of each site."""
    if grammar.score(rule) >= _LEAST_RULE_SCORE:
        rows = np.arange(len(grammar.sites[rule.source]))
    else:
        rows = np.array(sorted(rule.phrases))
    # Only the sites in `rule.phrases` have a term for the same words.
    frequency_terms = np.full(len(rows), _rule_term(grammar, rule))
    frequency_terms[np.searchsorted(rows, list(rule.phrases))] = [
        _frequency_terms(grammar, rule, row) for row in rule.phrases
    ]
    return rows, frequency_terms


def _note_contrasts(
    grammar: Grammar, applications: list[Weighed], texts: Texts
) -> Iterator[Contrast]:
    """Yields the features of each application's site, before and after the change.

    As it goes, it sets each application's `touched`, `edits` and `guided`. So those fields are right
    only once the iterator has been read to its end.
    """
    for text, in_tree in _by_tree(applications, texts):
        contrast_of = grammar.contrasts(text)
        for application in in_tree:
            contrast = contrast_of(_site_and_rule(grammar, application))
            application.touched = contrast.touched
            application.edits = contrast.edits
            application.guided = contrast.guided
            yield contrast


def _second_opinions(
    contrasts: Iterable[Contrast], tree_numbers: NDArray[Any]
) -> NDArray[np.float64]:
    """For each application, a model's log-odds that the changed analysis is the right one.

    Most of a treebank is right, so no labelled errors are needed: the model learns to tell the analysis
    that a site has from what a rule would make of it. A site is judged by a model that has not seen its
    tree. That model prefers the changed analysis where the rest of the treebank does.

    An example is the difference between the features of the two analyses, and its label says whether
    the first of them is the treebank's. A classifier needs examples of both labels. So a sign of 1
    makes an example "after minus before", a sign of -1 makes it "before minus after", and they alternate.
    """
    count = len(tree_numbers)
    signs = np.where(np.arange(count) % 2, 1, -1)
    examples = _feature_differences(contrasts, signs)
    is_treebank_first = signs < 0
    log_odds = np.zeros(count)
    for fold in range(_FOLDS):
        is_judged = tree_numbers % _FOLDS == fold
        is_training = ~is_judged
        if is_judged.any() and is_training.sum() >= _FEWEST_TO_LEARN_FROM:
            model = _untrained_model(count)
            model.fit(examples[is_training], is_treebank_first[is_training])
            # The model speaks for the first analysis. Times the sign, it speaks for the changed one.
            log_odds[is_judged] = model.decision_function(examples[is_judged]) * signs[is_judged]
    return log_odds


def _feature_differences(contrasts: Iterable[Contrast], signs: NDArray[Any]) -> csr_matrix:
    """A row for each application: its features after the change minus those before, times its sign."""
    rows = (
        chain(zip(contrast.after, repeat(sign)), zip(contrast.before, repeat(-sign)))
        for contrast, sign in zip(contrasts, signs.tolist(), strict=True)
    )
    hasher = FeatureHasher(_FEATURE_COLUMNS, input_type="pair", dtype=np.float32)
    differences = hasher.transform(rows)
    differences.eliminate_zeros()  # the features that both analyses have cancel out
    return differences


def _untrained_model(application_count: int) -> SGDClassifier:
    return SGDClassifier(
        "log_loss",
        alpha=_PENALTY / application_count,
        fit_intercept=False,  # swapping the two analyses must only change the sign of the answer
        max_iter=_PASSES,
        tol=None,
        average=_AVERAGED_AFTER * application_count,
        random_state=0,
    )


def _mark_unsafe(grammar: Grammar, applications: Iterable[Weighed], texts: Texts) -> None:
    """Tries each application on its tree, and marks those that would spoil it, as by changing a word."""
    for text, in_tree in _by_tree(applications, texts):
        for application in in_tree:
            try:
                grammar.kind.preview(text, _site_and_rule(grammar, application))
            except Unsafe:
                application.is_safe = False


def _by_tree(
    applications: Iterable[Weighed], texts: Texts
) -> Iterator[tuple[str, Iterator[Weighed]]]:
    """The text of each tree that has applications, with those applications.

    The applications must be in the order of their trees, since the texts are read in one pass.
    """
    numbered_texts = enumerate(texts(), 1)
    for tree, in_tree in groupby(applications, lambda application: application.tree):
        yield next(text for number, text in numbered_texts if number == tree), in_tree


def _site_and_rule(grammar: Grammar, application: Weighed) -> Use:
    rule = grammar.rules[application.rule]
    site = grammar.sites[rule.source][application.row, 1:]  # the first column is the tree's number
    return site.tolist(), rule.source, rule.target
