"""Saving marks made by hand, so that no marker overwrites what they have not seen."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.actions.recording import staff_action
from grader.course.errors import CourseError
from grader.course.marks import rubrics
from grader.course.marks.submission_marks import MarkedTask, SubmissionMarks, first_of_attempt, marks_of
from grader.course.models import Submission, User, now
from grader.course.models.marks import HandMark

MAX_COMMENT_LENGTH = 5000


@dataclass(frozen=True)
class Entry:
    """What a marker gives one task."""

    task: str
    # The revision of the mark that the marker saw: 0 for none.
    based_on: int = 0
    # None: what the items add up to. With no item either, the task is left to the grader, or pending.
    points: float | None = None
    item_ids: Collection[int] = ()
    comment: str = ""
    # An item to add to the rubric, and to give: its text and its points.
    new_item: tuple[str, float] | None = None
    # For a manual task, the submission that holds the work, if that is not the one being marked.
    work_in: int | None = None


def typed_points(line: MarkedTask) -> float | None:
    """The `points` of the entry that would leave this line's mark as it is."""
    return line.points if line.mark and line.mark.extra is not None else None


def save(
    session: Session, actor: User, submission: Submission, entries: Sequence[Entry], *, seen_through: int | None = None
) -> None:
    """Save all the entries or none. `seen_through` is the id of the student's newest submission that the marker saw."""
    reason = f"Marked by hand: {', '.join(entry.task for entry in entries)}"
    with staff_action(session, actor, submission.homework, reason, user_ids=[submission.user_id]):
        marks = marks_of(session, submission)
        newest_id = marks.standing.newest_finished_id
        seen_through = newest_id if seen_through is None else min(seen_through, newest_id)
        for entry in entries:
            line = _checked_line(marks, entry)
            if entry.based_on != line.revision:
                _check_is_sent_twice(actor, line, entry)
                continue
            _write(session, actor, marks, line, entry, seen_through)


def confirm(
    session: Session, actor: User, submission: Submission, tasks: Collection[str], *, seen_through: int
) -> None:
    """Let the marks of these manual tasks stand for work that was handed in again, up to submission `seen_through`."""
    reason = "The marks by hand were kept after a later hand-in"
    with staff_action(session, actor, submission.homework, reason, user_ids=[submission.user_id]):
        _confirm(session, actor, submission, tasks, seen_through)


def _confirm(session: Session, actor: User, submission: Submission, tasks: Collection[str], seen_through: int) -> None:
    homework = submission.homework
    marks = marks_of(session, submission)
    seen_through = min(seen_through, marks.standing.newest_finished_id)
    for name, line in marks.tasks.items():
        is_marked = name in tasks and line.task.marked_by_hand and line.has_points_by_hand
        if is_marked and line.mark and line.mark.seen_through < seen_through:
            line.mark.seen_through = seen_through
            summary = f"“{homework.title}” for {submission.user.login}: {name} stands after a later hand-in"
            audit.record(session, actor, homework.course_id, "mark", summary)


def _checked_line(marks: SubmissionMarks, entry: Entry) -> MarkedTask:
    line = marks.tasks.get(entry.task)
    if line is None:
        raise CourseError(f"The assignment has no task {entry.task}. Reload the page.")
    if marks.submission.is_check or (marks.grade is None and not line.task.marked_by_hand):
        raise CourseError(f"This submission has no grade, so {entry.task} cannot be adjusted. Override the mark.")
    if entry.points is not None and not 0 <= entry.points <= line.task.points:
        raise CourseError(f"The points for {entry.task} must be from 0 to {line.task.points:g}.")
    if len(entry.comment) > MAX_COMMENT_LENGTH:
        raise CourseError(f"The comment on {entry.task} is too long. The limit is {MAX_COMMENT_LENGTH:,} characters.")
    if not set(entry.item_ids) <= {item.id for item in line.rubric}:
        raise CourseError(f"An item was removed from the rubric of {entry.task} meanwhile. Check it and save again.")
    if entry.work_in and entry.work_in not in [attempt.submission_id for attempt in marks.standing.attempts]:
        raise CourseError(f"Submission {entry.work_in} is not one of this student's. Reload the page.")
    return line


def _check_is_sent_twice(actor: User, line: MarkedTask, entry: Entry) -> None:
    """The mark has changed since the marker saw it. That is harmless only if this very entry changed it."""
    mark = line.mark
    if mark and mark.author_id == actor.id:
        new_text = entry.new_item[0].strip() if entry.new_item else None
        item_ids = {item.id for item in line.given_items if item.text != new_text}
        if (item_ids, typed_points(line), mark.comment) == (set(entry.item_ids), entry.points, entry.comment.strip()):
            return
    who = mark.author.name if mark else "Someone"
    raise CourseError(
        f"Nothing was saved: {who} marked {entry.task} while you had it open. Compare the two, "
        "and save again if yours should stand."
    )


def _write(
    session: Session, actor: User, marks: SubmissionMarks, line: MarkedTask, entry: Entry, seen_through: int
) -> None:
    submission, task = marks.submission, line.task
    homework = submission.homework
    before = _shown(line)
    item_ids = set(entry.item_ids)
    if entry.new_item:
        item_ids.add(rubrics.add_item(session, actor, homework, task, *entry.new_item).id)
        line = replace(line, rubric=rubrics.rubrics_of(session, homework.id)[task.name])
    start = line.start
    mark = line.mark or HandMark(task=task.name, revision=0, seen_through=0)
    if task.marked_by_hand:
        mark.submission_id = entry.work_in or submission.id
    else:
        mark.submission_id = first_of_attempt(submission)
        if entry.points is not None:
            start = line.automatic_points  # the marker has seen what the grader gives now, and knows better
    mark.start = start
    mark.item_ids = sorted(item_ids)
    mark.extra = None
    if entry.points is not None:
        # Kept as a difference, so that a later change to one of the items still reaches this student.
        by_items = start + sum(item.points for item in line.rubric if item.id in item_ids)
        mark.extra = entry.points - by_items
    mark.comment = entry.comment.strip()
    mark.seen_through = max(seen_through, mark.seen_through)
    mark.author, mark.updated_at = actor, now()
    mark.revision += 1
    rubrics.add_up(mark, task, line.rubric)
    session.add(mark)
    change = f"{task.name} {before} → {_shown(replace(line, mark=mark))}. {mark.comment}".strip()
    audit.record(
        session, actor, homework.course_id, "mark", f"“{homework.title}” for {submission.user.login}: {change}"
    )


def _shown(line: MarkedTask) -> str:
    return "pending" if line.points is None else f"{line.points:g}"
