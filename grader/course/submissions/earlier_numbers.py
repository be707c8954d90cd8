"""Grades work that was made for numbers which the current version cannot be set with. No database access.

Its answers are checked against the version that the student saw. Each earns its share of the task's current points.
"""

from dataclasses import replace

from grader.assignments import Assignment, Task
from grader.marking.report import Report, TaskResult
from grader.marking.scores import pending

NOTE = (
    "The assignment was changed after you got the numbers for this work. "
    "Your answers were checked against the questions and numbers that you had then."
)


def in_points_of(assignment: Assignment, report: Report) -> Report:
    """A report on another version's questions, with this version's tasks and points."""
    results = {result.name: result for result in report.tasks if result.status != "pending"}
    tasks = tuple(_in_points_of(task, results.get(task.name)) for task in assignment.tasks)
    return replace(report, tasks=tasks, notes=(*report.notes, NOTE))


def _in_points_of(task: Task, result: TaskResult | None) -> TaskResult:
    if task.marked_by_hand:
        return pending(task)
    if result is None:
        return TaskResult(task.name, "missing", 0.0, task.points, "This task was not asked when you did this work.")
    share = result.score / result.max_score if result.max_score else float(result.status == "correct")
    return replace(result, score=round(share * task.points, 4), max_score=task.points)
