"""Entry by entry: whether numbers are within the tolerance of an answer."""

from functools import cached_property

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import oriented
from grader.answers.layout import NEGLIGIBLE
from grader.checking.verdict import Verdict
from grader.checking.wording import places, positions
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

    @property
    def is_plain_difference(self) -> bool:
        """Whether `errors` only subtracts, with no angle to wrap."""
        return self.spec.periodic is False and type(self).errors is Expected.errors

    def errors(self, values: Array) -> Array:
        """The student's values less these answers."""
        errors: Array = values - self.answers
        if self.spec.periodic is False:
            return errors
        return np.where(self.spec.periodic, wrap_angle(errors), errors)

    def misses(self, values: Array, slack: Array | float = 0.0) -> Array:
        """Which entries are off. `slack` is a wider tolerance for each."""
        return np.asarray(np.abs(self.errors(values)) > np.maximum(self.allowed, slack))

    def as_asked(self, values: Array) -> Array:
        """The student's stack of values, with any layout undone that is just as right."""
        shape = self.answers.shape[1:]
        if len(shape) == 3 and shape != values.shape[1:] == (*shape[1:], shape[0]):
            # MATLAB keeps a list of matrices along the last axis.
            return np.moveaxis(values, -1, 1)
        return values if self.spec.sample_axis is None else oriented(values, shape)

    def what_is_off(self, wrong: Array, values: Array) -> Verdict:
        """Words for the entries that `wrong` flags in the student's stack of `values`."""
        if wrong.ndim < 3:
            message = f"Check {places(wrong)}." if wrong.ndim else "The value is off."
            return Verdict(message=message, wrong_entries=positions(wrong))
        matrices = np.asarray(wrong.any(axis=(1, 2)))
        first = int(matrices.argmax())
        message = f"{matrices.sum()} of the {len(matrices)} matrices are off. In number {first + 1}, check "
        return Verdict(message=f"{message}{places(wrong[first])}.")
