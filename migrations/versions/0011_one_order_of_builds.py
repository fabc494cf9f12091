"""Each build's place in one order, and what following faults remembers of the verdicts"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import ARRAY

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    def flag(table: str, name: str, default: str) -> None:
        op.add_column(table, sa.Column(name, sa.Boolean(), server_default=default, nullable=False))

    op.add_column("runs", sa.Column("forced", sa.Boolean()))
    for table in "runs", "followed_builds":
        op.add_column(table, sa.Column("place", sa.Integer()))
        op.drop_index(f"{table}_parser_id_corpus_built_at_idx", table)
        op.create_index(
            f"{table}_parser_id_corpus_place_idx", table, ["parser_id", "corpus", "place"]
        )
    # Stored builds keep the order in which their faults were followed. Deleted runs have a place in it too.
    op.execute("""
        WITH placed AS (
            SELECT run_id, build_id,
                   1024 * row_number() OVER (PARTITION BY parser_id, corpus ORDER BY built_at, created_at)
                       AS place
            FROM (SELECT runs.id AS run_id, followed_builds.id AS build_id, runs.parser_id, runs.corpus,
                         runs.built_at, runs.created_at
                  FROM runs LEFT JOIN followed_builds ON run_id = runs.id WHERE sealed_at IS NOT NULL
                  UNION ALL
                  SELECT NULL, id, parser_id, corpus, built_at, created_at
                  FROM followed_builds WHERE run_id IS NULL) AS build
        ), of_runs AS (
            UPDATE runs SET place = placed.place FROM placed WHERE runs.id = placed.run_id
        )
        UPDATE followed_builds SET place = placed.place FROM placed WHERE followed_builds.id = placed.build_id
    """)
    op.alter_column("followed_builds", "place", nullable=False)

    flag("followed_builds", "has_crashed", "false")
    flag("followed_builds", "is_outdated", "false")
    op.add_column("followed_builds", sa.Column("highest_id", sa.Integer()))
    for name in "ever_parsed", "ever_rejected":
        op.add_column("followed_builds", sa.Column(name, sa.LargeBinary()))
    for name in "slow_ids", "timeouts_left":
        op.add_column("followed_builds", sa.Column(name, ARRAY(sa.Integer())))
    flag("faults", "has_finding", "true")
    flag("faults", "is_crash", "false")
    flag("fault_standings", "is_dropped", "false")
