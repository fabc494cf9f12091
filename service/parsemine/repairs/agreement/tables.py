from typing import Any
from uuid import UUID

from sqlalchemy import BigInteger, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from parsemine.db.tables import Table
from parsemine.jobs.tables import MadeByJob


class ProfileRow(Table):
    """What has been learnt about one writer, or one kind of writer."""

    __tablename__ = "agreement_profiles"
    __table_args__ = (UniqueConstraint("team_id", "name"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    team_id: Mapped[int] = mapped_column(ForeignKey("teams.id"))
    name: Mapped[str]
    weights: Mapped[list[Any]]
    threshold: Mapped[float]
    floor: Mapped[float]
    answers: Mapped[int] = mapped_column(server_default="0")

    @property
    def learnt(self) -> dict[str, Any]:
        return {"weights": self.weights, "threshold": self.threshold, "answers": self.answers}


class TextRow(MadeByJob, Table):
    __tablename__ = "agreement_texts"

    team_id: Mapped[int] = mapped_column(ForeignKey("teams.id"), index=True)
    # The parser whose lexicon it is checked with.
    parser_id: Mapped[int] = mapped_column(ForeignKey("parsers.id"))
    run_id: Mapped[UUID | None] = mapped_column(ForeignKey("runs.id", ondelete="SET NULL"))
    profile_id: Mapped[int] = mapped_column(ForeignKey("agreement_profiles.id"))
    name: Mapped[str]
    language: Mapped[str]
    majority: Mapped[str]
    sentences: Mapped[int]
    flagged: Mapped[int | None]
    marked: Mapped[int | None]
    stored_bytes: Mapped[int] = mapped_column(BigInteger)
    trees: Mapped[str] = mapped_column(server_default="gold")
    model: Mapped[str | None]  # the one that parses it, if it came as plain text
    # Its profile's weights, threshold and number of answers, as they were at its upload or its last answer.
    judged_by: Mapped[dict[str, Any]]

    profile: Mapped[ProfileRow] = relationship(lazy="joined", innerjoin=True)


class _InText:
    text_id: Mapped[UUID] = mapped_column(
        ForeignKey("agreement_texts.id", ondelete="CASCADE"), primary_key=True, sort_order=-1
    )


class CheckedSentenceRow(_InText, Table):
    __tablename__ = "agreement_sentences"

    position: Mapped[int] = mapped_column(primary_key=True)
    conllu: Mapped[str]  # of plain text, only the comments until it is parsed
    written: Mapped[str | None]  # plain text, with its line ends


class AgreementErrorRow(_InText, Table):
    __tablename__ = "agreement_errors"

    number: Mapped[int] = mapped_column(primary_key=True)
    position: Mapped[int] = mapped_column(index=True)
    finding: Mapped[dict[str, Any]]
    answered: Mapped[bool] = mapped_column(server_default="false")
    answer: Mapped[int | None]  # null once answered: the text is right as it is


class TextErrorRow(_InText, Table):
    """A run's failed sentence that holds an agreement error: the text's fault, not the parser's."""

    __tablename__ = "text_errors"

    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), index=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    text_position: Mapped[int]
