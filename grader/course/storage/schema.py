"""Brings a database up to date through Alembic, the only way a schema is made."""

from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, Engine, inspect

import grader
from grader.course.errors import CourseError

if TYPE_CHECKING:
    from alembic.config import Config

_MIGRATION_LOCK = 0x6B696E65


def _migrations_folder() -> Path:
    """A wheel carries the folder inside our package, where it collides with nobody's. A checkout has it beside."""
    package = Path(grader.__file__).parent
    installed = package / "migrations"
    return installed if installed.is_dir() else package.parent / "migrations"


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_migrations_folder()).replace("%", "%%"))
    return config


def upgrade(engine: Engine, revision: str = "head") -> None:
    """Migrate in one transaction. Processes that start together take turns."""
    with engine.begin() as connection:
        if engine.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
        if not (revision == "head" and _is_up_to_date(connection)):
            _migrate(connection, revision)


def _is_up_to_date(connection: Connection) -> bool:
    """Told without Alembic, which is slow to load. A migration's file is named after its revision, a rising number."""
    if not inspect(connection).has_table("alembic_version"):
        return False
    newest = max(path.name.partition("_")[0] for path in _migrations_folder().glob("versions/[0-9]*.py"))
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar() == newest


def _migrate(connection: Connection, revision: str) -> None:
    from alembic import command
    from alembic.runtime.migration import MigrationContext
    from alembic.script import ScriptDirectory

    config = alembic_config(connection)
    stored = MigrationContext.configure(connection).get_current_revision()
    if stored and stored not in {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}:
        raise CourseError(f"The database (schema {stored}) is from a newer Kinegrade. Upgrade Kinegrade to open it.")
    command.upgrade(config, revision)
