"""Each task's rubric: its items, where it starts, and how it adds up to a mark."""

import math
from collections import defaultdict
from collections.abc import Sequence

from pydantic_core import from_json
from sqlalchemy import Text, cast, delete, select
from sqlalchemy.orm import Session

from grader.assignments import Task
from grader.course import audit
from grader.course.actions.recording import staff_action
from grader.course.errors import CourseError
from grader.course.models import Homework, Submission, UndoRow, User
from grader.course.models.marks import HandMark, RubricItem, RubricStart

MAX_ITEMS = 60
MAX_ITEM_LENGTH = 500


def rubrics_of(session: Session, homework_id: int) -> dict[str, list[RubricItem]]:
    """Each task's items, oldest first. A task without any has an empty list."""
    query = select(RubricItem).filter_by(homework_id=homework_id, removed=False).order_by(RubricItem.id)
    rubrics = defaultdict(list)
    for item in session.scalars(query.execution_options(populate_existing=True)):
        rubrics[item.task].append(item)
    return rubrics


def starts_of(session: Session, homework_id: int) -> dict[str, RubricStart]:
    """Where each manual task's rubric starts. A task is missing until that is settled."""
    query = select(RubricStart).filter_by(homework_id=homework_id).execution_options(populate_existing=True)
    return {start.task: start for start in session.scalars(query)}


def marks_on(session: Session, homework_id: int, task: str) -> Sequence[HandMark]:
    """Everyone's marks by hand for one task."""
    query = select(HandMark).join(Submission).where(Submission.homework_id == homework_id, HandMark.task == task)
    return session.scalars(query.execution_options(populate_existing=True)).all()


def holder_counts(session: Session, homework_id: int) -> dict[int, int]:
    """For each item's id, how many students have it."""
    query = select(Submission.user_id, cast(HandMark.item_ids, Text)).join_from(HandMark, Submission)
    holders = defaultdict(set)
    query = query.where(Submission.homework_id == homework_id, ~Submission.is_excluded)
    for user_id, item_ids in session.execute(query).all():
        for item_id in from_json(item_ids):
            holders[item_id].add(user_id)
    return {item_id: len(user_ids) for item_id, user_ids in holders.items()}


def total(task: Task, start: float, amounts: Sequence[float], extra: float | None = None) -> float | None:
    """The points that a start, some items' amounts and any typed difference give. None if they give no mark."""
    # An item that is worth nothing marks a manual task, but leaves any other to automatic marking.
    has_points = bool(amounts) if task.marked_by_hand else any(amounts)
    if not has_points and extra is None:
        return None
    return round(min(max(start + sum(amounts) + (extra or 0.0), 0.0), task.points), 10)


def amounts_in(mark: HandMark, rubric: Sequence[RubricItem]) -> list[float]:
    """What each of a mark's items adds. One that has been removed from the rubric adds nothing."""
    points = {item.id: item.points for item in rubric}
    return [points.get(item_id, 0.0) for item_id in mark.item_ids]


def add_up(mark: HandMark, task: Task, rubric: Sequence[RubricItem]) -> None:
    """Work out a mark's points from its start, its items and what was typed."""
    mark.points = total(task, mark.start, amounts_in(mark, rubric), mark.extra)


def add_up_again(session: Session, homework: Homework, task: Task) -> None:
    """Work out the points of every mark by hand in one task, after its rubric has changed."""
    rubric = rubrics_of(session, homework.id)[task.name]
    marks = marks_on(session, homework.id, task.name)
    kept_ids = _kept_from_an_upgrade(session, marks, task, rubric)
    for mark in marks:
        if mark.id not in kept_ids:
            add_up(mark, task, rubric)


def _kept_from_an_upgrade(
    session: Session, marks: Sequence[HandMark], task: Task, rubric: Sequence[RubricItem]
) -> set[int]:
    """Release 0.2.0 could show a mark by hand above its task's points. It stays so until it or its items change.

    A mark that a recorded action wrote is no such mark: it was given while the task was worth more.
    """
    too_high = {mark.id for mark in marks if _is_above_its_task(mark, task, rubric)}
    if not too_high:
        return too_high
    recorded = select(UndoRow.row_id).where(UndoRow.table_name == HandMark.__tablename__, UndoRow.row_id.in_(too_high))
    return too_high - set(session.scalars(recorded))


def _is_above_its_task(mark: HandMark, task: Task, rubric: Sequence[RubricItem]) -> bool:
    uncapped = mark.start + sum(amounts_in(mark, rubric)) + (mark.extra or 0.0)
    return mark.points is not None and mark.points > task.points and math.isclose(mark.points, uncapped)


def add_item(
    session: Session, actor: User, homework: Homework, task: Task, text: str, points: float, *, cause: str | None = None
) -> RubricItem:
    """Add an item to a rubric, or return the one that says the same already. Nobody has a new item yet."""
    text = _checked_text(task, text, points)
    reason = f"An item was added to the rubric of {task.name}"
    with staff_action(session, actor, homework, reason, user_ids=()) as effects:
        rubric = rubrics_of(session, homework.id)[task.name]
        if same := same_item_in(rubric, text, points, cause):
            return same
        if len(rubric) >= MAX_ITEMS:
            raise CourseError(
                f"The rubric of {task.name} is full, with {MAX_ITEMS} items. Remove one, or write a comment."
            )
        if task.marked_by_hand and points and task.name not in starts_of(session, homework.id):
            session.add(RubricStart(homework_id=homework.id, task=task.name, is_full_marks=points < 0))
            if points < 0:
                effects.notes.append(
                    f"This first item is a deduction, so the rubric of {task.name} will start from full marks. "
                    "You can change that on the Rubric page."
                )
        item = RubricItem(homework_id=homework.id, task=task.name, text=text, points=points, cause=cause)
        session.add(item)
        session.flush()
        _audit(session, actor, homework, task, f"added “{text}” ({points:+g})")
    return item


def same_item_in(rubric: Sequence[RubricItem], text: str, points: float, cause: str | None = None) -> RubricItem | None:
    """The item that adding this one would repeat."""
    for item in rubric:
        if (item.text.split(), item.cause) == (text.split(), cause) and math.isclose(item.points, points):
            return item
    return None


def item_as_seen(session: Session, homework: Homework, task: Task, item_id: int, revision: int) -> RubricItem:
    """An item to change or remove, unless a colleague has done either since that revision. Hold the `lock`."""
    for item in rubrics_of(session, homework.id)[task.name]:
        if (item.id, item.revision) == (item_id, revision):
            return item
    raise CourseError("Nothing was saved: a colleague changed or removed this item while you had the page open.")


def change_item(
    session: Session, actor: User, homework: Homework, task: Task, item: RubricItem, text: str, points: float
) -> None:
    """Reword an item or change its points, for everyone who has it."""
    text = _checked_text(task, text, points)
    if (text, points) == (item.text, item.points):
        return
    change = f"“{item.text}” ({item.points:+g}) becomes “{text}” ({points:+g})"
    with staff_action(session, actor, homework, f"An item in the rubric of {task.name} was changed") as effects:
        if points != item.points:
            effects.notes += _for_its_holders(session, item, f"In {task.name}, {change}")
        item.text, item.points = text, points
        item.revision += 1
        _audit(session, actor, homework, task, change)
        add_up_again(session, homework, task)


def remove_item(session: Session, actor: User, homework: Homework, task: Task, item: RubricItem) -> None:
    """Take an item from the rubric, and from everyone who has it."""
    with staff_action(session, actor, homework, f"An item was removed from the rubric of {task.name}") as effects:
        effects.notes += _for_its_holders(session, item, f"In {task.name}, “{item.text}” is removed")
        item.removed = True
        item.revision += 1
        _audit(session, actor, homework, task, f"removed “{item.text}”")
        add_up_again(session, homework, task)


def _for_its_holders(session: Session, item: RubricItem, change: str) -> list[str]:
    """A sentence for the preview. It matters even where an override or a better attempt hides the change."""
    holders = holder_counts(session, item.homework_id).get(item.id, 0)
    return [f"{change}. {students_have(holders)} this item."] if holders else []


def students_have(count: int) -> str:
    """The beginning of a sentence about an item's holders."""
    return "1 student has" if count == 1 else f"{count} students have"


def set_start(session: Session, actor: User, homework: Homework, task: Task, *, is_full_marks: bool) -> None:
    """Start a manual task's rubric from full marks or from 0, also for the students who are marked already."""
    if not task.marked_by_hand:
        raise CourseError(f"The rubric of {task.name} always starts from the points that automatic marking gave.")
    words = "full marks" if is_full_marks else "0"
    with staff_action(session, actor, homework, f"The rubric of {task.name} now starts from {words}") as effects:
        write_start(session, homework, task, is_full_marks=is_full_marks)
        effects.notes.append(
            f"The rubric of {task.name} will start from {words}. Points that a marker typed stay as they are."
        )
        _audit(session, actor, homework, task, f"starts from {words}")
        add_up_again(session, homework, task)


def write_start(session: Session, homework: Homework, task: Task, *, is_full_marks: bool) -> RubricStart:
    """Store the setting, and put it into every mark that items alone gave. The caller adds the marks up again."""
    start = starts_of(session, homework.id).get(task.name) or RubricStart(homework_id=homework.id, task=task.name)
    start.is_full_marks = is_full_marks
    session.add(start)
    for mark in marks_on(session, homework.id, task.name):
        if mark.points is not None and mark.extra is None:
            mark.start = task.points if is_full_marks else 0.0
    return start


def why_it_must_stay(session: Session, row: UndoRow) -> str:
    """Why Undo must leave one of a rubric's rows as it is. Empty if the row can be put back, or is no rubric's.

    Ask after the action's own marks are put back: whoever has the item then was given it later.
    """
    if row.table_name == "rubric_items" and row.before and row.before.get("removed") is False:
        removed = session.get_one(RubricItem, row.row_id)
        rubric = rubrics_of(session, removed.homework_id)[removed.task]
        if removed.cause and any(item.cause == removed.cause for item in rubric):
            return f"“{removed.text}” stays removed, because the same mistake has been given other credit since."
    if row.before is not None or row.after is None or row.table_name not in ("rubric_items", "rubric_starts"):
        return ""
    homework_id, task = row.after["homework_id"], row.after["task"]
    if row.table_name == "rubric_starts":
        if any(item.points for item in rubrics_of(session, homework_id)[task]):
            return f"The rubric of {task} keeps its starting point, because it still has items."
    elif holders := holder_counts(session, homework_id).get(row.row_id):
        return (
            f"“{row.after['text']}” stays in the rubric of {task}, because {students_have(holders)} been given it "
            "since. To take it from them too, remove it on the Rubric page."
        )
    return ""


def _checked_text(task: Task, text: str, points: float) -> str:
    text = " ".join(text.split())
    if not 0 < len(text) <= MAX_ITEM_LENGTH:
        raise CourseError(f"Say what the rubric item is for, in at most {MAX_ITEM_LENGTH} characters.")
    if not -task.points <= points <= task.points:
        raise CourseError(f"A rubric item of {task.name} can add or take off at most {task.points:g} points.")
    return text


def _audit(session: Session, actor: User, homework: Homework, task: Task, change: str) -> None:
    audit.record(session, actor, homework.course_id, "rubric", f"“{homework.title}”, {task.name}: {change}")


def copy(session: Session, source: Homework, target: Homework) -> None:
    """Give a new copy of a homework the rubrics as staff left them."""
    for model in (RubricItem, RubricStart):
        session.execute(delete(model).where(model.homework_id == target.id))
        names = [column.name for column in model.__table__.c if column.name not in ("id", "homework_id")]
        for row in session.scalars(select(model).filter_by(homework_id=source.id).order_by(model.id)).all():
            session.add(model(homework_id=target.id, **{name: getattr(row, name) for name in names}))
