"""From a submission's files to its report."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from grader.assignments import Assignment, Problem, Task, Variant, pose_problem, tasks
from grader.marking.attempt import Attempt, make_attempt, make_scope
from grader.marking.families import mark_attempt, shown_shape
from grader.marking.report import Answer, Report, TaskResult, Unused
from grader.marking.verdict import History, Verdict
from grader.reading import Found, Matching, ReadError, Reading, Scope, Unreadable, Upload, Value, Wanted, match, read

SHOWN_ROWS, SHOWN_COLUMNS = 60, 12
_MOST_UNUSED = 200
# These tables may lie either way, so they are shown the way that the task asks for.
_EITHER_WAY = tasks.Twist | tasks.InverseTask | tasks.LineTask | tasks.Workspace


def grade(
    assignment: Assignment, variant: Variant, uploads: Sequence[Upload], assigned: Mapping[str, str] = {}
) -> Report:
    """`assigned` maps an answer to the name that the student chose for it. Raises ReadError if nothing can be read."""
    history = History()
    return _report(assignment, variant, uploads, assigned, lambda attempt: mark_attempt(attempt, history))


def inspect(
    assignment: Assignment, variant: Variant, uploads: Sequence[Upload], assigned: Mapping[str, str] = {}
) -> Report:
    """What was read, with no verdict: each answer that was found is "partial", and scores nothing."""
    return _report(assignment, variant, uploads, assigned, lambda attempt: None)


def _report(
    assignment: Assignment,
    variant: Variant,
    uploads: Sequence[Upload],
    assigned: Mapping[str, str],
    mark: Callable[[Attempt], Verdict | None],
) -> Report:
    reading, problem = read(uploads), pose_problem(assignment, variant)
    # Students' numbers overflow and divide by zero. That makes them wrong, and is nothing to warn of.
    with np.errstate(all="ignore"):
        matching = _match(reading, problem, variant, assigned)
        results = tuple(_result(task, problem, matching, mark) for task in assignment.tasks)
    unused = (Unused(found.name, found.source, found.value.describe()) for found in matching.unused[:_MOST_UNUSED])
    return Report(results, tuple(unused), reading.notes)


def _match(reading: Reading, problem: Problem, variant: Variant, assigned: Mapping[str, str]) -> Matching:
    wanted = [Wanted(task.name, task.aliases, partial(_fits, task, problem)) for task in problem.assignment.tasks]
    return match(reading, wanted, variant.inputs.keys(), assigned, _own_scope(problem))


def _own_scope(problem: Problem) -> Scope | None:
    """At the first configuration, velocity and acceleration that the tasks name."""
    states = []
    for field in ("at", "velocity", "acceleration"):
        names = [
            getattr(task, field, None) for task in problem.assignment.tasks if isinstance(task, tasks.AtConfiguration)
        ]
        states += [problem.inputs[name][None] for name in names if name][:1]
    return make_scope(problem, *states) if states else None


def _fits(task: Task, problem: Problem, value: Value) -> bool:
    """Whether a value has a shape that this answer could have, right or transposed."""
    if isinstance(value, Unreadable) or 0 in value.shape:
        return False
    given = sorted(side for side in value.shape if side != 1)
    wanted = [side for side in shown_shape(task, problem) if side != 1]
    known = sorted(side for side in wanted if side is not None)
    if None in wanted:
        return len(given) <= 2 and set(known) <= set(given)
    is_diagonal = isinstance(task, tasks.SingularValues) and len(given) == 2 and given[:1] == known
    is_one_column = isinstance(task, tasks.Twist) and given == [len(task.rows)]
    return given == known or is_diagonal or is_one_column


def _result(task: Task, problem: Problem, matching: Matching, mark: Callable[[Attempt], Verdict | None]) -> TaskResult:
    nothing = TaskResult(task.name, "missing", 0.0, task.points)
    found = matching.answers.get(task.name)
    if found is None:
        suggestion = matching.suggestions.get(task.name)
        hint = f" Is it the one that you called {suggestion}?" if suggestion else ""
        return replace(nothing, message=f"Nothing called {task.name} was found.{hint}", suggestion=suggestion)
    if isinstance(found.value, Unreadable):
        return replace(nothing, status="unreadable", message=found.value.message)
    if 0 in found.value.shape:
        return replace(nothing, message=f"{found.name} is empty. Fill it in before you save.")
    try:
        attempt = make_attempt(task, problem, found.value)
        verdict = mark(attempt)
    except ReadError as error:
        return replace(nothing, status="unreadable", message=str(error))
    answer = _shown(attempt, found, problem)
    return (
        _scored(task, problem.assignment, verdict, answer)
        if verdict
        else replace(nothing, status="partial", answer=answer)
    )


def _scored(task: Task, assignment: Assignment, verdict: Verdict, answer: Answer) -> TaskResult:
    if verdict.correct:
        return TaskResult(task.name, "correct", task.points, task.points, answer=answer)
    share = _share(task, assignment, verdict)
    earns = share > 0 or verdict.has("follow_through")
    rows, columns = len(answer.rows), len(answer.rows[0])
    wrong = tuple((row, column) for row, column in verdict.wrong_entries if row < rows and column < columns)
    score = round(share * task.points, 4)
    return TaskResult(
        task.name,
        "partial" if earns else "wrong",
        score,
        task.points,
        verdict.message,
        verdict.diagnoses,
        answer,
        wrong,
    )


def _share(task: Task, assignment: Assignment, verdict: Verdict) -> float:
    """Separate slips earn the product of their credits. One error with several diagnoses earns the best of theirs."""
    if not verdict.diagnoses or not verdict.explained:
        return 0.0
    credits = {diagnosis: assignment.credit_for(task, diagnosis.code) for diagnosis in verdict.diagnoses}
    best = max((credits.pop(diagnosis) for diagnosis in verdict.one_error), default=1.0)
    return best * math.prod(credits.values())


def _shown(attempt: Attempt, found: Found, problem: Problem) -> Answer:
    task, table = attempt.task, np.atleast_2d(attempt.values[0].real)
    wanted = shown_shape(task, problem)
    if table.ndim > 2:
        table = table.reshape(len(table), -1)
    elif isinstance(task, _EITHER_WAY) and len(attempt.shape) == len(wanted) == 2:
        known = 0 if isinstance(task, tasks.Twist) else 1
        table = table.T if table.shape[known] != wanted[known] == table.shape[1 - known] else table
    # A formula in t has been evaluated at hidden times too.
    columns = wanted[1] if isinstance(task, tasks.Twist) and attempt.problem is not problem else None
    corner = table[:SHOWN_ROWS, :columns][:, :SHOWN_COLUMNS].tolist()
    rows = [[entry if math.isfinite(entry) else None for entry in row] for row in corner]
    shape = table[:, :columns].shape if len(attempt.shape) == 2 else attempt.shape
    return Answer(found.name, found.source, shape, rows, attempt.formula is not None)
