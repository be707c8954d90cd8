"""A student's wrong earlier answers, in the forms that later ones are built from."""

from collections.abc import Callable

import numpy as np

from grader.answers.arrays import ArrayAnswer, without_ones
from grader.answers.base import Question
from grader.answers.symbols import make_scope, scope_at
from grader.problem.problem import Problem
from reference.batch import Array

# From configurations (K, n) to a stack of values (K, ...).
Function = Callable[[Array], Array]
_STEP = 1e-6


def own_answer(earlier: ArrayAnswer, later: Question, problem: Problem) -> Array | None:
    """The earlier answer at the later task's inputs, shaped as the right one, if it can stand in for that."""
    if not set(earlier.task.inputs) <= set(later.inputs):
        return None
    shape = earlier.task.solve(problem).shape
    is_batch = any(problem.inputs[name].ndim == 2 for name in earlier.task.states)
    values = earlier.values
    if earlier.formula and earlier.varies:
        values = earlier.formula.evaluate(scope_at(later.states, problem)).real
    if earlier.shape != without_ones(shape[1:] if is_batch else shape) or values.size != np.prod(shape):
        return None
    return values.reshape(shape) if np.isfinite(values).all() else None


def as_function(submitted: ArrayAnswer, problem: Problem) -> Function:
    """An answer as a function of the configuration. Numbers are the same at every one."""
    formula = submitted.formula
    if formula and submitted.varies:
        return lambda q: formula.evaluate(make_scope(problem, q)).real.reshape(len(q), *submitted.shape)
    return lambda q: np.repeat(submitted.values, len(q), axis=0)


def derivative(function: Function, q: Array) -> Array:
    """The derivative of a function by each joint, along a new last axis, at one configuration or a batch."""
    n = q.shape[-1]
    steps = _STEP * np.stack([np.eye(n), -np.eye(n)])[:, :, None]
    values = function((np.atleast_2d(q) + steps).reshape(-1, n))
    ahead, behind = values.reshape(2, n, *q.shape[:-1], *values.shape[1:])
    return np.asarray(np.moveaxis((ahead - behind) / (2 * _STEP), 0, -1))
