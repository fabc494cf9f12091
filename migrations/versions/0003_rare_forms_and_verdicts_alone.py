"""Packed rare n-grams, word counts, runs of verdicts alone, and jobs that wait for another"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import ARRAY

revision = "0003"
down_revision = "0002"


def _required(name: str, kind: sa.types.TypeEngine, *more: sa.schema.SchemaItem) -> sa.Column:
    return sa.Column(name, kind, *more, nullable=False)


def upgrade() -> None:
    op.add_column("jobs", sa.Column("after_id", sa.Uuid()))
    op.add_column("runs", sa.Column("sentences_from", sa.Uuid()))
    op.create_table(
        "rare_forms",
        _required("analysis", sa.Integer()),
        _required("last_hash", sa.BigInteger()),
        _required("ids", ARRAY(sa.Integer())),
        _required("suspicions", ARRAY(sa.Double())),
        *(_required(name, ARRAY(sa.SmallInteger())) for name in ("occurrences", "lengths")),
        *(_required(name, ARRAY(sa.Text())) for name in ("forms", "folded")),
        sa.PrimaryKeyConstraint("analysis", "last_hash"),
    )
    op.create_table(
        "word_counts",
        _required("run_id", sa.Uuid(), sa.ForeignKey("runs.id", ondelete="CASCADE")),
        _required("unit", sa.Text()),
        *(_required(name, sa.LargeBinary()) for name in ("words", "counts")),
        sa.PrimaryKeyConstraint("run_id"),
    )
