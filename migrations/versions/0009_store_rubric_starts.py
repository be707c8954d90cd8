"""Give rubric items an id from the assignment file, and store where each rubric starts.

Version 0.2.0 started a rubric from full marks if all its items were deductions, and from 0 otherwise. Each rubric
keeps what that gave last. No mark moves, because every mark by hand holds its own start.
"""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("rubric_items", sa.Column("file_id", sa.Text()))
    op.create_table(
        "rubric_starts",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("homework_id", sa.Integer(), sa.ForeignKey("homework.id"), nullable=False),
        sa.Column("task", sa.Text(), nullable=False),
        sa.Column("is_full_marks", sa.Boolean(), nullable=False),
        sa.Column("file_value", sa.Text()),
        sa.UniqueConstraint("homework_id", "task"),
    )
    op.execute(
        "INSERT INTO rubric_starts (homework_id, task, is_full_marks) "
        "SELECT homework_id, task, MAX(points) < 0 FROM rubric_items "
        "WHERE NOT removed AND points <> 0 GROUP BY homework_id, task"
    )
