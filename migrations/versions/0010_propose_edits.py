"""Let an edit wait for its regrade, and let a submission keep the numbers that it was made for."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.add_column("homework", sa.Column("proposed_version", sa.Integer()))
    op.add_column("submissions", sa.Column("numbers", sa.JSON()))
    op.add_column("variants", sa.Column("earlier_inputs", sa.JSON()))
    op.add_column("variants", sa.Column("changed_at", sa.DateTime(timezone=True)))
    op.add_column("variants", sa.Column("changed_names", sa.Text()))
    op.add_column("practice_variants", sa.Column("version", sa.Integer(), nullable=False, server_default="1"))
    op.add_column("regrades", sa.Column("decision", sa.JSON()))
    for name in ("is_capped", "is_for_undo"):
        op.add_column("regrade_items", sa.Column(name, sa.Boolean(), nullable=False, server_default=sa.false()))
    op.execute("UPDATE practice_variants SET version = (SELECT version FROM homework WHERE id = homework_id)")
    op.create_table(
        "regrade_parts",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("regrade_id", sa.Integer(), sa.ForeignKey("regrades.id"), nullable=False),
        sa.Column("homework_id", sa.Integer(), sa.ForeignKey("homework.id"), nullable=False),
        sa.Column("old_version", sa.Integer(), nullable=False),
        sa.Column("new_version", sa.Integer(), nullable=False),
        sa.Column("numbers_tried_through", sa.Integer(), nullable=False),
        sa.Column("are_numbers_tried", sa.Boolean(), nullable=False),
        sa.Column("changed_numbers", sa.JSON(), nullable=False),
        sa.Column("action_id", sa.Integer(), sa.ForeignKey("staff_actions.id")),
        sa.UniqueConstraint("regrade_id", "homework_id"),
    )
