"""The token at which the parser gave up"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import ARRAY

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("verdict_blocks", sa.Column("error_places", ARRAY(sa.Integer())))
