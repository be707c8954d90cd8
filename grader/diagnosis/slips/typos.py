"""A mistyped entry in the function that makes the student's Rx, Tz or the like, or their DH matrix."""

from collections.abc import Iterator
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from grader.diagnosis.altering.arms import ArmBatch
from grader.diagnosis.altering.edits import ArmStructure, ChainEdit
from grader.diagnosis.altering.products import (
    AMOUNT,
    COSINE,
    ONE,
    SINE,
    BatchFrames,
    Entries,
    Typo,
    links_of,
    moving_entries,
    running_products,
    screws_of,
)
from grader.diagnosis.slip import RARE, UNUSUAL, Hypothesis, Slip
from reference import Chain
from reference.amounts import Values
from reference.batch import Array

NOT_A_ROTATION = Slip(
    "not_a_rotation",
    title="Not a rotation matrix",
    credit=0.25,
)
MATRIX_ENTRY = Slip(
    "matrix_entry",
    title="Typo in a transform matrix",
    credit=0.25,
    message="{finding} Check the function that builds that matrix.",
)
ELEMENTWISE_PRODUCT = Slip(
    "elementwise_product",
    title="Element-wise product",
    credit=0.25,
    message="{finding} entry by entry. For a matrix product, write A @ B in numpy, or A * B (with no dot) in MATLAB.",
)
_CHECK = "so it is not a rotation. Check that RᵀR is the identity."

# Each convention's matrix. An entry is a sign and two factors, each an index into the symbols. The reciprocals of the
# symbols follow them.
_SYMBOLS = ("1", "0", "cos(theta)", "sin(theta)", "cos(alpha)", "sin(alpha)", "a", "d")
_1, _0, _CT, _ST, _CA, _SA, _A, _D = range(8)
_LAST_ROW = [(1, _0, _1), (1, _0, _1), (1, _0, _1), (1, _1, _1)]
_DH_ENTRIES = {
    "dh": [
        [(1, _CT, _1), (-1, _ST, _CA), (1, _ST, _SA), (1, _A, _CT)],
        [(1, _ST, _1), (1, _CT, _CA), (-1, _CT, _SA), (1, _A, _ST)],
        [(1, _0, _1), (1, _SA, _1), (1, _CA, _1), (1, _D, _1)],
        _LAST_ROW,
    ],
    "modified_dh": [
        [(1, _CT, _1), (-1, _ST, _1), (1, _0, _1), (1, _A, _1)],
        [(1, _ST, _CA), (1, _CT, _CA), (-1, _SA, _1), (-1, _D, _SA)],
        [(1, _ST, _SA), (1, _CT, _SA), (1, _CA, _1), (1, _D, _CA)],
        _LAST_ROW,
    ],
}


def edits(structure: ArmStructure) -> Iterator[ChainEdit]:
    """Typos in the function that makes a rotation about one axis, or a translation along one."""
    if structure.notation == "screws":
        return
    for rotates, axis in sorted({factor[:2] for factor in structure.factors}):
        name = f"{'R' if rotates else 'T'}{'xyz'[axis]}"
        for row, column, fault, entries, rarity in _elementary_typos(rotates, axis):
            finding = f"Entry ({row + 1}, {column + 1}) of your {name} {fault}"
            yield ChainEdit(_at_entry(row, column, finding, rarity), structure.links, Typo(rotates, axis, entries))


def _elementary_typos(rotates: bool, axis: int) -> Iterator[tuple[int, int, str, Entries, float]]:
    """The row and column, what is wrong there, the entries then, and how rare that is."""
    moving = moving_entries(rotates, axis)
    for row, column, part, sign in moving if rotates else ():
        yield row, column, "has the wrong sign", ((row, column, part, -sign),), UNUSUAL
        yield row, column, "has sine and cosine mixed up", ((row, column, COSINE + SINE - part, sign),), UNUSUAL
        yield row, column, "is zero", ((row, column, part, 0.0),), RARE
    for row, column in np.ndindex(4, 4):
        if any((row, column) == entry[:2] for entry in moving):
            continue
        if row == column:
            yield row, column, "is 0, not 1", ((row, column, ONE, 0.0),), RARE - 0.7
        else:
            yield row, column, "is 1, not 0", ((row, column, ONE, 1.0),), RARE
        is_a_near_miss = (row, column) in ((3, axis), (axis, 2), (3, 3))
        if not rotates and is_a_near_miss:
            moved = (axis, 3, ONE, 0.0), (row, column, AMOUNT, 1.0)
            yield row, column, "holds the length, which belongs in the last column", moved, RARE - 0.6


def _at_entry(row: int, column: int, finding: str, rarity: float) -> Hypothesis:
    if row < 3 and column < 3:
        return NOT_A_ROTATION.hypothesis(rarity, finding=f"{finding}, {_CHECK}")
    return MATRIX_ENTRY.hypothesis(rarity, finding=f"{finding}.")


class _DhTypos(NamedTuple):
    hypotheses: list[Hypothesis]
    entries: Array  # (H, 4, 4, 3)


class MistypedDhMatrices(ArmBatch):
    """The arm with one entry wrong in the function that makes a row's matrix."""

    def __init__(self, arm: Chain, notation: str) -> None:
        self._is_standard = notation == "dh"
        self._typos = _dh_typos(notation)
        super().__init__(arm, self._typos.hypotheses)

    def walk(self, q: Array) -> BatchFrames:
        theta, d, a, alpha, signs = self._table(q)
        ones = np.ones_like(theta)
        symbols = np.stack([ones, 0 * ones, np.cos(theta), np.sin(theta), np.cos(alpha), np.sin(alpha), a, d], axis=-1)
        symbols = np.concatenate([symbols, 1 / np.where(symbols == 0, np.nan, symbols)], axis=-1)
        entries = self._typos.entries[self.chosen]
        rows = entries[..., 0] * symbols[..., entries[..., 1]] * symbols[..., entries[..., 2]]
        matrices = np.zeros((self.n + 1, self.count, len(q), 4, 4))
        matrices[:-1] = rows.swapaxes(1, 2)
        matrices[-1] = np.linalg.solve(self.arm.fk(q[0], self.n), self.arm.fk(q[0]))
        poses = np.moveaxis(running_products(matrices), 0, 2)
        # A joint acts along z of the frame before its row in the standard convention, and after it in the modified.
        at_joints = poses[:, :, :-2] if self._is_standard else poses[:, :, 1:-1]
        turns = np.array(self.revolute)[:, None]
        return BatchFrames(poses, screws_of(signs[:, None] * at_joints[..., :3, 2], at_joints[..., :3, 3], turns).mT)

    def _table(self, q: Array) -> tuple[Array, ...]:
        """The columns theta, d, a and alpha, each (n, K), and the direction of each joint."""
        values = Values(self.parameters | dict(zip(self.joints, q.T, strict=True)))
        columns = {cell: np.zeros(q.T.shape) for cell in ((True, 2), (False, 2), (False, 0), (True, 0))}
        signs = np.ones(self.n)
        for row, link in enumerate(links_of(self.arm)[:-1]):
            for rotates, axis, amount in link:
                columns[rotates, axis][row] += values.of_term(amount)
                if amount.name in self.joints:
                    signs[row] = amount.factor
        return *columns.values(), signs


@cache
def _dh_typos(notation: str) -> _DhTypos:
    right = np.array(_DH_ENTRIES[notation])
    hypotheses, tables = [], []
    for row, column in np.ndindex(4, 4):
        for fault, entry in _mistyped(*right[row, column]):
            hypotheses.append(
                _at_entry(row, column, f"Entry ({row + 1}, {column + 1}) of your DH matrix {fault}", UNUSUAL)
            )
            tables.append(right.copy())
            tables[-1][row, column] = entry
    # Many programs work out each sine and cosine once, and give it a name.
    for symbol, other in permutations((_CT, _ST, _CA, _SA), 2):
        finding = f"Your DH matrix has {_SYMBOLS[other]} instead of {_SYMBOLS[symbol]} throughout, {_CHECK}"
        hypotheses.append(NOT_A_ROTATION.hypothesis(UNUSUAL + 0.3, finding=finding))
        tables.append(right.copy())
        tables[-1][..., 1:][right[..., 1:] == symbol] = other
    for symbol in (_CT, _ST, _CA, _SA):
        finding = f"All through your DH matrix, {_SYMBOLS[symbol]} has the wrong sign."
        hypotheses.append(MATRIX_ENTRY.hypothesis(UNUSUAL + 0.6, finding=finding))
        tables.append(right.copy())
        tables[-1][..., 0][(right[..., 1:] == symbol).any(axis=-1)] *= -1
    return _DhTypos(hypotheses, np.array(tables))


def _mistyped(sign: int, first: int, second: int) -> Iterator[tuple[str, tuple[int, int, int]]]:
    """What may be wrong with one entry of the DH matrix, and the entry then."""
    if first == _0:
        yield "is not zero", (1, _1, _1)
        return
    yield "has the wrong sign", (-sign, first, second)
    yield "is zero", (0, first, second)
    for kept, slipped in ((second, first), (first, second)):
        if slipped in (_A, _D):
            yield "has the other length of the row", (sign, kept, _A + _D - slipped)
        elif slipped != _1:
            for other in {_CT, _ST, _CA, _SA} - {slipped}:
                yield f"has {_SYMBOLS[other]} in it by mistake", (sign, kept, other)
        if _1 not in (kept, slipped):
            yield "lacks a factor", (sign, kept, _1)
            yield "divides where it should multiply", (sign, kept, len(_SYMBOLS) + slipped)
