"""Indexes by which an upload and a page read only the few runs that they need"""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.create_index("runs_parser_id_created_at_idx", "runs", ["parser_id", "created_at"])
    op.create_index("runs_clock_idx", "runs", ["parser_id", "corpus", "built_at"])
    op.create_index("runs_commit_idx", "runs", ["parser_id", sa.text('"left"(commit, 7)')])
    op.create_index(
        "runs_ancestors_idx",
        "runs",
        ["ancestors"],
        postgresql_using="gin",
        postgresql_with={"fastupdate": "off"},
    )
