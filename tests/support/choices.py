"""Small inputs for the stages of the findings' method."""

import numpy as np

from parsemine.choices import Change
from parsemine_worker.explaining.findings.candidates.atoms import Atom
from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.candidates.hits import Hits, incidence
from parsemine_worker.explaining.findings.choosing.model import Evidence
from parsemine_worker.explaining.findings.choosing.selection import Chosen
from parsemine_worker.explaining.findings.inputs.cases import Failures


def candidate(*atoms, distance=1):
    """From atoms such as "word=cat"."""
    parsed = [Atom(*atom.split("=", 1)) for atom in atoms]
    return AtomPattern(*parsed, distance=distance if len(parsed) == 2 else 0)


def hits(rows, start=0, stop=1):
    rows = np.array(list(rows), np.int32)
    return Hits(rows, np.full(len(rows), start), np.full(len(rows), stop))


def chosen(*atoms, rows, at=0, strength=0.9, minor=False, distance=1):
    own = candidate(*atoms, distance=distance)
    return Chosen(0, own, hits(rows, at, at + own.distance + 1), strength, minor, [], own.key)


def failures(count):
    return Failures(Change.REGRESSION, np.arange(count), np.full(count, 5))


def evidence(rows, parsed, *, failed, controls, otherwise=None, cost=8.0, vague=(), bands=None):
    """`rows` has each candidate's failures, and `parsed` the number of its controls."""
    return Evidence(
        has=incidence([np.array(list(own), np.int32) for own in rows], failed),
        parsed=np.array(parsed, float),
        parsed_otherwise=np.array(otherwise or parsed, float),
        costs=np.broadcast_to(cost, len(rows)).astype(float),
        is_vague=np.isin(np.arange(len(rows)), vague),
        bands=np.array(bands or [0] * failed),
        controls=np.atleast_1d(controls).astype(float),
    )
