"""What an evaluation works with besides its names: the arm, the order of a twist, and a budget of work."""

import math
from dataclasses import dataclass

import numpy as np

from reference import Chain
from reference.batch import Array

# Work is counted, never timed, so that a result does not depend on the machine. A unit takes about a microsecond.
MAX_WORK = 3_000_000
MAX_ENTRIES = 2_000_000
_ENTRIES_PER_UNIT = 50


@dataclass
class Context:
    """The arm, conventions and budget of an evaluation. Expressions that share a context share its budget."""

    chain: Chain | None = None
    angular_first: bool = False
    # One metre, in the assignment's unit of length.
    metre: float = 1.0
    max_work: float = MAX_WORK
    work: float = 0.0
    # How many arms `chain` stands for. A diagnosis tries many at once, each on its own rows of the batch.
    arms: int = 1
    # Work as a student does who takes atan(y/x) for atan2(y, x).
    atan_for_atan2: bool = False
    # How far a derivative's differences reach to either side. Motions keep their formula this far past their ends.
    reach_of_differences: float = 0.0

    @property
    def arm(self) -> Chain:
        """The arm, for a function that cannot do without."""
        if self.chain is None:
            raise ValueError("It needs an arm, and this assignment has no `robot`.")
        return self.chain

    def spend(self, work: float) -> None:
        """Count work that is about to be done."""
        self.work += work
        if self.work > self.max_work:
            raise ValueError("This takes too long to work out. Use fewer rows or steps, or a shorter time.")

    def make_room(self, shape: tuple[int, ...]) -> None:
        """Count an array that is about to be made."""
        # An empty array can still have a long side, along which it may be summed or stacked later.
        entries = math.prod(max(side, 1) for side in shape)
        if entries > MAX_ENTRIES:
            raise ValueError(f"This value is too large: the limit is {MAX_ENTRIES:,} numbers. Use fewer rows.")
        self.spend(entries / _ENTRIES_PER_UNIT)

    def reorder(self, array: Array, axis: int = -1) -> Array:
        """Convert twists between [v; ω] and the assignment's order, along an axis of length 6, in either direction."""
        if array.shape[axis] != 6:
            raise ValueError(f"A twist has 6 entries, not {array.shape[axis]}.")
        return np.take(array, [3, 4, 5, 0, 1, 2], axis) if self.angular_first else array
