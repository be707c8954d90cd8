"""Applying a regrade, and undoing it. Each is one transaction, and only ever adds grades."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, Select, case, func, insert, literal, select, update
from sqlalchemy.orm import Session, aliased

from grader import marking
from grader.course.errors import CourseError
from grader.course.locks import lock
from grader.course.marks.storing import Cause, store_marks
from grader.course.models import Grade, GradeSource, Homework, State, Submission, User, now
from grader.course.models.regrades import Regrade, RegradeItem, Result, Stage
from grader.course.regrades import preview, runs
from grader.course.regrades.runs import ITEM_SUBMISSION

_COPIED = ("version", "grader_version", "score", "max_score", "task_scores", "verdicts", "report")
_NO_SYNC = {"synchronize_session": False}


def apply(session: Session, actor: User | None, regrade: Regrade, *, never_lower: bool = False) -> None:
    homework = _locked_homework(session, regrade)
    runs.move(session, regrade, (Stage.READY,), Stage.APPLIED, never_lower=never_lower)
    if reason := why_stale(session, regrade):
        raise CourseError(reason)
    regrade.applied_at = now()
    if never_lower:
        lowering = [one for change in preview.changes(session, regrade) for one in change.lowering]
        if lowering:
            session.execute(update(RegradeItem), [{"id": one.item_id, "withheld": True} for one in lowering])
    is_graded = RegradeItem.state == State.GRADED
    _add_grades(session, GradeSource.REGRADE, RegradeItem, select().where(*_taken(regrade), is_graded))
    _update_submissions(
        session,
        regrade,
        state=RegradeItem.state,
        message=RegradeItem.message,
        grade_number=case((is_graded, _latest_number(Submission.id)), else_=0),
        reading=case((is_graded, Submission.reading), else_=RegradeItem.report),
    )
    store_marks(session, homework, None, Cause("Regraded", actor.id if actor else None))
    runs.drop_reports(session, regrade)
    runs.note(session, actor, regrade, "Applied", ", lowering no grade" if never_lower else "")


def undo(session: Session, actor: User | None, regrade: Regrade) -> None:
    homework = _locked_homework(session, regrade)
    runs.move(session, regrade, (Stage.APPLIED,), Stage.UNDONE)
    if later_id := _built_upon_by(session, regrade):
        raise CourseError(f"Regrade {later_id} has changed some of these grades since. Undo that one first.")
    old_grade = (Grade.submission_id == RegradeItem.submission_id) & (Grade.number == RegradeItem.old_number)
    _add_grades(session, GradeSource.UNDO, Grade, select().where(*_taken(regrade), old_grade))
    _update_submissions(
        session,
        regrade,
        state=RegradeItem.old_state,
        message=RegradeItem.old_message,
        grade_number=case((RegradeItem.old_number > 0, _latest_number(Submission.id)), else_=0),
    )
    store_marks(session, homework, None, Cause("A regrade was undone", actor.id if actor else None))
    runs.note(session, actor, regrade, "Undid")


def why_stale(session: Session, regrade: Regrade) -> str | None:
    """Why the preview no longer tells the truth, if so."""
    items = (
        select(RegradeItem.id)
        .join_from(RegradeItem, Submission, ITEM_SUBMISSION)
        .join(Homework, Submission.homework)
        .where(RegradeItem.regrade_id == regrade.id)
    )
    regraded = (RegradeItem.old_number != Submission.grade_number) | (RegradeItem.old_state != Submission.state)
    for condition, what in (
        (RegradeItem.version != Homework.version, "An assignment was edited"),
        (RegradeItem.grader_version != marking.GRADER_VERSION, "The grader was upgraded"),
        (regraded, "Another regrade changed some of these grades"),
    ):
        if session.scalar(items.where(condition).limit(1)):
            return f"{what} after this regrade began. Cancel it and start a new one."
    return None


def _locked_homework(session: Session, regrade: Regrade) -> Sequence[Homework]:
    """Edits and other regrades of this homework wait for the commit. Uploads do not."""
    reached = select(Homework).where(Homework.id.in_(runs.homework_ids(regrade)))
    homework = session.scalars(reached.order_by(Homework.course_id, Homework.id)).all()
    for one in homework:
        lock(session, one)
    return homework


def _taken(regrade: Regrade) -> tuple[ColumnElement[bool], ...]:
    return RegradeItem.regrade_id == regrade.id, RegradeItem.result == Result.NEW, ~RegradeItem.withheld


def _built_upon_by(session: Session, regrade: Regrade) -> int | None:
    other = aliased(RegradeItem)
    return session.scalar(
        select(Regrade.id)
        .join_from(RegradeItem, other, other.submission_id == RegradeItem.submission_id)
        .join(Regrade, Regrade.id == other.regrade_id)
        .where(*_taken(regrade), other.result == Result.NEW, ~other.withheld)
        .where(Regrade.stage == Stage.APPLIED, Regrade.applied_at > regrade.applied_at)
        .order_by(Regrade.applied_at.desc())
        .limit(1)
    )


def _latest_number(submission_id: Any) -> ColumnElement[int]:
    earlier = aliased(Grade)
    numbers = select(func.coalesce(func.max(earlier.number), 0)).where(earlier.submission_id == submission_id)
    return numbers.scalar_subquery()


def _add_grades(session: Session, source: GradeSource, origin: type[RegradeItem | Grade], items: Select[()]) -> None:
    """Copy a grade from `origin` for each item, inside the database, so that memory does not grow with the course."""
    rows = items.add_columns(
        RegradeItem.submission_id,
        _latest_number(RegradeItem.submission_id) + 1,
        literal(source.value),
        *(getattr(origin, name) for name in _COPIED),
    )
    session.execute(insert(Grade).from_select(("submission_id", "number", "source", *_COPIED), rows))


def _update_submissions(session: Session, regrade: Regrade, **values: Any) -> None:
    reached = update(Submission).where(ITEM_SUBMISSION, *_taken(regrade))
    session.execute(reached.values(**values), execution_options=_NO_SYNC)
