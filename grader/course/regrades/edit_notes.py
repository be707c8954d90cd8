"""What a preview says about an edit itself, and which questions it must ask."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from grader.assignments import Assignment
from grader.course.homework.comparing import difference
from grader.course.homework.variants import parsed_version
from grader.course.marks import rubric_edits
from grader.course.models import Override, Submission
from grader.course.models.marks import HandMark
from grader.course.models.regrades import RegradePart


class Questions(NamedTuple):
    """Which of the `Choices` make a difference."""

    about_overrides: bool
    # Whether a task that has marks by hand gets other points, and whether one gets another rubric.
    about_task_points: bool
    about_rubric_points: bool
    rubric_items: Sequence[rubric_edits.ItemQuestion]


def questions(session: Session, parts: Sequence[RegradePart]) -> Questions:
    """What to ask before these edits are applied."""
    about_overrides = about_task_points = about_rubric_points = False
    rubric_items = []
    for part in filter(lambda part: part.is_edit, parts):
        old, new = _versions(session, part)
        has_override = exists().where(Override.homework_id == part.homework_id, Override.score.is_not(None))
        about_overrides |= old.max_score != new.max_score and bool(session.scalar(select(has_override)))
        in_homework = select(HandMark.task).join(Submission).where(Submission.homework_id == part.homework_id)
        marked = set(session.scalars(in_homework.distinct()))
        old_tasks = {task.name: task for task in old.tasks}
        for task in new.tasks:
            if task.name in marked and (was := old_tasks.get(task.name)):
                about_task_points |= was.points != task.points
                about_rubric_points |= (was.rubric, was.rubric_start) != (task.rubric, task.rubric_start)
        rubric_items += rubric_edits.questions(session, part.homework, new)
    return Questions(about_overrides, about_task_points, about_rubric_points, rubric_items)


def before_apply(session: Session, part: RegradePart) -> list[str]:
    """What the edit changes, as far as that bears on marks."""
    if not part.is_edit:
        return []
    old, new = _versions(session, part)
    notes = [f"Version {part.new_version} replaces version {part.old_version}."]
    if old.max_score != new.max_score:
        notes.append(f"Marks are out of {new.max_score:g} instead of {old.max_score:g}.")
    notes += _about_tasks(old, new)
    if difference(old, new).in_setting:
        notes.append(
            "The robot or the given numbers change. Where a student's numbers still suit the new version, their "
            "work is checked against it, and a right answer to the old question may now be wrong. "
            "“Never lower a grade” prevents that."
        )
    return notes


def before_undo(part: RegradePart) -> list[str]:
    """What going back means."""
    if not part.is_edit:
        return []
    notes = [f"Version {part.old_version} comes back. Work handed in since the edit stays, and is graded by it."]
    if part.homework.version != part.new_version:
        notes.append(f"The later changes of wording go too. You can still download version {part.homework.version}.")
    return notes


def _about_tasks(old: Assignment, new: Assignment) -> Iterator[str]:
    old_tasks = {task.name: task for task in old.tasks}
    for task in new.tasks:
        was = old_tasks.pop(task.name, None)
        if was is None:
            yield f"The task {task.name} is new, so earlier work was done without it."
        elif task.marked_by_hand and not was.marked_by_hand:
            yield f"{task.name} is now marked by hand. Its automatic points go, and it waits for a marker."
        elif was.marked_by_hand and not task.marked_by_hand:
            yield f"{task.name} is now marked automatically. Points given by hand stay with their attempt."
    for name in old_tasks:
        yield f"The task {name} is removed, with its points."


def _versions(session: Session, part: RegradePart) -> tuple[Assignment, Assignment]:
    old = parsed_version(session, part.homework_id, part.old_version)
    return old, parsed_version(session, part.homework_id, part.new_version)
