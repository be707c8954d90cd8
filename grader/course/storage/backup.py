"""Backups. One is a single SQLite file whichever database it came from, so the migrations bring an old one forward."""

import hashlib
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, Table, create_engine, delete, event, func, insert, inspect, select
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import DatabaseError

from grader.course.errors import CourseError
from grader.course.models import Base, Secret, SubmittedFile
from grader.course.storage import schema

# Rows are copied a few at a time, since one may hold a whole upload.
_ROWS_AT_ONCE = 100
_WITH_LARGE_ROWS = ("submitted_files", "sheet_files", "sheet_candidates", "sheet_uploads")
_FILES_AT_ONCE = 10
_DISK_FAULTS = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN", "SQLITE_READONLY")


def back_up(engine: Engine, path: Path) -> dict[str, int]:
    """Write everything as it was at one moment, while the service runs on. Returns each table's row count."""
    if path.exists():
        raise CourseError(f"{path} exists already. Give a new name, so that no backup is overwritten.")
    with _scratch_file(path.parent) as partial:
        with _opened(partial) as target:
            _blame_faults_on(target, f"{path} cannot be written", "Make room there, or give another place.")
            schema.upgrade(target)
            with _snapshot(engine) as source, target.begin() as copy:
                counts = _copy(source, copy)
        partial.rename(path)
    return counts


def restore(path: Path, engine: Engine) -> dict[str, int]:
    """Fill an empty database from a backup of this or an earlier release, wholly or not at all."""
    with _scratch_file(None) as scratch:
        shutil.copyfile(path, scratch)  # migrating must not change the backup
        with _opened(scratch) as backup:
            _blame_faults_on(backup, f"No working copy of {path} can be made", "Set TMPDIR to a folder with room.")
            _check(backup, path)
            with backup.connect() as source, engine.begin() as target:
                _make_room(target)
                counts = _copy(source, target)
                _continue_numbering(target)
    return counts


@contextmanager
def _scratch_file(folder: Path | None) -> Iterator[Path]:
    """Readable by its owner alone: it holds password hashes and the session key."""
    with tempfile.TemporaryDirectory(dir=folder, prefix=".kinegrade-") as scratch:
        path = Path(scratch, "backup.db")
        path.touch(mode=0o600)
        yield path


@contextmanager
def _opened(path: Path) -> Iterator[Engine]:
    engine = create_engine(URL.create("sqlite", database=str(path)), hide_parameters=True)
    try:
        yield engine
    finally:
        engine.dispose()


def _blame_faults_on(engine: Engine, what_failed: str, fix: str) -> None:
    """Two databases are open at once. A fault of this one's disk must not be reported as the live one's."""

    @event.listens_for(engine, "handle_error")
    def name_the_file(context: ExceptionContext) -> None:
        error = context.original_exception
        if getattr(error, "sqlite_errorname", "").startswith(_DISK_FAULTS):
            raise CourseError(f"{what_failed}: {error}. {fix}") from error


@contextmanager
def _snapshot(engine: Engine) -> Iterator[Connection]:
    with engine.connect() as connection:
        if engine.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN")
        else:
            connection.execution_options(isolation_level="REPEATABLE READ")
        yield connection


def _copy(source: Connection, target: Connection) -> dict[str, int]:
    return {table.name: _copy_table(source, target, table) for table in Base.metadata.sorted_tables}


def _copy_table(source: Connection, target: Connection, table: Table) -> int:
    at_once = _FILES_AT_ONCE if table.name in _WITH_LARGE_ROWS else _ROWS_AT_ONCE
    count = 0
    for rows in source.execute(select(table).execution_options(yield_per=at_once)).mappings().partitions(at_once):
        target.execute(insert(table), [dict(row) for row in rows])
        count += len(rows)
    return count


def _check(backup: Engine, path: Path) -> None:
    damaged = CourseError(f"{path} is damaged or is not a Kinegrade backup. Give a file made by `kinegrade backup`.")
    try:
        with backup.connect() as connection:
            is_sound = connection.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok"
            if not is_sound or not inspect(connection).has_table(SubmittedFile.__tablename__):
                raise damaged
        schema.upgrade(backup)
        with backup.connect() as connection:
            for digest, data in connection.execute(select(SubmittedFile.sha256, SubmittedFile.data)):
                if hashlib.sha256(data).hexdigest() != digest:
                    raise damaged
    except DatabaseError as error:
        raise damaged from error


def _make_room(target: Connection) -> None:
    # Starting the portal once makes a session key, and nothing else.
    target.execute(delete(Secret))
    if any(target.execute(select(table.c.id).limit(1)).first() for table in Base.metadata.sorted_tables):
        raise CourseError("This database is in use. Restore into a new folder or an empty database.")


def _continue_numbering(target: Connection) -> None:
    """PostgreSQL does not notice ids that are given to it."""
    if target.dialect.name != "postgresql":
        return
    for table in Base.metadata.sorted_tables:
        following = func.coalesce(func.max(table.c.id), 0) + 1
        target.execute(select(func.setval(func.pg_get_serial_sequence(table.name, "id"), following, False)))
