"""Joint paths that move the tool along a line."""

import numpy as np

from grader.assignments import Problem, tasks
from grader.assignments.solving import line_path
from grader.marking.attempt import Attempt
from grader.marking.earlier import Function, earlier_formulas
from grader.marking.layout import oriented
from grader.marking.properties import explain
from grader.marking.report import Diagnosis
from grader.marking.verdict import CORRECT, History, Verdict, follows_from
from grader.marking.wording import a_shape, numbered, wrong_shape
from reference import limit_cost, space_rows, tool_coordinates
from reference.batch import Array
from reference.rank import pseudo_inverse

# How far a minimum-norm path may wander in the null space, in radians, beyond what its finite steps account for.
MAX_DRIFT = 0.015
WRONG_DIRECTION = Diagnosis(
    "wrong_direction",
    "Your null-space term climbs φ, which drives the joints toward their limits. The gain must be negative, so that "
    "each step goes down the gradient.",
)


def mark(task: tasks.LineTask, attempt: Attempt, history: History) -> Verdict:
    problem = attempt.problem
    shape = task.steps + 1, problem.chain.n
    q = oriented(attempt.values, shape)[0]
    if q.shape != shape:
        return wrong_shape(f"{a_shape(shape)}, with {task.start} and then a row for each step", attempt.shape)
    if (fault := _fault(task, problem, q, 0.0)) is None:
        return CORRECT
    if isinstance(task, tasks.CentredPath) and _climbs(task, problem, q):
        return Verdict(message=fault, diagnoses=(WRONG_DIRECTION,))
    verdict = explain(attempt, q, lambda *case: _fault(task, *case) is None, history)
    return verdict or _carried_over(task, problem, q, history) or Verdict(message=fault)


def _carried_over(task: tasks.LineTask, problem: Problem, q: Array, history: History) -> Verdict | None:
    """Whether the path follows the line only by the student's own formula for the tool's position."""
    is_smooth = np.abs(np.diff(q, axis=0, prepend=problem.inputs[task.start][None])).max() <= task.max_step
    # The plain path once more is no attempt at the centred one.
    is_repeated = any(np.array_equal(earlier.values[0], q) for earlier in history.wrong)
    if is_smooth and not is_repeated and _errors(task, problem, q).max() > task.max_error:
        for name, position in earlier_formulas(history, problem, task.space):
            if np.ptp(position(q), axis=0).any() and _errors(task, problem, q, position).max() <= task.max_error:
                return follows_from(name)
    return None


def _fault(task: tasks.LineTask, problem: Problem, q: Array, slack: float) -> str | None:
    chain, start = problem.chain, problem.inputs[task.start]
    if np.abs(q[0] - start).max() > task.tolerance * max(np.abs(start).max(), 1) + slack:
        return f"The first row must be {task.start}."
    jacobians = chain.jacobian(q)[:, space_rows(task.space)] if slack else np.zeros((len(q), 1, 1))
    if (astray := _errors(task, problem, q) > task.max_error + slack * np.abs(jacobians).sum(axis=(1, 2))).any():
        return (
            f"The tool is more than {1000 * task.max_error:g} mm from its waypoint in {numbered('row', astray)}. Aim "
            "each step from where the tool really is, so that errors do not add up."
        )
    if (jumps := np.abs(np.diff(q, axis=0, prepend=q[:1])).max(axis=1) > task.max_step).any():
        return (
            f"A joint jumps by more than {task.max_step:g} on the way to {numbered('row', jumps)}. Take each step from "
            "the row before it, and do not wrap the angles."
        )
    if isinstance(task, tasks.CentredPath):
        plain = line_path(task, problem, 0.0, corrections=0).q
        if limit_cost(chain, q[-1]) > (1 - task.improvement) * limit_cost(chain, plain[-1]):
            return (
                f"The tool follows the line, but φ does not end {100 * task.improvement:g} % below that of the "
                "minimum-norm path. Check the null-space term and its gain."
            )
    elif _drift(task, problem, q) > MAX_DRIFT + 3 * slack:
        return (
            "The tool follows the line, but the joints also move in the null space, so this is not the minimum-norm "
            "path. Take plain pseudo-inverse steps."
        )
    return None


def _errors(task: tasks.LineTask, problem: Problem, q: Array, position: Function | None = None) -> Array:
    """How far the tool is from each waypoint, by the arm's own kinematics or else by `position`."""
    rows = np.vstack([problem.inputs[task.start], problem.inputs[task.end], q])
    tips = position(rows) if position else tool_coordinates(problem.chain, rows, task.space)
    return np.asarray(np.linalg.norm(tips[2:] - np.linspace(tips[0], tips[1], len(q)), axis=1))


def _null_part(task: tasks.LineTask, problem: Problem, q: Array, vectors: Array) -> Array:
    """(I − J⁺J) v, for each row of `q` and of `vectors`."""
    jacobians = problem.chain.jacobian(q)[:, space_rows(task.space)]
    return np.asarray(vectors - (pseudo_inverse(jacobians) @ (jacobians @ vectors[..., None]))[..., 0])


def _drift(task: tasks.LineTask, problem: Problem, q: Array) -> float:
    """A pseudo-inverse step has no null-space part at its start, and a stretch of the exact path none at its middle.

    Every sound method lies between the two, so only motion beyond the gap between them counts.
    """
    steps = np.diff(q, axis=0)
    at_start, at_middle = (_null_part(task, problem, q[:-1] + share * steps, steps) for share in (0, 0.5))
    moved = np.linalg.norm(np.cumsum((at_start + at_middle) / 2, axis=0), axis=1)
    return float((moved - np.cumsum(np.linalg.norm(at_start - at_middle, axis=1)) / 2).max())


def _climbs(task: tasks.CentredPath, problem: Problem, q: Array) -> bool:
    """Whether the path follows the line with null-space steps along +∇φ."""
    chain, nudges = problem.chain, 1e-4 * np.eye(problem.chain.n)
    if _errors(task, problem, q).max() > 10 * task.max_error:
        return False
    gradients = np.column_stack([limit_cost(chain, q[:-1] + d) - limit_cost(chain, q[:-1] - d) for d in nudges]) / 2e-4
    moves, uphill = (_null_part(task, problem, q[:-1], vectors) for vectors in (np.diff(q, axis=0), gradients))
    along = np.vdot(moves, uphill)
    return bool(along > 0.03 * np.vdot(uphill, uphill) and along > 0.9 * np.linalg.norm(moves) * np.linalg.norm(uphill))
