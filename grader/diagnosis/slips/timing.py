"""Slips in a table over time, found from the shape of its error: one power of t, the timing, or the ends of a move."""

from itertools import combinations

import numpy as np

from grader.checking.verdict import Diagnosis
from grader.diagnosis.slips.motion import WRONG_TRAJECTORY
from reference.batch import Array

_POWERS = range(6)
# A fit counts only if it leaves so many rows to spare, and the error is so many times what it leaves.
_SPARE_ROWS = 2
_CLEARLY = 30


def timing_slip(times: Array, given: Array, right: Array, rounding: float) -> Diagnosis | None:
    """The diagnosis of a table with a row for each time, if any. `rounding` is a unit of the student's last digit."""
    error = given - right
    noise = rounding + 1e-7 * np.abs(given).max()
    if np.abs(error).max() < _CLEARLY * noise or not np.ptp(given, axis=0).any():
        return None

    def is_a_mix_of(columns: Array, table: Array) -> bool:
        if len(table) < columns.shape[1] + _SPARE_ROWS:
            return False
        return bool(np.abs(table - columns @ np.linalg.lstsq(columns, table)[0]).max() <= noise)

    for power in _POWERS:
        if is_a_mix_of(times[:, None] ** power, error):
            return _told(f"Your trajectory is right except for {_term(power)}. Check that coefficient.")
    # A move along a line is start + s(t) (end − start).
    scaling, sizes, directions = np.linalg.svd(right - right.mean(axis=0), full_matrices=False)
    is_a_line = sizes[0] > 0 and not (sizes[1:] > 1e-9 * sizes[0]).any()
    if is_a_line and is_a_mix_of(np.column_stack([np.ones(len(times)), scaling[:, 0]]), given):
        return _told("Your timing is right, but your move has another start or end. Check both, and their difference.")
    for pair in combinations(_POWERS, 2):
        if is_a_mix_of(times[:, None] ** np.array(pair), error):
            return _told(
                f"Your trajectory is right except for {_term(pair[0])} and {_term(pair[1])}. Check those coefficients."
            )
    is_along_the_line = np.abs(error - np.outer(error @ directions[0], directions[0])).max() <= noise
    if is_a_line and is_along_the_line and (np.abs(directions[0]) > 0.01).sum() > 1 and len(times) > _SPARE_ROWS:
        return _told(
            "Your rows lie on the right line, but their timing is wrong. Check the function of t that scales it."
        )
    return None


def _term(power: int) -> str:
    return {0: "its constant term", 1: "its term in t"}.get(power, f"its term in t^{power}")


def _told(finding: str) -> Diagnosis:
    return WRONG_TRAJECTORY.worded(finding)
