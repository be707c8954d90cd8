"""Removes an erased person's bytes from SQLite's files. Deleted rows linger in free pages and the write-ahead log."""

import logging
from datetime import timedelta

from sqlalchemy import delete, select, update
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from grader.course.models import now
from grader.course.models.people import PendingWipe
from grader.course.settings import Settings
from grader.course.storage.database import Sessions, engine_of, is_sqlite

_RETRY_AFTER = timedelta(minutes=1)
# Uploads wait while the log is being emptied, so it does not wait long for a reader.
_WAIT_FOR_READERS_MS = 1000

_log = logging.getLogger(__name__)


def request(session: Session) -> None:
    """Note that a wipe is needed, in the transaction of the erasure. PostgreSQL's files are its operator's to clean."""
    if is_sqlite(session):
        session.add(PendingWipe())


def is_due(session: Session) -> bool:
    """Whether a wipe waits for no retry."""
    return session.scalar(select(PendingWipe.id).where(PendingWipe.due_at <= now()).limit(1)) is not None


def wipe(sessions: Sessions, _settings: Settings | None = None) -> bool:
    """Rewrite the database file and empty its log. False if that must be tried again, which a worker will do."""
    with sessions.begin() as session:
        put_off = update(PendingWipe).values(due_at=now() + _RETRY_AFTER)
        is_vacuumed = dict(session.execute(put_off.returning(PendingWipe.id, PendingWipe.is_vacuumed)).all())
    if not is_vacuumed:
        return True
    these = PendingWipe.id.in_(is_vacuumed)
    try:
        if not all(is_vacuumed.values()):
            with engine_of(sessions).connect() as connection:
                connection.exec_driver_sql("VACUUM")
            with sessions.begin() as session:
                session.execute(update(PendingWipe).where(these).values(is_vacuumed=True))
        if not _empty_the_log(sessions):
            return False
    except OperationalError as error:
        _log.error("An erased person's data could not be wiped from the database file yet: %s", error.orig)
        return False
    with sessions.begin() as session:
        session.execute(delete(PendingWipe).where(these))
    return True


def _empty_the_log(sessions: Sessions) -> bool:
    """False if another connection is in the middle of a long read, such as a backup."""
    with engine_of(sessions).connect() as connection:
        usual_wait = connection.exec_driver_sql("PRAGMA busy_timeout").scalar_one()
        connection.exec_driver_sql(f"PRAGMA busy_timeout = {_WAIT_FOR_READERS_MS}")
        try:
            was_blocked = connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").scalar_one()
        finally:
            connection.exec_driver_sql(f"PRAGMA busy_timeout = {usual_wait}")
    return not was_blocked
