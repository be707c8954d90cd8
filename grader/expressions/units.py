"""Which entries of a value are of like units, and which are angles.

A unit is kept as a complex number: the power of length, plus i times the power of angle. Multiplying values then adds
their units. A number whose unit nobody stated is PLAIN, and in a sum it takes the unit of what it is added to.
Nothing is ever refused for its units.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from grader.expressions.context import Context
from reference import Chain
from reference.batch import Array

PLAIN, LENGTH, ANGLE = 0j, 1 + 0j, 1j
Units = Array | complex


@dataclass(frozen=True)
class Call:
    """A call in which each array is replaced by its units, with a batch of one. Settings are as they were."""

    context: Context
    arguments: Mapping[str, Any]
    run: Callable[..., Array]

    @property
    def first(self) -> Array:
        """The units of the first argument."""
        units: Array = next(iter(self.arguments.values()))
        return units


# Gives the units of a function's result, in any shape that broadcasts to the result's.
Rule = Callable[[Call], Units]


def of_a_sum(first: Array, second: Array) -> Array:
    """The units of a sum: entry by entry, whichever is not plain."""
    return np.where(first == PLAIN, second, first)


def of_a_product(first_column: Array, vector: Array) -> Array:
    """The units of a matrix times a vector. pinv(J) @ v holds joint rates even if nobody said that v is a velocity."""
    if vector.any():
        return np.asarray(first_column + vector[0])
    return np.where(first_column.imag == 1, ANGLE, first_column)


def of_a_pose() -> Array:
    """The units of a 4×4 pose. Entry (i, j) carries coordinate j of a homogeneous point to coordinate i."""
    point = np.array([LENGTH, LENGTH, LENGTH, PLAIN])
    return np.asarray(point[:, None] - point)


def of_a_twist(context: Context) -> Array:
    """The units of a twist, in the assignment's order."""
    return context.reorder(np.array([LENGTH] * 3 + [ANGLE] * 3))


def of_joints(arm: Chain) -> Array:
    """An angle for each joint that turns, and a length for each that slides."""
    return np.where(arm.revolute, ANGLE, LENGTH)


def plain(call: Call) -> Units:
    return PLAIN


def length(call: Call) -> Units:
    return LENGTH


def angle(call: Call) -> Units:
    return ANGLE


def pose(call: Call) -> Units:
    return of_a_pose()


def twist(call: Call) -> Units:
    return of_a_twist(call.context)


def joints(call: Call) -> Units:
    return of_joints(call.context.arm)


def jacobian(call: Call) -> Units:
    return np.asarray(of_a_twist(call.context)[:, None] - of_joints(call.context.arm))


def twist_map(call: Call) -> Units:
    """A 6×6 matrix from twists to twists."""
    return np.asarray(of_a_twist(call.context)[:, None] - of_a_twist(call.context))


def unchanged(call: Call) -> Units:
    """Each entry has the unit of the first argument's."""
    return np.asarray(call.first[0])


def shared(call: Call) -> Units:
    """The unit that all the first argument's entries have, if they have just one."""
    found = np.unique(call.first)
    return complex(found[0]) if len(found) == 1 else PLAIN


def root(call: Call) -> Units:
    return np.asarray(call.first[0] / 2)


def inverse(call: Call) -> Units:
    return np.asarray(-call.first[0].mT)


def rearranged(call: Call) -> Units:
    """The function only moves entries about, and so it moves their units in the same way."""
    return np.asarray(call.run(call.context, **call.arguments)[0])
