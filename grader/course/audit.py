"""The trail of who changed what."""

from collections.abc import Sequence

from sqlalchemy import insert, select
from sqlalchemy.orm import Session

from grader.course.lms import changes
from grader.course.models import AuditEvent, User


def record(session: Session, actor: User | None, course_id: int | None, action: str, summary: str) -> None:
    """Add a line to a course's trail, or with no course to that of accounts. No actor stands for the command line."""
    if course_id is not None:
        # Whatever staff change in a course may change a mark that its LMS shows.
        changes.note_course(session, course_id)
    session.add(AuditEvent(actor_id=actor.id if actor else None, course_id=course_id, action=action, summary=summary))


def record_links(session: Session, actor: User, course_id: int, summaries: Sequence[str]) -> None:
    """Add a line for each of a class's invitations, in one statement. They change no mark, so the LMS is not told."""
    rows = [{"actor_id": actor.id, "course_id": course_id, "action": "link", "summary": one} for one in summaries]
    if rows:
        session.connection().execute(insert(AuditEvent), rows)


def trail(
    session: Session, course_id: int | None, *, search: str = "", offset: int, limit: int
) -> Sequence[AuditEvent]:
    """Newest first. Events of no course concern accounts."""
    query = select(AuditEvent).where(AuditEvent.course_id == course_id)
    if search:
        query = query.where(AuditEvent.summary.icontains(search, autoescape=True))
    return session.scalars(query.order_by(AuditEvent.id.desc()).offset(offset).limit(limit)).all()
