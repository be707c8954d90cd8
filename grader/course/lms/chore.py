"""All that a worker does for the LMS. One process is at it at a time, so a platform gets one request at a time."""

from sqlalchemy.orm import Session

from grader.course.lms import outbox, reading_back, sending, sync
from grader.course.settings import Settings
from grader.course.storage.database import Sessions


def is_due(session: Session) -> bool:
    """Whether any step of `do_round` has work to do."""
    return any(step.is_due(session) for step in (outbox, sending, sync, reading_back))


def do_round(sessions: Sessions, settings: Settings) -> None:
    """The outbox is reconciled first, so that no mark is sent which a change has already overtaken."""
    outbox.reconcile_some(sessions)
    sending.send_some(sessions, settings)
    sync.sync_next(sessions, settings)
    reading_back.read_next(sessions, settings)
