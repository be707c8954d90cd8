"""Slips of layout: the right numbers, but turned, reordered, cut short or rounded."""

from collections.abc import Callable, Iterator

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.checking.verdict import Diagnosis
from grader.diagnosis.slip import Slip
from grader.diagnosis.slips.units import other_angle_unit
from grader.problem.conventions import Conventions
from reference.batch import Array

TRANSPOSED = Slip(
    "transposed",
    title="Transposed",
    credit=0.5,
    message="Your rows are where the columns should be. Transpose the matrix.",
)
ROWS_SWAPPED = Slip(
    "rows_swapped",
    title="Linear and angular parts swapped",
    credit=0.5,
    message="Your linear and angular parts are swapped. Reorder them so that {order}.",
)
LINEAR_ROWS_ONLY = Slip(
    "linear_rows_only",
    title="Angular part missing",
    credit=0.5,
    message="Your answer has only the linear part. Add the rows for the angular velocity ω.",
)
TOO_FEW_DIGITS = Slip(
    "too_few_digits",
    title="Rounded too much",
    credit=0.5,
    message="Your numbers are rounded too much to be accepted. Hand in more digits: use `format long` in MATLAB, or "
    "let the starter script save the values.",
)

# A slip, or None for a layout that is just as right, and the function that undoes it on a stack of values.
LayoutFix = tuple[Diagnosis | None, Callable[[Array], Array]]


def rows_swapped(conventions: Conventions) -> Diagnosis:
    """The diagnosis for a twist in the order that the assignment does not use."""
    return ROWS_SWAPPED.diagnosis(order="ω goes before v" if conventions.angular_first else "v goes before ω")


def turns(spec: ArraySpec, given: tuple[int, ...], wanted: tuple[int, ...]) -> Iterator[LayoutFix]:
    """The fix for a matrix of the shape `given` that may be the transpose of the answer."""
    if len(given) == 2:
        may_lie_either_way = spec.sample_axis is not None and given != wanted
        yield None if may_lie_either_way else TRANSPOSED.diagnosis(), lambda stack: stack.mT


def reorderings(spec: ArraySpec) -> Iterator[LayoutFix]:
    """The fixes for angles in the other unit, and for a twist with its halves swapped or without ω."""
    periodic = np.asarray(spec.periodic)
    if periodic.any():
        diagnosis, factor = other_angle_unit(spec.conventions)
        factors = np.where(periodic, 1 / factor, 1)
        yield diagnosis, lambda stack: stack * factors if stack.shape[1:] == periodic.shape else stack
    linear = sum(row < 3 for row in spec.twist_rows)
    angular = len(spec.twist_rows) - linear
    if 0 in spec.twist_axes and linear and angular:
        yield rows_swapped(spec.conventions), lambda stack: _rolled(stack, linear)
        yield LINEAR_ROWS_ONLY.diagnosis(), lambda stack: _padded(stack, angular)


def _rolled(stack: Array, rows: int) -> Array:
    return np.roll(stack, rows, axis=1) if stack.ndim > 1 else stack


def _padded(stack: Array, rows: int) -> Array:
    if stack.ndim == 1:
        return stack
    return np.concatenate([stack, np.full((len(stack), rows, *stack.shape[2:]), np.nan)], axis=1)
