"""A student's wrong earlier answers, in the forms that later ones are built from."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from grader.assignments import Problem, solve_task, tasks
from grader.marking.attempt import Attempt, make_scope, scope_of
from grader.marking.verdict import History
from reference.batch import Array
from reference.spaces import space_rows

# From configurations (K, n) to a stack of values (K, ...).
Function = Callable[[Array], Array]
_STEP = 1e-6


def own_answer(earlier: Attempt, later: tasks.AtConfiguration, problem: Problem) -> Array | None:
    """The earlier answer at the later task's inputs, shaped as the right one, if it can stand in for that."""
    if not set(earlier.task.inputs) <= set(later.inputs):
        return None
    shape = solve_task(earlier.task, problem).shape
    values = earlier.values
    if earlier.formula and len(values) > 1:
        values = earlier.formula.evaluate(scope_of(later, problem)).real
    is_usable = values.size == np.prod(shape) and earlier.shape == _squeezed(shape[problem.inputs[later.at].ndim - 1 :])
    return values.reshape(shape) if is_usable and np.isfinite(values).all() else None


def as_function(attempt: Attempt, problem: Problem) -> Function:
    """Numbers are the same at every configuration."""
    if (formula := attempt.formula) and len(attempt.values) > 1:
        return lambda q: formula.evaluate(make_scope(problem, q)).real.reshape(len(q), *attempt.shape)
    return lambda q: np.repeat(attempt.values, len(q), axis=0)


def derivative(function: Function, q: Array) -> Array:
    """By each joint, along a new last axis, at one configuration or a batch."""
    n = q.shape[-1]
    steps = _STEP * np.stack([np.eye(n), -np.eye(n)])[:, :, None]
    values = function((np.atleast_2d(q) + steps).reshape(-1, n))
    ahead, behind = values.reshape(2, n, *q.shape[:-1], *values.shape[1:])
    return np.moveaxis((ahead - behind) / (2 * _STEP), 0, -1)


def earlier_jacobians(
    history: History, problem: Problem, q: Array, at: str | None, rows: Sequence[int]
) -> Iterator[tuple[str, Array]]:
    """The student's Jacobians of the tool that have these rows and hold at `q`, filled up to six rows with zeros."""
    for attempt in history.wrong:
        task = attempt.task
        if not isinstance(task, tasks.Jacobian) or (task.link, task.frame) != ("tool", 0):
            continue
        holds_here = len(attempt.values) > 1 or (task.at == at and q.ndim == 1)
        if holds_here and set(rows) <= set(task.row_numbers) and attempt.shape == (len(task.rows), q.shape[-1]):
            jacobian = np.zeros((len(np.atleast_2d(q)), 6, q.shape[-1]))
            jacobian[:, task.row_numbers] = as_function(attempt, problem)(np.atleast_2d(q))
            if np.isfinite(jacobian).all():
                yield task.name, jacobian.reshape(*q.shape[:-1], 6, -1)


def earlier_positions(history: History, problem: Problem) -> Iterator[tuple[Attempt, Function]]:
    """The student's tool positions (x, y, z), from their poses and positions."""
    for attempt in history.wrong:
        task = attempt.task
        is_pose = isinstance(task, tasks.Pose) and task.link == "tool" and attempt.shape == (4, 4)
        if is_pose or (isinstance(task, tasks.Position) and attempt.shape == (len(space_rows(task.space)),)):
            yield attempt, partial(_position, attempt, problem)


def _position(attempt: Attempt, problem: Problem, q: Array) -> Array:
    values = as_function(attempt, problem)(q)
    if not isinstance(attempt.task, tasks.Position):
        return values[:, :3, 3]
    position, size = problem.chain.fk(q)[:, :3, 3], 2 + (2 in space_rows(attempt.task.space))
    position[:, :size] = values[:, :size]
    return position


def _squeezed(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(side for side in shape if side != 1)
