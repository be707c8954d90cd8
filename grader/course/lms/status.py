"""How far a course's marks have got, for its staff."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session, joinedload

from grader.course.lms import outbox
from grader.course.models import Enrolment, Role, StoredMark, User, now
from grader.course.models.lms import Delivery, LmsActivity, LmsCourse, LmsMember, LmsScore


@dataclass(frozen=True)
class ActivityStatus:
    """One activity of the LMS, and how its marks stand."""

    activity: LmsActivity
    # How many marks are in each state of delivery.
    counts: Counter[str]
    # Marks that are not sent yet, because some of the work waits for a marker.
    unmarked: int


def activities_in(session: Session, course_id: int) -> list[ActivityStatus]:
    """A course's activities, oldest first."""
    query = select(LmsActivity).where(LmsActivity.course_id == course_id).order_by(LmsActivity.id)
    found = session.scalars(query.options(joinedload(LmsActivity.homework))).all()
    unmarked = _unmarked_by_homework(session, course_id, [one.homework_id for one in found if one.homework_id])
    statuses = {one.id: ActivityStatus(one, Counter(), unmarked.get(one.homework_id or 0, 0)) for one in found}
    groups = (LmsScore.activity_id, LmsScore.delivery)
    counts = select(*groups, func.count()).where(LmsScore.activity_id.in_(statuses), _is_of_a_student(course_id))
    for activity_id, delivery, count in session.execute(counts.group_by(*groups)):
        statuses[activity_id].counts[delivery] = count
    return list(statuses.values())


def _is_of_a_student(course_id: int) -> ColumnElement[bool]:
    return LmsScore.member_id.in_(
        select(LmsMember.id).where(LmsMember.course_id == course_id, outbox.MEMBER_IS_STUDENT)
    )


def _unmarked_by_homework(session: Session, course_id: int, homework_ids: Sequence[int]) -> dict[int, int]:
    students = select(Enrolment.user_id).filter_by(course_id=course_id, role=Role.STUDENT, active=True)
    waiting = (
        StoredMark.homework_id.in_(homework_ids),
        StoredMark.pending_names != "",
        StoredMark.user_id.in_(students),
    )
    counts = select(StoredMark.homework_id, func.count()).where(*waiting).group_by(StoredMark.homework_id)
    return dict(session.execute(counts).all())


def undelivered(session: Session, course_id: int, offset: int, limit: int) -> Sequence[LmsScore]:
    """The marks that the LMS does not show. Those that need someone's attention come first."""
    query = (
        select(LmsScore)
        .join(LmsActivity)
        .where(LmsActivity.course_id == course_id, LmsScore.delivery != Delivery.SENT, _is_of_a_student(course_id))
        .options(joinedload(LmsScore.member).joinedload(LmsMember.user))
        .order_by(LmsScore.delivery == Delivery.PENDING, LmsScore.id)
    )
    return session.scalars(query.offset(offset).limit(limit)).all()


def unknown_students(session: Session, course_id: int) -> Sequence[str]:
    """The names of the students whose marks cannot be sent, because the LMS has not said who they are."""
    known = select(LmsMember.user_id).where(LmsMember.course_id == course_id)
    students = (Enrolment.course_id == course_id, Enrolment.active, Enrolment.role == Role.STUDENT)
    return session.scalars(select(User.name).join(Enrolment).where(*students, Enrolment.user_id.not_in(known))).all()


def send_everything_again(session: Session, link: LmsCourse) -> None:
    """After a fault in the LMS was mended, or marks were changed there."""
    for activity in session.scalars(select(LmsActivity).where(LmsActivity.course_id == link.course_id)).all():
        outbox.send_again(session, activity)
    link.platform.paused_until = now()


def request_sync(link: LmsCourse) -> None:
    """Have a worker read the roster and the gradebook at once."""
    link.sync_due_at = now()
