"""Why an answer is wrong when many are right: each slip is tested on the property that defines a right answer."""

from collections.abc import Callable, Iterator

import numpy as np

from grader.answers.arrays import ArrayAnswer
from grader.checking.verdict import Diagnosis, Verdict
from grader.diagnosis.history import History
from grader.diagnosis.search.declared import declared_alterations
from grader.diagnosis.slips.copied import example_slips
from grader.diagnosis.slips.layout import TOO_FEW_DIGITS, TRANSPOSED
from grader.diagnosis.slips.units import in_other_units
from grader.problem.problem import Problem
from reference.batch import Array

# Whether values have the property on a problem, when each may be off by some amount besides the tolerance.
Test = Callable[[Problem, Array, float], bool]
# Answers rounded more coarsely than this pass too many tests to prove anything.
_COARSEST = 0.011


def explain_property(
    submitted: ArrayAnswer, values: Array, passes: Test, history: History, *, joints: bool = True
) -> Verdict | None:
    """The slip under which `values` would have passed. With `joints`, their last axis runs over the joints."""
    problem = submitted.problem
    if joints:
        for diagnoses, undone in _with_layout_undone(problem, values):
            if passes(problem, undone, 0.0):
                return Verdict(diagnoses=diagnoses)
    rounding = float(submitted.rounding.max())
    if 1e-4 < rounding < _COARSEST and passes(problem, values, rounding / 2):
        return Verdict(diagnoses=(TOO_FEW_DIGITS.diagnosis(),))
    copied = example_slips(history.problem, history.example, submitted.task.inputs)
    for alteration in [*history.alterations, *copied, *declared_alterations(submitted.task.kind)]:
        altered = alteration.apply(problem)
        try:
            if passes(altered, values, 0.0):
                return history.verdict_for(alteration)
        except ValueError:
            # With that slip the arm has no such singularity, so the slip explains nothing.
            continue
    return None


def _with_layout_undone(problem: Problem, values: Array) -> Iterator[tuple[tuple[Diagnosis, ...], Array]]:
    revolute, conventions = np.array(problem.chain.revolute), problem.assignment.conventions
    is_square = values.ndim == 2 and values.shape[0] == values.shape[1]
    if is_square:
        yield (TRANSPOSED.diagnosis(),), values.T
    for diagnosis, converted in in_other_units(values, revolute, conventions):
        yield (diagnosis,), converted
    if is_square:
        for diagnosis, converted in in_other_units(values.T, revolute, conventions):
            yield (diagnosis, TRANSPOSED.diagnosis()), converted
