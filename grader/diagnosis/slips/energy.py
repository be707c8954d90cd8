"""Slips in the two products of the mass matrix, M = Σ m Jvᵀ Jv + Jωᵀ R I Rᵀ Jω: one factor of one is mishandled."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from grader.diagnosis.altering.arms import ArmBatch
from grader.diagnosis.slip import UNUSUAL, Hypothesis
from grader.diagnosis.slips.bodies import INERTIA_FRAME
from grader.diagnosis.slips.dynamics import WRONG_TERMS
from grader.diagnosis.slips.typos import ELEMENTWISE_PRODUCT
from reference import Chain
from reference.batch import Array

_TERMS = (("m·Jvᵀ", "Jv"), ("Jωᵀ", "R", "I", "Rᵀ", "Jω"))
# From a term's factors to those that the student multiplies.
Change = Callable[[list[Array]], list[Array]]


class _WrongProduct(NamedTuple):
    hypothesis: Hypothesis
    term: int
    change: Change


class EnergyProducts(ArmBatch):
    """A batch of arms, each with one slip in the products of its mass matrix, and so in C and the torque."""

    def __init__(self, arm: Chain) -> None:
        self._ways = _ways(arm.n)
        super().__init__(arm, [way.hypothesis for way in self._ways])

    def _mass_matrices(self, q: Array) -> Array:
        bodies, jacobians = self._with_jacobians(q)
        linear, angular = jacobians[0, ..., :3, :], jacobians[0, ..., 3:, :]
        rotations = self.frames(q).poses[0, :, 1:-1, :3, :3]
        tensors = self.arm._mass_table[2]
        terms = (
            [bodies.masses[0, ..., None, None] * linear.mT, linear],
            [angular.mT, rotations, tensors, rotations.mT, angular],
        )
        right = [reduce(np.matmul, factors) for factors in terms]
        ways = [self._ways[index] for index in self.chosen]
        per_link = [right[1 - way.term] + reduce(np.matmul, way.change(terms[way.term])) for way in ways]
        return np.asarray(np.sum(per_link, axis=2))


@cache
def _ways(n: int) -> list[_WrongProduct]:
    """The wrong products that would run without a shape error. Most do so only on an arm of three joints."""
    shapes = [(n, 3), (3, n)], [(n, 3), (3, 3), (3, 3), (3, 3), (3, n)]
    ways = []
    for term, names in enumerate(_TERMS):
        for hypothesis, change in _changes(names):
            try:
                shape = reduce(np.matmul, change([np.ones(shape) for shape in shapes[term]])).shape
            except ValueError:
                continue
            if shape == (n, n):
                ways.append(_WrongProduct(hypothesis, term, change))
    return ways


def _changes(names: Sequence[str]) -> Iterator[tuple[Hypothesis, Change]]:
    term = "·".join(names)
    for place, name in enumerate(names):
        changes = {"is left out": _left_out(place), "is transposed the wrong way": _transposed(place)}
        if place:
            changes[f"comes before {names[place - 1]}"] = _exchanged(place)
            changes["is multiplied on the left"] = _joined(place, lambda before, factor: factor @ before)
        for fault, change in changes.items():
            if name in ("R", "Rᵀ"):
                yield INERTIA_FRAME.hypothesis(UNUSUAL + 0.1, finding=f"rotated wrongly: {name} {fault}"), change
            else:
                finding = f"In the term {term} of M, {name} {fault}. Check that product factor by factor."
                yield WRONG_TERMS.hypothesis(UNUSUAL + 0.2, finding=finding), change
        if place:
            finding = f"In the term {term} of M, {name} is multiplied"
            yield ELEMENTWISE_PRODUCT.hypothesis(UNUSUAL, finding=finding), _joined(place, np.multiply)


def _left_out(place: int) -> Change:
    return lambda factors: [*factors[:place], *factors[place + 1 :]]


def _transposed(place: int) -> Change:
    return lambda factors: [*factors[:place], factors[place].mT, *factors[place + 1 :]]


def _exchanged(place: int) -> Change:
    return lambda factors: [*factors[: place - 1], factors[place], factors[place - 1], *factors[place + 1 :]]


def _joined(place: int, join: Callable[[Array, Array], Array]) -> Change:
    return lambda factors: [join(reduce(np.matmul, factors[:place]), factors[place]), *factors[place + 1 :]]
