"""One submission task by task: what automatic marking gave, what staff gave, and the points that count."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload

from grader.assignments import Task
from grader.course.homework.editing import assignment_of
from grader.course.marks.points import Adjustment
from grader.course.marks.rubrics import rubrics_of, starts_of
from grader.course.marks.standings import Standing, Standings
from grader.course.models import Grade, Submission
from grader.course.models.marks import HandMark, RubricItem
from grader.course.submissions.grading import standing_grade


@dataclass(frozen=True)
class MarkedTask:
    """One task of a submission, with its automatic points, its mark by hand and its rubric."""

    task: Task
    # The task's entry in the stored report, if it has one.
    report: dict[str, Any] | None
    automatic_points: float
    mark: HandMark | None
    rubric: Sequence[RubricItem]
    # The setting of a manual task's rubric. None until the rubric has its first item.
    starts_from_full_marks: bool | None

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
        """What the rubric's items are added to. A mark that items alone gave keeps the start that its marker saw."""
        if self.mark and self.has_points_by_hand and self.mark.extra is None:
            return self.mark.start
        if not self.task.marked_by_hand:
            return self.automatic_points
        return self.task.points if self.starts_from_full_marks else 0.0

    @property
    def is_start_open(self) -> bool:
        """Whether the next new item settles where the rubric starts."""
        return self.task.marked_by_hand and self.starts_from_full_marks is None

    @property
    def typed_points(self) -> float | None:
        """What a marking form's Points field must hold to leave this mark as it is. None if the items decide."""
        if self.mark is None or (self.mark.extra is None and self.given_items):
            return None
        return self.points if self.has_points_by_hand else None

    @property
    def rubric_facts(self) -> list[str]:
        """A short word for each thing that the sum depends on. A form sends them back, to show what its marker saw."""
        facts = [f"start={self.start:.10g}", f"automatic={self.automatic_points:.10g}"]
        if self.is_start_open:
            facts.append("start=open")
        return facts + [f"item={item.id}.{item.revision}" for item in self.rubric]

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
    """A submission with its author's standing, and the marks of each task."""

    submission: Submission
    standing: Standing
    grade: Grade | None
    tasks: dict[str, MarkedTask]


def marks_of(session: Session, submission: Submission) -> SubmissionMarks:
    """Load a submission's marks. Those for manual tasks are the student's, whichever submission they were made on."""
    homework = submission.homework
    standings = Standings(session, [homework], submission.user_id)
    grade = standing_grade(session, submission) if submission.grade_number else None
    reports = {task["name"]: task for task in grade.report["tasks"]} if grade else {}
    task_scores = {name: report["score"] for name, report in reports.items()}
    marks = _students_marks(session, submission)
    rubrics, starts = rubrics_of(session, homework.id), starts_of(session, homework.id)
    tasks = {}
    for task in assignment_of(session, homework).tasks:
        if task.marked_by_hand:
            on_task = [mark for mark, is_excluded in marks if mark.task == task.name and not is_excluded]
        else:
            first_id = submission.id_for_marks(task.name)
            # The answer's first submission may be an undone upload. Its adjustments still count for the others.
            on_task = [mark for mark, _ in marks if (mark.task, mark.submission_id) == (task.name, first_id)]
        tasks[task.name] = MarkedTask(
            task=task,
            report=reports.get(task.name),
            automatic_points=task_scores.get(task.name, 0.0),
            mark=on_task[-1] if on_task else None,
            rubric=rubrics[task.name],
            starts_from_full_marks=starts[task.name].is_full_marks if task.name in starts else None,
        )
    return SubmissionMarks(submission, standings.of(homework, submission.user_id), grade, tasks)


def _students_marks(session: Session, submission: Submission) -> Sequence[tuple[HandMark, bool]]:
    """Each with whether its submission is excluded.

    The one that counts comes last: with points, on the newest work. Merging two people can leave a task several.
    """
    own = (Submission.homework_id == submission.homework_id, Submission.user_id == submission.user_id)
    query = select(HandMark, Submission.is_excluded).join(Submission).where(*own)
    query = query.order_by(HandMark.points.is_not(None), Submission.received_at, Submission.id)
    query = query.options(joinedload(HandMark.author)).execution_options(populate_existing=True)
    return [(mark, is_excluded) for mark, is_excluded in session.execute(query)]
