"""Whether the answers of a hypothesis are the student's numbers, in some arrangement."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from grader.checking.comparison import ZERO_TOLERANCE, Expected
from grader.diagnosis.slips.arrangements import Arrangement
from grader.diagnosis.slips.layout import TOO_FEW_DIGITS
from reference.batch import Array

_FOURTH_DECIMAL = 1e-4
# Half a unit of the last digit, and a little more.
_HALF = 0.501


def gaps(expected: Expected, values: Array) -> Array:
    """For each answer of the stack, how far the values are from it at most. Entries that are NaN do not count."""
    errors = np.abs(expected.errors(values))
    return np.asarray(np.fmax.reduce(errors.reshape(len(errors), -1), axis=1))


def near(expected: Expected, arrangements: Sequence[Arrangement]) -> Array:
    """A quick test that rules out nearly every hypothesis.

    Here the stack holds the answers of many hypotheses at the student's own configuration. The result flags those
    that some arrangement comes close to.
    """
    # With the hypotheses along the last axis, numpy runs along long rows, which is several times as quick.
    answers = np.ascontiguousarray(expected.answers.reshape(len(expected.answers), -1).T)
    bounds = 2 * expected.tolerance * np.abs(answers).max(axis=0) + ZERO_TOLERANCE
    close = np.zeros(len(bounds), dtype=bool)
    for given in arrangements:
        if expected.is_plain_difference:
            gap = np.fmax.reduce(np.abs(given.values[0].reshape(-1, 1) - answers), axis=0)
        else:
            gap = gaps(expected, given.values[:1])
        close |= gap <= bounds + given.coarsest
    return close


def reproduces(
    expected: Expected, arrangements: Sequence[Arrangement], *, is_right_answer: bool = False
) -> Arrangement | None:
    """The arrangement in which the student's numbers are these, or None if there is none."""
    bound = 2 * expected.tolerance * expected.largest + ZERO_TOLERANCE
    close = [given for given in arrangements if gaps(expected, given.values).max() <= bound + given.coarsest]
    for given in close:
        # A slip can make an answer so small that four decimals are not within the tolerance of it.
        slack = 0.0 if is_right_answer else _HALF * np.minimum(given.rounding, _FOURTH_DECIMAL)
        if not expected.misses(given.values, slack).any():
            return given
    for given in close:
        if not _has_enough_digits(expected, given.coarsest, is_right_answer):
            continue
        if expected.misses(given.values, _HALF * given.rounding + expected.allowed / 4).any():
            continue
        # One scale factor for a printout in millimetres is no slip of its own.
        is_coarse = _HALF * given.coarsest > max(expected.tolerance * expected.largest, _FOURTH_DECIMAL)
        if is_right_answer or is_coarse:
            return replace(given, diagnoses=(*given.diagnoses, TOO_FEW_DIGITS.diagnosis()))
        return given
    return None


def _has_enough_digits(expected: Expected, rounding: float, is_right_answer: bool) -> bool:
    """Whether a match of numbers rounded this coarsely proves anything. A second slip needs more digits."""
    if not is_right_answer:
        return rounding <= expected.largest / 4 and expected.answers.size >= 4
    return rounding <= expected.largest / (1.4 if expected.answers.size >= 6 else 4)
