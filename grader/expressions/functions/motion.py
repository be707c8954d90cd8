"""Moves from one place to another in time. Each waits at its start before t = 0, and at its end once it is there."""

import numpy as np

from grader.expressions import units
from grader.expressions.batches import entrywise, same_batch, shape_of
from grader.expressions.context import Context
from grader.expressions.registry import Time, Topic, Whole, WholeAlike
from reference import timing
from reference.batch import Array

motion = Topic("Motion in time", cost=120, cost_per_row=0.2)

_COST_OF_A_SPLINE = 500


def _of_the_ends(call: units.Call) -> units.Units:
    return units.of_a_sum(call.arguments["start"][0], call.arguments["end"][0])


@motion(_of_the_ends)
def cubic(context: Context, start: WholeAlike, end: WholeAlike, duration: Whole, t: Time, derivative: int = 0) -> Array:
    """The cubic from `start` to `end`, at rest at both, or its speed or acceleration. A list of times gives rows."""
    duration, t = entrywise(context, _number(duration, "duration"), t)
    scaling = timing.cubic_scaling(duration, _held(context, t, duration), _order(derivative))
    return _move(context, start, end, scaling * _is_under_way(context, t, duration, derivative), derivative)


@motion(_of_the_ends)
def quintic(
    context: Context, start: WholeAlike, end: WholeAlike, duration: Whole, t: Time, derivative: int = 0
) -> Array:
    """Like `cubic`, but a quintic, which also has no acceleration at either end."""
    duration, t = entrywise(context, _number(duration, "duration"), t)
    scaling = timing.quintic_scaling(duration, _held(context, t, duration), _order(derivative))
    return _move(context, start, end, scaling * _is_under_way(context, t, duration, derivative), derivative)


@motion(_of_the_ends, effort=2)
def trapezoid(
    context: Context,
    start: WholeAlike,
    end: WholeAlike,
    speed: WholeAlike,
    acceleration: WholeAlike,
    t: Time,
    derivative: int = 0,
) -> Array:
    """The quickest straight move in which no entry exceeds `speed` or `acceleration`. All entries arrive together."""
    speed, acceleration, t = entrywise(context, *_scaled_limits(context, start, end, speed, acceleration), t)
    duration = timing.trapezoid_duration(speed, acceleration)
    scaling = timing.trapezoid_scaling(speed, acceleration, _held(context, t, duration), derivative)
    return _move(context, start, end, scaling * _is_under_way(context, t, duration, derivative), derivative)


@motion()
def trapezoid_duration(context: Context, start: Whole, end: Whole, speed: Whole, acceleration: Whole) -> Array:
    """How long the move of `trapezoid` takes."""
    return timing.trapezoid_duration(*_scaled_limits(context, start, end, speed, acceleration))


@motion(lambda call: call.arguments["points"][0, 0], effort=5)
def spline(
    context: Context, points: WholeAlike, times: Whole, t: Time, speeds: WholeAlike | None = None, derivative: int = 0
) -> Array:
    """The cubics through a row of `points` at each of `times`, with no jump in speed or acceleration. `speeds` are the
    first and the last, which are zero unless given."""
    if points.ndim < 2 or shape_of(times) != points.shape[1:2] or not (np.diff(times) > 0).all():
        raise ValueError("It needs a rising time for each row of points.")
    if speeds is not None and shape_of(speeds) != (2, *points.shape[2:]):
        raise ValueError("`speeds` is [first, last], each of the size of one point.")
    points, times, speeds = same_batch(context, [points, times, np.zeros(1) if speeds is None else speeds])
    context.make_room((max(len(t), len(points)), *shape_of(t), *points.shape[2:]))
    context.spend(_COST_OF_A_SPLINE * len(points) + points.size)
    # Rows of the batch that differ only in their times share one spline.
    wanted = [t] if len(points) == 1 else np.broadcast_to(t, (len(points), *shape_of(t)))[:, None]
    results = []
    for rows, knots, ends, when in zip(points, times, speeds, wanted, strict=True):
        since, duration = when - knots[0], knots[-1] - knots[0]
        values = timing.cubic_spline(rows, knots, knots[0] + _held(context, since, duration), ends, _order(derivative))
        results.append((values.T * _is_under_way(context, since, duration, derivative).T).T)
    return np.concatenate(results)


@motion()
def polyval(context: Context, coefficients: Whole, t: Time) -> Array:
    """A polynomial at t. As in numpy and MATLAB, the coefficient of the highest power comes first."""
    if coefficients.ndim != 2:
        raise ValueError("The coefficients are a vector.")
    total = np.zeros(1)
    context.spend(10 * coefficients.shape[1])
    for coefficient in coefficients.T:
        so_far, when, added = entrywise(context, total, t, coefficient)
        total = so_far * when + added
    return total


def _scaled_limits(context: Context, start: Array, end: Array, *limits: Array) -> list[Array]:
    """The limits on a scaling from 0 to 1: for each, that of the entry which it restrains most."""
    start, end, *padded = entrywise(context, start, end, *limits)
    distance = np.abs(end - start).clip(min=1e-12)
    ratios = [limit / distance for limit in padded]
    return [ratio.reshape(len(ratio), -1).min(axis=1) for ratio in ratios]


def _number(value: Array, name: str) -> Array:
    if value.ndim != 1:
        raise ValueError(f"The {name} is one number.")
    return value


def _order(derivative: int) -> int:
    if not 0 <= derivative <= 3:
        raise ValueError("`derivative` is 0, 1, 2 or 3.")
    return derivative


def _held(context: Context, t: Array, duration: Array) -> Array:
    """A derivative at the very start or end is the move's own, so its differences must not see the waiting."""
    margin = context.reach_of_differences + 1e-9
    return np.clip(t, -margin, duration + margin)


def _is_under_way(context: Context, t: Array, duration: Array, derivative: int) -> Array:
    return np.asarray((derivative == 0) | (_held(context, t, duration) == t))


def _move(context: Context, start: Array, end: Array, scaling: Array, derivative: int) -> Array:
    """start + (end − start) s, with the axes of the times first."""
    start, end = entrywise(context, start, end)
    scaling = scaling.reshape(*scaling.shape, *[1] * (start.ndim - 1))
    start, end, scaling = entrywise(context, start, end, scaling)
    return np.asarray((end - start) * scaling + (0 if derivative else start))
