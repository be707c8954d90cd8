"""How far a course's marks have got, for its staff."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import func, select
from sqlalchemy.orm import Session, joinedload

from grader.course.lms import outbox
from grader.course.models import Enrolment, Role, now
from grader.course.models.lms import Delivery, LmsActivity, LmsCourse, LmsMember, LmsScore


@dataclass(frozen=True)
class ActivityStatus:
    activity: LmsActivity
    # How many marks are in each state of delivery.
    counts: Counter[str]


def activities_in(session: Session, course_id: int) -> list[ActivityStatus]:
    query = select(LmsActivity).where(LmsActivity.course_id == course_id).order_by(LmsActivity.id)
    statuses = {activity.id: ActivityStatus(activity, Counter()) for activity in session.scalars(query)}
    groups = (LmsScore.activity_id, LmsScore.delivery)
    counts = select(*groups, func.count()).where(LmsScore.activity_id.in_(statuses)).group_by(*groups)
    for activity_id, delivery, count in session.execute(counts):
        statuses[activity_id].counts[delivery] = count
    return list(statuses.values())


def undelivered(session: Session, course_id: int, offset: int, limit: int) -> Sequence[LmsScore]:
    """The marks that the LMS has not taken, refused ones first."""
    query = (
        select(LmsScore)
        .join(LmsActivity)
        .where(LmsActivity.course_id == course_id, LmsScore.delivery != Delivery.SENT)
        .options(joinedload(LmsScore.member).joinedload(LmsMember.user))
        .order_by(LmsScore.delivery != Delivery.REFUSED, LmsScore.id)
    )
    return session.scalars(query.offset(offset).limit(limit)).all()


def unknown_students(session: Session, course_id: int) -> Sequence[Enrolment]:
    """Students whose marks cannot be sent, because the LMS has not said who they are."""
    known = select(LmsMember.user_id).where(LmsMember.course_id == course_id)
    students = (Enrolment.course_id == course_id, Enrolment.active, Enrolment.role == Role.STUDENT)
    return session.scalars(select(Enrolment).where(*students, Enrolment.user_id.not_in(known))).all()


def send_everything_again(session: Session, link: LmsCourse) -> None:
    """After a fault in the LMS was mended, or marks were changed there."""
    for activity in session.scalars(select(LmsActivity).where(LmsActivity.course_id == link.course_id)).all():
        outbox.send_again(session, activity)
    link.platform.paused_until = now()


def request_sync(link: LmsCourse) -> None:
    """Have a worker read the roster at once."""
    link.sync_due_at = now()
