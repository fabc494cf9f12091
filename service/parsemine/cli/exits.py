from enum import IntEnum


class Exit(IntEnum):
    REFUSED = 1
    USAGE = 2
    GATE_FAILED = 3
    UNAVAILABLE = 4
    JOB_FAILED = 5
    INTERRUPTED = 130
