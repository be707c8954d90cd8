"""A student's wrong earlier answers, in the forms that later ones are built from."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from grader.assignments import Problem, solve_task, tasks
from grader.marking.attempt import Attempt, make_scope, scope_of
from grader.marking.verdict import History
from reference.batch import Array
from reference.spaces import Space, space_rows, tool_coordinates

# From configurations (K, n) to a stack of values (K, ...).
Function = Callable[[Array], Array]
_STEP = 1e-6
_AXES = {"xy": "xy", "xya": "xya", "xyz": "xyz", "xyza": "xyza", "pose": "xyzφθψ"}


def own_answer(earlier: Attempt, later: tasks.AtConfiguration, problem: Problem) -> Array | None:
    """The earlier answer at the later task's inputs, shaped as the right one, if it can stand in for that."""
    if not set(earlier.task.inputs) <= set(later.inputs):
        return None
    shape = solve_task(earlier.task, problem).shape
    values = earlier.values
    if earlier.formula and earlier.varies:
        values = earlier.formula.evaluate(scope_of(later, problem)).real
    is_usable = values.size == np.prod(shape) and earlier.shape == _squeezed(shape[problem.inputs[later.at].ndim - 1 :])
    return values.reshape(shape) if is_usable and np.isfinite(values).all() else None


def as_function(attempt: Attempt, problem: Problem) -> Function:
    """Numbers are the same at every configuration."""
    if (formula := attempt.formula) and attempt.varies:
        return lambda q: formula.evaluate(make_scope(problem, q)).real.reshape(len(q), *attempt.shape)
    return lambda q: np.repeat(attempt.values, len(q), axis=0)


def derivative(function: Function, q: Array) -> Array:
    """By each joint, along a new last axis, at one configuration or a batch."""
    n = q.shape[-1]
    steps = _STEP * np.stack([np.eye(n), -np.eye(n)])[:, :, None]
    values = function((np.atleast_2d(q) + steps).reshape(-1, n))
    ahead, behind = values.reshape(2, n, *q.shape[:-1], *values.shape[1:])
    return np.asarray(np.moveaxis((ahead - behind) / (2 * _STEP), 0, -1))


def earlier_jacobians(
    history: History, problem: Problem, q: Array, at: str | None, rows: Sequence[int]
) -> Iterator[tuple[str, Array]]:
    """The student's Jacobians of the tool that have these rows and hold at `q`, filled up to six rows with zeros."""
    for attempt in history.wrong:
        task = attempt.task
        if not isinstance(task, tasks.Jacobian) or (task.link, task.frame) != ("tool", 0):
            continue
        holds_here = attempt.varies or (task.at == at and q.ndim == 1)
        if holds_here and set(rows) <= set(task.row_numbers) and attempt.shape == (len(task.rows), q.shape[-1]):
            jacobian = np.zeros((len(np.atleast_2d(q)), 6, q.shape[-1]))
            jacobian[:, task.row_numbers] = as_function(attempt, problem)(np.atleast_2d(q))
            if np.isfinite(jacobian).all():
                yield task.name, jacobian.reshape(*q.shape[:-1], 6, -1)


def earlier_coordinates(history: History, problem: Problem, space: Space) -> Iterator[tuple[Attempt, Function]]:
    """The tool's coordinates by the student's own poses and positions; the right ones where those say nothing."""
    for attempt in history.wrong:
        task = attempt.task
        is_pose = isinstance(task, tasks.Pose) and task.link == "tool" and attempt.shape == (4, 4)
        if is_pose or (isinstance(task, tasks.Position) and attempt.shape == (len(space_rows(task.space)),)):
            yield attempt, partial(_coordinates, attempt, problem, space)


def earlier_formulas(history: History, problem: Problem, space: Space) -> Iterator[tuple[str, Function]]:
    """Of `earlier_coordinates`, those that hold at any configuration."""
    found = earlier_coordinates(history, problem, space)
    return ((attempt.task.name, coordinates) for attempt, coordinates in found if attempt.varies)


def _coordinates(attempt: Attempt, problem: Problem, space: Space, q: Array) -> Array:
    values = as_function(attempt, problem)(q)
    if isinstance(attempt.task, tasks.Position):
        theirs = dict(zip(_AXES[attempt.task.space], values.T, strict=True))
    else:
        theirs = dict(zip("xyza", [*values[:, :3, 3].T, np.arctan2(values[:, 1, 0], values[:, 0, 0])], strict=True))
    right = zip(_AXES[space], tool_coordinates(problem.chain, q, space).T, strict=True)
    return np.column_stack([theirs.get(axis, column) for axis, column in right])


def _squeezed(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(side for side in shape if side != 1)
