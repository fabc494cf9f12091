"""The gate's answer for a run with no baseline: why it has none, and what may have been meant."""

from difflib import get_close_matches

from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.statements import Row, query
from parsemine.errors import quoted
from parsemine.schemas.releases import Baseline, Gate, Guard, Thresholds


def answer(session: Session, run: RunRow, thresholds: Thresholds, baseline: Baseline) -> Gate:
    values = {"parser": run.parser_id, "team": run.parser.team_id, "run": run.id}
    others = query(session, "releases/gate/other_runs", values)
    parser_rows = [row for row in others if row["is_own"]]
    required = thresholds.require_baseline and bool(parser_rows or not thresholds.allow_first)
    notice = baseline.reason + _advice(run, parser_rows, [row["parser"] for row in others])
    return Gate(
        status="failed" if required else "passed",
        judged=False,
        notice=notice,
        baseline=baseline,
        guards=[Guard(name="no_baseline", value=1, limit=0, passed=False)] * required,
    )


def _advice(run: RunRow, parser_rows: list[Row], parsers: list[str]) -> str:
    if run.baseline_rule == "off":
        return ""
    if not parser_rows:
        return _near("parser", run.parser.name, parsers)
    branches = [row["branch"] for row in parser_rows if row["corpus"] == run.corpus]
    if not branches:
        corpora = [row["corpus"] for row in parser_rows]
        return (
            _near("corpus", run.corpus, corpora) or f"; the parser has runs of {quoted(corpora[0])}"
        )
    if {None, run.target_branch, *run.parser.base_branches}.isdisjoint(branches):
        remedy = "`parsemine parsers set --base-branch` can make that the base"
        return f"; it has runs on {quoted(branches[0])}, and {remedy}"
    return f"; {'rebase the change, or ' * (not run.is_on_base_branch)}name a run with --baseline"


def _near(what: str, name: str, names: list[str]) -> str:
    folded = {known_name.casefold(): known_name for known_name in names}
    close = get_close_matches(name.casefold(), folded, 1)
    return f"; did you mean the {what} {quoted(folded[close[0]])}?" if close else ""
