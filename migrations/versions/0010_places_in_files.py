"""Where in which file each sentence stands"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.add_column("verdict_blocks", sa.Column("locations", postgresql.ARRAY(sa.Text())))
