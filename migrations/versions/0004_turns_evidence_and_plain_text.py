"""Teams' turns at the workers, the evidence for treebank rules, and plain texts"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("process", sa.Integer()))
    op.create_index("jobs_turns_idx", "jobs", ["team_id", "started_at"])
    op.add_column("parts", sa.Column("extent", JSONB()))

    op.add_column(
        "treebanks", sa.Column("format", sa.Text(), server_default="brackets", nullable=False)
    )
    op.add_column(
        "treebanks",
        sa.Column("function_tags", sa.Boolean(), server_default="false", nullable=False),
    )
    op.add_column("treebanks", sa.Column("labels", JSONB(), server_default="[]", nullable=False))
    op.execute(
        r"""
        UPDATE treebanks SET labels = (
            SELECT coalesce(jsonb_agg(DISTINCT label[1]), '[]')
            FROM trees, regexp_matches(trees.text, '\(\s*([^\s()]+)', 'g') AS label
            WHERE trees.treebank = treebanks.number
        )
        """
    )
    op.add_column("rules", sa.Column("evidence", sa.Double()))
    op.add_column("rules", sa.Column("likely", sa.Integer()))
    op.create_table(
        "application_evidence",
        sa.Column(
            "treebank",
            sa.Integer(),
            sa.ForeignKey("treebanks.number", ondelete="CASCADE"),
            primary_key=True,
        ),
        sa.Column("rule", sa.Integer(), primary_key=True),
        sa.Column("number", sa.Integer(), primary_key=True),
        sa.Column("evidence", sa.Double(), nullable=False),
        sa.Column("rank", sa.Integer()),
    )

    op.add_column(
        "agreement_texts", sa.Column("trees", sa.Text(), server_default="gold", nullable=False)
    )
    op.add_column("agreement_texts", sa.Column("model", sa.Text()))
    op.add_column("agreement_sentences", sa.Column("written", sa.Text()))
