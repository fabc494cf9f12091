"""Groups the failures that no candidate explains by the parser's message.

A message that quotes no word says too little to compete with the candidates.
"""

from collections import defaultdict

import numpy as np

from parsemine.choices import FindingKind
from parsemine.schemas.findings import Content
from parsemine_worker.mining.findings.candidates.atoms import Atom
from parsemine_worker.mining.findings.candidates.candidate import Candidate
from parsemine_worker.mining.findings.candidates.hits import Hits
from parsemine_worker.mining.findings.choosing.selection import FEWEST_FAILURES
from parsemine_worker.mining.findings.inputs.cases import Cases, Failures
from parsemine_worker.mining.findings.naming.finding import Finding, unexplained, verdict_counts

# More than a page of messages would bury the other findings.
_MOST_MESSAGES = 20


def by_message(cases: Cases, failures: Failures, explained: list[Finding]) -> list[Finding]:
    messages = cases.messages[failures.rows]
    left = unexplained(explained, failures)
    rows_by_message = defaultdict(list)
    for row in left[messages[left] > 0].tolist():
        rows_by_message[messages[row]].append(row)
    commonest = sorted(rows_by_message.items(), key=lambda item: -len(item[1]))[:_MOST_MESSAGES]
    taken_keys, findings = {finding.key for finding in explained}, []
    for message, rows in commonest:
        candidate = Candidate(Atom("message", cases.message_texts[message]))
        if len(rows) < FEWEST_FAILURES or candidate.key in taken_keys:
            continue
        roles = cases.roles[failures.rows[messages == message]]
        content = Content(
            label=candidate.label,
            kind=FindingKind.MESSAGE,
            explains=len(rows),
            **verdict_counts(roles, is_comparison=cases.is_comparison),
            words=[],
            patterns=[candidate.pattern(len(rows))],
            alternatives=[],
        )
        nowhere = np.zeros(len(rows), np.int64)
        findings.append(Finding(candidate.key, content, Hits(np.array(rows), nowhere, nowhere), []))
    return findings
