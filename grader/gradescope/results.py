"""A report in the form of Gradescope's results.json. All output is plain text, since it quotes students' files."""

from collections.abc import Mapping, Sequence
from typing import Any

from grader.assignments import Assignment, Variant
from grader.marking import grade
from grader.marking.report import TaskResult
from grader.reading import ReadError, Upload

_PLAIN_TEXT = {"output_format": "text", "test_output_format": "text", "test_name_format": "text"}


def results_of(
    assignment: Assignment, variant: Variant, uploads: Sequence[Upload], assigned: Mapping[str, str]
) -> dict[str, Any]:
    """Grade the files. Gradescope needs a result even where nothing could be read."""
    try:
        report = grade(assignment, variant, uploads, assigned)
    except ReadError as error:
        return results_of_refusal(assignment, str(error))
    tests = [_test(number, task) for number, task in enumerate(report.tasks, start=1)]
    return {"score": report.score, "output": "\n".join(report.notes), **_PLAIN_TEXT, "tests": tests}


def results_of_refusal(assignment: Assignment, cause: str) -> dict[str, Any]:
    """The results for a submission that could not be read: no points, and why."""
    tests = []
    for number, task in enumerate(assignment.tasks, start=1):
        unread = TaskResult(task.name, "pending" if task.marked_by_hand else "missing", 0.0, task.points)
        tests.append(_test(number, unread))
    return {"score": 0.0, "output": cause, **_PLAIN_TEXT, "tests": tests}


def _test(number: int, task: TaskResult) -> dict[str, Any]:
    test = {"name": task.name, "number": str(number), "output_format": "text", "score": task.score}
    if task.status == "pending":
        # Its points belong to Gradescope's own marking by hand, and would be counted twice.
        return test | {"max_score": 0, "output": f"Staff mark this by hand, out of {task.max_score:g}."}
    status = "passed" if task.status == "correct" else "failed"
    return test | {"max_score": task.max_score, "status": status, "output": _feedback(task)}


def _feedback(task: TaskResult) -> str:
    lines = [f"{task.status.capitalize()}.", *(diagnosis.message for diagnosis in task.diagnoses), task.message]
    if task.suggestion:
        lines.append(f"If {task.suggestion} is this answer, rename it to {task.name}.")
    if task.answer:
        lines.append(f"Read from {task.answer.name} in {task.answer.source}.")
    return "\n".join(line for line in lines if line)
