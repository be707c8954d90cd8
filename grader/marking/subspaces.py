"""Bases of a Jacobian's four subspaces: any independent columns with the right span pass."""

from dataclasses import replace

import numpy as np

from grader.assignments import Problem, solve_task, tasks
from grader.assignments.solving import basis
from grader.marking.attempt import Attempt
from grader.marking.earlier import earlier_jacobians
from grader.marking.layout import TRANSPOSED
from grader.marking.properties import explain
from grader.marking.verdict import CORRECT, History, Verdict, follows_from
from grader.marking.wording import numbered, wrong_shape
from reference.batch import Array

_PASTE_ROUNDING = 1e-4
_NOISE_MARGIN = 10
# A student's own Jacobian may have been rounded, so its zero singular values are only small.
_ZERO_IN_A_PASTE = 5e-4


def mark(task: tasks.Subspace, attempt: Attempt, history: History) -> Verdict:
    right, given = solve_task(task, attempt.problem), attempt.values[0]
    size = len(right)
    if given.ndim > 2 or size not in given.shape or not given.size:
        return wrong_shape(f"a matrix of {size} rows, with a vector of the basis in each column", attempt.shape)
    is_transposed = len(given) != size
    columns = given.T if is_transposed else given.reshape(size, -1)
    rounding = min(float(attempt.rounding.max()), _PASTE_ROUNDING)
    fault = _fault(task, right, columns, rounding)
    verdict = (
        CORRECT if fault is None else _diagnose(task, attempt, columns, rounding, history) or Verdict(message=fault)
    )
    if is_transposed and (verdict.correct or verdict.diagnoses):
        return replace(verdict, correct=False, diagnoses=(TRANSPOSED, *verdict.diagnoses))
    return verdict


def _diagnose(
    task: tasks.Subspace, attempt: Attempt, columns: Array, rounding: float, history: History
) -> Verdict | None:
    def passes(problem: Problem, columns: Array, slack: float) -> bool:
        return _fault(task, solve_task(task, problem), columns, rounding, 3 * slack) is None

    problem = attempt.problem
    if verdict := explain(attempt, columns, passes, history, joints=False):
        return verdict
    for name, jacobian in earlier_jacobians(history, problem, problem.inputs[task.at], task.at, task.row_numbers):
        theirs = basis(task, jacobian[task.row_numbers], _ZERO_IN_A_PASTE)
        # Any six independent columns span the range of a regular matrix, which takes no work.
        if theirs.shape[1] < len(theirs) and _fault(task, theirs, columns, rounding, 2 * task.tolerance) is None:
            return follows_from(name)
    return None


def _fault(task: tasks.Subspace, right: Array, columns: Array, rounding: float, slack: float = 0.0) -> str | None:
    name = task.of.replace("_", " ")
    if columns.shape[1] > len(columns):
        return "There are more columns than rows, so the columns are not independent."
    lengths = np.linalg.norm(columns, axis=0)
    if (lengths < 1e-9).any():
        return f"A basis holds no zero vector: check {numbered('column', lengths < 1e-9)}."
    # Rounding turns a short column more than a long one.
    units, blur = columns / lengths, np.minimum(rounding / lengths, 2 * task.tolerance)
    within = right.T @ units
    strays = units - right @ within
    outside = np.abs(strays).max(axis=0) > np.maximum(task.tolerance, blur) + slack
    if outside.any():
        return f"Not every vector lies in the {name}: check {numbered('column', outside)}."
    # Copies of one vector do not become independent by differing in their errors.
    noise = 1e-7 + np.linalg.norm(blur) + slack + _NOISE_MARGIN * np.linalg.norm(strays)
    if len(lengths) > len(within) or np.linalg.svd(within, compute_uv=False)[-1] < noise:
        return f"The columns lie in the {name} but are not independent, so they are no basis."
    if len(lengths) < len(within):
        return f"The columns lie in the {name} but span only part of it. Check the rank of the Jacobian."
    if task.orthonormal and np.abs(columns.T @ columns - np.eye(len(lengths))).max() > 2 * task.tolerance + slack:
        return f"This is a basis of the {name}, but the columns must also be orthogonal and of unit length."
    return None
