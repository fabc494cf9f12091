"""Makes the shortlist, whose candidates are then counted in every case.

It has the candidates that the model chooses in the sample, and *spares* that exact counts might prefer.
"""

from itertools import zip_longest

import numpy as np

from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.choosing.model import Evidence, Model

# The most candidates that a change gets. Nobody reads further, and each takes a pass over the gains.
MOST_CHOSEN = 200
# A rival with this share of the chosen candidate's gain fits about as well.
CLOSE_FIT = 0.8
# How many rivals of each chosen candidate become spares. A finding shows five of them.
_RIVALS = 12
# How many of the candidates that nearly paid become spares.
_RUNNERS_UP = 100
# A runner-up may fall short by this share of its cost.
_RUNNER_UP_SHORTFALL = 0.5
# A limit on the total occurrences in the corpus of the anchors of one change's spares. The time that the
# search takes grows with that total.
_ANCHOR_OCCURRENCES = 250_000


def make_shortlist(
    candidates: list[AtomPattern], evidence: Evidence, scale: float
) -> list[AtomPattern]:
    """`evidence` is the sample's, and `scale` is how many cases there are for each of its cases."""
    model = Model(evidence)
    model.select(MOST_CHOSEN)
    shortlist = [candidates[chosen] for chosen in model.rates]
    rivals = [_likeliest(model.rivals(chosen), candidates) for chosen in sorted(model.rates)]
    # Every chosen candidate gets its first rival before any gets its second.
    spares = [
        rivals_of_one[place]
        for place in range(_RIVALS)
        for rivals_of_one in rivals
        if place < len(rivals_of_one)
    ]
    spares += model.add_minor(MOST_CHOSEN)
    gains = model.net_gains()
    best = np.argsort(-gains, kind="stable")[:_RUNNERS_UP]
    spares += best[gains[best] > -evidence.costs[best] * _RUNNER_UP_SHORTFALL].tolist()

    # The thinner the sample, the more of its spares are there by chance.
    room = _ANCHOR_OCCURRENCES / scale**0.5
    for spare in (candidates[number] for number in dict.fromkeys(spares)):
        if spare.anchor.occurrences <= room:
            shortlist.append(spare)
            room -= spare.anchor.occurrences
    return shortlist


def _likeliest(rivals: list[tuple[int, float]], candidates: list[AtomPattern]) -> list[int]:
    """Orders rivals by taking turns from two lists: those that fit best, and the most telling close fits."""
    best_fitting = [rival for rival, _ in rivals]
    close = {rival: candidates[rival].preference(fit) for rival, fit in rivals if fit > CLOSE_FIT}
    most_telling = sorted(close, key=close.__getitem__)
    turns = zip_longest(best_fitting[:_RIVALS], most_telling[:_RIVALS])
    return list(dict.fromkeys(rival for turn in turns for rival in turn if rival is not None))
