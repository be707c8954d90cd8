"""Entry by entry: whether numbers are within the tolerance of an answer."""

from functools import cached_property

import numpy as np

from grader.answers.array_spec import NEGLIGIBLE, ArraySpec
from reference.batch import Array, wrap_angle

# For a block that is zero by the arm's build, and so has no scale of its own.
ZERO_TOLERANCE = 1e-7


class Expected:
    """A stack of answers (K, ...): the right ones, or those that some slip would give."""

    def __init__(self, answers: Array, tolerance: float, spec: ArraySpec) -> None:
        self.answers = answers
        self.tolerance = tolerance
        self.spec = spec

    @cached_property
    def allowed(self) -> Array:
        """How far each entry may be off."""
        return self.allowed_for(self.answers)

    @cached_property
    def largest(self) -> float:
        """The magnitude of the largest entry."""
        return float(np.abs(self.answers).max())

    def allowed_for(self, answers: Array) -> Array:
        """How far each entry of another stack may be off, by the same rule."""
        scales = self.spec.scales(answers)
        return np.where(scales > NEGLIGIBLE, self.tolerance * scales, ZERO_TOLERANCE)

    def errors(self, values: Array) -> Array:
        """The student's values less these answers."""
        errors: Array = values - self.answers
        if self.spec.periodic is False:
            return errors
        return np.where(self.spec.periodic, wrap_angle(errors), errors)

    def misses(self, values: Array, slack: Array | float = 0.0) -> Array:
        """Which entries are off. `slack` is a wider tolerance for each."""
        return np.asarray(np.abs(self.errors(values)) > np.maximum(self.allowed, slack))
