from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from parsemine.database import Table


class SentenceBytesRow(Table):
    """The room that a team's sentences and words take. Only their one writer at a time changes it."""

    __tablename__ = "sentence_bytes"

    team_id: Mapped[int] = mapped_column(ForeignKey("teams.id"), primary_key=True)
    bytes: Mapped[int] = mapped_column(BigInteger)
