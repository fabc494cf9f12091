"""Lexicon entries that belong to their parser, and the profile by which each checked text is judged"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    owner = sa.ForeignKey("parsers.id", ondelete="CASCADE")
    op.add_column("proposals", sa.Column("parser_id", sa.Integer(), owner, index=True))
    op.add_column("proposals", sa.Column("definition", sa.Text()))
    op.alter_column("proposals", "repair_id", nullable=True)
    op.execute(
        "UPDATE proposals SET parser_id = runs.parser_id"
        " FROM repairs JOIN runs ON runs.id = repairs.run_id WHERE repairs.id = repair_id"
    )
    # Of the proposals of one entry, the newest that someone decided on speaks for all.
    op.execute(
        "UPDATE proposals SET decision = newest.decision"
        " FROM (SELECT DISTINCT ON (parser_id, word, type, lemma) * FROM proposals"
        "       WHERE decision <> 'pending'"
        "       ORDER BY parser_id, word, type, lemma, created_at DESC) AS newest"
        " WHERE (proposals.parser_id, proposals.word, proposals.type, proposals.lemma)"
        "     = (newest.parser_id, newest.word, newest.type, newest.lemma)"
    )
    op.execute("SET CONSTRAINTS ALL IMMEDIATE")
    op.alter_column("proposals", "parser_id", nullable=False)

    op.add_column("agreement_texts", sa.Column("judged_by", JSONB()))
    op.execute(
        "UPDATE agreement_texts SET judged_by = jsonb_build_object("
        "'weights', weights, 'threshold', threshold, 'answers', answers)"
        " FROM agreement_profiles WHERE agreement_profiles.id = profile_id"
    )
    op.alter_column("agreement_texts", "judged_by", nullable=False)
