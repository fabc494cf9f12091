"""The method from end to end: cases go in, and findings come out."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache, partial

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine_worker.jobs.process import release_memory
from parsemine_worker.mining.findings.choosing.selection import select
from parsemine_worker.mining.findings.grouping.attribution import attribute
from parsemine_worker.mining.findings.grouping.contexts import gather_contexts
from parsemine_worker.mining.findings.grouping.merging import merge
from parsemine_worker.mining.findings.inputs.cases import Cases, Failures
from parsemine_worker.mining.findings.inputs.corpus import Corpus
from parsemine_worker.mining.findings.inputs.sample import draw
from parsemine_worker.mining.findings.naming.description import describe
from parsemine_worker.mining.findings.naming.finding import Finding, unexplained
from parsemine_worker.mining.findings.naming.keys import with_earlier_keys
from parsemine_worker.mining.findings.naming.leftovers import by_message


@dataclass(frozen=True)
class Explanation:
    failures: Failures
    findings: list[Finding]  # those that explain most come first
    unexplained: Ints  # rows of the failures, shortest first
    evidence: list[str]  # the layers that candidates were made from


def explain(
    corpus: Corpus,
    cases: Cases,
    *,
    annotated_keys: Collection[str],
    earlier_keys: Mapping[str, str],
) -> list[Explanation]:
    """One for a run alone, and one for each change of a comparison.

    Both sets of keys keep a finding's key steady: see `selection.choose` and `with_earlier_keys`.
    """
    all_failures = [cases.failures(change) for change in cases.changes]
    if not any(map(len, all_failures)):
        return [Explanation(failures, [], arrays.NONE, []) for failures in all_failures]
    sample = draw(corpus, cases)
    evidence = [layer for layer in sample.layers if layer != "edges"]
    chosen, searched = select(corpus, sample, all_failures, annotated_keys)
    release_memory()
    contexts = cache(partial(gather_contexts, corpus, sample))

    explanations = []
    for failures in all_failures:
        merged = merge(chosen.get(failures.change, []), failures, contexts)
        groups = attribute(merged, len(failures))
        findings = [describe(corpus, searched, failures, group) for group in groups if searched]
        findings += by_message(cases, failures, findings)
        findings.sort(key=lambda finding: (-len(finding.hits), finding.key))
        findings = with_earlier_keys(findings, earlier_keys)
        explanations.append(
            Explanation(failures, findings, unexplained(findings, failures), evidence)
        )
    return explanations
