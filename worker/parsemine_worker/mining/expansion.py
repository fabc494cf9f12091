"""Drives n-gram expansion, level by level. sql/mining/expansion/_macros.sql states the rule."""

from parsemine_worker.jobs.workspace import Workspace

_LONGEST = 24


def expand(work: Workspace, patterns: bool) -> int:
    """Fill `bags_*`, `choices_*` and `steps_*`, and return the length of the longest gram."""
    work.attempt.report("expanding")
    work.analyze("corpus")
    work.each("mining/expansion/view_units", patterns=patterns)
    work.each("mining/expansion/view_pairs", patterns=patterns)
    _measure(work, "singles", "heads1")
    # All bigrams are counted, so they serve as the tails of the trigrams too.
    length, rows, prefixes, tails, tail_rows = 2, "pairs", "heads1", "heads1", "pairs"
    while True:
        _measure(work, rows, f"heads{length}")
        work.each("mining/expansion/decide", length=length, prefixes=prefixes, tails=tails)
        work.analyze(f"grown{length}")
        work.each("mining/expansion/reach", length=length, rows=rows, patterns=patterns)
        work.analyze(f"reached{length}")
        if length == _LONGEST:
            break
        rows, prefixes = f"longer{length + 1}", f"grown{length}"
        work.each("mining/expansion/extend_heads", length=length + 1, patterns=patterns)
        if not any(work.count(f"{rows}_{shard}") for shard in range(work.shards)):
            break
        work.analyze(rows)
        if length == 2:
            tails = "heads2"
        else:
            work.each(
                "mining/expansion/extend_tails", length=length, rows=tail_rows, patterns=patterns
            )
            tails, tail_rows = f"tails{length}", f"trailing{length}"
            work.analyze(tail_rows)
            _measure(work, tail_rows, tails)
        length += 1
    work.each("mining/expansion/choose", longest=length)
    work.analyze("choices")
    work.each("mining/expansion/bag", longest=length)
    work.each("mining/expansion/steps", longest=length)
    return length


def _measure(work: Workspace, rows: str, into: str) -> None:
    work.each("mining/expansion/count", rows=rows)
    work.each("mining/expansion/ratios", into=into)
    work.drop(*(f"partial_{shard}" for shard in range(work.shards)))
    work.analyze(into)
