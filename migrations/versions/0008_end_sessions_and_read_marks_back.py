"""Remember signed-out sessions, wipes that are due, and what an LMS's gradebook shows."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "ended_sessions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("session_id", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_ended_sessions")),
        sa.UniqueConstraint("session_id", name=op.f("uq_ended_sessions_session_id")),
    )
    op.create_table(
        "pending_wipes",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("is_vacuumed", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_pending_wipes")),
    )
    op.add_column("lms_activities", sa.Column("column_tag", sa.Text(), server_default="", nullable=False))
    op.add_column("lms_activities", sa.Column("read_back_due_at", sa.DateTime(timezone=True), nullable=True))
    op.add_column("lms_activities", sa.Column("read_back_problem", sa.Text(), server_default="", nullable=False))
