"""Functions that evaluate an argument at other values of its names: derivatives, substitution and simulation."""

import numpy as np

from grader.expressions import units
from grader.expressions.batches import numeric, shape_of, stack
from grader.expressions.context import Context
from grader.expressions.deferred import Later, Variable
from grader.expressions.errors import OutOfRange, describe
from grader.expressions.registry import Time, Topic, Whole, WholeAlike
from reference import timing
from reference.batch import Array

calculus = Topic("Derivatives and simulation", cost=100)

# Central differences on five points, whose error is of the order of the step's fourth power.
_STEP = 1e-3
_OFFSETS = _STEP * np.arange(-2, 3)
_WEIGHTS = {
    1: np.array([1, -8, 0, 8, -1]) / (12 * _STEP),
    2: np.array([-1, 16, -30, 16, -1]) / (12 * _STEP**2),
}
# A derivative below this fraction of the values that it comes from is rounding error.
_NOISE = {1: 2e-9, 2: 2e-8}
_COST_OF_A_STEP = 40
_ERROR_OF_A_STEP = 1e-6
_NEWTON_STEPS = 40
_NUDGE = 1e-7


def _of_a_derivative(call: units.Call) -> units.Units:
    value, variable = call.first[0], call.arguments["by"][0]
    return np.asarray(np.subtract.outer(value, call.arguments.get("order", 1) * variable))


@calculus(_of_a_derivative)
def derivative(context: Context, value: Later, by: Variable, order: int = 1) -> Array:
    """The first or second derivative by a name, as in `derivative(Rx(a) @ Ry(b), b)`. By a vector it gains a last axis,
    so `derivative(position(q), q)` is 3×n. A list of names, such as `[x, y]`, counts as a vector."""
    if order not in _WEIGHTS:
        raise ValueError("`order` is 1 or 2. For a third derivative, take the derivative of the second.")
    at = numeric(value.scope[by])
    if at.ndim > 2:
        raise ValueError(f"{by} must be a number or a vector, not {describe(shape_of(at))}.")
    size = at[0].size
    context.make_room((len(_OFFSETS), size, size))
    nudges = np.multiply.outer(_OFFSETS, np.eye(size)).reshape(-1, *shape_of(at))
    context.make_room((len(at), *nudges.shape))
    context.reach_of_differences += _OFFSETS[-1]
    try:
        around = numeric(value.over(by, at[:, None] + nudges))
    finally:
        context.reach_of_differences -= _OFFSETS[-1]
    # From (batch, offset × entry of the variable, ...) to (batch, ..., entry, offset).
    around = around.reshape(len(around), len(_OFFSETS), size, *around.shape[2:])
    around = np.moveaxis(around, (2, 1), (-2, -1))
    slopes = around @ _WEIGHTS[order]
    slopes[np.abs(slopes) < _NOISE[order] * np.abs(around).max(axis=-1).clip(min=0.1)] = 0
    return np.asarray(slopes if at.ndim == 2 else slopes[..., 0])


@calculus(units.unchanged)
def subs(context: Context, value: Later, **values: Whole) -> Array:
    """The value when some names are given other values, as in `subs(dR, a=pi/2)`."""
    unused = values.keys() - value.scope.sources(value.names) - value.arm_parameters
    if unused:
        raise ValueError(f"The value does not depend on {min(unused)!r}.")
    return value.at(values)


def _of_the_start(call: units.Call) -> units.Units:
    start: Array = call.arguments["start"][0]
    return start


@calculus(_of_the_start)
def integrate(context: Context, rate: Later, start: WholeAlike, t: Time, tolerance: Whole | None = None) -> Array:
    """Follow a rate law from time 0 to t, or to each of a list of times: `integrate(lambda q, t: ..., q0, t)`. For an
    acceleration write `integrate(lambda q, dq, t: ..., [q0, dq0], t)`, which gives `[q, dq]`. `tolerance` is the
    error of a step, 1e-6 unless given: a wider one allows a longer run."""
    error_of_a_step = _ERROR_OF_A_STEP if tolerance is None else float(tolerance.min())
    if not 1e-9 <= error_of_a_step <= 1e-3:
        raise ValueError("`tolerance` is between 1e-9 and 1e-3.")
    if len(rate.parameters) not in (2, 3):
        raise ValueError("Write the law as `lambda q, t: speed` or `lambda q, dq, t: acceleration`.")
    *states, time = rate.parameters
    if len(states) == 2 and shape_of(start)[:1] != (2,):
        raise ValueError("With an acceleration, the start is [q0, dq0].")

    def law(state: Array, now: float) -> Array:
        context.spend(_COST_OF_A_STEP + state.size / 10)
        parts = [state] if len(states) == 1 else [state[:, 0], state[:, 1]]
        highest = rate.at(dict(zip(states, parts, strict=True)) | {time: np.array([now])})
        highest = _like(parts[0], highest)
        return highest if len(states) == 1 else np.stack([parts[1], highest], axis=1)

    # Rows of the batch that differ only in their times share one motion.
    motions = max(len(start), rate.scope.batch_size(rate.names, apart_from=rate.parameters))
    context.make_room((t.size, motions, *shape_of(start)))
    starts = np.broadcast_to(start, (motions, *shape_of(start)))
    path = timing.integrate(law, starts, t.ravel(), tolerance=error_of_a_step)
    path = path.reshape(len(t), -1, motions, *shape_of(start))
    rows = np.arange(max(len(t), motions))
    return np.asarray(path[rows % len(t), :, rows % motions].reshape(len(rows), *shape_of(t), *shape_of(start)))


@calculus(_of_the_start)
def iterate(context: Context, step: Later, start: WholeAlike, count: int) -> Array:
    """`start` and then `count` more rows, each made from the last: `iterate(lambda q: q + 0.1 * ..., q0, 50)`. With
    `lambda q, k:`, k counts the steps from 0."""
    if len(step.parameters) not in (1, 2):
        raise ValueError("Write the step as `lambda q: next` or `lambda q, k: next`.")
    context.spend(_COST_OF_A_STEP * max(count, 0))
    rows = [start]
    for number in range(count):
        rows.append(step.at(dict(zip(step.parameters, [rows[-1], np.array([float(number)])], strict=False))))
    return stack(context, rows)


@calculus(_of_the_start)
def fsolve(context: Context, equations: Later, start: WholeAlike) -> Array:
    """The number or vector near `start` at which as many equations are zero: `fsolve(lambda x: cos(x) - x, 1)`."""
    if len(equations.parameters) != 1 or start.ndim > 2:
        raise ValueError("Write it as fsolve(lambda x: ..., start), where start is a number or a vector.")
    [name], shape, size = equations.parameters, shape_of(start), start[0].size
    context.make_room((size, size))
    nudges = np.vstack([np.zeros(size), _NUDGE * np.eye(size)])
    x = start.reshape(-1, size)
    for _ in range(_NEWTON_STEPS):
        context.spend(_COST_OF_A_STEP + len(x) * size**3 / 100)
        around = numeric(equations.over(name, (x[:, None] + nudges).reshape(len(x), 1 + size, *shape)))
        if around.shape[2:] != shape:
            raise ValueError(f"The start is {describe(shape)}, but the equations give {describe(around.shape[2:])}.")
        around = around.reshape(-1, 1 + size, size)
        slopes = (around[:, 1:] - around[:, :1]).mT / _NUDGE
        step = np.linalg.solve(slopes, around[:, 0, :, None])[..., 0]
        x = x - step
        if (np.abs(step) <= 1e-11 * (1 + np.abs(x))).all():
            return x.reshape(len(x), *shape)
    raise OutOfRange("No solution was found from this start. Start nearer to it.")


def _like(state: Array, rate: Array) -> Array:
    if shape_of(rate) != shape_of(state):
        raise ValueError(f"The state is {describe(shape_of(state))}, but the law gives {describe(shape_of(rate))}.")
    return np.broadcast_to(rate, state.shape)
