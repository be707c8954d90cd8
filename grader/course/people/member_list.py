"""Everyone in a course as plain rows, for the pages that list them. These load far faster than `Enrolment` objects."""

from typing import NamedTuple

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from grader.course.marks.class_list import Account
from grader.course.models import Enrolment, User


class ListedMember(NamedTuple):
    """What a list shows of an `Enrolment`, under the same names."""

    user: Account
    user_id: int
    course_id: int
    role: str
    active: bool
    email: str | None
    student_number: str
    section: str


_MEMBERS = (
    select(User.id, User.name, User.login, *(getattr(Enrolment, name) for name in ListedMember._fields[1:]))
    .join_from(Enrolment, User)
    .where(Enrolment.course_id == bindparam("course"))
)


def member_list(session: Session, course_id: int) -> list[ListedMember]:
    """Staff, students and dropped people, by name."""
    rows = session.execute(_MEMBERS, {"course": course_id}).all()
    listed = [ListedMember._make((Account._make(row[:3]), *row[3:])) for row in rows]
    return sorted(listed, key=lambda member: (member.user.name.casefold(), member.user_id))
