"""Add answer sheets, and let a submission keep the sheet that was handed in."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"

_INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    _create_sheets()
    _create_uploads()
    op.add_column("submissions", sa.Column("sheet", sa.JSON()))
    op.add_column("submissions", sa.Column("digests", sa.JSON()))
    op.add_column("submissions", sa.Column("first_given_in", sa.JSON()))
    op.add_column("submitted_files", sa.Column("task", sa.Text()))


def _part_of(table: str, column: str) -> sa.Column[int]:
    return sa.Column(column, sa.Integer(), sa.ForeignKey(f"{table}.id", ondelete="CASCADE"), nullable=False)


def _create_sheets() -> None:
    op.create_table(
        "sheets",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("homework_id", sa.Integer(), sa.ForeignKey("homework.id"), nullable=False),
        sa.Column("user_id", sa.Integer(), sa.ForeignKey("users.id"), nullable=False),
        sa.Column("is_practice", sa.Boolean(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("changed_at", _INSTANT, nullable=False),
        sa.Column("checksum", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("seed", sa.Integer(), nullable=False),
        sa.Column("inputs", sa.JSON(), nullable=False),
        sa.Column("numbers_changed_at", _INSTANT),
        sa.UniqueConstraint("homework_id", "user_id", "is_practice"),
    )
    op.create_index("ix_sheets_user_id", "sheets", ["user_id"])
    op.create_table(
        "sheet_answers",
        sa.Column("id", sa.Integer(), primary_key=True),
        _part_of("sheets", "sheet_id"),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("changed_at", _INSTANT, nullable=False),
        sa.Column("writer", sa.Text(), nullable=False),
        sa.Column("sequence", sa.Integer(), nullable=False),
        sa.Column("entry", sa.JSON(), nullable=False),
        sa.Column("value", sa.JSON()),
        sa.Column("understanding", sa.JSON(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("offer_id", sa.Integer()),
        sa.UniqueConstraint("sheet_id", "name"),
    )


def _create_uploads() -> None:
    op.create_table(
        "sheet_uploads",
        sa.Column("id", sa.Integer(), primary_key=True),
        _part_of("sheets", "sheet_id"),
        sa.Column("created_at", _INSTANT, nullable=False),
        sa.Column("request_key", sa.Text()),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("tries", sa.Integer(), nullable=False),
        sa.Column("is_slow", sa.Boolean(), nullable=False),
        sa.Column("holder", sa.Text()),
        sa.Column("started_at", _INSTANT),
        sa.Column("effect", sa.JSON(), nullable=False),
        sa.Column("replaced", sa.JSON(), nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "sheet_files",
        sa.Column("id", sa.Integer(), primary_key=True),
        _part_of("sheets", "sheet_id"),
        sa.Column("upload_id", sa.Integer()),
        sa.Column("task", sa.Text()),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "sheet_candidates",
        sa.Column("id", sa.Integer(), primary_key=True),
        _part_of("sheet_uploads", "upload_id"),
        sa.Column("task", sa.Text(), nullable=False),
        sa.Column("summary", sa.JSON(), nullable=False),
        sa.Column("offer", sa.JSON(), nullable=False),
        sqlite_autoincrement=True,
    )
    for table, columns in (
        ("sheet_uploads", ("sheet_id", "created_at", "state")),
        ("sheet_files", ("sheet_id", "upload_id")),
        ("sheet_candidates", ("upload_id",)),
    ):
        for column in columns:
            op.create_index(f"ix_{table}_{column}", table, [column])
