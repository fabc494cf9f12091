"""The corrected treebank, the same to the byte outside the changed trees; and its diff."""

import difflib
import io
import math
import re
import tarfile
from collections import defaultdict
from collections.abc import Iterator, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.choices import Decision
from parsemine.jobs import queue
from parsemine.repairs.treebank import treebanks
from parsemine.repairs.treebank.kinds import TreebankKind, Use
from parsemine.repairs.treebank.tables import (
    ApplicationDecisionRow,
    EvidenceRow,
    RuleRow,
    SitesRow,
    TreebankFileRow,
    TreebankRow,
    TreeRow,
)
from parsemine.schemas.treebanks import TreebankExportQuery

Edit = tuple[int, int, str]  # a stretch of a file's text, and what replaces it


def _accepted(session: Session, treebank: int, kind: TreebankKind) -> dict[int, list[Use]]:
    """By tree: its accepted applications, in the order of their evidence and then of their rules."""
    decisions = {
        (d.rule, d.number): d.decision
        for d in session.scalars(select(ApplicationDecisionRow).filter_by(treebank=treebank))
    }
    weighed = select(EvidenceRow.rule, EvidenceRow.number, EvidenceRow.evidence)
    evidence = {(r, n): e for r, n, e in session.execute(weighed.filter_by(treebank=treebank))}
    wanted = (RuleRow.decision == Decision.ACCEPTED) | RuleRow.rank.in_(
        {rule for rule, _ in decisions}
    )
    found = defaultdict(list)
    for rule in session.scalars(
        select(RuleRow).filter_by(treebank=treebank).where(wanted).order_by(RuleRow.rank)
    ).all():
        sites, width = session.get_one(SitesRow, (treebank, rule.sites)), kind.width(rule.source)
        for number, tree in enumerate(sites.trees, 1):
            if decisions.get((rule.rank, number), rule.decision) == Decision.ACCEPTED:
                site = sites.nodes[(number - 1) * width : number * width]
                weight = evidence.get((rule.rank, number), -math.inf)
                found[tree].append((weight, (site, rule.source, rule.target)))
    return {
        tree: [use for _, use in sorted(uses, key=lambda weighted_use: -weighted_use[0])]
        for tree, uses in found.items()
    }


def _spliced(text: str, edits: list[Edit], start: int = 0, end: int | None = None) -> str:
    pieces = []
    for first, last, new in edits:
        pieces += [text[start:first], new]
        start = last
    return "".join([*pieces, text[start:end]])


def chunks(session: Session, treebank: TreebankRow, query: TreebankExportQuery) -> Iterator[bytes]:
    queue.require_done(treebank.job, f"treebank {treebank.id}")
    edits, kind = defaultdict(list), treebanks.kind(treebank)
    for number, uses in sorted(_accepted(session, treebank.number, kind).items()):
        tree = session.get_one(TreeRow, (treebank.number, number))
        if (corrected := kind.corrected(tree.text, uses)) != tree.text:
            edits[tree.file].append((tree.start, tree.start + len(tree.text), corrected))
    packed = io.BytesIO()
    files = (
        select(TreebankFileRow).filter_by(treebank=treebank.number).order_by(TreebankFileRow.number)
    )
    rows = session.scalars(files).all()
    if query.format == "text" and len(rows) > 1:
        yield from _end_to_end(rows, edits, 2 if treebank.format == "conllu" else 1)
        return
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for file in rows:
            file_edits, text = edits[file.number], file.content.decode(file.encoding)
            content = (
                _spliced(text, file_edits).encode(file.encoding) if file_edits else file.content
            )
            if query.format == "diff":
                yield "".join(_diff(file.name, text, file_edits)).encode(
                    "utf-8" if file.encoding.startswith("utf") else file.encoding, "replace"
                )
            elif query.format == "text":
                yield content
            else:
                member = tarfile.TarInfo(file.name)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
    if query.format == "tar":
        yield packed.getvalue()


def _end_to_end(
    files: Sequence[TreebankFileRow], edits: dict[int, list[Edit]], line_ends: int
) -> Iterator[bytes]:
    """Each file but the last is made to end in so many line ends. Unlike encodings become UTF-8."""
    encodings = {file.encoding for file in files}
    encoding = files[0].encoding if len(encodings) == 1 else "utf-8"
    for file in files:
        text = _spliced(file.content.decode(file.encoding), edits[file.number])
        text = text if file is files[0] else text.removeprefix("\ufeff")
        if text and file is not files[-1]:
            present = text[len(text.rstrip()) :].count("\n")
            text += ("\r\n" if "\r\n" in text else "\n") * (line_ends - present)
        yield text.encode(encoding)


def _diff(name: str, text: str, edits: list[Edit]) -> Iterator[str]:
    """A unified diff with no context. Only the changed trees' lines are compared, as files are large."""
    stretches: list[tuple[int, int, list[Edit]]] = []
    for edit in edits:
        start, end = text.rfind("\n", 0, edit[0]) + 1, text.find("\n", edit[1]) + 1 or len(text)
        joins = bool(stretches) and start < stretches[-1][1]
        start, _, earlier = stretches.pop() if joins else (start, end, [])
        stretches.append((start, end, [*earlier, edit]))
    if stretches:
        yield f"--- a/{name}\n+++ b/{name}\n"
    line = counted = grown = 0
    for start, end, stretch_edits in stretches:
        line, counted = line + text.count("\n", counted, start), start
        old, new = (
            re.findall(r"[^\n]*\n|[^\n]+", version)
            for version in (text[start:end], _spliced(text, stretch_edits, start, end))
        )
        for tag, a, b, c, d in difflib.SequenceMatcher(
            None, old, new, autojunk=False
        ).get_opcodes():
            if tag != "equal":
                yield f"@@ -{line + a + (b > a)},{b - a} +{line + grown + c + (d > c)},{d - c} @@\n"
                for diff_line in (*(f"-{x}" for x in old[a:b]), *(f"+{x}" for x in new[c:d])):
                    yield (
                        diff_line
                        if diff_line.endswith("\n")
                        else f"{diff_line}\n\\ No newline at end of file\n"
                    )
        grown += len(new) - len(old)
