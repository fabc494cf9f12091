"""The corrected treebank, the same to the byte outside the changed trees; and its diff."""

import difflib
import io
import re
import tarfile
from collections import defaultdict
from collections.abc import Iterator

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.choices import Decision
from parsemine.formats import brackets
from parsemine.jobs import queue
from parsemine.repairs.treebank import patterns
from parsemine.repairs.treebank.tables import (
    ApplicationDecisionRow,
    RuleRow,
    SitesRow,
    TreebankFileRow,
    TreebankRow,
    TreeRow,
)
from parsemine.schemas.treebanks import TreebankExportQuery

Edit = tuple[int, int, str]  # a stretch of a file's text, and what replaces it


def _accepted(session: Session, treebank: int) -> dict[int, list[tuple[int, RuleRow]]]:
    """By tree: the nodes and rules of its accepted applications, the best-scored first."""
    own = {
        (d.rule, d.number): d.decision
        for d in session.scalars(select(ApplicationDecisionRow).filter_by(treebank=treebank))
    }
    wanted = (RuleRow.decision == Decision.ACCEPTED) | RuleRow.rank.in_({rule for rule, _ in own})
    found = defaultdict(list)
    for rule in session.scalars(
        select(RuleRow).filter_by(treebank=treebank).where(wanted).order_by(RuleRow.rank)
    ).all():
        sites = session.get_one(SitesRow, (treebank, rule.sites))
        for number, (tree, node) in enumerate(zip(sites.trees, sites.nodes, strict=True), 1):
            if own.get((rule.rank, number), rule.decision) == Decision.ACCEPTED:
                found[tree].append((node, rule))
    return found


def _corrected(text: str, applications: list[tuple[int, RuleRow]]) -> str:
    (root,) = brackets.trees(text)
    nodes, result = list(root.nodes()), text
    taken: set[brackets.Node] = set()
    rewrites: patterns.Rewrites = {}
    for number, rule in applications:
        needed = set(patterns.replaced(rule.source, nodes[number]))
        if taken.isdisjoint(needed):
            more = {**rewrites, nodes[number]: (rule.source, rule.target)}
            try:
                result = patterns.rewrite(text, root, more)
            except patterns.IndexLost:
                continue
            rewrites, taken = more, taken | needed
    return result


def _spliced(text: str, edits: list[Edit], start: int = 0, end: int | None = None) -> str:
    pieces = []
    for first, last, new in edits:
        pieces += [text[start:first], new]
        start = last
    return "".join([*pieces, text[start:end]])


def chunks(session: Session, treebank: TreebankRow, query: TreebankExportQuery) -> Iterator[bytes]:
    queue.require_done(treebank.job, f"treebank {treebank.id}")
    edits = defaultdict(list)
    for number, applications in sorted(_accepted(session, treebank.number).items()):
        tree = session.get_one(TreeRow, (treebank.number, number))
        edits[tree.file].append(
            (tree.start, tree.start + len(tree.text), _corrected(tree.text, applications))
        )
    packed = io.BytesIO()
    files = (
        select(TreebankFileRow).filter_by(treebank=treebank.number).order_by(TreebankFileRow.number)
    )
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for file in session.scalars(files).all():
            own, text = edits[file.number], file.content.decode(file.encoding)
            content = _spliced(text, own).encode(file.encoding) if own else file.content
            if query.format == "diff":
                yield "".join(_diff(file.name, text, own)).encode(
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
    for start, end, own in stretches:
        line, counted = line + text.count("\n", counted, start), start
        old, new = (
            re.findall(r"[^\n]*\n|[^\n]+", each)
            for each in (text[start:end], _spliced(text, own, start, end))
        )
        for tag, a, b, c, d in difflib.SequenceMatcher(
            None, old, new, autojunk=False
        ).get_opcodes():
            if tag != "equal":
                yield f"@@ -{line + a + (b > a)},{b - a} +{line + grown + c + (d > c)},{d - c} @@\n"
                for each in (*(f"-{x}" for x in old[a:b]), *(f"+{x}" for x in new[c:d])):
                    yield each if each.endswith("\n") else f"{each}\n\\ No newline at end of file\n"
        grown += len(new) - len(old)
