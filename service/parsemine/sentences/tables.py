"""Words and sentences.

These tables grow by the million, and a foreign key would cost a query a row, so they have none.
"""

from sqlalchemy import Double, Index, Integer, UniqueConstraint, text
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column

from parsemine.database import Table


class WordRow(Table):
    """Every distinct token, form, lemma and tag of a team."""

    __tablename__ = "words"
    # A token may be longer than a btree key, so the index holds its hash. Words stay unique because
    # they are added under a lock.
    __table_args__ = (
        Index("words_text_idx", "team_id", text("hashtextextended(text, 0::bigint)")),
    )

    team_id: Mapped[int] = mapped_column(primary_key=True)
    id: Mapped[int] = mapped_column(primary_key=True)
    text: Mapped[str]
    # Folded by Python, since lower() depends on the server's locale. Null where it equals `text`.
    folded: Mapped[str | None]


class SentenceRow(Table):
    """The arrays after `tokens` have one entry a word, and are null where they would say nothing."""

    __tablename__ = "sentences"
    __table_args__ = (UniqueConstraint("team_id", "digest"),)

    team_id: Mapped[int] = mapped_column(primary_key=True)
    id: Mapped[int] = mapped_column(primary_key=True)
    tokens: Mapped[list[int]] = mapped_column(ARRAY(Integer))
    digest: Mapped[bytes]
    text: Mapped[str | None]  # null where it is the tokens joined by spaces
    lemmas: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))  # 0: none given
    tags: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
    forms: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
    couples: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
    starts: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
    ends: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
    weights: Mapped[list[float] | None] = mapped_column(ARRAY(Double))
    origins: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
    targets: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
