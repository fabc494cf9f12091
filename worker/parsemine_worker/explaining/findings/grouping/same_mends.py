"""Joins the groups whose failures are mended at similar words, between similar neighbours.

Where mends are known, one construction that a grammar lacks shows as several narrow candidates: “is”, “are”
and “does” at the start of a sentence, or “'s” after each of several words.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import fcluster, linkage

from parsemine import arrays
from parsemine.arrays import Floats, Ints
from parsemine_worker.explaining.findings.choosing.selection import Chosen
from parsemine_worker.explaining.findings.grouping.contexts import Contexts
from parsemine_worker.explaining.findings.inputs.cases import Failures
from parsemine_worker.explaining.findings.inputs.sample import Sample

# The lowest mean cosine between the parts of a joined group. Tuned on planted faults.
_ALIKE = 0.4


def join(
    groups: list[list[Chosen]],
    failures: Failures,
    sample: Sample,
    get_contexts: Callable[[], Contexts],
) -> list[list[Chosen]]:
    mends = sample.cases.mends
    if not mends or len(groups) < 2:
        return groups
    owners, entries = mends.by_case.matches(sample.rows)
    if not len(owners):
        return groups
    contexts = get_contexts()
    rows, tokens = sample.rows[owners], mends.tokens[entries]
    traits = _traits(contexts.places(rows, tokens), sample, contexts)
    by_case = arrays.Index(rows)

    def profile(group: list[Chosen]) -> Floats:
        weights = np.zeros(len(rows))
        for hits in (choice.hits for choice in group):
            hit, mend = by_case.matches(failures.rows[hits.rows])
            weights[mend[(hits.starts[hit] <= tokens[mend]) & (tokens[mend] < hits.stops[hit])]] = 1
        roots: Floats = np.sqrt(weights @ traits)
        return roots

    usual = np.sqrt(np.ones(len(rows)) @ traits)
    usual /= np.linalg.norm(usual) or 1
    profiles = np.array([profile(group) for group in groups])
    profiles -= np.outer(profiles @ usual, usual)
    profiles /= np.linalg.norm(profiles, axis=1, keepdims=True).clip(1e-9)
    distances = (1 - profiles @ profiles.T)[np.triu_indices(len(groups), 1)].clip(0)
    clusters = fcluster(linkage(distances, "average"), 1 - _ALIKE, "distance")
    return [
        [choice for number in np.flatnonzero(clusters == cluster) for choice in groups[number]]
        for cluster in dict.fromkeys(clusters.tolist())
    ]


def _traits(places: Ints, sample: Sample, contexts: Contexts) -> sparse.csr_array:
    """A matrix with a row for each of these places in the contexts' text, and a 1 for each of its traits.

    A place has six traits: its word, its class, the class of either neighbour, and the class of either
    neighbour paired with its own class. A token's class is its tag if it has one, and otherwise is as in
    `Contexts.classes`.
    """
    classes = contexts.classes.copy()
    if "tags" in sample.layers:
        tags = sample.layers["tags"].words.filled(sample.lengths)
        in_text = arrays.spans(contexts.sentence_starts, sample.lengths)
        classes[in_text[tags != 0]] = classes.max() + tags[tags != 0]
    left, middle, right = classes[places - 1], classes[places], classes[places + 1]
    blocks = []
    for trait in (
        contexts.text[places],
        middle,
        left,
        right,
        arrays.packed(left, middle),
        arrays.packed(middle, right),
    ):
        columns = arrays.grouped(trait)[0]
        blocks.append(sparse.csr_array((np.ones(len(places)), (np.arange(len(places)), columns))))
    return sparse.hstack(blocks, "csr")
