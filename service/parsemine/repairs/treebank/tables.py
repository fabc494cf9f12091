"""Trees and rules refer to their treebank by a short number, and go when it is deleted."""

from typing import Any

from sqlalchemy import BigInteger, ForeignKey, Identity, Integer
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column

from parsemine.db.tables import Table
from parsemine.jobs.tables import MadeByJob


class TreebankRow(MadeByJob, Table):
    __tablename__ = "treebanks"

    number: Mapped[int] = mapped_column(Identity(), unique=True)
    team_id: Mapped[int] = mapped_column(ForeignKey("teams.id"), index=True)
    name: Mapped[str]
    trees: Mapped[int]
    rules: Mapped[int | None]
    warnings: Mapped[list[Any]]
    stored_bytes: Mapped[int] = mapped_column(BigInteger)
    format: Mapped[str] = mapped_column(server_default="brackets")
    function_tags: Mapped[bool] = mapped_column(server_default="false")
    has_wrapped_words: Mapped[bool] = mapped_column(server_default="false")
    labels: Mapped[list[Any]] = mapped_column(
        server_default="[]", deferred=True
    )  # a rule makes no other


class _InTreebank:
    treebank: Mapped[int] = mapped_column(
        ForeignKey("treebanks.number", ondelete="CASCADE"), primary_key=True, sort_order=-1
    )


class TreebankFileRow(_InTreebank, Table):
    __tablename__ = "treebank_files"

    number: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    encoding: Mapped[str]  # one that gives the same bytes back, byte-order mark included
    content: Mapped[bytes] = mapped_column(deferred=True)


class TreeRow(_InTreebank, Table):
    __tablename__ = "trees"

    number: Mapped[int] = mapped_column(primary_key=True)
    file: Mapped[int]
    line: Mapped[int]
    start: Mapped[int]  # in the file's decoded text
    text: Mapped[str]


class SitesRow(_InTreebank, Table):
    """Everywhere that an elementary tree matches. Many rules share one source."""

    __tablename__ = "rule_sites"

    number: Mapped[int] = mapped_column(primary_key=True)
    trees: Mapped[list[int]] = mapped_column(ARRAY(Integer))
    nodes: Mapped[list[int]] = mapped_column(ARRAY(Integer))  # the sites, end to end


class RuleRow(_InTreebank, Table):
    __tablename__ = "rules"

    rank: Mapped[int] = mapped_column(primary_key=True)
    source: Mapped[list[Any]]
    target: Mapped[list[Any]]
    source_count: Mapped[int]
    target_count: Mapped[int]
    score: Mapped[float]
    sites: Mapped[int]
    attested: Mapped[list[Any]]  # the pair that it came from, as two (tree, *site)
    decision: Mapped[str] = mapped_column(server_default="pending")
    evidence: Mapped[float | None]
    likely: Mapped[int | None]


class EvidenceRow(_InTreebank, Table):
    """An application that is safe, and that the evidence does not speak strongly against."""

    __tablename__ = "application_evidence"

    rule: Mapped[int] = mapped_column(primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    evidence: Mapped[float]
    rank: Mapped[int | None]  # in the treebank; null if it is unlikely, or a better one overlaps it


class ApplicationDecisionRow(_InTreebank, Table):
    """An exception to the decision on its rule."""

    __tablename__ = "application_decisions"

    rule: Mapped[int] = mapped_column(primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    decision: Mapped[str]
