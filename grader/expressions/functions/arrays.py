"""Making arrays, joining them, and summing them up."""

from collections.abc import Callable

import numpy as np

from grader.expressions import batches, units
from grader.expressions.batches import entrywise, own_axis, same_batch, shape_of, transposed, whole_numbers
from grader.expressions.context import Context
from grader.expressions.errors import describe
from grader.expressions.registry import Parts, ResultRule, Topic, Vector, Whole, WholeAlike
from reference.batch import Array

arrays = Topic("Arrays", cost=10, cost_per_row=0.02)


@arrays(units.unchanged, result="like_arguments")
def array(context: Context, x: WholeAlike) -> Array:
    """x itself: a list is an array already."""
    return x


@arrays()
def zeros(context: Context, shape: Whole) -> Array:
    """An array of zeros, as in `zeros(3)` or `zeros([3, 3])`."""
    return np.zeros(_room_for(context, shape))


@arrays()
def ones(context: Context, shape: Whole) -> Array:
    """An array of ones."""
    return np.ones(_room_for(context, shape))


def _room_for(context: Context, shape: Array) -> tuple[int, ...]:
    sides = (1, *np.ravel(whole_numbers(shape)).tolist())
    if len(sides) > 4:
        raise ValueError("A shape has up to three sides.")
    context.make_room(sides)
    return sides


@arrays()
def eye(context: Context, n: int) -> Array:
    """The n×n identity."""
    context.make_room((n, n))
    return np.eye(n)[None]


@arrays()
def diag(context: Context, x: Whole) -> Array:
    """The diagonal matrix of a vector, or the diagonal of a matrix."""
    if x.ndim > 2:
        return x.diagonal(axis1=-2, axis2=-1)
    x = x.reshape(len(x), -1)
    context.make_room((*x.shape, x.shape[1]))
    return np.asarray(x[..., None] * np.eye(x.shape[1]))


@arrays(result="count")
def range_(context: Context, start: int, stop: int | None = None) -> Array:
    """The whole numbers from `start` up to but not including `stop`. `range(n)` starts at 0."""
    if stop is None:
        start, stop = 0, start
    context.make_room((stop - start,))
    return np.arange(start, stop, dtype=float)[None]


@arrays(units.unchanged)
def linspace(context: Context, start: WholeAlike, end: WholeAlike, count: int) -> Array:
    """`count` evenly spaced numbers, or rows, from `start` to `end`."""
    start, end = np.broadcast_arrays(*entrywise(context, start, end))
    context.make_room((count, *start.shape))
    return np.asarray(np.linspace(start, end, count, axis=1))


@arrays(result="count")
def len_(context: Context, x: Whole) -> Array:
    """The number of rows, or of a vector's entries."""
    return np.array([float(x.shape[own_axis(x, 0)])])


@arrays(units.rearranged, result="count_of_counts")
def transpose(context: Context, x: WholeAlike) -> Array:
    """The same as `x.T`."""
    return transposed(x)


@arrays(units.shared, result="count_of_counts")
def reshape(context: Context, x: WholeAlike, shape: Whole) -> Array:
    """The entries of x, row by row, in another shape. One side may be −1."""
    sides = np.ravel(whole_numbers(shape)).tolist()
    try:
        return x.reshape(len(x), *x[0].reshape(sides).shape)
    except ValueError:
        raise ValueError(f"The entries of {describe(shape_of(x))} do not fill that shape.") from None


@arrays(units.rearranged, result="count_of_counts")
def flatten(context: Context, x: WholeAlike) -> Array:
    """The entries of x, row by row, as a vector."""
    return x.reshape(len(x), -1)


@arrays(units.rearranged, result="like_arguments")
def concatenate(context: Context, parts: Parts, axis: int = 0) -> Array:
    """The parts, joined along an axis. A number counts as a vector of one."""
    if not parts:
        raise ValueError("There is nothing to join.")
    parts = same_batch(context, [part[:, None] if part.ndim == 1 else part for part in parts])
    axis = own_axis(parts[0], axis)
    try:
        return np.concatenate(parts, axis=axis)
    except ValueError:
        sizes = ", ".join(describe(shape_of(part)) for part in parts[:6])
        raise ValueError(f"These cannot be joined that way: {sizes}.") from None


@arrays(units.rearranged, result="count_of_counts")
def stack(context: Context, parts: Parts, axis: int = 0) -> Array:
    """Parts of one size, along a new axis."""
    stacked = batches.stack(context, parts)
    return np.moveaxis(stacked, 1, own_axis(stacked, axis))


@arrays(units.rearranged, result="like_arguments")
def roll(context: Context, x: WholeAlike, shift: int, axis: int = 0) -> Array:
    """The entries or rows, moved on by `shift` places. The last come round to the front."""
    return np.roll(x, shift, axis=own_axis(x, axis))


@arrays(units.rearranged, result="count_of_counts")
def hstack(context: Context, parts: Parts) -> Array:
    """Numbers and vectors end to end, or matrices side by side. Beside a matrix, a vector is a column."""
    if any(part.ndim > 2 for part in parts):
        return column_stack(context, parts)
    return concatenate(context, parts, axis=-1)


@arrays(units.rearranged, result="like_arguments")
def vstack(context: Context, parts: Parts) -> Array:
    """Matrices, or vectors as rows, one below another."""
    return concatenate(context, [part[:, None] if part.ndim == 2 else part for part in parts], axis=0)


@arrays(units.rearranged, result="count_of_counts")
def column_stack(context: Context, parts: Parts) -> Array:
    """Matrices, or vectors as columns, side by side."""
    return concatenate(context, [part[..., None] if part.ndim == 2 else part for part in parts], axis=-1)


def reduced(reduction: Callable[..., Array], x: Array, axis: int | None) -> Array:
    """Apply a numpy reduction along one of the author's axes, or along them all."""
    if axis is None:
        return reduction(x.reshape(len(x), -1), axis=1)
    return reduction(x, axis=own_axis(x, axis))


def _reduction(
    name: str,
    reduction: Callable[..., Array],
    summary: str,
    rule: units.Rule = units.shared,
    result: ResultRule = "real",
) -> None:
    def run(context: Context, x: Whole, *, axis: int | None = None) -> Array:
        return reduced(reduction, x, axis)

    run.__doc__ = summary
    arrays(rule, name=name, result=result)(run)


_reduction("sum", np.sum, "The sum of all entries, or along an axis.", result="count_of_counts")
_reduction("mean", np.mean, "The mean.")
_reduction("median", np.median, "The median.")
_reduction("std", np.std, "The standard deviation, with n in the denominator.")
_reduction("var", np.var, "The variance, with n in the denominator.", units.plain)
_reduction("prod", np.prod, "The product.", result="count_of_counts")
_reduction("argmin", np.argmin, "The index of the least entry, counted from 0.", units.plain, result="count")
_reduction("argmax", np.argmax, "The index of the greatest entry.", units.plain, result="count")
_reduction("all", np.all, "Whether a condition holds everywhere.", result="count")
_reduction("any", np.any, "Whether a condition holds somewhere.", result="count")


@arrays(units.shared, result="count_of_counts")
def min_(context: Context, x: WholeAlike, other: WholeAlike | None = None, *, axis: int | None = None) -> Array:
    """The least entry, or the lesser of two values."""
    return reduced(np.min, x, axis) if other is None else np.asarray(np.minimum(*entrywise(context, x, other)))


@arrays(units.shared, result="count_of_counts")
def max_(context: Context, x: WholeAlike, other: WholeAlike | None = None, *, axis: int | None = None) -> Array:
    """The greatest entry, or the greater of two values."""
    return reduced(np.max, x, axis) if other is None else np.asarray(np.maximum(*entrywise(context, x, other)))


@arrays(units.shared, result="count_of_counts")
def diff(context: Context, x: Whole, *, axis: int = -1) -> Array:
    """The differences of neighbouring entries. For a table's rows, write `diff(x, axis=0)`."""
    return np.diff(x, axis=own_axis(x, axis))


@arrays(units.unchanged, result="count_of_counts")
def cumsum(context: Context, x: WholeAlike, *, axis: int = 0) -> Array:
    """The running sums."""
    return np.cumsum(x, axis=own_axis(x, axis))


@arrays(units.shared, effort=5, result="count_of_counts")
def sort(context: Context, x: Vector) -> Array:
    """A vector's entries, the least first."""
    return np.sort(x)
