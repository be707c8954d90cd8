"""A class's points in each task of one homework, without opening a report."""

from collections.abc import Sequence

from grader.course.marks.points import points_in_task
from grader.course.marks.standings import Standing, Standings
from grader.course.models import Homework


def task_marks(
    standings: Standings, homework: Homework, students: Sequence[Standing]
) -> tuple[list[str], list[list[float | None]]]:
    """The tasks' names, and each student's points in them before any late penalty.

    They are those of the attempt that counts, with the marks made by hand. None stands for no mark.
    """
    points = standings.points(homework)
    counted = [standing.counted for standing in students]
    grade_ids = [attempt.grade_id for attempt in counted if attempt and attempt.grade_id]
    task_scores = standings.records.task_scores(grade_ids)
    rows = []
    for standing, attempt in zip(students, counted, strict=True):
        row: list[float | None] = [None] * len(points.automatic)
        if attempt and attempt.grade_id:
            scores = task_scores[attempt.grade_id]
            adjustments = standings.adjustments(attempt.submission_id)
            row = [points_in_task(task, scores, adjustments) for task in points.automatic]
        for task in points.by_hand:
            mark = standing.manual_marks.get(task)
            row.append(mark.points if mark else None)
        rows.append(row)
    return [*points.automatic, *points.by_hand], rows
