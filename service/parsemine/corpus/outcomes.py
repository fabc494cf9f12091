"""The codes under which verdicts are stored. They are part of the stored format."""

from parsemine.choices import Target, Verdict

PARSED, FAILED, TIMEOUT, ERROR, SKIPPED, REJECTED, OVERGENERATED = range(7)
JUDGED = [PARSED, FAILED, TIMEOUT, ERROR]  # the parser tried

# Each code's verdict, and whether an ungrammatical sentence parsed.
OUTCOMES: dict[int, tuple[Verdict, bool | None]] = {
    PARSED: (Verdict.PARSED, None),
    FAILED: (Verdict.FAILED, None),
    TIMEOUT: (Verdict.TIMEOUT, None),
    ERROR: (Verdict.ERROR, None),
    SKIPPED: (Verdict.SKIPPED, None),
    REJECTED: (Verdict.SKIPPED, False),
    OVERGENERATED: (Verdict.SKIPPED, True),
}
CODES = {outcome: code for code, outcome in OUTCOMES.items()}


def codes(verdict: Verdict | None) -> list[int]:
    return [code for code, (stored, _) in OUTCOMES.items() if verdict in (None, stored)]


# What each target counts as failures, and what it clears forms with.
TARGETS = {
    Target.FAILURES: ([FAILED], [PARSED]),
    Target.FAILURES_AND_TIMEOUTS: ([FAILED, TIMEOUT], [PARSED]),
    Target.TIMEOUTS: ([TIMEOUT], [PARSED, FAILED]),
    Target.OVERGENERATION: ([OVERGENERATED], [REJECTED]),
}
