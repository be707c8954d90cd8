"""The sheets that were changed and not handed in. Each question here is one query."""

from datetime import datetime

from sqlalchemy import exists, select
from sqlalchemy.orm import Session, aliased

from grader.course.models import Enrolment, Homework, Role, Submission, User
from grader.course.models.sheets import Sheet
from grader.course.submissions.repeats import COSTS_ATTEMPT, IS_HANDED_IN

_LAST_ATTEMPT_ID = (
    select(Submission.id)
    .where(Submission.homework_id == Sheet.homework_id, Submission.user_id == Sheet.user_id)
    .where(IS_HANDED_IN, Submission.state.in_(COSTS_ATTEMPT))
    .order_by(Submission.id.desc())
    .limit(1)
    .correlate(Sheet)
    .scalar_subquery()
)
_last = aliased(Submission)
# A student who has handed in files since they last touched the sheet has moved on from it.
_IS_OVERTAKEN = _last.digests.is_(None) & (_last.received_at > Sheet.changed_at)
_IS_SENT = exists().where(_last.id == _LAST_ATTEMPT_ID, (_last.checksum == Sheet.checksum) | _IS_OVERTAKEN)
_IS_UNSENT = ~Sheet.is_practice & (Sheet.checksum != "") & ~_IS_SENT


def homework_ids(session: Session, user_id: int) -> set[int]:
    """The homework in which a student's sheet has answers that are not in their last attempt."""
    return set(session.scalars(select(Sheet.homework_id).where(Sheet.user_id == user_id, _IS_UNSENT)))


def sheets_in(session: Session, homework: Homework) -> list[tuple[User, datetime]]:
    """The students with such a sheet in one homework, by name, each with the time of their last change."""
    is_student = (Enrolment.course_id == homework.course_id, Enrolment.active, Enrolment.role == Role.STUDENT)
    query = select(User, Sheet.changed_at).join(Sheet, Sheet.user_id == User.id)
    query = query.join(Enrolment, Enrolment.user_id == User.id).where(*is_student)
    rows = session.execute(query.where(Sheet.homework_id == homework.id, _IS_UNSENT).order_by(User.name, User.id))
    return [(user, changed_at) for user, changed_at in rows]
