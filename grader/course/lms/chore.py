"""All that a worker does for the LMS. One process is at it at a time, so a platform gets one request at a time."""

from sqlalchemy.orm import Session

from grader.course.lms import outbox, sending, sync
from grader.course.settings import Settings
from grader.course.storage.database import Sessions


def is_due(session: Session) -> bool:
    return outbox.is_due(session) or sending.is_due(session) or sync.is_due(session)


def do_round(sessions: Sessions, settings: Settings) -> None:
    """The review comes first, so that no mark is sent which a change has already overtaken."""
    outbox.review_some(sessions)
    sending.send_some(sessions, settings)
    sync.sync_next(sessions, settings)
