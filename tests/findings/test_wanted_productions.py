"""Looking only where a piece may be finds what listing every production does."""

import random

import numpy as np
import pytest

from parsemine_worker.explaining.findings.candidates.features import AtomTable
from parsemine_worker.explaining.findings.candidates.pieces import pieces, stems
from parsemine_worker.explaining.findings.candidates.wanted_productions import WantedProductions
from parsemine_worker.explaining.findings.inputs import layers
from tests.support.memory_corpus import load

PLAIN = [f"r{number}" for number in range(30)]
AWKWARD = ["NP", "NP_sg", "NP_sg_nom", "NP-SBJ", "V[fin]", "a -> b", "a _b", "_x", "...", "->", " "]


def record(rng, names):
    def rules(start, end):
        yield {"name": rng.choice(names), "start": start, "end": end}
        if end - start > 1:
            cut = rng.randrange(start + 1, end)
            for span in (start, cut), (cut, end):
                yield from rules(*span) if rng.random() < 0.7 else ()

    length = rng.randint(1, 6)
    tokens = rng.choices(["a", "b_c", "two words"], k=length)
    types = {"types": rng.choices(names, k=length)} if rng.random() < 0.6 else {}
    own = list(rules(0, length)) if rng.random() < 0.9 else []
    return {"tokens": tokens, "status": "parsed", "rules": own, **types}


def occurrences(corpus, layer, wanted):
    table = AtomTable(corpus, only=[("production", piece) for piece in wanted])
    features = table.features({"productions": layer})
    return sorted(zip(features.atoms, features.rows, features.places, features.widths, strict=True))


def read(names):
    rng = random.Random(3)
    corpus, cases = load([record(rng, names) for _ in range(150)])
    given = layers.read(corpus, cases, np.arange(150), ["tokens", "rules", "types", "productions"])
    every = sorted({piece for own in given["productions"].productions for piece in pieces(own)})
    return corpus, given, every


@pytest.mark.parametrize("names", [PLAIN, AWKWARD], ids=["plain", "awkward"])
@pytest.mark.parametrize("count", [1, 5, 200])
def test_no_occurrence_of_a_wanted_piece_is_missed(names, count):
    corpus, given, every = read(names)
    for seed in range(100 // count + 1):
        wanted = random.Random(seed).sample(every, count)
        expected = occurrences(corpus, given["productions"], wanted)
        assert expected
        assert (
            occurrences(corpus, WantedProductions(corpus, wanted).layer(given), wanted) == expected
        )


def test_few_other_productions_are_listed():
    corpus, given, every = read(PLAIN)
    assert len(WantedProductions(corpus, every[:2]).layer(given).productions) < 20 < len(every) / 20
    assert not len(WantedProductions(corpus, ["absent -> r1"]).layer(given).productions)


def test_a_piece_has_the_stems_of_its_names():
    assert stems("NP_sg -> ... N[pl] NP-SBJ ...") == ["NP", "N"]
