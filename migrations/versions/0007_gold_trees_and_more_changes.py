"""Gold trees, findings about words, and faults of overgeneration"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import ARRAY

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    for name in "gold_heads", "gold_relations", "heads", "relations":
        op.add_column("parses", sa.Column(name, ARRAY(sa.Integer())))
    op.add_column("parses", sa.Column("parser_words", sa.Integer()))
    op.add_column("runs", sa.Column("changed_analyses", sa.Integer()))
    op.add_column("findings", sa.Column("word_numbers", ARRAY(sa.Integer())))
    op.add_column(
        "explanations", sa.Column("unit", sa.Text(), server_default="sentences", nullable=False)
    )
    for name, default in ("change", "regression"), ("unit", "sentences"):
        op.add_column("faults", sa.Column(name, sa.Text(), server_default=default, nullable=False))
    for table, names in {
        "faults": ("sentence_ids", "covered_ids"),
        "fault_standings": ("failing_ids", "parsing_ids"),
    }.items():
        for name in names:
            op.alter_column(table, name, type_=ARRAY(sa.BigInteger()))
