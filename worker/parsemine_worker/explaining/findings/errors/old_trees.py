"""Groups the failures of a comparison by the site of their errors. A group may have a single failure.

A *site* is what the other build's parse has at the error: see `sites`. A few failures are too few to show a
pattern, but their site still says what the parser could not accept.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from parsemine_worker.explaining.findings.candidates.atoms import Atom
from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.candidates.hits import Hits
from parsemine_worker.explaining.findings.errors.places import STRONG, TRUSTED, ErrorGroup, without
from parsemine_worker.explaining.findings.errors.sites import Site, read_sites
from parsemine_worker.explaining.findings.grouping.attribution import Group, owned_by
from parsemine_worker.explaining.findings.inputs.cases import Failures
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.sample import Sample

# A parser may accept this many more tokens after the cause before it gives up.
_LOOKAHEAD = 2
_MOST_GROUPS = 50


def regroup_by_site(
    corpus: SentenceSource, sample: Sample, failures: Failures, groups: list[Group]
) -> tuple[list[Group], list[ErrorGroup]]:
    """Returns the candidates' groups that remain, and new groups of failures with the same site.

    A failure is grouped by its site if it has no group, or if the builds cut its tokens differently at the
    error. So is a failure whose group is led by a surface candidate that is weak or far from the error.
    """
    sites = read_sites(corpus, sample.cases, failures)
    if not sites or not _are_trusted(sites, groups, sample):
        return groups, []
    free = dict(sites)
    for group in groups:
        lead = group[0].choice
        is_weak = lead.candidate.is_on_surface and lead.strength < STRONG
        for row, is_near in _nearness(sites, owned_by(group)):
            is_astray = lead.candidate.is_on_surface and is_near is False
            if not (is_weak or is_astray or sites[row].is_split_otherwise):
                del free[row]
    rows_by_site: defaultdict[Atom, list[int]] = defaultdict(list)
    for row, site in free.items():
        rows_by_site[site.atom].append(row)
    totals, by_site = Counter(site.atom for site in sites.values()), []
    for atom in sorted(rows_by_site, key=lambda atom: (-len(rows_by_site[atom]), atom))[
        :_MOST_GROUPS
    ]:
        tokens = np.array([sites[row].token for row in rows_by_site[atom]])
        hits = Hits(np.array(rows_by_site[atom]), tokens, tokens + 1)
        by_site.append(ErrorGroup(AtomPattern(atom), hits, totals[atom]))
    return without(groups, by_site, len(failures)), by_site


def _nearness(sites: dict[int, Site], hits: Hits) -> Iterator[tuple[int, bool | None]]:
    """For each hit in a failure with a site: its row, and whether the site is in or just after the hit.

    The second value is None for a hit with no place.
    """
    for row, start, stop in zip(
        hits.rows.tolist(), hits.starts.tolist(), hits.stops.tolist(), strict=True
    ):
        if row in sites:
            yield row, start <= sites[row].token <= stop + _LOOKAHEAD if stop else None


def _are_trusted(sites: dict[int, Site], groups: list[Group], sample: Sample) -> bool:
    """Whether this parser's errors lie at their causes, so that sites can be used.

    The strong candidates were chosen without the errors, so they are an independent test of that. Sites are
    never used if the parses are links between words, which have no node in which a parser could have
    stopped.
    """
    rules = sample.layers.get("rules")
    if rules and rules.stops is not None and rules.stops.any() and not sample.has_trees:
        return False
    strong = (owned_by(group) for group in groups if group[0].choice.strength >= STRONG)
    votes = Counter(
        is_near or sites[row].is_split_otherwise
        for hits in strong
        for row, is_near in _nearness(sites, hits)
        if is_near is not None
    )
    return votes[True] >= TRUSTED * votes.total()
