"""The tests that every array goes through before its own kind checks it."""

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.checking.verdict import Verdict
from grader.checking.wording import places, positions
from reference.batch import Array

# An imaginary part below this share of the largest entry is left over from rounding, as in sqrt(eig(J'*J)).
_IMAGINARY = 1e-7
_LARGEST = 1e12
_NOT_FINITE = (
    "There is NaN, infinity or a huge number in {}. Look for a division by zero or a value that was never set."
)
_NOT_REAL = "There is an imaginary part in {}. Look for a square root or an inverse cosine outside its domain."


def screen(submitted: ArrayAnswer, spec: ArraySpec) -> Verdict | None:
    """Why the answer cannot be checked, if it is not made of real numbers or varies where it must not."""
    sizes = np.abs(submitted.values)
    not_finite = sizes > _LARGEST if spec.may_be_nan else ~(sizes <= _LARGEST)
    if not_finite.any():
        return _refusal(_NOT_FINITE, not_finite, spec)
    if np.iscomplexobj(submitted.values):
        not_real = np.abs(submitted.values.imag) > _IMAGINARY * np.nan_to_num(sizes).max()
        if not_real.any():
            return _refusal(_NOT_REAL, not_real, spec)
    if submitted.varies and not submitted.task.traits.may_vary:
        return Verdict(message="This answer must not depend on the joint variables. Put in their values.", settled=True)
    return None


def _refusal(message: str, flags: Array, spec: ArraySpec) -> Verdict:
    wrong = spec.as_written(np.asarray(flags.any(axis=0)))
    if wrong.ndim > 2:
        return Verdict(message=message.format("this array"), settled=True)
    return Verdict(message=message.format(places(wrong)), wrong_entries=positions(wrong), settled=True)
