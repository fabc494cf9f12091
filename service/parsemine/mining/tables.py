from typing import Any
from uuid import UUID

from sqlalchemy import (
    REAL,
    BigInteger,
    Double,
    ForeignKey,
    Identity,
    Index,
    Integer,
    SmallInteger,
    Text,
    text,
)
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
    input_digest: Mapped[bytes | None]  # another analysis with the same one has the same results

    run: Mapped[RunRow] = relationship()


class SuspectRow(Table):
    """A form in an analysis: every word that the analysis saw, and every n-gram that failed and
    is not among its rare forms.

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


class RareFormsRow(Table):
    """Some dozens of the n-grams that stand in one failed sentence and few others, and are blamed for none.

    They are most of all n-grams, and take a quarter of the room this way. Each occurrence of one is in
    another sentence. A form lies in the first row whose `last_hash` is no less than its text's hash.
    """

    __tablename__ = "rare_forms"

    analysis: Mapped[int] = mapped_column(primary_key=True)
    last_hash: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    ids: Mapped[list[int]] = mapped_column(ARRAY(Integer))
    suspicions: Mapped[list[float]] = mapped_column(ARRAY(Double))
    occurrences: Mapped[list[int]] = mapped_column(ARRAY(SmallInteger))
    lengths: Mapped[list[int]] = mapped_column(ARRAY(SmallInteger))
    forms: Mapped[list[str]] = mapped_column(ARRAY(Text))
    folded: Mapped[list[str | None]] = mapped_column(ARRAY(Text))


class WordCountsRow(Table):
    """How often each word stands in a run's parsed sentences, as two vectors of little-endian int32."""

    __tablename__ = "word_counts"

    run_id: Mapped[UUID] = mapped_column(
        ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True
    )
    unit: Mapped[str]
    words: Mapped[bytes]
    counts: Mapped[bytes]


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
