"""The codes under which verdicts are stored. They are part of the stored format."""

from collections import Counter
from collections.abc import Iterable

from parsemine.choices import Target, Verdict

PARSED, FAILED, TIMEOUT, ERROR, SKIPPED, REJECTED, OVERGENERATED, UNDECIDED = range(8)
JUDGED = [PARSED, FAILED, TIMEOUT, ERROR]  # the parser tried
UNGRAMMATICAL = [REJECTED, OVERGENERATED, UNDECIDED]  # the last, as after a timeout

# Each code's verdict, and whether an ungrammatical sentence parsed.
OUTCOMES: dict[int, tuple[Verdict, bool | None]] = {
    PARSED: (Verdict.PARSED, None),
    FAILED: (Verdict.FAILED, None),
    TIMEOUT: (Verdict.TIMEOUT, None),
    ERROR: (Verdict.ERROR, None),
    SKIPPED: (Verdict.SKIPPED, None),
    REJECTED: (Verdict.SKIPPED, False),
    OVERGENERATED: (Verdict.SKIPPED, True),
    UNDECIDED: (Verdict.SKIPPED, None),
}
CODES = {outcome: code for code, outcome in OUTCOMES.items() if code != UNDECIDED}


def codes(verdict: Verdict | None, overgenerated: bool | None = None) -> list[int]:
    return [
        code
        for code, (stored, has_overgenerated) in OUTCOMES.items()
        if verdict in (None, stored) and overgenerated in (None, has_overgenerated)
    ]


def counted(outcomes: Iterable[tuple[int, int]]) -> Counter[str]:
    """From codes and their numbers to the fields of `Counts`."""
    counts: Counter[str] = Counter()
    for outcome, count in outcomes:
        verdict, overgenerated = OUTCOMES[outcome]
        counts[verdict] += count
        counts["ungrammatical"] += count * (overgenerated is not None)
        counts["overgenerated"] += count * bool(overgenerated)
    return counts


# What each target counts as failures, and what it clears forms with.
TARGETS = {
    Target.FAILURES: ([FAILED], [PARSED]),
    Target.FAILURES_AND_TIMEOUTS: ([FAILED, TIMEOUT], [PARSED]),
    Target.TIMEOUTS: ([TIMEOUT], [PARSED, FAILED]),
    Target.OVERGENERATION: ([OVERGENERATED], [REJECTED]),
}
