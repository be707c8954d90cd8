"""Turns a regrade's findings into the grades that stand, and puts the old ones back. Grades are only ever added."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import ColumnElement, Select, case, func, insert, literal, select, update
from sqlalchemy.orm import Session, aliased, undefer

from grader.course.homework.editing import version_text
from grader.course.marks.points import TaskPoints, task_points
from grader.course.models import GRADE_STANDS, Grade, GradeSource, Homework, State, Submission
from grader.course.models.regrades import RegradeItem, Result
from grader.course.regrades.runs import ITEM_SUBMISSION, NO_SYNC

_COPIED = ("version", "grader_version", "score", "max_score", "task_scores", "verdicts", "report")
# An item whose finding replaces what its submission had.
IS_TAKEN = (RegradeItem.result == Result.NEW) & ~RegradeItem.withheld
IS_KEPT = (RegradeItem.result == Result.FAILED) | RegradeItem.withheld


def take_findings(session: Session, items: ColumnElement[bool], source: GradeSource) -> None:
    """Give the submissions of these items what was found for them."""
    is_graded = RegradeItem.state == State.GRADED
    _add_grades(session, source, RegradeItem, select().where(items, IS_TAKEN, is_graded))
    _update_submissions(
        session,
        items & IS_TAKEN,
        state=RegradeItem.state,
        message=RegradeItem.message,
        grade_number=case((is_graded, _latest_number(Submission.id)), else_=0),
        reading=case((is_graded, Submission.reading), else_=RegradeItem.report),
    )


def put_back(session: Session, items: ColumnElement[bool]) -> None:
    """Give the submissions of these items what they had before the regrade."""
    changed = items & (IS_TAKEN | RegradeItem.is_capped)
    old_grade = (Grade.submission_id == RegradeItem.submission_id) & (Grade.number == RegradeItem.old_number)
    _add_grades(session, GradeSource.UNDO, Grade, select().where(changed, old_grade))
    _update_submissions(
        session,
        changed,
        state=RegradeItem.old_state,
        message=RegradeItem.old_message,
        grade_number=case((RegradeItem.old_number > 0, _latest_number(Submission.id)), else_=0),
    )


def capped(task_scores: Mapping[str, float], points: TaskPoints) -> dict[str, float]:
    """The points that a grade from another version keeps: all, up to what automatic marking can now give."""
    # Staff will mark a task that has become manual, and it must not count twice.
    kept = {name: 0.0 if name in points.by_hand else score for name, score in task_scores.items()}
    excess = sum(kept.values()) - sum(points.automatic.values())
    for name, score in kept.items():
        cut = max(0.0, min(excess, score - points.automatic.get(name, 0.0)))
        kept[name], excess = round(score - cut, 4), excess - cut
    return kept


def cap_kept_grades(session: Session, homework: Homework, items: ColumnElement[bool], source: GradeSource) -> None:
    """Cut the standing grades of these items down to the homework's present version, where they exceed it."""
    points = task_points(version_text(session, homework.id, homework.version))
    standing = select(RegradeItem, Submission, Grade).join_from(RegradeItem, Submission, ITEM_SUBMISSION)
    standing = standing.join(Grade, GRADE_STANDS).where(items, Submission.homework_id == homework.id)
    standing = standing.options(undefer(Grade.task_scores)).execution_options(populate_existing=True)
    for item, submission, grade in session.execute(standing).all():
        scores = capped(grade.task_scores or {}, points)
        if all(abs(score - grade.task_scores[name]) < 1e-4 for name, score in scores.items()):
            continue
        total = round(sum(scores.values()), 4)
        tasks = [task | {"score": scores.get(task["name"], task["score"])} for task in grade.report["tasks"]]
        values = {name: getattr(grade, name) for name in _COPIED}
        values |= {"score": total, "task_scores": scores, "report": grade.report | {"score": total, "tasks": tasks}}
        number = session.scalars(select(_latest_number(submission.id))).one() + 1
        session.add(Grade(submission_id=submission.id, number=number, source=source, **values))
        submission.grade_number, item.is_capped = number, True
    session.flush()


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


def _update_submissions(session: Session, items: ColumnElement[bool], **values: Any) -> None:
    session.execute(update(Submission).where(ITEM_SUBMISSION, items).values(**values), execution_options=NO_SYNC)
