"""Parses, messages, findings, ancestry and kept verdicts"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

revision = "0002"
down_revision = "0001"


def _required(name: str, kind: sa.types.TypeEngine, *more: sa.schema.SchemaItem) -> sa.Column:
    return sa.Column(name, kind, *more, nullable=False)


def upgrade() -> None:
    _add_findings()
    _add_ancestry()


def _add_ancestry() -> None:
    op.add_column("parsers", sa.Column("default_branch", sa.Text()))
    for name in "change_request", "off_base", "last_passed", "allow_missing", "lost_corpus":
        op.add_column("runs", sa.Column(name, sa.Boolean(), server_default="false", nullable=False))
    op.add_column("runs", sa.Column("target_branch", sa.Text()))
    op.add_column("runs", sa.Column("ancestors", ARRAY(sa.Text())))
    op.add_column("runs", sa.Column("token_id", sa.Uuid()))
    op.add_column("runs", sa.Column("gate", JSONB()))
    tried = "(SELECT sum(({}.counts ->> v)::int) FROM unnest('{{parsed,failed,timeout,error}}'::text[]) v)"
    op.execute(
        "UPDATE runs SET lost_corpus = true FROM runs AS baseline WHERE baseline.id = runs.baseline_id"
        f" AND 2 * {tried.format('runs')} < {tried.format('baseline')}"
    )


def _add_findings() -> None:
    op.add_column("verdict_blocks", sa.Column("parse_ids", ARRAY(sa.Integer())))
    op.add_column("verdict_blocks", sa.Column("messages", ARRAY(sa.Text())))
    op.create_table(
        "parses",
        *(_required(name, sa.Integer()) for name in ("team_id", "id", "length")),
        _required("digest", sa.LargeBinary()),
        *(_required(name, ARRAY(sa.Integer())) for name in ("rules", "starts", "ends")),
        sa.Column("types", ARRAY(sa.Integer())),
        sa.PrimaryKeyConstraint("team_id", "id"),
        sa.UniqueConstraint("team_id", "digest"),
    )
    op.create_table(
        "explanations",
        _required("id", sa.Integer(), sa.Identity()),
        _required("run_id", sa.Uuid(), sa.ForeignKey("runs.id", ondelete="CASCADE")),
        sa.Column("comparison_id", sa.Uuid(), sa.ForeignKey("comparisons.id", ondelete="CASCADE")),
        sa.Column("change", sa.Text()),
        *(_required(name, sa.Integer()) for name in ("findings", "failures", "unexplained")),
        _required("evidence", ARRAY(sa.Text())),
        _required("unexplained_positions", ARRAY(sa.Integer())),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("comparison_id", "change"),
    )
    op.create_index("explanations_run_id_idx", "explanations", ["run_id"])
    op.create_index(
        "explanations_own_idx",
        "explanations",
        ["run_id"],
        unique=True,
        postgresql_where=sa.text("comparison_id IS NULL"),
    )
    op.create_table(
        "findings",
        _required(
            "explanation_id", sa.Integer(), sa.ForeignKey("explanations.id", ondelete="CASCADE")
        ),
        _required("rank", sa.Integer()),
        _required("key", sa.Text()),
        _required("content", JSONB()),
        *(_required(name, ARRAY(sa.Integer())) for name in ("positions", "starts", "ends")),
        _required("contrast", JSONB()),
        sa.PrimaryKeyConstraint("explanation_id", "rank"),
    )
    op.create_table(
        "finding_requests",
        _required("id", sa.Uuid()),
        _required("run_id", sa.Uuid(), sa.ForeignKey("runs.id")),
        sa.Column("comparison_id", sa.Uuid(), sa.ForeignKey("comparisons.id")),
        _required("job_id", sa.Uuid(), sa.ForeignKey("jobs.id")),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("job_id"),
    )
    for column in "run_id", "comparison_id":
        op.create_index(f"finding_requests_{column}_idx", "finding_requests", [column])
