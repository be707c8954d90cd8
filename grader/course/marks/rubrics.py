"""Each task's rubric: the items from the assignment file, and those that staff add while they mark."""

import math
from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from grader.assignments import Assignment, Task
from grader.course import audit
from grader.course.actions.recording import staff_action
from grader.course.errors import CourseError
from grader.course.models import Homework, Submission, User
from grader.course.models.marks import HandMark, RubricItem

MAX_ITEMS = 60
MAX_ITEM_LENGTH = 500


def rubrics_of(session: Session, homework_id: int) -> dict[str, list[RubricItem]]:
    """Each task's items, oldest first. A task without any has an empty list."""
    query = select(RubricItem).filter_by(homework_id=homework_id, removed=False).order_by(RubricItem.id)
    rubrics = defaultdict(list)
    for item in session.scalars(query.execution_options(populate_existing=True)):
        rubrics[item.task].append(item)
    return rubrics


def marks_on(session: Session, homework_id: int, task: str) -> Sequence[HandMark]:
    """Everyone's marks by hand for one task."""
    query = select(HandMark).join(Submission).where(Submission.homework_id == homework_id, HandMark.task == task)
    return session.scalars(query.execution_options(populate_existing=True)).all()


def holder_counts(session: Session, homework_id: int) -> dict[int, int]:
    """For each item's id, how many students have it."""
    query = select(Submission.user_id, HandMark.item_ids).join_from(HandMark, Submission)
    holders = defaultdict(set)
    for user_id, item_ids in session.execute(query.where(Submission.homework_id == homework_id)):
        for item_id in item_ids:
            holders[item_id].add(user_id)
    return {item_id: len(user_ids) for item_id, user_ids in holders.items()}


def add_up(mark: HandMark, task: Task, rubric: Sequence[RubricItem]) -> None:
    """Work out the mark's points from its start, its items and what was typed."""
    amounts = [item.points for item in rubric if item.id in mark.item_ids]
    # An item that is worth nothing marks a manual task, but leaves any other to the grader.
    has_points = bool(mark.item_ids) if task.marked_by_hand else any(amounts)
    if has_points or mark.extra is not None:
        total = mark.start + sum(amounts) + (mark.extra or 0.0)
        mark.points = round(min(max(total, 0.0), task.points), 10)
    else:
        mark.points = None


def add_item(
    session: Session, actor: User, homework: Homework, task: Task, text: str, points: float, *, cause: str | None = None
) -> RubricItem:
    """A new item, or the one that says the same already. Hold the `lock`."""
    text = _checked_text(task, text, points)
    rubric = rubrics_of(session, homework.id)[task.name]
    for item in rubric:
        if (item.text, item.cause) == (text, cause) and math.isclose(item.points, points):
            return item
    if len(rubric) >= MAX_ITEMS:
        raise CourseError(f"The rubric of {task.name} is full, with {MAX_ITEMS} items. Remove one, or write a comment.")
    item = RubricItem(homework_id=homework.id, task=task.name, text=text, points=points, cause=cause)
    session.add(item)
    session.flush()
    _note(session, actor, homework, item, f"added “{text}” ({points:+g})")
    return item


def item_as_seen(session: Session, homework: Homework, task: Task, item_id: int, revision: int) -> RubricItem:
    """An item to change or remove, unless a colleague has done either since that revision. Hold the `lock`."""
    for item in rubrics_of(session, homework.id)[task.name]:
        if (item.id, item.revision) == (item_id, revision):
            return item
    raise CourseError("Nothing was saved: a colleague has changed or removed this item meanwhile.")


def change_item(
    session: Session, actor: User, homework: Homework, task: Task, item: RubricItem, text: str, points: float
) -> None:
    """Reword an item or change its points, for everyone who has it. Hold the `lock`."""
    was = f"“{item.text}” ({item.points:+g})"
    with staff_action(session, actor, homework, f"An item in the rubric of {task.name} was changed"):
        item.text, item.points = _checked_text(task, text, points), points
        item.revision += 1
        _note(session, actor, homework, item, f"{was} → “{item.text}” ({points:+g})")
        add_up_again(session, homework, task)


def remove_item(session: Session, actor: User, homework: Homework, task: Task, item: RubricItem) -> None:
    """Take an item from the rubric, and from everyone who has it. Hold the `lock`."""
    with staff_action(session, actor, homework, f"An item was removed from the rubric of {task.name}"):
        item.removed = True
        item.revision += 1
        _note(session, actor, homework, item, f"removed “{item.text}”")
        add_up_again(session, homework, task)


def _checked_text(task: Task, text: str, points: float) -> str:
    text = " ".join(text.split())
    if not 0 < len(text) <= MAX_ITEM_LENGTH:
        raise CourseError(f"Say what the rubric item is for, in at most {MAX_ITEM_LENGTH} characters.")
    if not -task.points <= points <= task.points:
        raise CourseError(f"A rubric item of {task.name} can add or take off at most {task.points:g} points.")
    return text


def _note(session: Session, actor: User, homework: Homework, item: RubricItem, change: str) -> None:
    audit.record(session, actor, homework.course_id, "rubric", f"“{homework.title}”, {item.task}: {change}")


def add_up_again(session: Session, homework: Homework, task: Task) -> None:
    """Work out the points of every mark by hand in one task, after its rubric has changed."""
    rubric = rubrics_of(session, homework.id)[task.name]
    for mark in marks_on(session, homework.id, task.name):
        add_up(mark, task, rubric)


def follow_version(session: Session, homework: Homework, assignment: Assignment) -> None:
    """Take over what a new version of the assignment file changes in its rubrics. It may not lose a mark by hand."""
    _check_marked_tasks_stay(session, homework, assignment)
    from_file = select(RubricItem).where(RubricItem.homework_id == homework.id, RubricItem.file_text.is_not(None))
    items = session.scalars(from_file.order_by(RubricItem.id)).all()
    for task in assignment.tasks:
        own_items = [item for item in items if item.task == task.name]
        if own_items or task.rubric:
            _follow_file(session, homework, task, own_items)
            add_up_again(session, homework, task)


def _check_marked_tasks_stay(session: Session, homework: Homework, assignment: Assignment) -> None:
    has_content = HandMark.points.is_not(None) | (HandMark.comment != "")
    marked = select(HandMark.task).join(Submission).where(Submission.homework_id == homework.id, has_content)
    names = [task.name for task in assignment.tasks]
    lost = session.scalar(marked.where(HandMark.task.not_in(names)).limit(1))
    if lost:
        raise CourseError(
            f"The task {lost} has marks made by hand, which this version would lose. Keep a task of that name. "
            "To stop it counting, give it 0 points."
        )


def _follow_file(session: Session, homework: Homework, task: Task, items: Sequence[RubricItem]) -> None:
    wanted = {line.text: line.points for line in task.rubric}
    known = {item.file_text for item in items}
    new_texts = [text for text in wanted if text not in known]
    gone = [item for item in items if item.file_text not in wanted]
    if len(gone) == len(new_texts):
        # As many came as went: they were reworded, and their holders keep them.
        for item, text in zip(gone, new_texts, strict=True):
            item.text = item.file_text = text
            item.revision += 1
    else:
        for item in gone:
            item.removed, item.file_text = True, None
        for text in new_texts:
            item = RubricItem(homework_id=homework.id, task=task.name, text=text, file_text=text)
            item.points = item.file_points = wanted[text]
            session.add(item)
    for item in items:
        if item.file_text and item.file_points != wanted[item.file_text]:
            item.points = item.file_points = wanted[item.file_text]
            item.revision += 1


def copy(session: Session, source: Homework, target: Homework) -> None:
    """Give a new copy of a homework the rubrics as staff left them."""
    session.execute(delete(RubricItem).where(RubricItem.homework_id == target.id))
    copied = ("task", "text", "points", "file_text", "file_points", "cause", "removed")
    for item in session.scalars(select(RubricItem).filter_by(homework_id=source.id).order_by(RubricItem.id)).all():
        session.add(RubricItem(homework_id=target.id, **{name: getattr(item, name) for name in copied}))
