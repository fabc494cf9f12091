"""The method from end to end: cases go in, and findings come out."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine_worker.explaining.findings.choosing.selection import select
from parsemine_worker.explaining.findings.errors.gaps import find_gaps, without_bystanders
from parsemine_worker.explaining.findings.errors.messages import group_by_message
from parsemine_worker.explaining.findings.errors.old_trees import regroup_by_site
from parsemine_worker.explaining.findings.errors.places import regroup_by_error
from parsemine_worker.explaining.findings.grouping import same_mends
from parsemine_worker.explaining.findings.grouping.attribution import attribute
from parsemine_worker.explaining.findings.grouping.contexts import gather_contexts
from parsemine_worker.explaining.findings.grouping.merging import merge
from parsemine_worker.explaining.findings.inputs.cases import CaseRole, Cases, Failures
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.renaming import RenamedCorpus, find_new_names
from parsemine_worker.explaining.findings.inputs.sample import Sample, draw
from parsemine_worker.explaining.findings.naming import keys
from parsemine_worker.explaining.findings.naming.description import describe, describe_errors
from parsemine_worker.explaining.findings.naming.examples import with_examples
from parsemine_worker.explaining.findings.naming.finding import DraftFinding, unexplained
from parsemine_worker.explaining.findings.naming.splitting import split
from parsemine_worker.jobs.process import release_memory


@dataclass(frozen=True)
class ExplainedFailures:
    failures: Failures
    findings: dict[str, DraftFinding]  # by key; the largest findings come first
    unexplained: Ints  # rows of the failures with no finding, shortest first
    evidence: list[str]  # the sorts of data that were used, such as "tokens" or "messages"


def explain(
    corpus: SentenceSource,
    cases: Cases,
    *,
    annotated_keys: Collection[str],
    earlier_keys: Mapping[str, str],
    earlier_findings: Mapping[str, Ints],
) -> list[ExplainedFailures]:
    """Returns one explanation for a run alone, and one for each change of a comparison.

    The keyword arguments keep a finding's key the same from build to build: see `naming.keys`.
    `earlier_findings` gives the sentences of each finding of the build before, by the finding's key.
    """
    all_failures = [cases.failures(change) for change in cases.changes]
    if not any(map(len, all_failures)):
        return [ExplainedFailures(failures, {}, arrays.NONE, []) for failures in all_failures]
    # An open fault's sentences parsed before the fault, so they count as controls here. The other findings
    # then stay as they were without the fault.
    modelled = cases
    if not cases.is_comparison and cases.count(CaseRole.FAILING):
        roles = np.where(cases.among(CaseRole.FAILING), np.int8(CaseRole.CONTROL), cases.roles)
        modelled = replace(cases, roles=roles)
    sample = draw(corpus, modelled)
    if new_names := find_new_names(corpus, sample):
        corpus = RenamedCorpus(corpus, new_names)
        sample = draw(corpus, modelled)
    if has_null_links := sample.has_links and not cases.is_comparison:
        cases = cases.with_errors_as_mends()
        sample = replace(sample, cases=replace(modelled, mends=cases.mends))
    gaps = find_gaps(corpus, sample)
    if gaps.is_settled.any():
        roles = np.where(gaps.is_settled, np.int8(CaseRole.FAILING), modelled.roles)
        sample = draw(corpus, replace(cases, roles=roles))
    all_open = [sample.cases.failures(change) for change in cases.changes]
    chosen, searched = select(corpus, sample, all_open, annotated_keys)
    # The counts that are shown must use the true verdicts.
    searched = searched and replace(searched, cases=cases)
    release_memory()
    contexts = cache(partial(gather_contexts, corpus, sample))

    explanations = []
    for failures, unsettled in zip(all_failures, all_open, strict=True):
        choices = without_bystanders(chosen.get(failures.change, []), unsettled, gaps)
        # Where mends are known, they show which candidates are alike better than the contexts do.
        merged = merge(choices, unsettled, None if sample.cases.mends else contexts)
        merged = same_mends.join(merged, unsettled, sample, contexts)
        groups = attribute(merged, len(unsettled))
        groups, by_error = regroup_by_site(corpus, sample, unsettled, groups)
        if not by_error and not has_null_links:
            groups, by_error = regroup_by_error(corpus, sample, unsettled, groups)
        if not cases.is_comparison:
            groups = [part for group in groups for part in split(group, len(unsettled))]
        findings = describe(corpus, searched, unsettled, groups) if searched else []
        findings += [describe_errors(corpus, cases, unsettled, group) for group in by_error]
        findings = [finding.among(failures, unsettled) for finding in findings]
        by_message = group_by_message(cases, failures, unexplained(findings, failures), gaps)
        findings += [describe_errors(corpus, cases, failures, group) for group in by_message]
        if not cases.is_comparison:
            findings = with_examples(corpus, cases, failures, findings)

        findings.sort(key=lambda finding: (-len(finding.hits), finding.keys))
        meanings = keys.meanings(annotated_keys, cases, failures, searched)
        before = keys.rows_of(earlier_findings, cases.sentences[failures.rows])
        settled = keys.settle_keys(findings, annotated_keys, meanings, earlier_keys, before)
        by_key, left = dict(zip(settled, findings, strict=True)), unexplained(findings, failures)
        explanations.append(
            ExplainedFailures(failures, by_key, left, _evidence(sample, bool(by_error)))
        )
    return explanations


def _evidence(sample: Sample, uses_errors: bool) -> list[str]:
    layers = [layer for layer in sample.layers if layer != "edges"]
    return [
        *layers,
        *["messages"] * bool(sample.cases.messages.any()),
        *["errors"] * uses_errors,
        *["places"] * bool(sample.cases.mends),
    ]
