"""Wrong answers grouped by what caused them, so that one comment or one credit serves them all."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.assignments import Task
from grader.course import audit
from grader.course.actions.recording import staff_action
from grader.course.errors import CourseError
from grader.course.homework.editing import assignment_of
from grader.course.marks import rubrics
from grader.course.marks.dashboard import Row, causes_in, class_rows
from grader.course.models import GRADE_STANDS, Grade, Homework, Submission, User, now
from grader.course.models.marks import HandMark, RubricItem


@dataclass(frozen=True)
class Group:
    """The students whose counted answer to one task is wrong for one cause."""

    task: Task
    cause: str
    students: int
    # What the grader told one of them.
    example: str
    # The rubric item that the group was given, and how many have come to the group since.
    item: RubricItem | None
    newcomers: int


class Gift(NamedTuple):
    """A comment for a group, and the points that it adds."""

    text: str
    points: float
    # The revision of the group's item that the marker saw: 0 for none.
    based_on: int = 0


def groups_of(session: Session, homework: Homework) -> list[Group]:
    """The largest first."""
    members: dict[tuple[str, str], list[Row]] = defaultdict(list)
    tasks = {task.name: task for task in assignment_of(session, homework).tasks}
    for row in class_rows(session, homework):
        for task in row.verdicts.keys() & tasks.keys():
            for cause in causes_in(row.verdicts[task]):
                members[task, cause].append(row)
    examples = _examples(session, {key: rows[0] for key, rows in members.items()})
    all_rubrics = rubrics.rubrics_of(session, homework.id)
    marks = _marks_by_task(session, homework)
    groups = []
    for (task, cause), rows in members.items():
        item = _item_for(all_rubrics[task], cause)
        own_marks = [marks.get((row.attempt.first_id, task)) for row in rows if row.attempt]
        newcomers = sum(_may_get(item, mark) for mark in own_marks) if item else 0
        groups.append(Group(tasks[task], cause, len(rows), examples.get((task, cause), ""), item, newcomers))
    return sorted(groups, key=lambda group: (-group.students, group.task.name, group.cause))


def give(session: Session, actor: User, homework: Homework, task: Task, cause: str, gift: Gift) -> int:
    """Give a comment and points to every attempt with this cause, or change those given. Returns how many students.

    It is a rubric item like any other. An answer that a marker has looked at by itself keeps what they gave it.
    """
    with staff_action(session, actor, homework, f"Credit for a common mistake in {task.name}"):
        return _give(session, actor, homework, task, cause, gift)


def _give(session: Session, actor: User, homework: Homework, task: Task, cause: str, gift: Gift) -> int:
    item = _item_for(rubrics.rubrics_of(session, homework.id)[task.name], cause)
    text, points, based_on = gift
    if based_on != (item.revision if item else 0):
        raise CourseError("Nothing was saved: this group was given something meanwhile.")
    if item is None:
        item = rubrics.add_item(session, actor, homework, task, text, points, cause=cause)
    else:
        rubrics.change_item(session, actor, homework, task, item, text, points)
    rubric = rubrics.rubrics_of(session, homework.id)[task.name]
    marks = {mark.submission_id: mark for mark in rubrics.marks_on(session, homework.id, task.name)}
    for submission_id, automatic_points in _attempts_with(session, homework, task.name, cause).items():
        mark = marks.get(submission_id)
        if not _may_get(item, mark):
            continue
        if mark is None:
            mark = HandMark(submission_id=submission_id, task=task.name, item_ids=[], comment="")
            mark.seen_through = mark.revision = 0
            session.add(mark)
        if mark.points is None:
            mark.start = automatic_points
        mark.item_ids = [*mark.item_ids, item.id]
        mark.author_id, mark.updated_at = actor.id, now()
        mark.revision += 1
        rubrics.add_up(mark, task, rubric)
    holders = rubrics.holder_counts(session, homework.id).get(item.id, 0)
    summary = f"“{homework.title}”, {task.name}: gave “{item.text}” ({points:+g}) for {cause}. Students: {holders}"
    audit.record(session, actor, homework.course_id, "mark", summary)
    return holders


def _item_for(rubric: Sequence[RubricItem], cause: str) -> RubricItem | None:
    return next((item for item in rubric if item.cause == cause), None)


def _may_get(item: RubricItem, mark: HandMark | None) -> bool:
    return mark is None or not (mark.seen_through or item.id in mark.item_ids)


def _marks_by_task(session: Session, homework: Homework) -> dict[tuple[int, str], Any]:
    """Rows with as much of each mark as `_may_get` needs."""
    grouped_tasks = select(RubricItem.task).where(RubricItem.homework_id == homework.id, RubricItem.cause.is_not(None))
    query = select(HandMark.submission_id, HandMark.task, HandMark.seen_through, HandMark.item_ids).join(Submission)
    marks = session.execute(query.where(Submission.homework_id == homework.id, HandMark.task.in_(grouped_tasks)))
    return {(mark.submission_id, mark.task): mark for mark in marks}


def _attempts_with(session: Session, homework: Homework, task: str, cause: str) -> dict[int, float]:
    """With the points that the grader gave. Attempts that do not count are among them: the credit may make them."""
    query = select(Submission.id, Submission.repeat_of, Grade.verdicts, Grade.task_scores)
    query = query.join(Grade, GRADE_STANDS).where(Submission.homework_id == homework.id)
    points = {}
    for submission_id, repeat_of, verdicts, task_scores in session.execute(query):
        if task in verdicts and cause in causes_in(verdicts[task]):
            points[repeat_of or submission_id] = (task_scores or {}).get(task, 0.0)
    return points


def _examples(session: Session, one_of_each: dict[tuple[str, str], Row]) -> dict[tuple[str, str], str]:
    submission_ids = {row.submission_id for row in one_of_each.values()}
    messages = {}
    for report in session.scalars(select(Grade.report).where(GRADE_STANDS, Submission.id.in_(submission_ids))):
        for task in report["tasks"]:
            for diagnosis in task["diagnoses"]:
                messages[task["name"], diagnosis["code"]] = diagnosis["message"]
    return messages
