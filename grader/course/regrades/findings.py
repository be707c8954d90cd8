"""How a new outcome differs from what a submission had. No database access."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from grader.course.models import State
from grader.course.models.regrades import Result
from grader.course.regrades.cases import Case, TaskGrade, tasks_in
from grader.course.submissions.grading import Outcome, grade_columns
from grader.diagnosis.titles import title_of


class Finding(NamedTuple):
    """What a try changes in a `RegradeItem`."""

    result: Result
    reason: str = ""
    state: State | None = None
    message: str = ""
    version: int | None = None
    grader_version: str | None = None
    score: float | None = None
    max_score: float | None = None
    task_scores: dict[str, float] | None = None
    verdicts: dict[str, Any] | None = None
    report: dict[str, Any] | None = None
    is_slow: bool = False


def compare(case: Case, old_tasks: list[TaskGrade] | None, outcome: Outcome) -> Finding:
    """What to note in an item, given how grading it again came out."""
    if outcome.state is not State.GRADED or outcome.report is None:
        return _without_grade(case, outcome)
    grade = grade_columns(outcome.report, outcome.version)
    if old_tasks is None:
        was = "could not be read" if case.old_state == State.UNREADABLE else "made the grader fail"
        return Finding(Result.NEW, f"The files {was} before, and are graded now", State.GRADED, **grade)
    reason = "; ".join(_differences(old_tasks, tasks_in(grade["report"])))
    if not reason and (case.old_version, case.old_grader_version) == (grade["version"], grade["grader_version"]):
        return Finding(Result.SAME, version=outcome.version)
    return Finding(Result.NEW, reason, State.GRADED, **grade)


def _without_grade(case: Case, outcome: Outcome) -> Finding:
    if case.old_version is not None:
        return Finding(Result.FAILED, f"The files can no longer be read. {outcome.message}", version=outcome.version)
    if (case.old_state, case.old_message) == (outcome.state, outcome.message):
        return Finding(Result.SAME, version=outcome.version)
    reading = outcome.report.to_json() if outcome.report else None
    return Finding(Result.NEW, "", outcome.state, outcome.message, outcome.version, report=reading)


def _differences(old_tasks: list[TaskGrade], new_tasks: list[TaskGrade]) -> Iterator[str]:
    old, new = {task.name: task for task in old_tasks}, {task.name: task for task in new_tasks}
    for name in {**new, **old}:
        if old.get(name) != new.get(name):
            before, after = _in_words(old.get(name)), _in_words(new.get(name))
            if before != after:
                yield f"{name}: {before} → {after}"


def _in_words(task: TaskGrade | None) -> str:
    """As in "partial 1/2 (Rounded too much)"."""
    if task is None:
        return "not asked"
    causes = ", ".join(map(title_of, task.codes))
    points = f"{task.score:g}/{task.max_score:g}"
    return f"{task.status} {points} ({causes})" if causes else f"{task.status} {points}"
