"""Between answers as students write them and as they are checked: in radians, with v before ω."""

import numpy as np

from grader.answers.arrays import without_ones
from grader.answers.layout import Layout
from grader.problem.conventions import Conventions
from reference.batch import Array


def inward(values: Array, layout: Layout, conventions: Conventions) -> Array:
    """A student's stack of values (K, ...) in radians and with v before ω. A wrong shape is left as it is."""
    return _converted(values, layout, conventions, direction=1)


def outward(values: Array, layout: Layout, conventions: Conventions) -> Array:
    """A stack of values in the assignment's conventions: the reverse of `inward`."""
    return _converted(values, layout, conventions, direction=-1)


def _converted(values: Array, layout: Layout, conventions: Conventions, direction: int) -> Array:
    has_angles = conventions.in_degrees and np.any(layout.angles)
    has_twists = conventions.angular_first and layout.twist_axes
    if not has_angles and not has_twists:
        return values
    given = without_ones(values.shape[1:])
    shape = fitted_shape(layout.shape, given)
    if shape is None and len(given) == 2 and fitted_shape(layout.shape, given[::-1]):
        turned = values.reshape(len(values), *given).mT
        return _converted(turned, layout, conventions, direction).mT.reshape(values.shape)
    if shape is None:
        return values
    stack = values.reshape(len(values), *shape)
    if direction == 1:
        stack = _reordered(stack, layout, conventions, direction) * conventions.to_radians(layout.angles)
    else:
        stack = _reordered(stack / conventions.to_radians(layout.angles), layout, conventions, direction)
    return stack.reshape(values.shape)


def _reordered(stack: Array, layout: Layout, conventions: Conventions, direction: int) -> Array:
    if not conventions.angular_first:
        return stack
    linear_rows = sum(row < 3 for row in layout.twist_rows)
    for axis in layout.twist_axes:
        stack = np.roll(stack, direction * linear_rows, axis=axis + 1)
    return stack


def fitted_shape(wanted: tuple[int | None, ...], given: tuple[int, ...]) -> tuple[int, ...] | None:
    """The wanted shape with its open sides filled in, if `given` is that without its ones."""
    long_sides = [side for side in wanted if side != 1]
    if len(given) < len(long_sides) and None in wanted:
        return fitted_shape(tuple(side or 1 for side in wanted), given)
    if len(given) != len(long_sides):
        return None
    sides = iter(given)
    shape = tuple(1 if side == 1 else next(sides) for side in wanted)
    return shape if all(side in (None, own) for side, own in zip(wanted, shape, strict=True)) else None
