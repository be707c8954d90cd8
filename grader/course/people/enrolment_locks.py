"""Keeps a merge, an erasure or a drop from crossing with an upload by the same person.

An upload shares the lock on its sender's enrolment, and the others take it alone. So an upload is either committed
first, and then moves with the rest of the work, or it finds that the account has left, and gets no receipt.
"""

from sqlalchemy import bindparam, select, update
from sqlalchemy.orm import Session

from grader.course import locks
from grader.course.errors import CourseError
from grader.course.models import Enrolment, User
from grader.course.storage.database import is_sqlite

# These run for every upload, so they are built once. SQLite has no row locks, but any write keeps all others out.
_IS_THEIRS = (Enrolment.course_id == bindparam("course")) & (Enrolment.user_id == bindparam("user"))
_SHARE = select(Enrolment.active).where(_IS_THEIRS).with_for_update(read=True)
_SHARE_ON_SQLITE = update(Enrolment).where(_IS_THEIRS).values(active=Enrolment.active).returning(Enrolment.active)


def hold_for_upload(session: Session, course_id: int, user: User, *, even_if_dropped: bool = False) -> None:
    """Keep the account in the course until the commit, or refuse if it has left. Call it before any other write."""
    statement = _SHARE_ON_SQLITE if is_sqlite(session) else _SHARE
    is_active = session.connection().scalar(statement, {"course": course_id, "user": user.id})
    if is_active or user.is_admin or (even_if_dropped and is_active is not None):
        return
    raise CourseError(
        f"The account {user.login} is no longer in this course: it was merged into another account, or removed. "
        "Keep the files, and send them again from the account that is in the course, or ask the instructor."
    )


def lock_members(session: Session, *members: Enrolment) -> None:
    """Lock the members' course, wait for their uploads to be committed, keep new ones out, and read them afresh."""
    locks.lock(session, members[0].course)
    theirs = select(Enrolment).where(Enrolment.id.in_([member.id for member in members])).order_by(Enrolment.id)
    locked = session.scalars(theirs.with_for_update(of=Enrolment), execution_options={"populate_existing": True}).all()
    if len(locked) < len(members):
        raise CourseError("That account was merged or erased a moment ago. Look at the People page again.")
