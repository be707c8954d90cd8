"""The ways to read an answer: as it is, and with each slip of layout undone."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer, without_ones
from grader.checking.verdict import Diagnosis
from grader.diagnosis.slips.layout import LayoutFix, reorderings, turns
from reference.batch import Array


@dataclass(frozen=True)
class Arrangement:
    """A student's stack of values with some slips of layout undone. NaN stands for an entry that was left out."""

    diagnoses: tuple[Diagnosis, ...]
    values: Array
    rounding: Array

    @cached_property
    def coarsest(self) -> float:
        """A unit of the last digit of the entry that is rounded most."""
        return float(np.fmax.reduce(self.rounding, axis=None))

    def after(self, undoing: LayoutFix) -> "Arrangement":
        """This arrangement with one more slip of layout undone."""
        diagnosis, undo = undoing
        diagnoses = (*self.diagnoses, diagnosis) if diagnosis else self.diagnoses
        return Arrangement(diagnoses, undo(self.values), undo(self.rounding))


def arrangements(submitted: ArrayAnswer, spec: ArraySpec, shape: tuple[int, ...]) -> list[Arrangement]:
    """Every arrangement of an answer that has the right shape, those with the fewest slips first."""
    found = []
    for one in _of_any_shape(submitted, spec, shape):
        if one.values.shape[1:] == without_ones(shape):
            found.append(Arrangement(one.diagnoses, one.values.reshape(-1, *shape), one.rounding.reshape(-1, *shape)))
    return sorted(found, key=lambda one: len(one.diagnoses))


def _of_any_shape(submitted: ArrayAnswer, spec: ArraySpec, shape: tuple[int, ...]) -> Iterator[Arrangement]:
    as_it_is = Arrangement((), submitted.values, submitted.rounding)
    for turned in [as_it_is, *map(as_it_is.after, turns(spec, submitted.shape, shape))]:
        yield turned
        yield from map(turned.after, reorderings(spec))
