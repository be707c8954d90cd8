"""What a merge keeps where both accounts have something of which a student can have only one.

The rule is to keep whichever is better for the student. Each function runs before the duplicate's rows move.
"""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.marks.standings import standing_of
from grader.course.models import Extension, Homework, Override, Submission
from grader.course.models.homework import Accommodation, Disclosure
from grader.course.models.marks import HandMark


def combine_accommodations(session: Session, course_id: int, duplicate_id: int, kept_id: int) -> None:
    """The kept account gets the more days, and the more attempts. They are not added up."""
    in_course = select(Accommodation).filter_by(course_id=course_id)
    duplicate, kept = (session.scalar(in_course.filter_by(user_id=one)) for one in (duplicate_id, kept_id))
    if duplicate and kept:
        kept.extra_days = max(kept.extra_days, duplicate.extra_days)
        kept.extra_attempts = max(kept.extra_attempts, duplicate.extra_attempts)
    elif duplicate:
        duplicate.user_id = kept_id


def combine_extensions(session: Session, homework: Homework, duplicate_id: int, kept_id: int) -> None:
    """The kept account gets the later due time, and the more attempts."""
    in_homework = select(Extension).filter_by(homework_id=homework.id)
    duplicate, kept = (session.scalar(in_homework.filter_by(user_id=one)) for one in (duplicate_id, kept_id))
    if duplicate and kept:
        kept.due_at = max(filter(None, (kept.due_at, duplicate.due_at)), default=None)
        kept.extra_attempts = max(kept.extra_attempts, duplicate.extra_attempts)
    elif duplicate:
        duplicate.user_id = kept_id


def combine_disclosures(session: Session, homework: Homework, duplicate_id: int, kept_id: int) -> None:
    """The exception to the rule: a person has seen the answers since the first time that either account did."""
    in_homework = select(Disclosure).filter_by(homework_id=homework.id)
    duplicate, kept = (session.scalar(in_homework.filter_by(user_id=one)) for one in (duplicate_id, kept_id))
    if duplicate and kept:
        kept.at = min(kept.at, duplicate.at)


def combine_overrides(session: Session, homework: Homework, duplicate_id: int, kept_id: int) -> list[str]:
    """An override or excusal of either account stays in force. Returns what staff should be told."""
    of_both = select(Override).where(Override.homework_id == homework.id, Override.user_id.in_([duplicate_id, kept_id]))
    rows = session.scalars(of_both.order_by(Override.id)).all()
    newest_of_each = {row.user_id: row for row in rows}.values()
    in_force = [row for row in newest_of_each if row.excused or row.score is not None]
    if not in_force:
        return []
    best = max(in_force, key=lambda row: (row.excused, row.score or 0.0, row.id))
    # The newest row is the one that counts, so an older one has to be repeated.
    if best is not rows[-1]:
        copied = [name for name in Override.__table__.columns.keys() if name not in ("id", "created_at")]  # noqa: SIM118
        session.add(Override(**{name: getattr(best, name) for name in copied}))
    what = "The excusal" if best.excused else f"The override of {best.score:g} points"
    if len(in_force) == 1:
        return [f"{what} stays in force, and now covers the work of both accounts."]
    return [f"Both accounts have an override or an excusal. {what} stays in force."]


def combine_marks_by_hand(session: Session, homework: Homework, duplicate_id: int, kept_id: int) -> list[str]:
    """A student has one mark for each task that is marked by hand. Returns what staff should be told."""
    is_theirs = (Submission.homework_id == homework.id, Submission.user_id.in_([duplicate_id, kept_id]))
    work = {one.id: one for one in session.scalars(select(Submission).where(*is_theirs, ~Submission.is_check))}
    if len({one.user_id for one in work.values()}) < 2:
        return []
    if session.scalar(select(HandMark.id).where(HandMark.submission_id.in_(work)).limit(1)) is None:
        return []
    standing = standing_of(session, homework, kept_id)

    def worth(mark: HandMark) -> float:
        received_at = work[mark.submission_id].received_at
        return -1.0 if mark.points is None else standing.terms.after_penalty(mark.points, received_at)

    excluded = {one.id for one in work.values() if one.is_excluded}
    notes = []
    for task in standing.manual_tasks:
        of_task = select(HandMark).where(HandMark.submission_id.in_(work), HandMark.task == task)
        of_task = of_task.where(HandMark.submission_id.not_in(excluded))
        marks = session.scalars(of_task.order_by(HandMark.id)).all()
        if not marks:
            continue
        best = max(marks, key=worth)
        best.seen_through = _seen_through(marks, work)
        best.unseen_ids = sorted(excluded.union(*(mark.unseen_ids or () for mark in marks))) or None
        best.revision += 1
        for other in marks:
            if other is not best:
                _absorb(session, best, other)
                notes.append(
                    f"Task {task} was marked by hand in both accounts. The higher mark and both comments stay."
                )
    return notes


def _seen_through(marks: Sequence[HandMark], work: dict[int, Submission]) -> int:
    """A marker saw only one account's work. Whatever no marker has seen must still wait for one."""
    seen = {work[mark.submission_id].user_id: mark.seen_through for mark in marks}
    unseen = [one.id for one in work.values() if one.id > seen.get(one.user_id, 0) and not one.is_excluded]
    return min(unseen) - 1 if unseen else max(seen.values())


def _absorb(session: Session, best: HandMark, other: HandMark) -> None:
    if other.comment and other.comment != best.comment:
        best.comment = f"{best.comment}\n\nOn the work sent from your other account: {other.comment}".strip()
    session.delete(other)
