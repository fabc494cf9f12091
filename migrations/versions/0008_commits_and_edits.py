"""A commit's subject and repository, and the lines of the grammar that a build changed"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for name in "commit_subject", "repository", "forge":
        op.add_column("runs", sa.Column(name, sa.Text()))
    op.add_column("runs", sa.Column("edits", JSONB(none_as_null=True)))
    for name in "commit_subject", "commit_url":
        op.add_column("followed_builds", sa.Column(name, sa.Text()))
