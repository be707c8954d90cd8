"""Wrong answers grouped by the mistake that caused them, so that one comment or one credit serves a whole group."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pydantic_core import from_json
from sqlalchemy import Text, cast, func, select
from sqlalchemy.orm import Session

from grader.assignments import Task
from grader.course import audit
from grader.course.actions.recording import staff_action
from grader.course.errors import CourseError
from grader.course.homework.editing import assignment_of
from grader.course.marks import rubrics
from grader.course.marks.class_list import class_list
from grader.course.marks.dashboard import causes_in
from grader.course.marks.records import Records
from grader.course.models import GRADE_STANDS, Enrolment, Grade, Homework, Role, StoredMark, Submission, User, now
from grader.course.models.marks import HandMark, RubricItem

_NAMES_LISTED = 30


class CountedAttempt(NamedTuple):
    """The attempt that counts for one student."""

    user_id: int
    # The submission that its marks by hand are kept under.
    first_id: int
    grade_id: int


@dataclass
class Group:
    """The students whose answer to one task, in the attempt that counts, is wrong for one cause.

    Each is in one of the three lists. The page, the preview and the credit itself all go by these lists.
    """

    task: Task
    cause: str
    # The rubric item that the group was given, if it was given one.
    item: RubricItem | None
    to_be_given: list[CountedAttempt] = field(default_factory=list)
    given_already: list[CountedAttempt] = field(default_factory=list)
    # A marker has set these students' points in this task, and they keep them.
    marked_by_hand: list[CountedAttempt] = field(default_factory=list)

    @property
    def members(self) -> list[CountedAttempt]:
        """Everyone who made the mistake."""
        return self.to_be_given + self.given_already + self.marked_by_hand


class Gift(NamedTuple):
    """A comment for a group, and the points that it adds."""

    text: str
    points: float
    # The revision of the group's item that the marker saw: 0 for none.
    based_on: int = 0


class _Given(NamedTuple):
    """What one answer has been given so far."""

    item_ids: Collection[int] = ()
    has_points_from_a_marker: bool = False


def groups_of(session: Session, homework: Homework) -> list[Group]:
    """Every group in a homework, the largest first."""
    tasks = {task.name: task for task in assignment_of(session, homework).tasks if not task.marked_by_hand}
    all_rubrics = rubrics.rubrics_of(session, homework.id)
    given = _given_so_far(session, homework, {name: all_rubrics[name] for name in tasks})
    groups = []
    for (name, cause), attempts in _attempts_by_cause(session, homework).items():
        if name not in tasks:
            continue
        group = Group(tasks[name], cause, next((item for item in all_rubrics[name] if item.cause == cause), None))
        for attempt in attempts:
            so_far = given.get((attempt.first_id, name))
            if so_far and group.item and group.item.id in so_far.item_ids:
                group.given_already.append(attempt)
            elif so_far and so_far.has_points_from_a_marker:
                group.marked_by_hand.append(attempt)
            else:
                group.to_be_given.append(attempt)
        groups.append(group)
    return sorted(groups, key=lambda group: (-len(group.members), group.task.name, group.cause))


def students_to_be_given(groups: Sequence[Group]) -> set[int]:
    """The ids of the students whom giving to these groups would reach. Someone in two groups counts once."""
    return {attempt.user_id for group in groups for attempt in group.to_be_given}


def _attempts_by_cause(session: Session, homework: Homework) -> dict[tuple[str, str], list[CountedAttempt]]:
    """By the task's name and the cause."""
    first_id = func.coalesce(Submission.repeat_of, Submission.id)
    query = (
        select(StoredMark.user_id, first_id, Grade.id, cast(Grade.verdicts, Text), Submission.first_given_in)
        .join_from(StoredMark, Submission, Submission.id == StoredMark.counted_id)
        .join(Grade, GRADE_STANDS)
        .join(Enrolment, (Enrolment.user_id == StoredMark.user_id) & (Enrolment.course_id == homework.course_id))
        .where(StoredMark.homework_id == homework.id, Enrolment.active, Enrolment.role == Role.STUDENT)
        .order_by(StoredMark.user_id)
    )
    attempts = defaultdict(list)
    for *ids, verdicts, first_given_in in session.execute(query).all():
        whole = CountedAttempt(*ids)
        for task, verdict in from_json(verdicts).items():
            # Staff's points for an unchanged answer are kept with the submission that first had it.
            earlier_id = first_given_in and first_given_in.get(task)
            attempt = whole._replace(first_id=earlier_id) if earlier_id else whole
            for cause in dict.fromkeys(causes_in(verdict)):
                attempts[task, cause].append(attempt)
    return attempts


def _given_so_far(
    session: Session, homework: Homework, rubrics_by_task: dict[str, list[RubricItem]]
) -> dict[tuple[int, str], _Given]:
    """By the submission's id and the task's name. A comment or another group's credit is no marker's points."""
    items = [item for rubric in rubrics_by_task.values() for item in rubric]
    markers_items = {item.id for item in items if item.points and not item.cause}
    query = select(HandMark.submission_id, HandMark.task, cast(HandMark.item_ids, Text), HandMark.extra)
    query = query.join(Submission).where(Submission.homework_id == homework.id, HandMark.task.in_(rubrics_by_task))
    given = {}
    for submission_id, task, stored_ids, extra in session.execute(query).all():
        item_ids = from_json(stored_ids)
        given[submission_id, task] = _Given(item_ids, extra is not None or not markers_items.isdisjoint(item_ids))
    return given


def example_messages(session: Session, groups: Sequence[Group]) -> dict[tuple[str, str], str]:
    """What automatic marking told one student of each group, by the task's name and the cause."""
    grade_ids = {group.members[0].grade_id for group in groups}
    messages = {}
    for report in session.scalars(select(cast(Grade.report, Text)).where(Grade.id.in_(grade_ids))):
        for task in from_json(report)["tasks"]:
            for diagnosis in task["diagnoses"]:
                messages[task["name"], diagnosis["code"]] = diagnosis["message"]
    return messages


def give(session: Session, actor: User, homework: Homework, task: Task, cause: str, gift: Gift) -> int:
    """Give one group a comment and points, or change what it was given. Returns how many students are new to it."""
    return give_in_tasks(session, actor, homework, cause, {task.name: gift})


def give_in_tasks(session: Session, actor: User, homework: Homework, cause: str, gifts: dict[str, Gift]) -> int:
    """`give` for one cause in several tasks at once. In each task the gift becomes a rubric item like any other."""
    reason = f"Staff reviewed a common mistake in {', '.join(gifts)}"
    with staff_action(session, actor, homework, reason) as effects:
        groups = [group for group in groups_of(session, homework) if group.cause == cause and group.task.name in gifts]
        if not groups:
            raise CourseError("Nothing was saved: no answer that counts has this mistake any more.")
        names = {student.user_id: student.user.name for student in class_list(session, homework.course_id)}
        recipients = students_to_be_given(groups)
        if recipients:
            effects.notes.append(f"This gives the comment and points to {_listed(recipients, names)}.")
        for group in groups:
            _give_to_group(session, actor, homework, group, gifts[group.task.name])
            if group.marked_by_hand:
                left_out = _listed({attempt.user_id for attempt in group.marked_by_hand}, names)
                effects.notes.append(f"In {group.task.name}, the points that a marker set stay for {left_out}.")
    return len(recipients)


def _listed(user_ids: Collection[int], names: dict[int, str]) -> str:
    """Such as "2 students: Ada, Bo"."""
    listed = sorted((names[user_id] for user_id in user_ids), key=str.casefold)
    rest = f" and {len(listed) - _NAMES_LISTED} more" if len(listed) > _NAMES_LISTED else ""
    return f"{len(listed)} student{'' if len(listed) == 1 else 's'}: {', '.join(listed[:_NAMES_LISTED])}{rest}"


def _give_to_group(session: Session, actor: User, homework: Homework, group: Group, gift: Gift) -> None:
    task, item = group.task, group.item
    if gift.based_on != (item.revision if item else 0):
        raise CourseError(
            f"Nothing was saved: a colleague changed what this group gets in {task.name} while you had the page open."
        )
    if item is None:
        item = rubrics.add_item(session, actor, homework, task, gift.text, gift.points, cause=group.cause)
    else:
        rubrics.change_item(session, actor, homework, task, item, gift.text, gift.points)
    rubric = rubrics.rubrics_of(session, homework.id)[task.name]
    marks = {mark.submission_id: mark for mark in rubrics.marks_on(session, homework.id, task.name)}
    task_scores = Records(session, [homework.id], None).task_scores([one.grade_id for one in group.to_be_given])
    for attempt in group.to_be_given:
        mark = marks.get(attempt.first_id)
        if mark is None:
            mark = HandMark(submission_id=attempt.first_id, task=task.name, item_ids=[], comment="")
            mark.seen_through = mark.revision = 0
            session.add(mark)
        if mark.points is None:
            mark.start = task_scores[attempt.grade_id].get(task.name, 0.0)
        mark.item_ids = sorted([*mark.item_ids, item.id])
        mark.author_id, mark.updated_at = actor.id, now()
        mark.revision += 1
        rubrics.add_up(mark, task, rubric)
    summary = f"“{homework.title}”, {task.name}: gave “{item.text}” ({item.points:+g}) for a common mistake."
    audit.record(session, actor, homework.course_id, "mark", f"{summary} Students: {len(group.to_be_given)}")
