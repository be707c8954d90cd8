"""Connections to PostgreSQL that give up on a frozen server within seconds, yet wait for a long statement.

A frozen server's machine still acknowledges packets, so no socket timeout notices it. When an answer is overdue, a new
connection is tried. If that gets no greeting either, the server is frozen.

A server can also greet and yet not answer: a table is locked, or its disk or its standby hangs. That looks just like a
long statement. So work that has no long statements says how long it will wait, with `patience`.
"""

import math
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import psycopg
from psycopg.errors import ConnectionTimeout
from sqlalchemy import URL, Engine, create_engine, event

from grader.course.errors import CourseError

_OVERDUE_SECONDS = 2
# Once the server is found frozen, callers are told so at once for this long. Otherwise they would queue up.
_REMEMBER_SECONDS = 2
# The last three notice a host that has vanished, which by default takes a quarter of an hour.
_TIMEOUTS = {"connect_timeout": 3, "keepalives_idle": 10, "keepalives_interval": 5, "tcp_user_timeout": 20_000}
# Connections are kept, and the one that was used last goes first: a new one costs the server more than a whole upload,
# and has none of the prepared statements.
_POOL: dict[str, Any] = {"pool_size": 15, "max_overflow": 0, "pool_use_lifo": True}
# What each statement still gets once patience has run out, so that work which is only late is finished.
_GRACE_SECONDS = 1
_CANCEL_SECONDS = 0.3
# The server compresses each report that it stores, and its default method is slow. Not every server has LZ4.
_COMPRESS_QUICKLY = """
    SELECT set_config(name, 'lz4', false) FROM pg_settings
    WHERE name = 'default_toast_compression' AND source = 'default' AND 'lz4' = ANY(enumvals)
"""

_patience_ends = ContextVar("patience_ends", default=math.inf)


class UnconfirmedCommit(psycopg.OperationalError):
    """The connection was lost after COMMIT had been sent. The server may or may not carry it out."""


@contextmanager
def patience(seconds: float) -> Iterator[None]:
    """After so many seconds in this block, a statement that hangs fails as if the server were down."""
    token = _patience_ends.set(time.monotonic() + seconds)
    try:
        yield
    finally:
        _patience_ends.reset(token)


def engine_for(url: URL, idle_transaction_seconds: int | None, **options: Any) -> Engine:
    """Its connections are watched, and refuse a database without an encoding."""
    engine = create_engine(url, pool_pre_ping=True, **_POOL, **options)
    _, parameters = engine.dialect.create_connect_args(url)
    server = _Server(dict(parameters))

    @event.listens_for(engine, "do_connect")
    def open_connection(*_details: object) -> _Connection:
        connection = server.connect()
        _check_encoding(connection)
        connection.execute(_COMPRESS_QUICKLY)
        if idle_transaction_seconds:
            connection.execute(f"SET idle_in_transaction_session_timeout = {1000 * idle_transaction_seconds}")
        connection.commit()
        return connection

    return engine


def _check_encoding(connection: "_Connection") -> None:
    if connection.info.parameter_status("server_encoding") == "SQL_ASCII":
        connection.close()
        raise CourseError(
            "The database has the encoding SQL_ASCII, and Kinegrade needs UTF8. "
            "Make one with: createdb --encoding=UTF8 --template=template0 NAME"
        )


class _Server:
    """What one process knows of a server."""

    def __init__(self, parameters: dict[str, Any]) -> None:
        self._parameters: dict[str, Any] = {**parameters, **_TIMEOUTS}
        self._frozen_until = 0.0
        self._probing = threading.Lock()

    def connect(self) -> "_Connection":
        """A new connection, or psycopg's OperationalError."""
        self._refuse_if_frozen()
        try:
            connection = _Connection.connect(**self._parameters)
        except ConnectionTimeout:
            self._frozen_until = time.monotonic() + _REMEMBER_SECONDS
            raise
        connection.server = self
        return connection

    def check_awake(self) -> None:
        """Raise if the server greets no new connection. A refusal, as when it has too many, shows that it is awake."""
        if self._probing.acquire(blocking=False):
            with suppress(psycopg.OperationalError):
                self.connect().close()
            self._probing.release()
        else:
            with self._probing:
                pass  # another thread's answer will do
        self._refuse_if_frozen()

    def _refuse_if_frozen(self) -> None:
        if time.monotonic() < self._frozen_until:
            raise psycopg.OperationalError("the database server does not answer")


class _Connection(psycopg.Connection[Any]):
    server: _Server

    def wait(self, gen: Generator[Any, Any, Any], *arguments: Any, **options: Any) -> Any:
        return super().wait(self._watched(gen), *arguments, **options)

    def _watched(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """Pass psycopg's steps through. It resumes them ten times a second, with 0 if the socket is not ready."""
        overdue_at = time.monotonic() + _OVERDUE_SECONDS
        give_up_at = max(_patience_ends.get(), time.monotonic() + _GRACE_SECONDS)
        try:
            awaited = next(exchange)
            while True:
                ready = yield awaited
                if not ready and time.monotonic() > give_up_at:
                    self._give_up()
                if not ready and time.monotonic() > overdue_at:
                    self._close_if_frozen()
                    overdue_at = time.monotonic() + _OVERDUE_SECONDS
                awaited = exchange.send(ready)
        except StopIteration as end:
            return end.value

    def _give_up(self) -> None:
        # Unless it is cancelled, a statement goes on waiting for its lock, and takes up one of the server's places.
        with suppress(psycopg.OperationalError):
            self.cancel_safe(timeout=_CANCEL_SECONDS)
        self.pgconn.finish()
        raise psycopg.OperationalError("the database server took too long to answer")

    def _close_if_frozen(self) -> None:
        try:
            self.server.check_awake()
        except psycopg.OperationalError:
            self.pgconn.finish()
            raise

    def commit(self) -> None:
        try:
            super().commit()
        except psycopg.OperationalError as error:
            if self.closed:
                raise UnconfirmedCommit(f"a commit was not confirmed: {error}") from error
            raise
