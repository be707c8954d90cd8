"""Works out which marks the LMS is owed: the ones that students see in the portal."""

from collections.abc import Collection
from datetime import datetime, timedelta

from sqlalchemy import Select, delete, exists, or_, select, update
from sqlalchemy.orm import Session

from grader.course.marks.standings import Standing, Standings
from grader.course.models import Enrolment, Role, now
from grader.course.models.lms import Delivery, LmsActivity, LmsChange, LmsMember, LmsScore
from grader.course.storage.database import Sessions

# A net under the notes: this often, every mark is compared even if no change was noted.
_REVIEW_INTERVAL = timedelta(hours=6)
_NOTES_AT_ONCE = 5000
_ACTIVITIES_AT_ONCE = 20


def _due() -> Select[int]:
    has_notes = exists().where(LmsChange.activity_id == LmsActivity.id)
    return select(LmsActivity.id).where(or_(has_notes, LmsActivity.review_due_at <= now()))


def is_due(session: Session) -> bool:
    return session.scalar(_due().limit(1)) is not None


def review_some(sessions: Sessions) -> None:
    """Turn notes of changes into marks to send."""
    with sessions() as session:
        activity_ids = session.scalars(_due().limit(_ACTIVITIES_AT_ONCE)).all()
    for activity_id in activity_ids:
        with sessions.begin() as session:
            activity = session.get(LmsActivity, activity_id)
            if activity:
                _review(session, activity)


def send_again(session: Session, activity: LmsActivity) -> None:
    """Owe every mark of an activity anew, whatever became of it."""
    fresh = {"delivery": Delivery.PENDING, "reason": "", "tries": 0, "next_try_at": now()}
    scores = update(LmsScore).where(LmsScore.activity_id == activity.id)
    session.execute(scores.values(revision=LmsScore.revision + 1, **fresh))
    activity.review_due_at = now()


def _review(session: Session, activity: LmsActivity) -> None:
    # The notes are read before the marks, and only those are deleted. A change made meanwhile keeps its note.
    query = select(LmsChange.id, LmsChange.user_id).where(LmsChange.activity_id == activity.id)
    notes = dict(session.execute(query.limit(_NOTES_AT_ONCE)).all())
    is_routine = activity.review_due_at is not None and activity.review_due_at <= now()
    if activity.homework and activity.column_url:
        user_ids = set(notes.values())
        _compare(session, activity, None if is_routine or None in user_ids else user_ids)
    else:
        activity.review_due_at = None
    session.execute(delete(LmsChange).where(LmsChange.id.in_(notes)))


def _compare(session: Session, activity: LmsActivity, user_ids: Collection[int | None] | None) -> None:
    """Bring what is owed for these students, or for all, in line with their marks."""
    homework = activity.homework
    assert homework is not None
    students = _students(activity)
    scores = select(LmsScore).where(LmsScore.activity_id == activity.id)
    if user_ids is not None:
        students = students.where(LmsMember.user_id.in_(user_ids))
        scores = scores.join(LmsMember).where(LmsMember.user_id.in_(user_ids))
    members = session.execute(students).all()
    owed_to = {owed.member_id: owed for owed in session.scalars(scores)}
    only_user_id = members[0].user_id if len(members) == 1 else None
    standings = Standings(session, [homework], only_user_id)

    at = now()
    next_reviews = [at + _REVIEW_INTERVAL]
    if user_ids is not None and activity.review_due_at:
        next_reviews.append(activity.review_due_at)
    for member_id, user_id in members:
        standing = standings.of(homework, user_id)
        next_reviews += _moments_of_release(standing, at)
        score = standing.score if standing.is_shown(at) and standing.terms.has_opened(at) else None
        owed = owed_to.get(member_id)
        if owed is None:
            # The LMS takes a mark as final, so the first one waits for the marker.
            if score is None or standing.is_pending:
                continue
            owed = LmsScore(activity_id=activity.id, member_id=member_id, revision=0)
            session.add(owed)
        _owe(owed, score, homework.max_score, standing)
    activity.review_due_at = min(next_reviews)


def _students(activity: LmsActivity) -> Select[int, int]:
    same_person = (Enrolment.course_id == LmsMember.course_id) & (Enrolment.user_id == LmsMember.user_id)
    enrolled = (LmsMember.course_id == activity.course_id, Enrolment.active, Enrolment.role == Role.STUDENT)
    return select(LmsMember.id, LmsMember.user_id).join(Enrolment, same_person).where(*enrolled)


def _moments_of_release(standing: Standing, at: datetime) -> list[datetime]:
    """When the clock alone may uncover this mark. The closing minute itself still counts as open."""
    terms = standing.terms
    closed_from = terms.closes_at + timedelta(minutes=1) if terms.closes_at else None
    return [moment for moment in (terms.homework.opens_at, closed_from) if moment and moment > at]


def _owe(owed: LmsScore, score: float | None, max_score: float, standing: Standing) -> None:
    handed_in_at = standing.counted.received_at if standing.counted and score is not None else None
    if (owed.score, owed.max_score, owed.handed_in_at) == (score, max_score, handed_in_at):
        return
    owed.score = score
    owed.max_score = max_score
    owed.handed_in_at = handed_in_at
    owed.revision += 1
    owed.delivery = Delivery.PENDING
    owed.reason = ""
    owed.tries = 0
    owed.next_try_at = now()
