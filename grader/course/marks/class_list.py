"""A course's students as plain rows. For a large class they load several times faster than `Enrolment` objects."""

from typing import NamedTuple

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from grader.course.models import Enrolment, Role, User


class Account(NamedTuple):
    """What a list shows of a `User`."""

    id: int
    name: str
    login: str


class Student(NamedTuple):
    """What a list shows of an `Enrolment`, under the same names."""

    user: Account
    user_id: int
    email: str | None
    student_number: str
    section: str
    lms_id: str
    lms_login: str


_STUDENTS = (
    select(User.id, User.name, User.login, *(getattr(Enrolment, name) for name in Student._fields[1:]))
    .join_from(Enrolment, User)
    .where(Enrolment.course_id == bindparam("course"), Enrolment.active, Enrolment.role == Role.STUDENT)
)


def class_list(session: Session, course_id: int) -> list[Student]:
    """The students who are enrolled today, by name."""
    session.flush()
    rows = session.connection().execute(_STUDENTS, {"course": course_id}).all()
    students = [Student._make((Account._make(row[:3]), *row[3:])) for row in rows]
    return sorted(students, key=lambda student: (student.user.name.casefold(), student.user_id))
