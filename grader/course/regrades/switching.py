"""Puts another version of an assignment in force, and brings overrides and marks by hand in line with it.

Hold the course's lock, and store the marks afterwards.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from grader.assignments import Assignment
from grader.course.actions.snapshots import UNDOABLE, Reach, Snapshot
from grader.course.actions.undoing import put_back
from grader.course.errors import CourseError
from grader.course.homework.editing import assignment_of
from grader.course.homework.variants import OF_ITS_STUDENT, parsed_version
from grader.course.marks import rubric_edits, rubrics
from grader.course.models import Homework, Override, StoredVariant, Submission, UndoRow, WorkedSolution
from grader.course.models.marks import HandMark
from grader.course.regrades.choices import Choices, HandMarks


@dataclass
class Switch:
    """What a change of version did, apart from grades."""

    # What staff should know, in whole sentences.
    notes: list[str] = field(default_factory=list)
    # Each override and mark by hand whose points changed: its table, its id and its new points.
    altered: list[tuple[str, int, float | None]] = field(default_factory=list)
    undo_rows: Sequence[UndoRow] = ()


def switch_to(session: Session, homework: Homework, number: int, choices: Choices) -> Switch:
    """Put a new version in force."""
    reach = Reach(homework.course_id, [homework.id], None)
    rows_before, hand_points = Snapshot(session, reach), _hand_points(session, homework)
    old, new = assignment_of(session, homework), _set_version(session, homework, number)
    homework.proposed_version = None
    switch = Switch()
    if old.max_score != new.max_score:
        scale = new.max_score / old.max_score if choices.scale_overrides and old.max_score else 1.0
        _fit_overrides(session, homework, switch, scale=scale)
    switch.notes += rubric_edits.follow_version(
        session,
        homework,
        new,
        choices.rubric_answers or {},
        keep_points=choices.hand_marks != HandMarks.FOLLOW,
        scale_from=old if choices.hand_marks == HandMarks.SCALE else None,
    )
    if choices.hand_marks == HandMarks.FOLLOW:
        _start_from_new_points(session, homework, old, new)
    _note_hand_marks(switch, hand_points, _hand_points(session, homework))
    if hand_points and choices.hand_marks == HandMarks.KEEP and _points_of(old) != _points_of(new):
        switch.notes.append("Marks given by hand keep their points, up to their task's new maximum.")
    switch.undo_rows = list(Snapshot(session, reach).changes_since(rows_before))
    return switch


def switch_back(
    session: Session, homework: Homework, number: int, undo_rows: Sequence[UndoRow], since: datetime | None
) -> Switch:
    """Take back a `switch_to` of that moment. Whatever staff have changed since stays, up to the old maximum."""
    hand_points = _hand_points(session, homework)
    old = _set_version(session, homework, number)
    _check_marked_tasks_stay(session, homework, old)
    switch = Switch()
    for row in undo_rows:
        if why_it_stays := rubrics.why_it_must_stay(session, row):
            switch.notes.append(why_it_stays)
            continue
        with suppress(CourseError):  # the row has been changed again since
            put_back(session, UNDOABLE[row.table_name], row)
    session.flush()
    session.expire_all()
    for task in old.tasks:
        rubrics.add_up_again(session, homework, task)
    _fit_overrides(session, homework, switch, set_after=since)
    _note_hand_marks(switch, hand_points, _hand_points(session, homework))
    return switch


def _start_from_new_points(session: Session, homework: Homework, old: Assignment, new: Assignment) -> None:
    """A mark that is added up from the new rubric must not start from the old version's full marks."""
    starts, old_points = rubrics.starts_of(session, homework.id), _points_of(old)
    for task in new.tasks:
        if task.marked_by_hand and task.name in starts and task.points != old_points.get(task.name):
            rubrics.write_start(session, homework, task, is_full_marks=starts[task.name].is_full_marks)
            rubrics.add_up_again(session, homework, task)


def _set_version(session: Session, homework: Homework, number: int) -> Assignment:
    assignment = parsed_version(session, homework.id, number)
    homework.version, homework.title, homework.max_score = number, assignment.title, assignment.max_score
    # Numbers that only staff have looked at are simply drawn again, so pages that were built on them go too.
    has_work = exists().where(OF_ITS_STUDENT)
    session.execute(delete(StoredVariant).filter_by(homework_id=homework.id, provisional=True).where(~has_work))
    session.execute(delete(WorkedSolution).filter_by(homework_id=homework.id, version=number))
    return assignment


def _check_marked_tasks_stay(session: Session, homework: Homework, old: Assignment) -> None:
    try:
        rubric_edits.check_marked_tasks_stay(session, homework, old)
    except CourseError as error:
        raise CourseError(
            "This cannot be undone: the edit added a task, and staff have marked it by hand since. "
            "Edit the assignment instead. To stop that task counting, give it 0 points."
        ) from error


def _fit_overrides(
    session: Session, homework: Homework, switch: Switch, *, scale: float = 1.0, set_after: datetime | None = None
) -> None:
    """Replaced overrides are fitted too, since undoing a later one brings them back."""
    query = select(Override).where(Override.homework_id == homework.id, Override.score.is_not(None))
    if set_after:
        query = query.where(Override.created_at > set_after)
    overrides = session.scalars(query.order_by(Override.id)).all()
    for override in overrides:
        score = min(round((override.score or 0.0) * scale, 4), homework.max_score)
        if score != override.score:
            override.score, override.out_of = score, homework.max_score
            switch.altered.append((Override.__tablename__, override.id, score))
    if overrides and scale != 1:
        switch.notes.append(f"Overrides are scaled in proportion, to the new maximum of {homework.max_score:g}.")
    elif overrides:
        switch.notes.append(f"Overrides keep their points, up to the maximum of {homework.max_score:g}.")


def _hand_points(session: Session, homework: Homework) -> dict[int, float | None]:
    query = select(HandMark.id, HandMark.points).join(Submission).where(Submission.homework_id == homework.id)
    return dict(session.execute(query.order_by(HandMark.id)).all())


def _note_hand_marks(switch: Switch, before: dict[int, float | None], after: dict[int, float | None]) -> None:
    changed = [(HandMark.__tablename__, key, points) for key, points in after.items() if points != before.get(key)]
    switch.altered += changed
    if changed:
        switch.notes.append(f"Marks given by hand whose points change: {len(changed)}.")


def _points_of(assignment: Assignment) -> dict[str, float]:
    return {task.name: task.points for task in assignment.tasks}
