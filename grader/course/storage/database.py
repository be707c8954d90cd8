"""Connections that behave alike on SQLite and PostgreSQL."""

import sqlite3
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, exc, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session, sessionmaker

from grader.course.models import Base
from grader.course.settings import Settings
from grader.course.storage import json_text, postgres

Sessions = sessionmaker[Session]

# The database is out of reach, out of room or read-only. Other errors are about the statement or its values.
STORAGE_ERRORS = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)
_ENGINE_OPTIONS = {"hide_parameters": True, "json_serializer": json_text.dumps, "json_deserializer": json_text.loads}


def is_unconfirmed_commit(error: Exception) -> bool:
    """Whether the server was lost after COMMIT had been sent, so that it may or may not have been carried out."""
    return isinstance(error, exc.DBAPIError) and isinstance(error.orig, postgres.UnconfirmedCommit)


def connect(settings: Settings, *, idle_transaction_seconds: int | None = None) -> Engine:
    """PostgreSQL ends a transaction that is left idle for `idle_transaction_seconds`, and so frees its locks."""
    url = make_url(settings.database_url) if settings.database_url else _embedded_url(settings.embedded_database)
    if url.get_backend_name() != "sqlite":
        return postgres.engine_for(url, idle_transaction_seconds, **_ENGINE_OPTIONS)
    # The driver opens a transaction at the first write, not the first read. So reads see the latest commit, as on
    # PostgreSQL, and a writer waits its turn instead of failing on a stale snapshot.
    engine = create_engine(url, connect_args={"timeout": 30}, **_ENGINE_OPTIONS)
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def _embedded_url(path: Path) -> URL:
    if not path.exists():
        # For its owner alone: it holds password hashes and the session key.
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(mode=0o600)
    return URL.create("sqlite", database=str(path))


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")


def session_factory(engine: Engine) -> Sessions:
    """Its objects stay readable after a commit."""
    return sessionmaker(engine, expire_on_commit=False)


def engine_of(sessions: Sessions) -> Engine:
    """The engine that `session_factory` was given."""
    engine: Engine = sessions.kw["bind"]
    return engine


def is_sqlite(session: Session) -> bool:
    """Whether the session's database is SQLite, and not PostgreSQL."""
    return session.get_bind().dialect.name == "sqlite"


def insert_if_absent(session: Session, model: type[Base], **values: Any) -> None:
    """Add a row unless a unique constraint shows that it is there, even if a parallel request has just added it."""
    if is_sqlite(session):
        session.execute(sqlite.insert(model).values(values).on_conflict_do_nothing())
    else:
        session.execute(postgresql.insert(model).values(values).on_conflict_do_nothing())
