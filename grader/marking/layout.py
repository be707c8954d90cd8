"""Slips of layout: the right numbers, but turned, reordered, cut short or rounded."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from grader.assignments import tasks
from grader.marking.attempt import Attempt
from grader.marking.report import Diagnosis
from reference.batch import Array
from reference.spaces import space_rows

TRANSPOSED = Diagnosis("transposed", "Your rows are where the columns should be. Transpose the matrix.")
ROWS_SWAPPED = Diagnosis(
    "rows_swapped", "Your angular part comes before the linear part. Here v goes on top and ω below it."
)
LINEAR_ROWS_ONLY = Diagnosis("linear_rows_only", "Only the linear part is there. Add the rows for ω below it.")
TOO_FEW_DIGITS = Diagnosis(
    "too_few_digits",
    "Your numbers are rounded too far to be within the tolerance. Hand in the unrounded values: use `format long`, "
    "or let the starter script save them.",
)
IN_DEGREES = Diagnosis("degrees", "Your angles are in degrees. Give them in radians.")

Step = tuple[Diagnosis | None, Callable[[Array], Array]]
_AS_IT_IS: Step = (None, lambda stack: stack)


@dataclass(frozen=True)
class View:
    """The answer with some slips undone. NaN stands for an entry that was left out."""

    diagnoses: tuple[Diagnosis, ...]
    values: Array
    rounding: Array

    @cached_property
    def coarsest(self) -> float:
        return float(np.nanmax(self.rounding))


def oriented(values: Array, shape: tuple[int, ...]) -> Array:
    """A stack of tables, turned if only that gives them this shape."""
    return values.mT if values.ndim == 3 and values.shape[1:] != shape == values.shape[:0:-1] else values


def views(attempt: Attempt, shape: tuple[int, ...]) -> list[View]:
    """Every reading of a `ValueTask`'s answer that has the right shape, those with the fewest slips first."""
    found = []
    for steps in product(_turns(attempt, shape), _reorderings(attempt.task)):
        values, rounding = attempt.values, attempt.rounding
        for _, undo in steps:
            values, rounding = undo(values), undo(rounding)
        if values.shape[1:] == tuple(side for side in shape if side != 1):
            diagnoses = tuple(diagnosis for diagnosis, _ in steps if diagnosis)
            found.append(View(diagnoses, values.reshape(-1, *shape), rounding.reshape(-1, *shape)))
    return sorted(found, key=lambda view: len(view.diagnoses))


def _turns(attempt: Attempt, shape: tuple[int, ...]) -> Iterator[Step]:
    yield _AS_IT_IS
    if len(attempt.shape) == 2:
        is_table_of_samples = isinstance(attempt.task, tasks.Twist) and attempt.shape != shape
        yield None if is_table_of_samples else TRANSPOSED, lambda stack: stack.mT


def _reorderings(task: tasks.Task) -> Iterator[Step]:
    yield _AS_IT_IS
    if isinstance(task, tasks.Position) and (angles := np.array(space_rows(task.space)) >= 3).any():
        factors = np.where(angles, np.pi / 180, 1)
        yield IN_DEGREES, lambda stack: stack * factors if stack.shape[1:] == angles.shape else stack
    if isinstance(task, tasks.Jacobian | tasks.Velocity | tasks.Twist):
        linear = sum(row < 3 for row in task.row_numbers)
        angular = len(task.rows) - linear
        if linear and angular:
            yield ROWS_SWAPPED, lambda stack: np.roll(stack, linear, axis=1) if stack.ndim > 1 else stack
            yield LINEAR_ROWS_ONLY, lambda stack: _padded(stack, angular) if stack.ndim > 1 else stack


def _padded(stack: Array, rows: int) -> Array:
    return np.concatenate([stack, np.full((len(stack), rows, *stack.shape[2:]), np.nan)], axis=1)
