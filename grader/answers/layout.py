"""The shape of an array, and the unit and order of its entries."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from grader.problem.conventions import Conventions
from reference.batch import Array

# A block below this is zero but for rounding errors.
NEGLIGIBLE = 1e-10


@dataclass(frozen=True, eq=False)
class Layout:
    """An array's shape, units and order. The fields that hold arrays broadcast against the shape."""

    # None is a length that the student must find.
    shape: tuple[int | None, ...]
    # The power of the metre in each entry's unit, or None where units mix, as in a Jacobian's singular values.
    lengths: ArrayLike | None = 0
    # True where an entry is an angle or the rate of one. A derivative by an angle does not count.
    angles: ArrayLike = False
    # True where an entry is an angle that counts mod 2π.
    periodic: ArrayLike = False
    # Entries with the same number here share one scale for the tolerance.
    blocks: ArrayLike = 0
    # The axes that run over a twist or a wrench, and which of vx, vy, vz, ωx, ωy, ωz they hold.
    twist_axes: tuple[int, ...] = ()
    twist_rows: tuple[int, ...] = (0, 1, 2, 3, 4, 5)
    # For a table of samples, which may lie either way: the axis that runs over the samples.
    sample_axis: int | None = None
    # Whether NaN is a way to say "there is none".
    may_be_nan: bool = False
    # How the student writes the answer, which feedback must follow. Marking fills this in, and a kind need not.
    conventions: Conventions = field(default_factory=Conventions)

    @cached_property
    def with_any_samples(self) -> "Layout":
        """With the number of a table's samples left open: a formula in t is tested at more than were asked for."""
        if self.sample_axis is None:
            return self
        shape = tuple(None if axis == self.sample_axis else side for axis, side in enumerate(self.shape))
        return replace(self, shape=shape)

    def as_written(self, entries: Array) -> Array:
        """One value's entries, or flags for them, in the order in which the student writes a twist."""
        if not self.conventions.angular_first:
            return entries
        linear_rows = sum(row < 3 for row in self.twist_rows)
        for axis in self.twist_axes:
            if entries.shape[axis : axis + 1] == (len(self.twist_rows),):
                entries = np.roll(entries, -linear_rows, axis=axis)
        return entries

    def could_be(self, shape: tuple[int, ...]) -> bool:
        """Whether a value of this shape could be the answer, right or transposed."""
        given = sorted(side for side in shape if side != 1)
        known = sorted(side for side in self.shape if side is not None and side != 1)
        if None in self.shape:
            return len(given) <= 2 and set(known) <= set(given)
        return given == known

    def scales(self, answers: Array) -> Array:
        """What each entry's tolerance is a share of: the largest magnitude in its block.

        `answers` is a stack (K, ...). No scale is below that of the first answer's block.
        """
        units = self._units_of_length(answers.shape[1:])
        sizes, scales = np.abs(answers) / units, np.empty(answers.shape)
        blocks = np.asarray(self.blocks)
        for members in _members_of_blocks(blocks.astype(int).tobytes(), blocks.shape, answers.shape[1:]):
            largest = sizes[:, members].max(axis=1, initial=0, keepdims=True)
            scales[:, members] = np.maximum(largest, largest[0])
        scales *= units
        if self.periodic is False:
            return scales
        # An angle that counts mod 2π is no small answer for being near zero.
        return np.where(self.periodic, scales.clip(min=1), scales)

    def _units_of_length(self, shape: tuple[int, ...]) -> Array | float:
        """Entries are compared by their size in metres, or else 700 mm/s would drown an ω in the same block."""
        if self.conventions.metre == 1 or self.lengths is None or np.ndim(self.lengths) > len(shape):
            return 1.0
        return np.asarray(self.conventions.metre ** np.asarray(self.lengths, dtype=float))


@lru_cache(maxsize=128)
def _members_of_blocks(blocks: bytes, stored_as: tuple[int, ...], shape: tuple[int, ...]) -> list[Array]:
    """For each block, flags its entries in an array of this shape. A class of students asks for the same few."""
    numbers = np.broadcast_to(np.frombuffer(blocks, int).reshape(stored_as), shape)
    return [numbers == block for block in range(numbers.max() + 1)]
