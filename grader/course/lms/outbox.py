"""The outbox of marks for the LMS: one row for each student and activity, reconciled with the stored marks.

A change of a mark leaves a note (see `changes`). A worker turns the notes into rows to send (see `sending`).
"""

from collections.abc import Collection
from datetime import datetime, timedelta

from sqlalchemy import Select, delete, exists, or_, select, update
from sqlalchemy.orm import Session

from grader.course.homework.deadlines import Terms
from grader.course.homework.terms import ClassTerms
from grader.course.marks.mark import Marks
from grader.course.models import Enrolment, Feedback, Role, StoredMark, Submission, now
from grader.course.models.lms import Delivery, LmsActivity, LmsChange, LmsMember, LmsScore
from grader.course.storage.database import Sessions

# An LMS takes marks only for its students. Someone who has become staff or was dropped keeps their row, unsent.
MEMBER_IS_STUDENT = exists().where(
    Enrolment.course_id == LmsMember.course_id,
    Enrolment.user_id == LmsMember.user_id,
    Enrolment.active,
    Enrolment.role == Role.STUDENT,
)
# This often, every mark is reconciled even if no change was noted.
_RECONCILE_INTERVAL = timedelta(hours=6)
_NOTES_AT_ONCE = 5000
_ACTIVITIES_AT_ONCE = 20


def _due() -> Select[int]:
    has_notes = exists().where(LmsChange.activity_id == LmsActivity.id)
    return select(LmsActivity.id).where(or_(has_notes, LmsActivity.review_due_at <= now()))


def is_due(session: Session) -> bool:
    """Whether any activity's marks have to be reconciled."""
    return session.scalar(_due().limit(1)) is not None


def reconcile_some(sessions: Sessions) -> None:
    """Turn notes of changes into marks to send."""
    with sessions() as session:
        activity_ids = session.scalars(_due().limit(_ACTIVITIES_AT_ONCE)).all()
    for activity_id in activity_ids:
        with sessions.begin() as session:
            activity = session.get(LmsActivity, activity_id)
            if activity:
                _reconcile(session, activity)


def send_again(session: Session, activity: LmsActivity) -> None:
    """Queue every mark of an activity again, whatever became of it."""
    fresh = {"delivery": Delivery.PENDING, "reason": "", "tries": 0, "next_try_at": now()}
    scores = update(LmsScore).where(LmsScore.activity_id == activity.id)
    session.execute(scores.values(revision=LmsScore.revision + 1, **fresh))
    activity.review_due_at = now()


def withdraw_all(session: Session, activity: LmsActivity) -> None:
    """For an activity that now opens another homework: none of the old one's marks may stay in its column."""
    session.execute(update(LmsScore).filter_by(activity_id=activity.id).values(score=None, handed_in_at=None))
    send_again(session, activity)


def _reconcile(session: Session, activity: LmsActivity) -> None:
    # The notes are read before the marks, and only those are deleted. A change made meanwhile keeps its note.
    query = select(LmsChange.id, LmsChange.user_id).where(LmsChange.activity_id == activity.id)
    notes = dict(session.execute(query.limit(_NOTES_AT_ONCE)).all())
    is_routine = activity.review_due_at is not None and activity.review_due_at <= now()
    if activity.homework and activity.column_url:
        is_for_everyone = is_routine or None in notes.values()
        _queue_changed_marks(session, activity, None if is_for_everyone else set(filter(None, notes.values())))
    else:
        activity.review_due_at = None
    session.execute(delete(LmsChange).where(LmsChange.id.in_(notes)))


def _queue_changed_marks(session: Session, activity: LmsActivity, user_ids: Collection[int] | None) -> None:
    """Bring the outbox in line with the stored marks of these students, or of all."""
    homework = activity.homework
    assert homework is not None
    students = select(LmsMember.id, LmsMember.user_id).where(
        LmsMember.course_id == activity.course_id, MEMBER_IS_STUDENT
    )
    scores = select(LmsScore).where(LmsScore.activity_id == activity.id)
    hand_ins = select(StoredMark.user_id, Submission.received_at).where(StoredMark.homework_id == homework.id)
    hand_ins = hand_ins.join(Submission, Submission.id == StoredMark.counted_id)
    if user_ids is not None:
        students = students.where(LmsMember.user_id.in_(user_ids))
        scores = scores.join(LmsMember).where(LmsMember.user_id.in_(user_ids))
        hand_ins = hand_ins.where(StoredMark.user_id.in_(user_ids))
    rows = {row.member_id: row for row in session.scalars(scores)}
    handed_in_at = dict(session.execute(hand_ins).all())
    marks, class_terms = Marks(session, [homework], user_ids), ClassTerms(session, [homework], user_ids)

    at = now()
    next_reviews = [at + _RECONCILE_INTERVAL]
    if user_ids is not None and activity.review_due_at:
        next_reviews.append(activity.review_due_at)
    for member_id, user_id in session.execute(students).all():
        mark, terms = marks.of(homework.id, user_id), class_terms.of(homework, user_id)
        next_reviews += _moments_of_release(terms, at)
        is_shown = terms.has_opened(at) and terms.feedback(at) != Feedback.NONE
        score = mark.score if is_shown else None
        # The LMS takes any mark as final. So while work waits for a marker, it keeps the last complete one.
        if score is not None and mark.is_pending:
            continue
        row = rows.get(member_id)
        if row is None:
            if score is None:
                continue
            row = LmsScore(activity_id=activity.id, member_id=member_id, revision=0)
            session.add(row)
        _queue(row, score, mark.out_of, None if score is None else handed_in_at.get(user_id))
    activity.review_due_at = min(next_reviews)


def _moments_of_release(terms: Terms, at: datetime) -> list[datetime]:
    """When the clock alone may uncover a mark. The closing minute itself still counts as open."""
    closed_from = terms.closes_at + timedelta(minutes=1) if terms.closes_at else None
    return [moment for moment in (terms.homework.opens_at, closed_from) if moment and moment > at]


def _queue(row: LmsScore, score: float | None, max_score: float, handed_in_at: datetime | None) -> None:
    if (row.score, row.max_score, row.handed_in_at) == (score, max_score, handed_in_at):
        return
    row.score = score
    row.max_score = max_score
    row.handed_in_at = handed_in_at
    row.revision += 1
    row.delivery = Delivery.PENDING
    row.reason = ""
    row.tries = 0
    row.next_try_at = now()
