"""A student's answer as plain numbers, with the problem that it is checked on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grader.answers.base import Answer
from grader.reading import Formula
from reference.batch import Array


@dataclass(frozen=True, eq=False)
class ArrayAnswer(Answer):
    """An answer that is an array. `values` is (K, ...), without axes of length 1 after the first.

    K is 1 for numbers. A formula in the joint variables has the student's own configuration first and then hidden ones,
    and `problem` holds the same batch.
    """

    values: Array
    formula: Formula | None = None
    # A formula in t is evaluated at hidden times too: so many, after the student's own.
    hidden_samples: int = 0

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of one value."""
        return self.values.shape[1:]

    @property
    def varies(self) -> bool:
        """Whether this is a formula that depends on the joint variables."""
        return len(self.values) > 1

    @cached_property
    def rounding(self) -> Array:
        """For each entry, a unit of the last digit that it seems to have been rounded to."""
        sizes = np.abs(self.values)
        if not self.problem.assignment.conventions.in_degrees:
            return _last_digits(sizes)
        return np.asarray(np.maximum(_last_digits(sizes), np.radians(_last_digits(np.degrees(sizes)))))


def squeezed(stack: Array) -> Array:
    """A stack of values (K, ...) without the axes of length 1 after its first."""
    return stack.reshape(len(stack), *without_ones(stack.shape[1:]))


def without_ones(shape: tuple[int, ...]) -> tuple[int, ...]:
    """A shape without its sides of length 1, so that a row, a column and a vector are alike."""
    return tuple(side for side in shape if side != 1)


def oriented(values: Array, shape: tuple[int, ...]) -> Array:
    """A stack of tables, turned if only that gives them this shape."""
    if values.ndim == 3 and values.shape[1:] != shape and values.mT.shape[1:] == shape:
        return values.mT
    return values


def _last_digits(sizes: Array) -> Array:
    sample = sizes[sizes > 0][:100]
    last_decimal = 10.0 ** -_decimals(sample)
    mantissas = sample / 10.0 ** np.floor(np.log10(sample))
    # Numbers such as 0.4 and 1.0 have one decimal. They are not taken as rounded to a single digit.
    digits = max(1, _decimals(mantissas))
    last_digit = 10.0 ** (np.floor(np.log10(sizes.clip(min=1e-20))) - digits)
    return np.asarray(np.maximum(last_decimal, last_digit))


def _decimals(values: Array) -> int:
    """How many it takes to write these positive numbers: up to 8, or else 15."""
    shifted = np.outer(10.0 ** np.arange(9), values)
    is_whole = (np.abs(shifted - np.rint(shifted)) <= 1e-12 * shifted).all(axis=1)
    return int(is_whole.argmax()) if is_whole.any() else 15
