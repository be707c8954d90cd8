"""What the tasks with many right answers share: their slips are tested on the defining property."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from grader.assignments import Problem
from grader.marking.attempt import Attempt
from grader.marking.layout import IN_DEGREES, TOO_FEW_DIGITS, TRANSPOSED
from grader.marking.report import Diagnosis
from grader.marking.slips import MILLIMETRES, example_slips
from grader.marking.verdict import History, Verdict
from reference import ChainError
from reference.batch import Array

# Whether values have the property on a problem, when each may be off by some amount besides the tolerance.
Test = Callable[[Problem, Array, float], bool]
# Answers rounded more coarsely than this pass too many tests to prove anything.
_COARSEST = 0.011
# Joint values below these are not taken for degrees or millimetres.
_MOST_RADIANS = _MOST_METRES = 10


def explain(attempt: Attempt, values: Array, passes: Test, history: History, *, joints: bool = True) -> Verdict | None:
    """The slip under which `values` would have passed. With `joints`, their last axis runs over the joints."""
    problem, rounding = attempt.problem, float(attempt.rounding.max())
    for diagnoses, undone in _readings(problem, values, joints):
        if passes(problem, undone, 0.0):
            return Verdict(diagnoses=diagnoses)
    if 1e-4 < rounding < _COARSEST and passes(problem, values, rounding / 2):
        return Verdict(diagnoses=(TOO_FEW_DIGITS,))
    for slip in chain(history.slips, example_slips(problem)):
        changed = slip.apply(problem)
        try:
            if passes(changed, values, 0.0):
                return history.verdict_for(slip)
        except ChainError:
            # With that slip the arm has no such singularity, so the slip explains nothing.
            continue
    return None


def _readings(problem: Problem, values: Array, joints: bool) -> Iterator[tuple[tuple[Diagnosis, ...], Array]]:
    turns: list[tuple[tuple[Diagnosis, ...], Array]] = [((), values)]
    if joints and values.ndim == 2 and values.shape[0] == values.shape[1]:
        turns.append(((TRANSPOSED,), values.T))
        yield turns[-1]
    revolute = np.array(problem.chain.revolute)
    for diagnoses, table in turns if joints else ():
        if (np.abs(table[..., revolute]) > _MOST_RADIANS).any():
            yield (IN_DEGREES, *diagnoses), np.where(revolute, np.radians(table), table)
        if (np.abs(table[..., ~revolute]) > _MOST_METRES).any():
            yield (MILLIMETRES, *diagnoses), np.where(revolute, table, table / 1000)
