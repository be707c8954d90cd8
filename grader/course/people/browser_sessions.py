"""Remembers which browser sessions were signed out. A signed cookie alone could be copied and used again."""

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from grader.course.models.people import EndedSession
from grader.course.storage.database import insert_if_absent

# This runs for every page, so it is built once.
_ENDED = select(EndedSession.id).where(EndedSession.session_id == bindparam("session_id"))


def end(session: Session, session_id: str) -> None:
    """Make every copy of one session's cookie useless. The person's other browsers stay signed in."""
    insert_if_absent(session, EndedSession, session_id=session_id)


def has_ended(session: Session, session_id: str) -> bool:
    """Whether this session was signed out."""
    return session.connection().scalar(_ENDED, {"session_id": session_id}) is not None
