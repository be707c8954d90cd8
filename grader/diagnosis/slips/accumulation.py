"""Slips in the line that extends the product, T = T @ A: the wrong side, no product at all, or one entry by entry."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from grader.diagnosis.altering.arms import ArmBatch, unaltered
from grader.diagnosis.altering.edits import ArmStructure
from grader.diagnosis.altering.products import BatchFrames, Product, Products
from grader.diagnosis.slip import RARE, UNUSUAL, Hypothesis
from grader.diagnosis.slips.factors import FACTOR_COUNT, FACTOR_ORDER
from grader.diagnosis.slips.typos import ELEMENTWISE_PRODUCT
from reference import Chain
from reference.batch import Array

# What is done with the product so far, T, and the next group of factors, A.
_RIGHT, _ON_THE_LEFT, _OVERWRITTEN, _ENTRYWISE = range(4)


class _AccumulationTables(NamedTuple):
    hypotheses: list[Hypothesis]
    # Each (H, factors): whether a group starts at a factor, and what is done with the group that it is in.
    starts: Array
    operations: Array
    products: Products


class Accumulations(ArmBatch):
    """A batch of arms, each with one slip in `T = T @ A`, made at one step of the product or at every step."""

    def __init__(self, arm: Chain, structure: ArmStructure) -> None:
        self._tables = _tables(structure)
        super().__init__(arm, self._tables.hypotheses)

    def walk(self, q: Array) -> BatchFrames:
        matrices = unaltered(self.arm, q).matrices
        starts = self._tables.starts[self.chosen].T[..., None, None, None]
        operations = self._tables.operations[self.chosen].T
        running = np.empty((len(matrices) + 1, self.count, len(q), 4, 4))
        so_far = group = running[0] = np.eye(4)
        for place, matrix in enumerate(matrices):
            so_far = np.where(starts[place], running[place], so_far)
            group = np.where(starts[place], matrix, group @ matrix)
            results = np.array([so_far @ group, group @ so_far, group, so_far * group])
            running[place + 1] = results[operations[place], np.arange(self.count)]
        return self._tables.products.frames(running, np.zeros(self.count, dtype=int))


@lru_cache(maxsize=64)
def _tables(structure: ArmStructure) -> _AccumulationTables:
    # When several slips come to the same steps, only the first is kept.
    found: dict[tuple[tuple[int, int, int], ...], Hypothesis] = {}
    for bounds in _groupings(structure):
        for hypothesis, steps in _slips(structure, list(pairwise(bounds))):
            found.setdefault(steps, hypothesis)
    starts = np.ones((len(found), len(structure.factors)), dtype=bool)
    operations = np.full(starts.shape, _RIGHT)
    for row, steps in enumerate(found):
        for start, end, operation in steps:
            starts[row, start + 1 : end] = False
            operations[row, start:end] = operation
    product = Product(structure.links, structure.axis_places(structure.links, after=True))
    return _AccumulationTables(
        list(found.values()), starts, operations, Products(structure.links, structure.joints, [product])
    )


def _groupings(structure: ArmStructure) -> Iterator[list[int]]:
    """The places at which a student's matrices begin and end: by links, up to each joint, or a factor each."""
    count = len(structure.factors)
    yield sorted({0, *np.cumsum([len(link) for link in structure.links]).tolist()})
    if structure.is_written_out:
        yield sorted({0, count, *(place + 1 for place in structure.joint_places)})
        yield list(range(count + 1))


def _slips(
    structure: ArmStructure, groups: list[tuple[int, int]]
) -> Iterator[tuple[Hypothesis, tuple[tuple[int, int, int], ...]]]:
    """Each hypothesis with its wrong steps: where a group of factors starts and ends, and what is done with it."""
    everywhere = {
        _ON_THE_LEFT: FACTOR_ORDER.hypothesis(UNUSUAL, finding="Each new transform is multiplied on the left"),
        _OVERWRITTEN: FACTOR_COUNT.hypothesis(UNUSUAL, finding="Each new transform replaces your product so far"),
        _ENTRYWISE: ELEMENTWISE_PRODUCT.hypothesis(UNUSUAL, finding="Your transforms are multiplied"),
    }
    for operation, hypothesis in everywhere.items():
        # The loop may start from the identity or from the first link, and may or may not take in the tool.
        for some in (groups, groups[1:], groups[:-1]):
            yield hypothesis, tuple((start, end, operation) for start, end in some)
    for start, end in groups[1:]:
        name = f"link {structure.link_numbers[start]}" if structure.is_a_table else structure.in_words(start)
        once = {
            _ON_THE_LEFT: (FACTOR_ORDER, f"The transform with {name} in it is multiplied on the left"),
            _OVERWRITTEN: (FACTOR_COUNT, f"Your product starts at {name}, so everything before it is lost"),
            _ENTRYWISE: (ELEMENTWISE_PRODUCT, f"The transform with {name} in it is multiplied"),
        }
        for operation, (slip, finding) in once.items():
            yield slip.hypothesis(RARE - 0.6, finding=finding), ((start, end, operation),)
