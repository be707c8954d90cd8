"""Let a submission name the staff action that handed it in, and the zip whose import it waits for."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.add_column("submissions", sa.Column("action_id", sa.Integer()))
    op.add_column("submissions", sa.Column("zip_id", sa.Integer()))
    op.create_index("ix_submissions_zip_id", "submissions", ["zip_id"])
