from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Double,
    ForeignKey,
    Index,
    Integer,
    Text,
    UniqueConstraint,
    func,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column, relationship

from parsemine.db.tables import Table
from parsemine.teams.tables import ParserRow

BLOCK_SIZE = 500


class RunRow(Table):
    __tablename__ = "runs"
    __table_args__ = (
        UniqueConstraint("parser_id", "idempotency_key"),
        Index(None, "parser_id", "corpus", "place"),
        Index(None, "parser_id", "created_at"),
        Index("runs_clock_idx", "parser_id", "corpus", "built_at"),
        Index("runs_commit_idx", "parser_id", text('"left"(commit, 7)')),
        # Each upload searches it once, and would otherwise read all of its pending entries.
        Index(
            "runs_ancestors_idx",
            "ancestors",
            postgresql_using="gin",
            postgresql_with={"fastupdate": "off"},
        ),
    )

    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    parser_id: Mapped[int] = mapped_column(ForeignKey("parsers.id"))
    corpus: Mapped[str]
    version: Mapped[str]
    branch: Mapped[str | None]
    commit: Mapped[str | None]
    committed_at: Mapped[datetime | None]
    commit_subject: Mapped[str | None]
    repository: Mapped[str | None]  # the address of its web page
    forge: Mapped[str | None]
    edits: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)  # as schemas.edits.Edits
    built_at: Mapped[datetime]  # `committed_at`, or else `created_at`
    # Among the builds of its parser and corpus, as releases.history.order gives it. Null while open.
    place: Mapped[int | None]
    forced: Mapped[bool | None]  # as in schemas.runs.Build
    change_request: Mapped[bool] = mapped_column(server_default="false")
    target_branch: Mapped[str | None]  # of a change request
    # Whatever its branch is called, or if it has none, it is not a build of the base branch.
    off_base: Mapped[bool] = mapped_column(server_default="false")
    ancestors: Mapped[list[str] | None] = mapped_column(ARRAY(Text), deferred=True)  # nearest first
    token_id: Mapped[UUID | None]  # that uploaded it
    sentences_from: Mapped[UUID | None]  # the run whose sentences its files named by id
    labels: Mapped[list[str]] = mapped_column(ARRAY(Text))
    settings: Mapped[dict[str, Any]]  # of its default analysis
    baseline_id: Mapped[UUID | None] = mapped_column(ForeignKey("runs.id", ondelete="SET NULL"))
    baseline_rule: Mapped[str]
    baseline_reason: Mapped[str]
    last_passed: Mapped[bool] = mapped_column(server_default="false")
    allow_missing: Mapped[bool] = mapped_column(server_default="false")
    lost_corpus: Mapped[bool] = mapped_column(server_default="false")  # most of its baseline's
    # It lacks some sentences of the run before it, and has no others under any id.
    lost_ids: Mapped[bool] = mapped_column(server_default="false")
    # How many of its baseline's it lacks or skips. It is set when retention takes their comparison.
    missing: Mapped[int | None]
    changed_analyses: Mapped[int | None]  # set then too, for its trend
    gate: Mapped[dict[str, Any] | None]  # as schemas.releases.KeptVerdict
    expected_parts: Mapped[int | None]
    idempotency_key: Mapped[str | None]
    request_digest: Mapped[bytes]
    counts: Mapped[dict[str, Any]]  # as schemas.formats.Counts; perhaps with `accuracy`, `in_files`
    warnings: Mapped[list[Any]]
    created_at: Mapped[datetime] = mapped_column(server_default=func.clock_timestamp())
    sealed_at: Mapped[datetime | None]
    pruned_at: Mapped[datetime | None]  # when retention dropped its sentences

    parser: Mapped[ParserRow] = relationship(lazy="joined", innerjoin=True)

    @property
    def is_on_base_branch(self) -> bool:
        return not self.off_base and self.branch in (None, *self.parser.base_branches)

    @classmethod
    def on_base_of(cls, parser: ParserRow) -> ColumnElement[bool]:
        """`is_on_base_branch` in SQL, for the runs of one parser."""
        is_named = cls.branch.is_(None) | cls.branch.in_(parser.base_branches)
        return (cls.parser_id == parser.id) & ~cls.off_base & is_named

    @property
    def has_gold(self) -> bool:
        return "accuracy" in self.counts

    def is_in_series_with(self, other: "RunRow") -> bool:
        return (self.parser_id, self.corpus) == (other.parser_id, other.corpus)


class PartRow(Table):
    """One upload into a run. A run sent in one request has one part."""

    __tablename__ = "parts"

    run_id: Mapped[UUID] = mapped_column(
        ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True
    )
    name: Mapped[str] = mapped_column(primary_key=True)
    digest: Mapped[bytes]
    stored_bytes: Mapped[int] = mapped_column(BigInteger)
    report: Mapped[dict[str, Any]]
    coverage: Mapped[list[Any]]  # [sub-corpus, shortest length of a band, outcome, sentences]
    extent: Mapped[dict[str, Any] | None]  # as corpus.extents.Extent
    created_at: Mapped[datetime] = mapped_column(server_default=func.now())


class VerdictBlockRow(Table):
    """The verdicts of up to BLOCK_SIZE consecutive sentences.

    CI posts the same corpus after every build, so verdicts are what a database fills up with. As
    arrays they take about a tenth of the room that a row for each would.
    """

    __tablename__ = "verdict_blocks"
    __table_args__ = (Index(None, "run_id", "first_position"),)

    run_id: Mapped[UUID] = mapped_column(
        ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True
    )
    part: Mapped[str] = mapped_column(primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    first_position: Mapped[int | None]  # given when the run is sealed
    sentence_ids: Mapped[list[int]] = mapped_column(ARRAY(Integer))
    outcomes: Mapped[list[int]] = mapped_column(ARRAY(Integer))
    keys: Mapped[list[str | None] | None] = mapped_column(ARRAY(Text))
    sources: Mapped[list[str | None] | None] = mapped_column(ARRAY(Text))
    locations: Mapped[list[str | None] | None] = mapped_column(ARRAY(Text))  # path:line:column
    parse_ids: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))  # 0: none given
    messages: Mapped[list[str | None] | None] = mapped_column(ARRAY(Text))
    error_places: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))  # from 1; 0: none given


class KnownLinesRow(Table):
    """What some lines of a large upload came to. Only the latest runs of a corpus keep theirs."""

    __tablename__ = "known_lines"

    run_id: Mapped[UUID] = mapped_column(
        ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True
    )
    part: Mapped[str] = mapped_column(primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    facts: Mapped[bytes]  # as formats.columnar.columns.FACTS, end to end


class WordRow(Table):
    """Every distinct token, form, lemma, tag, lexical type and rule name of a team.

    Words and sentences grow by the million. A foreign key would cost a query a row, so they have none.
    """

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


class ParseRow(Table):
    """What a parser did with a sentence. Most parses outlive a build, so a team stores each once."""

    __tablename__ = "parses"
    __table_args__ = (UniqueConstraint("team_id", "digest"),)

    team_id: Mapped[int] = mapped_column(primary_key=True)
    id: Mapped[int] = mapped_column(primary_key=True)
    length: Mapped[int]  # of the sentence, in the tokens that the other columns count
    digest: Mapped[bytes]
    rules: Mapped[list[int]] = mapped_column(ARRAY(Integer))
    # A rule whose place is unknown starts and ends at 0.
    starts: Mapped[list[int]] = mapped_column(ARRAY(Integer))
    ends: Mapped[list[int]] = mapped_column(ARRAY(Integer))
    types: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))  # 0: none given
    # Against a gold tree, as formats.record.Arcs. The relation 0 is none.
    gold_heads: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
    gold_relations: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
    heads: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
    relations: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
    parser_words: Mapped[int | None]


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
