from typing import Any
from uuid import UUID

from sqlalchemy import REAL, ForeignKey, Identity, Index, Integer, text
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column, relationship

from parsemine.choices import Ranking
from parsemine.corpus.tables import RunRow
from parsemine.db.tables import Table
from parsemine.jobs.tables import MadeByJob


class AnalysisRow(MadeByJob, Table):
    __tablename__ = "analyses"
    __table_args__ = (
        # A run has one default analysis.
        Index("analyses_default_idx", "run_id", unique=True, postgresql_where=text("is_default")),
    )

    number: Mapped[int] = mapped_column(Identity(), unique=True)  # a short key for its results
    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id"), index=True)
    lexicon_id: Mapped[int | None] = mapped_column(ForeignKey("lexicons.id"))  # if it drew lemmas
    is_default: Mapped[bool]
    settings: Mapped[dict[str, Any]]
    summary: Mapped[dict[str, Any] | None]
    history_iterations: Mapped[list[Any] | None]  # what the suspects' histories are samples of

    run: Mapped[RunRow] = relationship()


class SuspectRow(Table):
    """A form in an analysis: every word that the analysis saw, and every n-gram that failed.

    There are millions of rows, written once, so there is no foreign key and no index on the key.
    """

    __tablename__ = "suspects"
    __table_args__ = (
        Index("suspects_form_idx", "analysis", text("hashtextextended(form, 0::bigint)")),
        *(
            Index(None, "analysis", rank, postgresql_where=text(f"{rank} IS NOT NULL"))
            for rank in (f"{ranking}_rank" for ranking in Ranking)
        ),
    )
    __mapper_args__ = {"primary_key": ["analysis", "id"]}

    analysis: Mapped[int]
    id: Mapped[int]
    suspicion: Mapped[float]
    occurrences: Mapped[float]
    failed_occurrences: Mapped[float]
    sentences: Mapped[int]
    failed_sentences: Mapped[int]
    length: Mapped[int]  # in words
    # Places among the relevant suspects; null for the other forms.
    balanced_rank: Mapped[int | None]
    certain_rank: Mapped[int | None]
    frequent_rank: Mapped[int | None]
    form: Mapped[str]
    folded: Mapped[str | None]  # for search; null where it equals `form`
    # The failed sentences whose main suspect it is, most suspicious first.
    main_positions: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
    parsed_positions: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))  # a few short ones
    history: Mapped[list[float] | None] = mapped_column(ARRAY(REAL))


class ExpansionRow(Table):
    """The n-gram that expansion chose at each position of a failed sentence."""

    __tablename__ = "expansions"

    analysis: Mapped[int] = mapped_column(primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    # A leading 1, then a bit for each word of the n-gram, set where its tag stands for it.
    shapes: Mapped[list[int]] = mapped_column(ARRAY(Integer))


class EvaluationRow(MadeByJob, Table):
    __tablename__ = "evaluations"

    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id"), index=True)
    request: Mapped[dict[str, Any]]
    results: Mapped[list[Any] | None]

    run: Mapped[RunRow] = relationship()
