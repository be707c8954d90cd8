"""Answers that are right up to a sign, a scale, an added constant, whole turns or the order of their rows."""

import math
from collections.abc import Collection
from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.checking.comparison import Expected
from reference.batch import Array

Freedom = Literal["sign", "column_signs", "scale", "constant", "turns", "order"]
_MOST_ROWS_TO_PAIR = 200


class UpTo(Expected):
    """A comparison that first uses each freedom to bring the values near. Whole turns are the spec's `periodic`."""

    def __init__(self, answers: Array, tolerance: float, spec: ArraySpec, freedoms: Collection[Freedom]) -> None:
        super().__init__(answers, tolerance, spec)
        self.freedoms = freedoms

    def errors(self, values: Array) -> Array:
        values = np.broadcast_to(values, self.answers.shape)
        if "order" in self.freedoms and values.ndim > 1 and values.shape[1] <= _MOST_ROWS_TO_PAIR:
            values = self._reordered(values)
        # Any lone number is a multiple of any other, and differs from it by a constant.
        is_lone = values.size == 1
        if "constant" in self.freedoms and not is_lone:
            values = values - (values - self.answers).mean()
        axes = self._sharing_a_factor(values)
        overlap = (values * self.answers).sum(axis=axes, keepdims=True)
        if "scale" in self.freedoms and not is_lone:
            values = values * overlap / (values**2).sum(axis=axes, keepdims=True).clip(min=1e-300)
        elif {"sign", "column_signs", "scale"} & set(self.freedoms):
            values = np.where(overlap < 0, -values, values)
        return super().errors(values)

    def _sharing_a_factor(self, values: Array) -> tuple[int, ...]:
        """A vector has a sign or scale of its own at each state and each time. A number has one for them all."""
        if "column_signs" in self.freedoms and values.ndim > 2:
            return (-2,)
        first = 1 if self.spec.sample_axis is None else 2
        is_number = math.prod(values.shape[first:]) == 1
        return tuple(range(0 if is_number else first, values.ndim))

    def _reordered(self, values: Array) -> Array:
        """Each right row gets the nearest of the student's rows that no other has taken."""
        from scipy.optimize import linear_sum_assignment

        count = values.shape[1]
        gaps = np.empty((len(values), count, count))
        for row in range(count):
            errors = super().errors(np.broadcast_to(values[:, row : row + 1], values.shape))
            gaps[:, :, row] = np.abs(errors).reshape(len(values), count, -1).max(axis=2)
        pairings = [linear_sum_assignment(np.nan_to_num(gap).clip(max=1e12))[1] for gap in gaps]
        return np.array([rows[pairing] for rows, pairing in zip(values, pairings, strict=True)])
