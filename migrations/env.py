"""Runs the migrations on the caller's connection or, from the `alembic` command, on the configured database."""

from typing import Literal

from alembic import context
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, TypeDecorator

from grader.course.marks.upgrading import store_first_marks
from grader.course.models import Base
from grader.course.settings import Settings
from grader.course.storage.database import connect


def _render_plain_types(kind: str, item: object, _context: object) -> str | Literal[False]:
    """A migration must not import the models, which move on without it."""
    return f"sa.{item.impl!r}" if kind == "type" and isinstance(item, TypeDecorator) else False


def _migrate(connection: Connection) -> None:
    context.configure(
        connection=connection, target_metadata=Base.metadata, render_as_batch=True, render_item=_render_plain_types
    )
    with context.begin_transaction():
        migration = context.get_context()
        # What a mark was shown as depends on the release that last opened the database.
        context.config.attributes["starting_revision"] = migration.get_current_revision()
        context.run_migrations()
        if migration.get_current_revision() == ScriptDirectory.from_config(context.config).get_current_head():
            store_first_marks(connection)


if given := context.config.attributes.get("connection"):
    _migrate(given)
else:
    with connect(Settings()).begin() as own:
        _migrate(own)
