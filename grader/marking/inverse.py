"""Inverse kinematics: a row is a solution if it puts the tool on the target within the joint limits."""

import numpy as np

from grader.assignments import Problem, tasks
from grader.assignments.solving import solutions
from grader.marking.attempt import Attempt
from grader.marking.earlier import earlier_formulas
from grader.marking.layout import oriented
from grader.marking.properties import explain
from grader.marking.report import Diagnosis
from grader.marking.verdict import CORRECT, History, Verdict, follows_from
from grader.marking.wording import a_shape, numbered, positions, wrong_shape
from reference import Chain, space_rows, within_limits
from reference.batch import Array, wrap_angle
from reference.spaces import error_and_jacobian

MAX_SOLUTIONS = 64
# A target close to the base is no easier to hit than one at arm's length, so it gets the same tolerance.
_LEAST_SCALE = 0.5
_GAVE_UP = Diagnosis(
    "missing_solutions",
    "A row is NaN although its target can be reached within the limits. Try more starts, and count angles that differ "
    "by whole turns as the same.",
)


def mark_each_target(task: tasks.Inverse, attempt: Attempt, history: History) -> Verdict:
    problem = attempt.problem
    shape = len(np.atleast_2d(problem.inputs[task.target])), problem.chain.n
    q = np.atleast_2d(oriented(attempt.values, shape)[0])
    if q.shape != shape:
        return wrong_shape(f"{a_shape(shape)}, with a configuration for each target", attempt.shape)

    def passes(problem: Problem, q: Array, slack: float) -> bool:
        return not any(rows.any() for rows in _faults(task, problem, q, slack))

    astray, outside, given_up = _faults(task, problem, q, 0.0)
    if not (astray | outside | given_up).any():
        return CORRECT
    solved = int((np.isfinite(q).all(axis=1) & ~astray).sum())
    if astray.any() and (verdict := explain(attempt, q, passes, history) or _carried_over(task, problem, q, history)):
        return verdict
    hint = " Where there is no solution, the whole row is NaN." if astray.any() and shape[0] > 1 else ""
    return Verdict(
        message=_astray(astray, "its target") + hint,
        diagnoses=(*_outside_limits(outside), *[_GAVE_UP] * bool(given_up.any())),
        explained=not astray.any() and solved >= given_up.sum(),
        wrong_entries=positions(np.broadcast_to((astray | outside)[:, None], shape)),
    )


def mark_all_solutions(task: tasks.AllSolutions, attempt: Attempt, history: History) -> Verdict:
    problem, n = attempt.problem, attempt.problem.chain.n
    q = np.atleast_2d(attempt.values[0])
    q = q if q.shape[-1] == n else q.T
    if q.ndim != 2 or q.shape[1] != n or not 0 < len(q) <= MAX_SOLUTIONS:
        return wrong_shape(f"a table of {n} columns, with a solution in each row", attempt.shape)

    def passes(problem: Problem, q: Array, slack: float) -> bool:
        return not any(rows.any() for rows in _faults(task, problem, q, slack)) and not _lacks_some(task, problem, q)

    # As many solutions as joints make a square table, which may lie either way.
    if q.shape == (n, n) and _faults(task, problem, q, 0.0)[0].any() and not _faults(task, problem, q.T, 0.0)[0].any():
        q = q.T
    astray, outside, _ = _faults(task, problem, q, 0.0)
    lacks_some = _lacks_some(task, problem, q[~astray & ~outside])
    if not (astray.any() or outside.any() or lacks_some):
        return CORRECT
    if astray.any() and (verdict := explain(attempt, q, passes, history)):
        return verdict
    is_complete = _distinct(problem.chain, q) == len(solutions(task, problem, 0))
    if astray.any() and is_complete and (verdict := _carried_over(task, problem, q, history)):
        return verdict
    count = _distinct(problem.chain, q[~astray & ~outside])
    missing = Diagnosis(
        "missing_solutions",
        f"You have {count} distinct solution{'s' * (count != 1)}, and there are more. Each square root and inverse "
        "cosine has two branches. Rows that differ by whole turns count as one.",
    )
    return Verdict(
        message=_astray(astray, task.target),
        diagnoses=(*_outside_limits(outside), *[missing] * (lacks_some and count > 0)),
        explained=not astray.any(),
        wrong_entries=positions(np.broadcast_to((astray | outside)[:, None], q.shape)),
    )


def _faults(task: tasks.InverseTask, problem: Problem, q: Array, slack: float) -> tuple[Array, Array, Array]:
    """Which rows miss their target, which reach it outside the limits, and which are NaN though they need not be."""
    chain, space, targets = problem.chain, problem.space_of(task.target), np.atleast_2d(problem.inputs[task.target])
    finite, blank, numbers = np.isfinite(q).all(axis=1), np.isnan(q).all(axis=1), np.nan_to_num(q)
    errors, jacobians = error_and_jacobian(chain, numbers, targets, space)
    allowed = _allowed(task, problem) + slack * np.abs(jacobians).sum(axis=2)
    reaches = finite & (np.abs(errors) <= allowed).all(axis=1)
    given_up = np.array([empty and len(solutions(task, problem, row)) > 0 for row, empty in enumerate(np.ravel(blank))])
    return ~reaches & ~blank, reaches & ~within_limits(chain, numbers, task.tolerance + slack), given_up


def _allowed(task: tasks.InverseTask, problem: Problem) -> Array:
    is_length = np.array(space_rows(problem.space_of(task.target))) < 3
    sizes = np.abs(np.atleast_2d(problem.inputs[task.target])[:, is_length]).max(axis=1, keepdims=True)
    return np.asarray(task.tolerance * np.where(is_length, sizes.clip(min=_LEAST_SCALE), 1))


def _gaps(chain: Chain, first: Array, second: Array) -> Array:
    gaps = first[:, None] - second
    return np.asarray(np.abs(np.where(chain.revolute, wrap_angle(gaps), gaps)).max(axis=2))


def _lacks_some(task: tasks.AllSolutions, problem: Problem, q: Array) -> bool:
    """Each row counts for the one solution that it is nearest to."""
    right = solutions(task, problem, 0)
    return bool(len(right)) and len(set(_gaps(problem.chain, q, right).argmin(axis=1))) < len(right)


def _distinct(chain: Chain, q: Array) -> int:
    return int((~np.tril(_gaps(chain, q, q) < 0.05, k=-1).any(axis=1)).sum())


def _carried_over(task: tasks.InverseTask, problem: Problem, q: Array, history: History) -> Verdict | None:
    """Whether the rows are solutions by the student's own formula for the tool's coordinates."""
    space, blank = problem.space_of(task.target), np.isnan(q).any(axis=1)
    if 2 * blank.sum() > len(q):
        return None
    for name, coordinates in earlier_formulas(history, problem, space):
        errors = coordinates(np.nan_to_num(q)) - problem.inputs[task.target]
        errors = np.where(np.array(space_rows(space)) < 3, errors, wrap_angle(errors))
        if (np.abs(errors) <= _allowed(task, problem))[~blank].all():
            return follows_from(name)
    return None


def _astray(rows: Array, target: str) -> str:
    if not rows.any():
        return ""
    return f"The tool does not reach {target} in {numbered('row', rows)}. Check with your forward kinematics."


def _outside_limits(rows: Array) -> list[Diagnosis]:
    if not rows.any():
        return []
    message = (
        f"The tool is on target in {numbered('row', rows)}, but a joint is outside its limits. Keep only solutions "
        "within them."
    )
    return [Diagnosis("outside_limits", message)]
