"""A site of a rule, read from its tree for showing."""

import re
from itertools import accumulate

from sqlalchemy.orm import Session

from parsemine.repairs.treebank.kinds import Site, TreebankKind
from parsemine.repairs.treebank.tables import TreebankFileRow, TreeRow
from parsemine.schemas.treebanks import Place


def locate(
    session: Session, kind: TreebankKind, treebank: int, tree: int, site: Site
) -> tuple[Place, str]:
    """With the text of its whole tree."""
    row = session.get_one(TreeRow, (treebank, tree))
    view = kind.view(row.text, site)
    starts = [0, *accumulate(len(word) + 1 for word in view.words)]
    marks: list[tuple[int, int]] = []
    for word in view.marked:
        joins = bool(marks) and marks[-1][1] + 1 == starts[word]
        marks.append((marks.pop()[0] if joins else starts[word], starts[word + 1] - 1))
    place = Place(
        file=session.get_one(TreebankFileRow, (treebank, row.file)).name,
        line=row.line + len(re.findall(r"\r\n?|\n", row.text[: view.offset])),
        sentence=" ".join(view.words),
        tree=view.tree,
        marks=marks,
        sentence_id=view.sentence_id,
        words=view.arcs,
    )
    return place, row.text
