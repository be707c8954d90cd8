"""Stores the first marks of a database from a release that worked them out on every page."""

from sqlalchemy import Connection, select
from sqlalchemy.orm import Session

from grader.course.marks.storing import Cause, store_marks
from grader.course.models import Homework, StoredMark


def store_first_marks(connection: Connection) -> None:
    """Call this once the schema is up to date. It does nothing if any mark is stored already."""
    with Session(connection) as session:
        if session.scalar(select(StoredMark.id).limit(1)):
            return
        for homework in session.scalars(select(Homework).order_by(Homework.id)).all():
            store_marks(session, [homework], None, Cause("The mark as it stood when Kinegrade was upgraded", None))
        session.flush()
