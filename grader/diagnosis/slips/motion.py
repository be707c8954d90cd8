"""Slips in the joint trajectory behind a table of the tool's velocities."""

import re
from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from grader.checking.verdict import Diagnosis
from grader.checking.wording import capitalised, numbered
from grader.diagnosis.slip import Slip
from grader.expressions import ExpressionError
from grader.problem.trajectory import follow_trajectory
from reference.batch import Array

WRONG_TRAJECTORY = Slip(
    "wrong_trajectory",
    title="Wrong trajectory",
    credit=0.5,
    message="{finding}. Check your q(t) and its derivative, including the inner factors of the chain rule.",
)
# The bound on the work: so many of a formula's numbers are taken to be mistyped.
_MAX_NUMBERS = 2


def other_motions(
    q: Array, dq: Array, formulas: Sequence[str], times: Array
) -> Iterator[tuple[Diagnosis, Array, Array]]:
    """Joint values and rates, each (times, n), with one slip in the values."""
    yield WRONG_TRAJECTORY.diagnosis(finding="You multiply the Jacobian by q(t), not by its rate"), q, q
    yield WRONG_TRAJECTORY.diagnosis(finding="You take the Jacobian at the joints' rates, not at their values"), dq, dq
    yield WRONG_TRAJECTORY.diagnosis(finding="You take the Jacobian at the first time only"), q[:1] + 0 * q, dq
    for shift in (1, -1):
        diagnosis = WRONG_TRAJECTORY.diagnosis(finding="Each column has the joint values of a neighbouring time")
        yield diagnosis, np.roll(q, shift, axis=0), dq
    for joint, formula in enumerate(formulas):
        diagnosis = WRONG_TRAJECTORY.diagnosis(finding=f"Joint {joint + 1} does not follow the given function of t")
        is_joint = np.arange(len(formulas)) == joint
        for mistyped in _mistyped(formula):
            try:
                values, rates = follow_trajectory([mistyped], times)
            except ExpressionError:
                continue
            yield diagnosis, np.where(is_joint, values, q), dq
            yield diagnosis, np.where(is_joint, values, q), np.where(is_joint, rates, dq)


def wrong_rates(jacobians: Array, dq: Array, twists: Array, allowed: float) -> Diagnosis | None:
    """The diagnosis if the student's twists, (times, rows), are the right Jacobians times wrong joint rates."""
    rates = (np.linalg.pinv(jacobians) @ twists[..., None])[..., 0]
    if np.abs((jacobians @ rates[..., None])[..., 0] - twists).max() > allowed:
        return None
    effects = np.abs(rates - dq) * np.abs(jacobians).max(axis=1)
    is_off = effects.max(axis=0) > allowed
    # A square Jacobian gives any twist at all, so then only the joints whose rates are right count as evidence.
    spare_rows = np.abs(jacobians).max(axis=(0, 2)).astype(bool).sum() - is_off.sum()
    if not is_off.any() or spare_rows * len(twists) < 3 or not rates.any():
        return None
    has = "has" if is_off.sum() == 1 else "have"
    return WRONG_TRAJECTORY.diagnosis(finding=capitalised(f"{numbered('joint', is_off)} {has} the wrong rate"))


def _mistyped(formula: str) -> Iterator[str]:
    yield f"-({formula})"
    for old, new in permutations(("sin", "cos")):
        if old in formula:
            yield formula.replace(old, new)
    for number in list(re.finditer(r"(?<![\w.])\d+(\.\d+)?", formula))[:_MAX_NUMBERS]:
        for other in sorted({1.0, float(number[0]) - 1, float(number[0]) + 1}):
            yield f"{formula[: number.start()]}({other}){formula[number.end() :]}"
