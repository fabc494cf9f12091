"""Keeps the lines of its grammar that a build changed, and gives findings their lines."""

from collections.abc import Sequence
from hashlib import sha256

from sqlalchemy.orm import Session

from parsemine.corpus import repositories
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db.memo import Memo
from parsemine.errors import NotFound, TooLarge
from parsemine.grammars.finding_names import LineIndex
from parsemine.jobs import limits
from parsemine.releases.history.ancestry import is_same_commit
from parsemine.schemas.edits import (
    MOST_BYTES,
    MOST_PROOF_BYTES,
    MOST_RELATED_BYTES,
    ChangedLine,
    Edit,
    Edits,
)
from parsemine.schemas.findings import Content

_LIMITS = {
    "lines": ("the changed lines", MOST_BYTES),
    "related": ("the related definitions", MOST_RELATED_BYTES),
    "proof": ("the proof's causes", MOST_PROOF_BYTES),
}
# By run and digest. One report lists the findings of several changes, and each list needs the index.
_INDEXES = Memo[bytes | None, tuple[Edits, LineIndex]](2)


def store(session: Session, run: RunRow, edits: Edits) -> bool:
    """Store a run's changed lines. Returns whether they differ from what the run had before."""
    require_detail(run)
    total = b""
    for field, (name, most) in _LIMITS.items():
        part = edits.model_dump_json(include={field}, exclude_defaults=True).encode()
        if len(part) > most:
            raise TooLarge(f"{name} take more than {most:,} bytes")
        total += part
    limits.require_room(run.parser.team, limits.room(session, run.parser.team) - len(total))
    before = digest(run)
    new_digest = sha256(total + edits.since.encode()).hexdigest()
    run.edits = edits.model_dump(mode="json", exclude_defaults=True) | {"digest": new_digest}
    return digest(run) != before


def digest(run: RunRow) -> bytes | None:
    """The digest of the run's changed lines. Findings keep the digest of the lines that they were made
    with.

    Release 0.3.0 stored no digest.
    """
    return bytes.fromhex(run.edits["digest"]) if run.edits and "digest" in run.edits else None


def stored(run: RunRow) -> Edits:
    if run.edits is None:
        raise NotFound(f"run {run.id} came with no changed lines; upload it with --grammar")
    return Edits.model_validate({key: value for key, value in run.edits.items() if key != "digest"})


def since(run: RunRow, baseline: RunRow | None) -> Edits | None:
    """The run's changed lines, if they are counted from the baseline's commit.

    Lines that are counted from another commit say nothing about a comparison with this baseline.
    """
    return stored(run) if _has_lines_since(run, baseline) else None


def _has_lines_since(run: RunRow, baseline: RunRow | None) -> bool:
    return bool(
        run.edits and (baseline is None or is_same_commit(baseline.commit, run.edits["since"]))
    )


def _indexed(run: RunRow) -> tuple[Edits, LineIndex]:
    def read(digests: list[bytes | None]) -> dict[bytes | None, tuple[Edits, LineIndex]]:
        edits = stored(run)
        return {digests[0]: (edits, LineIndex(edits.lines))}

    return _INDEXES.get(run.id, [digest(run)], read)[digest(run)]


def described(run: RunRow, start: str, line: ChangedLine, names: list[str], proven: bool) -> Edit:
    """`start` is the commit that the edits are counted from."""
    is_deleted = line.after is None and line.before is not None
    commit = line.counted_in or (start if is_deleted else run.commit)
    return Edit(
        **dict(line),
        names=names,
        url=repositories.line_url(run, commit, line.path, line.line) if line.has_link else None,
        proven=proven,
        present_line=line.stood_at if is_deleted or line.counted_in else line.line,
    )


def behind(
    run: RunRow, baseline: RunRow | None, findings: Sequence[Content], *, is_current: bool = True
) -> list[list[Edit]]:
    """For each finding, the changed lines that may have caused it, the likeliest first.

    A finding that was made with the run's present lines keeps the lines that it was given then. Any other
    finding gets the lines that mention its rules, types or words.
    """
    found = [finding.edits if is_current else [] for finding in findings]
    if all(found) or not _has_lines_since(run, baseline):
        return found
    edits, index = _indexed(run)
    return [
        lines
        or [
            described(run, edits.since, edits.lines[at], names, False)
            for at, _, names in index.ranked(finding)
        ]
        for finding, lines in zip(findings, found, strict=True)
    ]
