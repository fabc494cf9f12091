"""What the lines of a large upload came to, and digests of what analyses and findings were made from"""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "known_lines",
        sa.Column("run_id", sa.Uuid(), nullable=False),
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("facts", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("known_lines_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "part", "number", name=op.f("known_lines_pkey")),
    )
    # They are mostly digests, which do not compress.
    op.execute("ALTER TABLE known_lines ALTER facts SET STORAGE EXTERNAL")
    for table in "analyses", "explanations":
        op.add_column(table, sa.Column("input_digest", sa.LargeBinary()))
