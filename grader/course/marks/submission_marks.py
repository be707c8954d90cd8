"""One submission task by task: what the grader said, what staff gave, and the points that count."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload

from grader.assignments import Task
from grader.course.homework.editing import assignment_of
from grader.course.marks.points import Adjustment
from grader.course.marks.rubrics import rubrics_of
from grader.course.marks.standings import Standing, Standings
from grader.course.models import Grade, Submission
from grader.course.models.marks import HandMark, RubricItem
from grader.course.submissions.grading import standing_grade


@dataclass(frozen=True)
class MarkedTask:
    """One of the homework's present tasks."""

    task: Task
    # The task's entry in the stored report, if it has one.
    report: dict[str, Any] | None
    automatic_points: float
    mark: HandMark | None
    rubric: Sequence[RubricItem]

    @property
    def has_points_by_hand(self) -> bool:
        """Whether staff gave points, rather than nothing or a mere comment."""
        return self.mark is not None and self.mark.points is not None

    @property
    def points(self) -> float | None:
        """What counts, before any late penalty. None for a manual task that is not marked."""
        if self.mark is None or self.mark.points is None:
            return None if self.task.marked_by_hand else self.automatic_points
        if self.task.marked_by_hand:
            return self.mark.points
        return Adjustment(self.mark.points, self.mark.start).over(self.automatic_points)

    @property
    def start(self) -> float:
        """What the rubric's items are added to. A rubric of deductions alone starts from full marks."""
        if self.mark and self.has_points_by_hand:
            return self.mark.start
        if not self.task.marked_by_hand:
            return self.automatic_points
        amounts = [item.points for item in self.rubric if item.points]
        return self.task.points if amounts and max(amounts) < 0 else 0.0

    @property
    def given_items(self) -> list[RubricItem]:
        """The rubric's items that the student has."""
        return [item for item in self.rubric if self.mark and item.id in self.mark.item_ids]

    @property
    def revision(self) -> int:
        """Goes up each time the mark is saved."""
        return self.mark.revision if self.mark else 0


@dataclass(frozen=True)
class SubmissionMarks:
    """A submission with its author's standing, and a line for each task."""

    submission: Submission
    standing: Standing
    grade: Grade | None
    tasks: dict[str, MarkedTask]


def marks_of(session: Session, submission: Submission) -> SubmissionMarks:
    """The marks for manual tasks are the student's, whichever submission they were made on."""
    homework = submission.homework
    standings = Standings(session, [homework], submission.user_id)
    grade = standing_grade(session, submission) if submission.grade_number else None
    reports = {task["name"]: task for task in grade.report["tasks"]} if grade else {}
    task_scores = {name: report["score"] for name, report in reports.items()}
    marks = _students_marks(session, submission)
    rubrics = rubrics_of(session, homework.id)
    tasks = {}
    for task in assignment_of(session, homework).tasks:
        on_task = [mark for mark in marks if mark.task == task.name]
        if not task.marked_by_hand:
            on_task = [mark for mark in on_task if mark.submission_id == first_of_attempt(submission)]
        tasks[task.name] = MarkedTask(
            task=task,
            report=reports.get(task.name),
            automatic_points=task_scores.get(task.name, 0.0),
            mark=on_task[-1] if on_task else None,
            rubric=rubrics[task.name],
        )
    return SubmissionMarks(submission, standings.of(homework, submission.user_id), grade, tasks)


def first_of_attempt(submission: Submission) -> int:
    """The id that a submission's adjustments are kept under. Sending the same answers again does not shed them."""
    return submission.repeat_of or submission.id


def _students_marks(session: Session, submission: Submission) -> Sequence[HandMark]:
    """The one that counts comes last: with points, on the newest work. Merging two people can leave a task several."""
    own = (Submission.homework_id == submission.homework_id, Submission.user_id == submission.user_id)
    query = select(HandMark).join(Submission).where(*own)
    query = query.order_by(HandMark.points.is_not(None), Submission.received_at, Submission.id)
    return session.scalars(query.options(joinedload(HandMark.author)).execution_options(populate_existing=True)).all()
