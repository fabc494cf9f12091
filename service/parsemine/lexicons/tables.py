from datetime import datetime
from typing import Any

from sqlalchemy import BigInteger, ForeignKey, Index, func, text
from sqlalchemy.orm import Mapped, mapped_column

from parsemine.database import Table


class LexiconRow(Table):
    """One upload. A replaced one stays while an analysis that drew lemmas from it does."""

    __tablename__ = "lexicons"
    __table_args__ = (
        # A parser has one current lexicon.
        Index(
            "lexicons_current_idx", "parser_id", unique=True, postgresql_where=text("is_current")
        ),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    parser_id: Mapped[int] = mapped_column(ForeignKey("parsers.id"))
    is_current: Mapped[bool]
    name: Mapped[str]
    digest: Mapped[bytes]
    layout: Mapped[dict[str, Any]]  # of its first file, to write new entries alike
    entries: Mapped[int]
    stored_bytes: Mapped[int] = mapped_column(BigInteger, default=0)
    warnings: Mapped[list[Any]]
    created_at: Mapped[datetime] = mapped_column(server_default=func.now())


class EntryRow(Table):
    """Like the other tables of many rows, it has no foreign key and no index on its key."""

    __tablename__ = "lexicon_entries"
    __table_args__ = (
        Index("lexicon_entries_form_idx", "lexicon", text("hashtextextended(form, 0::bigint)")),
    )
    __mapper_args__ = {"primary_key": ["lexicon", "position"]}

    lexicon: Mapped[int]
    position: Mapped[int]
    form: Mapped[str]
    type: Mapped[str]
    lemma: Mapped[str | None]
    morphology: Mapped[str | None]
