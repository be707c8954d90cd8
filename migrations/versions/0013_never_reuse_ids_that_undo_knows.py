"""Never give a deleted row's id to another where Undo can bring the row back, and note what a marker could not see."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.add_column("hand_marks", sa.Column("unseen_ids", sa.JSON()))
    if op.get_bind().dialect.name != "sqlite":
        return  # PostgreSQL never uses an id twice
    for name in ("extensions", "accommodations", "disclosures", "overrides", "rubric_starts", "hand_marks"):
        with op.batch_alter_table(name, recreate="always", table_kwargs={"sqlite_autoincrement": True}):
            pass
