"""The paper's second rival: a maximum-entropy model of failure, with a feature for each form."""

import warnings

import numpy as np
from scipy import sparse
from scipy.special import expit
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

from parsemine import arrays
from parsemine.arrays import Floats, Ints
from parsemine_worker.mining.counting.bags import Bags, Occurrences, keys
from parsemine_worker.mining.fixpoint.variables import Variables

_FLOOR = 1e-9


def rates(bags: Bags, variables: Variables) -> Floats:
    """A form's rate is the chance that adding it makes a sentence fail that otherwise would not."""
    found = np.full(len(variables.sizes) + 1, _FLOOR)
    if not len(variables.blamed):
        return found[1:]
    lengths = range(1, bags.longest + 1)
    blocks, known = zip(*(_features(bags, length) for length in lengths), strict=True)
    features = sparse.hstack(blocks, "csr")
    seen = np.diff(features.indptr) > 0
    features, failed = features[seen], bags.corpus.selection.failed[seen]
    if not 0 < failed.sum() < len(failed):
        return found[1:]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        model = LogisticRegression(max_iter=200).fit(features, failed)
    base = expit(model.intercept_[0])
    fitted = np.maximum((expit(model.intercept_[0] + model.coef_[0]) - base) / (1 - base), _FLOOR)
    by_length = np.split(fitted, np.cumsum(list(map(len, known))))
    indexes = list(map(arrays.Index, known))
    for batch, forms in enumerate(variables.counts.batches()):
        place = forms.units.shape[1] - 1
        rows, columns = indexes[place].matches(keys(forms.units))
        found[variables.of(batch, forms).variables[rows]] = by_length[place][columns]
    return found[1:]


def _features(bags: Bags, length: int) -> tuple[sparse.csr_matrix, Ints]:
    """The sentences by the forms of one length, and those forms' keys.

    A form seen once can explain only its own sentence, and would make up most of the features.
    """
    found, failed = Occurrences.joined(list(bags.occurrences(length))), bags.corpus.selection.failed
    every = keys(found.units)
    groups, rows = arrays.grouped(every)
    weights = np.maximum(found.every_weight(), 1e-30).astype(np.float32)
    matrix = sparse.csc_matrix((weights, (found.sentences, groups)), (len(failed), len(rows)))
    kept = np.diff(matrix.indptr) > 1
    if length > 1 and not bags.counts_every_gram:
        kept &= np.bincount(groups[failed[found.sentences]], minlength=len(rows)) > 0
    return matrix[:, kept].tocsr(), every[rows][kept]
