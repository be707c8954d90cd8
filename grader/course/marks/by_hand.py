"""Saving marks made by hand, so that what the marker saw is what is saved, and nobody overwrites a colleague."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.actions.recording import staff_action
from grader.course.errors import CourseError
from grader.course.marks import rubrics
from grader.course.marks.points import Adjustment
from grader.course.marks.submission_marks import MarkedTask, SubmissionMarks, marks_of
from grader.course.models import State, Submission, User, now
from grader.course.models.marks import HandMark

MAX_COMMENT_LENGTH = 5000
# The marking page shows totals to four decimals.
_SAME_TOTAL = 1e-4


@dataclass(frozen=True)
class Entry:
    """What a marker gives one task."""

    task: str
    # The revision of the mark that the marker saw: 0 for none.
    based_on: int = 0
    # None: what the items add up to. With no item either, the task keeps its automatic points, or is pending.
    points: float | None = None
    item_ids: Collection[int] = ()
    comment: str = ""
    # An item to add to the rubric, and to give: its text and its points.
    new_item: tuple[str, float] | None = None
    # For a manual task, the submission that holds the work, if that is not the one being marked.
    work_in: int | None = None
    # The task's `rubric_facts` and its total as the marker's page showed them. Saving is refused if they do not hold.
    rubric_facts: Collection[str] = ()
    total_shown: float | None = None


def points_for(marked: MarkedTask, entry: Entry) -> float | None:
    """What a task will count for once the entry is saved. None for a manual task that it leaves unmarked."""
    if entry.points is not None:
        return entry.points
    start = _start_for(marked, entry)
    points = rubrics.total(marked.task, start, _amounts_for(marked, entry))
    if marked.task.marked_by_hand:
        return points
    return marked.automatic_points if points is None else Adjustment(points, start).over(marked.automatic_points)


def _start_for(marked: MarkedTask, entry: Entry) -> float:
    if marked.is_start_open and entry.new_item and entry.new_item[1] < 0:
        return marked.task.points  # as `rubrics.add_item` is about to settle it
    if entry.points is not None and not marked.task.marked_by_hand:
        return marked.automatic_points  # the marker has seen today's automatic points, and knows better
    return marked.start


def _amounts_for(marked: MarkedTask, entry: Entry) -> list[float]:
    amounts = [item.points for item in marked.rubric if item.id in entry.item_ids]
    if entry.new_item:
        same = rubrics.same_item_in(marked.rubric, *entry.new_item)
        if same is None or same.id not in entry.item_ids:
            amounts.append(entry.new_item[1])
    return amounts


def save(
    session: Session,
    actor: User,
    submission: Submission,
    entries: Sequence[Entry],
    *,
    seen_through: int | None = None,
    confirming: Collection[str] = (),
) -> None:
    """Save all the entries or none. `seen_through` is the id of the student's newest submission that the marker saw.

    `confirming` names the manual tasks whose marks are to stand for work that was handed in again.
    """
    names = dict.fromkeys([*(entry.task for entry in entries), *confirming])
    if not names:
        return
    reason = f"Marked by hand: {', '.join(names)}"
    with staff_action(session, actor, submission.homework, reason, user_ids=[submission.user_id]):
        marks = marks_of(session, submission)
        newest_id = marks.standing.newest_finished_id
        seen_through = newest_id if seen_through is None else min(seen_through, newest_id)
        for entry in entries:
            marked = _task_named(marks, entry.task)
            if entry.based_on != marked.revision:
                _check_is_sent_twice(actor, marked, entry)
                continue
            _check_entry(marks, marked, entry)
            _check_page_was_current(marked, entry)
            _write(session, actor, submission, marked, entry, seen_through)
        for name in confirming:
            _confirm(session, actor, submission, _task_named(marks, name), seen_through)


def _confirm(session: Session, actor: User, submission: Submission, marked: MarkedTask, seen_through: int) -> None:
    is_marked = marked.task.marked_by_hand and marked.has_points_by_hand
    if is_marked and marked.mark and _note_seen(session, marked.mark, submission, seen_through):
        _audit(session, actor, submission, f"{marked.task.name} keeps its mark after a later submission")


def _note_seen(session: Session, mark: HandMark, submission: Submission, seen_through: int) -> bool:
    """The marker has seen the student's submissions up to this id, unless queued or excluded. True if it is news."""
    own = select(Submission.id).filter_by(homework_id=submission.homework_id, user_id=submission.user_id)
    hidden = set(session.scalars(own.where(Submission.is_excluded | (Submission.state == State.QUEUED))))
    still_unseen = {one for one in mark.unseen_ids or () if one in hidden or one > seen_through}
    passed_over = {one for one in hidden if mark.seen_through < one <= seen_through}
    before = (mark.seen_through, mark.unseen_ids)
    mark.seen_through = max(mark.seen_through, seen_through)
    mark.unseen_ids = sorted(still_unseen | passed_over) or None
    return (mark.seen_through, mark.unseen_ids) != before


def _task_named(marks: SubmissionMarks, name: str) -> MarkedTask:
    if name not in marks.tasks:
        raise CourseError(f"The assignment has no task {name}. Reload the page.")
    return marks.tasks[name]


def _check_entry(marks: SubmissionMarks, marked: MarkedTask, entry: Entry) -> None:
    if marks.submission.is_check or (marks.grade is None and not marked.task.marked_by_hand):
        raise CourseError(
            f"This submission has no grade, so {entry.task} cannot be adjusted. Override the whole mark instead."
        )
    if entry.points is not None and not 0 <= entry.points <= marked.task.points:
        raise CourseError(f"The points for {entry.task} must be from 0 to {marked.task.points:g}.")
    if len(entry.comment) > MAX_COMMENT_LENGTH:
        raise CourseError(f"The comment on {entry.task} is too long. The limit is {MAX_COMMENT_LENGTH:,} characters.")
    if entry.work_in and marks.standing.attempt(entry.work_in) is None:
        raise CourseError(f"The submission chosen for {entry.task} is not one of this student's. Reload the page.")


def _check_page_was_current(marked: MarkedTask, entry: Entry) -> None:
    """An item that a colleague has added meanwhile does no harm. Any other change can alter the sum."""
    has_its_items = set(entry.item_ids) <= {item.id for item in marked.rubric}
    if not has_its_items or not set(entry.rubric_facts) <= set(marked.rubric_facts):
        raise CourseError(
            f"Nothing was saved: the rubric of {entry.task}, or the points that it starts from, changed while you "
            "had this page open. Check the new total below, and save again."
        )
    points = points_for(marked, entry)
    if entry.total_shown is not None and (points is None or abs(points - entry.total_shown) > _SAME_TOTAL):
        raise CourseError(
            f"Nothing was saved: the page showed {entry.total_shown:g} for {entry.task}, but your choices give "
            f"{_in_words(points)}. Check them, and save again."
        )


def _check_is_sent_twice(actor: User, marked: MarkedTask, entry: Entry) -> None:
    """The mark has changed since the marker saw it. That is harmless only if this very entry changed it."""
    mark = marked.mark
    if mark and mark.author_id == actor.id:
        new_item = rubrics.same_item_in(marked.rubric, *entry.new_item) if entry.new_item else None
        item_ids = sorted({*entry.item_ids, *([new_item.id] if new_item else [])})
        has_same_items = item_ids == mark.item_ids and bool(new_item) == bool(entry.new_item)
        if has_same_items and (points_for(marked, entry), entry.comment.strip()) == (marked.points, mark.comment):
            return
    what_happened = f"{mark.author.name} marked {entry.task}" if mark else f"the mark for {entry.task} was undone"
    raise CourseError(
        f"Nothing was saved: {what_happened} while you had it open. Check it below, and save again if yours "
        "should replace it."
    )


def _write(
    session: Session, actor: User, submission: Submission, marked: MarkedTask, entry: Entry, seen_through: int
) -> None:
    task, points_before = marked.task, marked.points
    if any(item.cause and item.points and item.id not in entry.item_ids for item in marked.given_items):
        # The marker has taken back a group's credit. As typed points, the mark is left alone by the next credit.
        entry = replace(entry, points=points_for(marked, entry))
    start, amounts = _start_for(marked, entry), _amounts_for(marked, entry)
    item_ids = set(entry.item_ids)
    if entry.new_item:
        item_ids.add(rubrics.add_item(session, actor, submission.homework, task, *entry.new_item).id)
    mark = marked.mark or HandMark(task=task.name, revision=0, seen_through=0)
    _note_seen(session, mark, submission, seen_through)
    mark.submission_id = (entry.work_in or submission.id) if task.marked_by_hand else submission.id_for_marks(task.name)
    mark.start = start
    mark.item_ids = sorted(item_ids)
    # Typed points are kept as a difference, so that a later change to one of the items still reaches this student.
    mark.extra = None if entry.points is None else entry.points - start - sum(amounts)
    mark.points = rubrics.total(task, start, amounts, mark.extra)
    mark.comment = entry.comment.strip()
    mark.author, mark.updated_at = actor, now()
    mark.revision += 1
    session.add(mark)
    change = f"{_in_words(points_before)} → {_in_words(replace(marked, mark=mark).points)}"
    _audit(session, actor, submission, f"{task.name} {change}. {mark.comment}".strip())


def _audit(session: Session, actor: User, submission: Submission, change: str) -> None:
    homework = submission.homework
    summary = f"“{homework.title}” for {submission.user.login}: {change}"
    audit.record(session, actor, homework.course_id, "mark", summary)


def _in_words(points: float | None) -> str:
    return "no mark" if points is None else f"{points:g}"
