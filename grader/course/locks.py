"""The locks that keep stored marks true while many people work at once.

A staff action has its course to itself. Workers share the course, and each has one student to itself. Uploads and
pages take neither lock, so they never wait. Both locks last until the commit.

Take the lock before any other write in the transaction. Then no two transactions can wait for each other.
"""

from sqlalchemy import Integer, bindparam, false, func, select, update
from sqlalchemy.orm import Session

from grader.course.models import Course, Homework
from grader.course.storage.database import is_sqlite

# PostgreSQL names an advisory lock by two numbers. The first says what the second is the id of.
_COURSES, _STUDENTS = 1, 2
_ID = bindparam("locked_id", type_=Integer)
_COURSE_ALONE = select(func.pg_advisory_xact_lock(_COURSES, _ID))
_COURSE_SHARED = select(func.pg_advisory_xact_lock_shared(_COURSES, _ID))
_STUDENT_ALONE = select(func.pg_advisory_xact_lock(_STUDENTS, _ID))
# SQLite has one writer at a time. Any write takes that turn, even one that changes no row.
_SQLITE_TURN = update(Course).where(false()).values(title=Course.title)


def lock(session: Session, row: Course | Homework) -> None:
    """Wait until nobody else is changing marks in the row's course, keep them out, and read the row afresh."""
    course = row.course if isinstance(row, Homework) else row
    if is_sqlite(session):
        session.connection().execute(_SQLITE_TURN)
    else:
        session.connection().execute(_COURSE_ALONE, {"locked_id": course.id})
    session.flush()
    session.refresh(row)
    if row is not course:
        session.refresh(course)


def share_course(session: Session, course_id: int) -> None:
    """Keep staff actions out of a course, and let other workers in. Read what you need only afterwards."""
    if is_sqlite(session):
        session.connection().execute(_SQLITE_TURN)
    else:
        session.connection().execute(_COURSE_SHARED, {"locked_id": course_id})


def lock_student(session: Session, user_id: int) -> None:
    """Keep other workers from this student's marks. Call `share_course` first."""
    if not is_sqlite(session):
        session.connection().execute(_STUDENT_ALONE, {"locked_id": user_id})
