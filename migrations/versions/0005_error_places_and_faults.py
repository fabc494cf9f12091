"""The token at which the parser gave up, faults, and the size of what is ignored"""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("verdict_blocks", _numbers("error_places", nullable=True))
    for name in "old_sentence_ids", "new_sentence_ids", "added_failures":
        op.add_column("comparisons", _numbers(name, nullable=True))
    op.add_column("findings", _numbers("covered_positions", nullable=True))
    op.add_column(
        "explanations", sa.Column("in_faults", sa.Integer(), server_default="0", nullable=False)
    )
    for table in "annotations", "annotation_edits":
        op.add_column(table, sa.Column("max_sentences", sa.Integer()))
    op.add_column("annotations", sa.Column("ignored_size", sa.Integer()))
    _note_lost_sentences()
    _create_faults()
    # A worker follows the faults through the runs that are there, for each team that had a breakage.
    op.execute(
        """
        INSERT INTO jobs (id, team_id, kind, large)
        SELECT gen_random_uuid(), team_id, 'faults', false
        FROM comparisons JOIN runs ON runs.id = run_id JOIN parsers ON parsers.id = parser_id
        WHERE is_default AND (summary ->> 'newly_failing')::int > 0
        GROUP BY team_id
        """
    )


def _numbers(name: str, *, nullable: bool = False) -> sa.Column[Any]:
    return sa.Column(name, ARRAY(sa.Integer()), nullable=nullable)


def _note_lost_sentences() -> None:
    op.add_column(
        "runs", sa.Column("lost_ids", sa.Boolean(), server_default="false", nullable=False)
    )
    op.add_column("runs", sa.Column("missing", sa.Integer()))
    op.execute(
        """
        UPDATE runs SET lost_ids = (summary ->> 'removed')::int > 0 AND (summary ->> 'added')::int = 0
        FROM comparisons WHERE run_id = runs.id AND is_default AND summary IS NOT NULL
        """
    )


def _create_faults() -> None:
    def reference(
        name: str, kind: sa.types.TypeEngine[Any], table: str, **how: Any
    ) -> sa.Column[Any]:
        return sa.Column(name, kind, sa.ForeignKey(f"{table}.id", ondelete="CASCADE"), **how)

    def required(kind: sa.types.TypeEngine[Any], *names: str) -> list[sa.Column[Any]]:
        return [sa.Column(name, kind, nullable=False) for name in names]

    moment = sa.DateTime(timezone=True)
    op.create_table(
        "faults",
        sa.Column("id", sa.Uuid(), primary_key=True),
        reference("parser_id", sa.Integer(), "parsers", nullable=False),
        *required(sa.Text(), "corpus", "key"),
        *required(JSONB(), "content"),
        sa.Column("created_at", moment, server_default=sa.func.clock_timestamp(), nullable=False),
        *map(_numbers, ("sentence_ids", "parse_ids", "starts", "ends", "covered_ids")),
        sa.Index(None, "parser_id", "corpus"),
    )
    op.create_table(
        "followed_builds",
        sa.Column("id", sa.Integer(), sa.Identity(), primary_key=True),
        reference("parser_id", sa.Integer(), "parsers", nullable=False),
        *required(sa.Text(), "corpus", "version"),
        sa.Column("run_id", sa.Uuid(), sa.ForeignKey("runs.id", ondelete="SET NULL"), unique=True),
        *required(sa.Boolean(), "is_on_base"),
        sa.Column("commit", sa.Text()),
        *required(moment, "built_at", "created_at"),
        sa.Index(None, "parser_id", "corpus", "built_at"),
    )
    op.create_table(
        "fault_standings",
        reference("build_id", sa.Integer(), "followed_builds", primary_key=True),
        reference("fault_id", sa.Uuid(), "faults", primary_key=True, index=True),
        *required(sa.Text(), "event"),
        *required(sa.Integer(), "broke", "failing", "untried"),
        *required(ARRAY(sa.Text()), "finding_keys"),
        *(_numbers(name, nullable=True) for name in ("failing_ids", "parsing_ids")),
        *map(_numbers, ("positions", "starts", "ends")),
    )
