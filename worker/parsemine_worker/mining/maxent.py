"""The paper's second rival: a maximum-entropy model of failure, with a feature for each form."""

import warnings
from array import array

import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import expit
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

from parsemine.db.statements import statement
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.matrix import Matrix

_FLOOR = 1e-9


def set_rates(work: Workspace, size: Matrix) -> None:
    """A form's rate is the chance that adding it makes a sentence fail that otherwise would not."""
    work.attempt.report("fitting")
    features, failed = _features(work, size.forms)
    rates = np.full(size.forms + 1, _FLOOR)
    if 0 < failed.sum() < len(failed):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            model = LogisticRegression(max_iter=200).fit(features, failed)
        base = expit(model.intercept_[0])
        rates = np.maximum(
            (expit(model.intercept_[0] + model.coef_[0]) - base) / (1 - base), _FLOOR
        )
    bounds = size.bounds
    work.each(
        "mining/fixpoint/set_rates",
        lambda k: {"rates": rates[bounds[k] + 1 : bounds[k + 1] + 1].tolist()},
    )


def _features(work: Workspace, forms: int) -> tuple[csr_matrix, np.typing.NDArray[np.int8]]:
    ids, weights, ends, labels = bytearray(), bytearray(), array("i", [0]), array("b")
    with work.transaction() as connection, connection.cursor("features", binary=True) as cursor:
        cursor.itersize = 5000
        for failed, some_ids, some_weights in cursor.execute(
            statement("mining/fixpoint/features", shards=work.shards)
        ):
            ids += some_ids
            weights += some_weights
            ends.append(len(ids) // 4)
            labels.append(failed)
    parts = (
        np.frombuffer(weights, ">f4").byteswap(inplace=True).view("<f4"),
        np.frombuffer(ids, ">i4").byteswap(inplace=True).view("<i4"),
        np.frombuffer(ends, np.int32),
    )
    return csr_matrix(parts, shape=(len(labels), forms + 1)), np.frombuffer(labels, np.int8)
