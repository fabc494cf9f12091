"""Groups the failures that nothing else explains by the parser's message."""

from collections import defaultdict

import numpy as np

from parsemine.arrays import Ints
from parsemine_worker.explaining.findings.candidates.atoms import Atom
from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.candidates.hits import Hits
from parsemine_worker.explaining.findings.choosing.selection import FEWEST_FAILURES
from parsemine_worker.explaining.findings.errors.gaps import Gaps
from parsemine_worker.explaining.findings.errors.places import ErrorGroup
from parsemine_worker.explaining.findings.inputs.cases import Cases, Failures

# More than a page of messages would bury the other findings.
_MOST_MESSAGES = 20
# If one message points at a token in this share of all failures, it is only the parser's general way to
# report a failure.
_NEARLY_ALL = 0.9


def group_by_message(cases: Cases, failures: Failures, left: Ints, gaps: Gaps) -> list[ErrorGroup]:
    """`left` has the rows, among `failures`, of the failures that nothing explains yet."""
    messages = cases.messages[failures.rows]
    totals = np.bincount(messages)
    points_at_token = np.bincount(messages, (cases.quoted + cases.errors)[failures.rows] > 0)
    rows_by_message = defaultdict(list)
    for row in left[messages[left] > 0].tolist():
        rows_by_message[int(messages[row])].append(row)

    groups = []
    for message, message_rows in sorted(rows_by_message.items(), key=lambda item: -len(item[1])):
        rows = failures.rows[message_rows]
        # A message does not tell causes apart if half of its failures or more have other causes.
        is_spread = 2 * len(message_rows) <= totals[message]
        is_generic = is_spread or points_at_token[message] >= _NEARLY_ALL * len(failures)
        if len(message_rows) >= FEWEST_FAILURES and (gaps.is_gap[rows[0]] or not is_generic):
            places = np.where(gaps.is_gap[rows], gaps.places[rows], cases.quoted[rows])
            candidate = AtomPattern(Atom("message", cases.message_texts[message]))
            hits = Hits(np.array(message_rows), (places - 1).clip(0), places)
            groups.append(ErrorGroup(candidate, hits, int(totals[message])))
    return groups[:_MOST_MESSAGES]
