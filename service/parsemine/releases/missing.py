"""The gate's guards: a build must not pass because it left out what would have stopped it."""

from collections.abc import Iterator

from parsemine.corpus.tables import RunRow
from parsemine.schemas.formats import Counts
from parsemine.schemas.releases import ComparisonSummary, Guard, Thresholds

# An ungrammatical sentence may time out, and a tree may not be read, so one in this many may go.
_SPARE = 10


def guards(
    run: RunRow, baseline: RunRow, summary: ComparisonSummary, thresholds: Thresholds
) -> list[Guard]:
    most, before = thresholds.max_missing, Counts(**baseline.counts)
    if most is None and thresholds.has_limit and not run.allow_missing:
        most = 0

    def guard(name: str, missing: int, spare: int = 0) -> Guard:
        limit = None if most is None else max(most, spare)
        return Guard(
            name=name, value=missing, limit=limit, passed=limit is None or missing <= limit
        )

    sentences = before.judged - summary.shared + summary.remembered - summary.removed_copies
    files, files_before = summary.in_files, summary.baseline_in_files
    if files and files_before and files.files >= files_before.files:
        sentences -= (
            summary.newly_skipped
        )  # an error hides the pieces after it, and no file is lost
    found = [guard("missing", sentences)]
    if thresholds.max_overgenerated is not None and (lost := summary.missing_ungrammatical):
        found.append(guard("missing_ungrammatical", lost, before.ungrammatical // _SPARE))
    if thresholds.max_changed is not None and (lost := summary.missing_parses):
        found.append(guard("missing_parses", lost, summary.baseline_parses // _SPARE))
    return found


def notices(summary: ComparisonSummary, thresholds: Thresholds) -> Iterator[str]:
    """What a threshold could not check, or checked against other data than the baseline's."""
    if thresholds.max_overgenerated is not None and summary.missing_ungrammatical:
        yield (
            f"--max-overgenerated could not check {summary.missing_ungrammatical:,} of the baseline's"
            " ungrammatical sentences, which this build lacks or gives no verdict on"
        )
    if thresholds.max_changed is not None and summary.missing_parses:
        yield (
            f"--max-changed could not check {summary.missing_parses:,} of"
            f" {summary.baseline_parses:,} sentences, whose parses this build did not send"
        )
    if summary.gold_notice:
        yield "the gold file has changed since the baseline, so not every difference is the parser's"
