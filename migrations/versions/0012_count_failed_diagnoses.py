"""Let the operator count the submissions whose diagnosis failed."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    column: sa.Column[bool] = sa.Column("has_failed_diagnosis", sa.Boolean(), nullable=False, server_default=sa.false())
    op.add_column("stored_verdicts", column)
    op.create_index(op.f("ix_stored_verdicts_has_failed_diagnosis"), "stored_verdicts", ["has_failed_diagnosis"])
