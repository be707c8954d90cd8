"""One angle of the chain, or one entry of a DH table, has a value that nobody could list. It is found by a fit.

Poses and Jacobians are linear in a length, and in the sine and cosine of an angle. So two trial values of every amount,
worked out as one batch, show which of them could account for an answer. Only the best few are then fitted in earnest.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from grader.checking.comparison import Expected
from grader.checking.verdict import Alteration
from grader.checking.wording import capitalised
from grader.diagnosis.altering.arms import ArmBatch
from grader.diagnosis.altering.edits import ArmStructure, DhColumn
from grader.diagnosis.altering.products import BatchFrames, LinkFactors, Product, Products, running_products
from grader.diagnosis.hooks import ValueQuestion
from grader.diagnosis.search.evidence import MAX_DIGITS
from grader.diagnosis.slip import RARE, Hypothesis
from grader.diagnosis.slips.arrangements import Arrangement
from grader.diagnosis.slips.factors import WRONG_ANGLE
from grader.diagnosis.slips.joints import WRONG_JOINT_VALUE
from grader.diagnosis.slips.parameters import WRONG_LENGTH
from grader.problem.problem import Problem
from reference import Chain
from reference.amounts import Term
from reference.batch import Array

_TRIAL = 2.0
# An amount is fitted in earnest if its trial values leave less than this share of the error.
_PROMISING = 0.3
_MAX_FITTED = 3
_MAX_ROUNDS = 5
_STEP = 1e-6


class FittedAmount(NamedTuple):
    """An angle or length of the chain whose value can be fitted."""

    hypothesis: Hypothesis
    rotates: bool
    # The chain with so much added to the amount.
    links_with: Callable[[float], LinkFactors]


class _TrialArms(ArmBatch):
    """The arm with the trial value added to each amount, and then with it taken away."""

    def __init__(self, arm: Chain, structure: ArmStructure) -> None:
        self._products = _trial_products(structure)
        super().__init__(arm, 2 * [slot.hypothesis for slot in _slots(structure)])

    def walk(self, q: Array) -> BatchFrames:
        return self._products.frames(running_products(self._products.matrices(self.arm, q, self.chosen)), self.chosen)


def amount_slips(
    task: ValueQuestion, own: Problem, structure: ArmStructure, right: Expected, given: Arrangement
) -> Iterator[Alteration]:
    """The values of single amounts that come closest to the answer. `own` is at the student's own configuration."""
    theirs, answer = given.values[0].ravel(), right.answers[0].ravel()
    trials = own.remember(_TrialArms, partial(_TrialArms, own.chain, structure))
    try:
        ahead, behind = task.compute_on_arms(own.changed(trials), trials.count).reshape(2, -1, answer.size) - answer
    except ValueError:
        return
    slots = _slots(structure)
    turns = np.array([slot.rotates for slot in slots])
    changes, left_over = _estimates(turns, ahead, behind, np.nan_to_num(theirs - answer))
    for index in np.argsort(left_over, kind="stable")[:_MAX_FITTED]:
        slot = slots[index]
        change = _refined(task, own, slot, theirs, changes[index]) if left_over[index] < _PROMISING else None
        if change is not None:
            diagnosis, rarity = slot.hypothesis
            yield Alteration(diagnosis, partial(_changed, slot, change), rarity, fitted_digits=MAX_DIGITS)


def _estimates(turns: Array, ahead: Array, behind: Array, error: Array) -> tuple[Array, Array]:
    """For each amount, the change x that fits `error` best, and the share of the error that it leaves.

    The answer moves by u sin x + w (1 − cos x) for an angle, and by u x + w x² for a length.
    """

    def weights(x: Array) -> Array:
        return np.where(turns, [np.sin(x), 1 - np.cos(x)], [x, x**2]).T

    parts = np.stack([ahead - behind, ahead + behind], axis=1) / (2 * weights(np.full(len(turns), _TRIAL))[..., None])
    parts = np.nan_to_num(parts, posinf=0, neginf=0)
    normal = parts @ parts.mT
    ridge = 1e-12 * (np.trace(normal, axis1=1, axis2=2) + 1e-12)[:, None, None] * np.eye(2)
    odd, even = np.linalg.solve(normal + ridge, (parts @ error)[..., None])[..., 0].T
    changes = np.where(turns, np.arctan2(odd, 1 - even), odd)
    left = error - (weights(changes)[:, None] @ parts)[:, 0]
    return changes, np.linalg.norm(left, axis=1) / np.linalg.norm(error)


def _refined(task: ValueQuestion, own: Problem, slot: FittedAmount, theirs: Array, change: float) -> float | None:
    """The change to one amount, refined by Gauss-Newton. None if it diverges, or a length is no short decimal."""

    def error_at(x: float) -> Array:
        return np.asarray(np.nan_to_num(theirs - task.solve(_changed(slot, x, own)).ravel()))

    try:
        for _ in range(_MAX_ROUNDS):
            error = error_at(change)
            slope = (error - error_at(change + _STEP)) / _STEP
            step = float(slope @ error / max(slope @ slope, 1e-300))
            change = float(change + step)
            if not abs(change) < 1e4:
                return None
            if abs(step) < 1e-5:
                is_typed = abs(change - round(change, 3)) < 1e-4
                return change if slot.rotates or is_typed else None
    except ValueError:
        return None
    return None


def _changed(slot: FittedAmount, change: float, problem: Problem) -> Problem:
    links = slot.links_with(change)
    return problem.changed(replace(problem.chain, _links=links[:-1], _tool=links[-1]))


@lru_cache(maxsize=64)
def _slots(structure: ArmStructure) -> list[FittedAmount]:
    slots = []
    for place, factor in enumerate(structure.factors):
        subject = capitalised(structure.in_words(place))
        if place in structure.joint_places:
            finding = f"{subject} is not at its given value"
            hypothesis = WRONG_JOINT_VALUE.hypothesis(RARE, finding=finding)
        elif factor.rotates and structure.is_written_out:
            hypothesis = WRONG_ANGLE.hypothesis(RARE, finding=f"{subject} has another value in your chain")
        else:
            continue
        slots.append(FittedAmount(hypothesis, factor.rotates, partial(_with_factor_changed, structure, place)))
    for index, row in enumerate(structure.rows if structure.is_a_table else ()):
        for cell in DhColumn:
            # Joints are above, and a length that is given is fitted with the other parameters.
            has_joint = any(term.name in structure.joints for term in row[cell])
            if not has_joint and (cell.rotates or not row[cell]):
                slip = WRONG_ANGLE if cell.rotates else WRONG_LENGTH
                hypothesis = slip.hypothesis(
                    RARE, finding=f"In row {index + 1}, {cell.in_words} differs from the table"
                )
                slots.append(
                    FittedAmount(hypothesis, cell.rotates, partial(_with_cell_changed, structure, index, cell))
                )
    return slots


def _with_factor_changed(structure: ArmStructure, place: int, change: float) -> LinkFactors:
    return structure.changed([place], lambda factor: (factor, factor._replace(amount=Term(change))))


def _with_cell_changed(structure: ArmStructure, index: int, cell: DhColumn, change: float) -> LinkFactors:
    rows = list(structure.rows)
    rows[index] = rows[index] | {cell: (*rows[index][cell], Term(change))}
    return structure.from_rows(rows)


@lru_cache(maxsize=64)
def _trial_products(structure: ArmStructure) -> Products:
    chains = [Product(slot.links_with(change)) for change in (_TRIAL, -_TRIAL) for slot in _slots(structure)]
    return Products(structure.links, structure.joints, chains)
