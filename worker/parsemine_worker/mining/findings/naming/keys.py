"""A finding's key is its name across builds, and what its annotation hangs on."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from parsemine.choices import FindingKind
from parsemine.schemas.findings import Content
from parsemine_worker.mining.findings.candidates.candidate import Candidate
from parsemine_worker.mining.findings.naming.finding import Finding


def key(named: list[Candidate]) -> str:
    return named[0].key if len(named) == 1 else f"{named[0].key} | …"


def with_earlier_keys(findings: list[Finding], earlier_keys: Mapping[str, str]) -> list[Finding]:
    """`earlier_keys` gives, for a pattern's key, the key of the finding that it was last part of.

    No two findings get the same key: the one that comes first in the list has it.
    """
    taken, renamed = {finding.key for finding in findings}, []
    for finding in findings:
        earlier = _earlier_key(finding.content, earlier_keys)
        if earlier and earlier not in taken:
            taken.add(earlier)
            renamed.append(replace(finding, key=earlier))
        else:
            renamed.append(finding)
    return renamed


def _earlier_key(content: Content, earlier_keys: Mapping[str, str]) -> str | None:
    """A fault keeps its key while most of its sentences fall to patterns that it had."""
    if content.kind is FindingKind.WORD:
        return None
    votes: Counter[str] = Counter()
    for pattern in content.patterns:
        if pattern.key in earlier_keys:
            votes[earlier_keys[pattern.key]] += pattern.sentences
    total = sum(pattern.sentences for pattern in content.patterns)
    return next((earlier for earlier, count in votes.items() if 2 * count > total), None)
