"""What a new version of the assignment file does to the rubrics, and to the marks by hand that use them.

Where it is not certain which new item an old one has become, staff are asked. Without an answer, no mark moves.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.assignments import Assignment, Task
from grader.course.errors import CourseError
from grader.course.marks import rubrics
from grader.course.marks.rubric_matching import Matching, guesses, match
from grader.course.models import Homework, Submission
from grader.course.models.marks import HandMark, RubricItem, RubricStart
from grader.kinds.base import Criterion

# An answer is one of these, or the position of the file's item that the old one has become.
KEEP, REMOVE = "keep", "remove"
_FIELD_PREFIX = "rubric_item_"


class ItemQuestion(NamedTuple):
    """Asks what has become of an item that students have, and that the new file does not certainly hold."""

    field_name: str
    task: str
    text: str
    points: float
    students: int
    # Each answer, with the words that offer it.
    choices: dict[str, str]
    guess: str


def questions(session: Session, homework: Homework, assignment: Assignment) -> list[ItemQuestion]:
    """What to ask before `assignment` replaces the homework's present version."""
    holders = rubrics.holder_counts(session, homework.id)
    asked = []
    for task in assignment.tasks:
        matching = _matching(session, homework, task)
        choices = {}
        for position in matching.unmatched_positions:
            criterion = task.rubric[position]
            choices[str(position)] = f"It is now “{criterion.text}” ({criterion.points:+g})"
        choices[KEEP] = "Keep it as it is, beside the file's items"
        choices[REMOVE] = "Remove it, also from the students who have it"
        guessed = guesses(matching, task.rubric)
        for item in matching.unmatched_items:
            if item.id in holders and not item.removed:
                guess = str(guessed.get(item.id, KEEP))
                name = _field_name(item)
                asked.append(ItemQuestion(name, task.name, item.text, item.points, holders[item.id], choices, guess))
    return asked


def answers_in(form: Mapping[str, str]) -> dict[str, str]:
    """The answers to `questions` among a form's fields."""
    return {name: value for name, value in form.items() if name.startswith(_FIELD_PREFIX)}


def check_marked_tasks_stay(session: Session, homework: Homework, assignment: Assignment) -> None:
    """Refuse a version that lacks a task with marks by hand."""
    has_content = HandMark.points.is_not(None) | (HandMark.comment != "")
    marked = select(HandMark.task).join(Submission).where(Submission.homework_id == homework.id, has_content)
    names = [task.name for task in assignment.tasks]
    lost = session.scalar(marked.where(HandMark.task.not_in(names)).limit(1))
    if lost:
        raise CourseError(
            f"The task {lost} has marks made by hand, which this version would lose. Keep a task of that name. "
            "To stop it counting, give it 0 points."
        )


def follow_version(
    session: Session,
    homework: Homework,
    assignment: Assignment,
    answers: Mapping[str, str] | None = None,
    *,
    keep_points: bool = False,
    scale_from: Assignment | None = None,
) -> list[str]:
    """Bring the rubrics in line with a new version. Returns what staff should be told, in sentences.

    Marks by hand follow their items' new points. With `keep_points`, or with `answers=None` because nobody could be
    asked, they keep their points instead, up to the new maximum. With `scale_from`, the version before, they keep
    their share of the task's points.
    """
    check_marked_tasks_stay(session, homework, assignment)
    old_task_points = {task.name: task.points for task in scale_from.tasks} if scale_from else {}
    holders = rubrics.holder_counts(session, homework.id)
    in_use = _tasks_with_rubrics_or_marks(session, homework)
    notes = []
    for task in assignment.tasks:
        if not (task.rubric or task.rubric_start or task.name in in_use):
            continue
        marks = [mark for mark in rubrics.marks_on(session, homework.id, task.name) if mark.points is not None]
        notes += _follow_items(session, homework, task, answers or {}, holders)
        _follow_start(session, homework, task)
        rubric = rubrics.rubrics_of(session, homework.id)[task.name]
        old_points = old_task_points.get(task.name)
        if old_points and old_points != task.points:
            for mark in marks:
                mark.start *= task.points / old_points
                _hold_at(mark, (mark.points or 0.0) * task.points / old_points, task, rubric)
        elif keep_points or answers is None:
            held = sum(_hold_at(mark, mark.points or 0.0, task, rubric) for mark in marks)
            if held:
                notes.append(
                    f"In {task.name}, {rubrics.students_have(held)} kept the points given by hand, "
                    "although the new rubric adds up to a different number."
                )
        rubric = rubrics.rubrics_of(session, homework.id)[task.name]
        for mark in rubrics.marks_on(session, homework.id, task.name):
            rubrics.add_up(mark, task, rubric)
    return notes


def _tasks_with_rubrics_or_marks(session: Session, homework: Homework) -> set[str]:
    """Most tasks have neither, and this one query saves several for each of them."""
    with_items = select(RubricItem.task).filter_by(homework_id=homework.id)
    with_start = select(RubricStart.task).filter_by(homework_id=homework.id)
    with_marks = select(HandMark.task).join(Submission).where(Submission.homework_id == homework.id)
    session.flush()
    return set(session.scalars(with_items.union(with_start, with_marks)))


def _hold_at(mark: HandMark, points: float, task: Task, rubric: Sequence[RubricItem]) -> bool:
    """Make a mark add up to these points, as if they were typed. False if it does so already."""
    amounts = rubrics.amounts_in(mark, rubric)
    points = round(min(points, task.points), 10)
    if rubrics.total(task, mark.start, amounts, mark.extra) == points:
        return False
    mark.extra = points - mark.start - sum(amounts)
    return True


def _matching(session: Session, homework: Homework, task: Task) -> Matching:
    query = select(RubricItem).filter_by(homework_id=homework.id, task=task.name).order_by(RubricItem.id)
    return match(session.scalars(query).all(), task.rubric)


def _field_name(item: RubricItem) -> str:
    return f"{_FIELD_PREFIX}{item.id}"


def _follow_items(
    session: Session, homework: Homework, task: Task, answers: Mapping[str, str], holders: Mapping[int, int]
) -> list[str]:
    matching = _matching(session, homework, task)
    items_by_position = dict(matching.certain)
    free_positions = {str(position): position for position in matching.unmatched_positions}
    notes = []
    for item in matching.unmatched_items:
        is_held = item.id in holders and not item.removed
        answer = answers.get(_field_name(item), KEEP) if is_held else REMOVE
        if answer in free_positions:
            items_by_position[free_positions.pop(answer)] = item
            continue
        if answer not in (KEEP, REMOVE):
            raise CourseError(
                f"In the rubric of {task.name}, each new item can take the place of only one old item. "
                f"Choose again what has become of “{item.text}”."
            )
        item.file_id = item.file_text = item.file_points = None
        if answer == REMOVE:
            item.removed = True
        else:
            notes.append(
                f"“{item.text}” is not in the new file. It stays in the rubric of {task.name}, "
                f"because {rubrics.students_have(holders[item.id])} it."
            )
    for position, criterion in enumerate(task.rubric):
        item = items_by_position.get(position) or RubricItem(homework_id=homework.id, task=task.name, revision=0)
        _take_changes(item, criterion)
        session.add(item)
    return notes


def _take_changes(item: RubricItem, criterion: Criterion) -> None:
    """Only what the file has changed. Whatever else staff changed in the portal stays."""
    before = (item.text, item.points)
    if item.file_text != criterion.text:
        item.text = item.file_text = criterion.text
    if item.file_points != criterion.points:
        item.points = item.file_points = criterion.points
    item.file_id = criterion.id
    if (item.text, item.points) != before:
        item.revision += 1


def _follow_start(session: Session, homework: Homework, task: Task) -> None:
    start = rubrics.starts_of(session, homework.id).get(task.name)
    amounts = [criterion.points for criterion in task.rubric if criterion.points]
    is_full_marks = task.rubric_start == "full_marks"
    is_new_in_file = task.rubric_start and (start is None or start.file_value != task.rubric_start)
    if is_new_in_file and (start is None or start.is_full_marks != is_full_marks):
        start = rubrics.write_start(session, homework, task, is_full_marks=is_full_marks)
    elif start is None and amounts:
        # A file need not say. Its first items then settle the start, and later items never change it.
        start = RubricStart(homework_id=homework.id, task=task.name, is_full_marks=max(amounts) < 0)
        session.add(start)
    if start:
        start.file_value = task.rubric_start
