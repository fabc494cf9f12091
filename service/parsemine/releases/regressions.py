"""Notices fixed forms and findings that come back."""

from sqlalchemy.orm import Session

from parsemine.choices import State
from parsemine.corpus.tables import RunRow
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import Row, query
from parsemine.releases import annotations


def brought_back(session: Session, run: RunRow) -> list[str]:
    """The fixed forms and findings that this build has again, and that its baseline does not have."""
    return [row["form"] for row in _returned(session, run) if not row["is_inherited"]]


def present(session: Session, run: RunRow) -> set[str]:
    """The fixed forms and findings that this build has again, whether or not its baseline has them too."""
    return {row["form"] for row in _returned(session, run)}


def _returned(session: Session, run: RunRow) -> list[Row]:
    """The forms and findings marked fixed, or regressed, whose fault this later build has."""
    values = {
        "parser": run.parser_id,
        "run": run.id,
        "baseline": run.baseline_id,
        "bases": run.parser.base_branches,
        "is_on_base": run.is_on_base_branch,
    }
    return query(session, "releases/annotations/returned", values)


def mark(session: Session, run: RunRow) -> None:
    """Turn `fixed` to `regressed` for what the build has again, and back once its fault is mended."""
    # Another branch may simply have been started before the fix.
    if not run.is_on_base_branch:
        return
    lock(session, Lock.ANNOTATIONS, run.parser_id)
    closed = query(session, "releases/annotations/settled_faults", {"parser": run.parser_id})
    back = present(session, run) - {row["key"] for row in closed}
    states = dict.fromkeys(sorted(back), State.REGRESSED)
    states |= {row["key"]: State.FIXED for row in closed if row["is_mended"]}
    for form, state in states.items():
        row = annotations.find(session, run.parser, form)
        if row and row.state != state:
            fields = {"state": state, "regressed_in": run.id, "fixed_at": row.fixed_at}
            annotations.write(session, run.parser, row, form, fields, f"build {run.version}")
