"""Groups failures by the token at which the parser gave up, if that token proves to lie at the cause.

A parser that reads from left to right stops at the first token that it cannot accept. A chart parser gives
up far from the cause. To tell the two apart, the errors are compared with the places of the strong
candidates, which were chosen without the errors. Errors are grouped by the *class* of their token: see
`token_classes`.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine_worker.corpus.chunks import chunks
from parsemine_worker.explaining.findings.candidates.atoms import Atom
from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.candidates.hits import Hits
from parsemine_worker.explaining.findings.choosing.selection import FEWEST_FAILURES
from parsemine_worker.explaining.findings.errors.token_classes import classify
from parsemine_worker.explaining.findings.grouping.attribution import Group, Member, owned_by
from parsemine_worker.explaining.findings.inputs.cases import Failures
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.sample import Sample

# A candidate that breaks this share of its sentences is taken for a true cause.
STRONG = 0.8
# The errors are trusted if this share of the strong groups' failures agree with their group: the error is
# at the candidate's place, and at the group's commonest class of token. The share is over 0.8 for Lark, and
# under 0.3 for Greynir.
TRUSTED = 0.6
# A group with this share of all errors at a class stands for that class, and its candidate is the better
# name.
_WHOLE_CLASS = 0.8
# Errors at an open class, such as names, have many causes. So a group keeps its failures if this many of
# its errors are at such a class.
_OWN_CAUSE = 5
# More than a page of groups of errors would bury the other findings.
_MOST_GROUPS = 20


@dataclass(frozen=True)
class ErrorGroup:
    """Failures of which the parser says the same thing. It has no controls, since those have no errors."""

    candidate: AtomPattern
    hits: Hits  # among the change's failures
    failed: int  # how many failures the parser says this of, including those in other groups


@dataclass(frozen=True)
class _Errors:
    """Both arrays have the shape (failures,), and -1 where the error is at no token."""

    tokens: Ints
    classes: Ints  # places in `atoms`
    atoms: list[Atom]

    def agreeing(self, hits: Hits) -> tuple[int, int]:
        """Among the errors in or just after these hits: the commonest class, and how many errors have it."""
        tokens = self.tokens[hits.rows]
        is_near = (hits.stops > 0) & (hits.starts <= tokens) & (tokens <= hits.stops)
        counts = np.bincount(self.classes[hits.rows[is_near]], minlength=1)
        return int(counts.argmax()), int(counts.max())


def regroup_by_error(
    corpus: SentenceSource, sample: Sample, failures: Failures, groups: list[Group]
) -> tuple[list[Group], list[ErrorGroup]]:
    """Returns the candidates' groups that remain, and new groups of failures by their error's class."""
    strong = [group for group in groups if group[0].choice.strength >= STRONG]
    # A failure's old parse says more than its error does.
    is_wanted = strong and "rules" not in sample.layers
    errors = _read_errors(corpus, sample, failures) if is_wanted else None
    if errors is None or not _is_trusted(errors, strong):
        return groups, []
    is_free = errors.classes >= 0
    for group in strong:
        if _stands(errors, group):
            is_free[owned_by(group).rows] = False
    by_error = _by_class(errors, is_free)
    return without(groups, by_error, len(failures)), by_error


def without(groups: list[Group], by_error: list[ErrorGroup], failure_count: int) -> list[Group]:
    """The groups without the failures that `by_error` took. A group that loses half or more is dropped."""
    is_taken = np.zeros(failure_count, bool)
    for error_group in by_error:
        is_taken[error_group.hits.rows] = True
    standing = []
    for group in groups:
        rest = [Member(choice, owned.only(~is_taken)) for choice, owned in group]
        if 2 * len(owned_by(rest)) > len(owned_by(group)):
            standing.append(rest)
    return standing


def _read_errors(corpus: SentenceSource, sample: Sample, failures: Failures) -> _Errors | None:
    """The token and class of each failure's error. If an error has no place, the quoted word is used."""
    cases, rows = sample.cases, failures.rows
    tokens = np.where(cases.errors[rows] > 0, cases.errors[rows], cases.quoted[rows]) - 1
    tokens[tokens >= failures.lengths] = -1
    placed = np.flatnonzero(tokens >= 0)
    if not len(placed):
        return None

    def words_in(chunk: slice) -> Ints:
        sentences = corpus.sentences(cases.sentences[rows[placed[chunk]]], "tokens")["tokens"]
        words: Ints = sentences.values[sentences.starts + tokens[placed[chunk]]]
        return words

    words = np.concatenate(list(corpus.map(words_in, chunks(failures.lengths[placed]))))
    atom_by_word = classify(corpus, sample, corpus.spell(arrays.distinct(words)))
    atoms = sorted(set(atom_by_word.values()))
    numbers = {atom: number for number, atom in enumerate(atoms)}
    classes = np.full(len(rows), -1)
    classes[placed] = [numbers[atom_by_word[word]] for word in words.tolist()]
    return _Errors(tokens, classes, atoms)


def _is_trusted(errors: _Errors, strong: list[Group]) -> bool:
    owned = [owned_by(group) for group in strong]
    return sum(errors.agreeing(hits)[1] for hits in owned) >= TRUSTED * sum(map(len, owned))


def _stands(errors: _Errors, group: Group) -> bool:
    """Whether a strong group keeps its failures, rather than losing them to the groups of errors."""
    hits, lead = owned_by(group), group[0].choice.candidate
    commonest, count = errors.agreeing(hits)
    if count < TRUSTED * len(hits):
        return False
    if count >= _WHOLE_CLASS * np.count_nonzero(errors.classes == commonest):
        return True
    is_open = errors.atoms[commonest].kind != "error_at"
    return is_open and count >= _OWN_CAUSE and "ending" not in lead.kinds


def _by_class(errors: _Errors, is_free: Flags) -> list[ErrorGroup]:
    sizes = Counter(errors.classes[is_free].tolist())
    groups = []
    for number, size in sorted(sizes.items(), key=lambda item: (-item[1], item[0]))[:_MOST_GROUPS]:
        if size >= FEWEST_FAILURES:
            has_class = errors.classes == number
            rows = np.flatnonzero(has_class & is_free)
            hits = Hits(rows, errors.tokens[rows], errors.tokens[rows] + 1)
            groups.append(ErrorGroup(AtomPattern(errors.atoms[number]), hits, int(has_class.sum())))
    return groups
