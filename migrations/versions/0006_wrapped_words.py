"""Treebanks whose words stand in brackets of their own"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    # The stored sites of earlier treebanks count nodes as those were read, so they stay false.
    op.add_column(
        "treebanks",
        sa.Column("has_wrapped_words", sa.Boolean(), server_default="false", nullable=False),
    )
