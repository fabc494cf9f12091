"""Teams' turns at the workers, a job's process, and the n-grams of a part"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("process", sa.Integer()))
    op.create_index("jobs_turns_idx", "jobs", ["team_id", "started_at"])
    op.add_column("parts", sa.Column("extent", JSONB()))
