"""How strongly a student's answers support a hypothesis that reproduces one of them.

A search tries hundreds of hypotheses, and one of them will match a few digits by chance. So each must account for more
digits than it is rare, must not be contradicted by the right answers, and gains by explaining other wrong ones.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from grader.answers.arrays import ArrayAnswer
from grader.checking.comparison import Expected
from grader.checking.verdict import Alteration
from grader.diagnosis.effort import distances
from grader.diagnosis.hooks import ValueQuestion
from grader.diagnosis.slips.arrangements import Arrangement
from grader.problem.problem import Problem
from reference.batch import Array

# The bound on the work: so many of the other answers are asked about a hypothesis.
_MAX_OTHER_ANSWERS = 3
# No single number counts for more, since the numbers of one answer depend on one another.
MAX_DIGITS = 6
# Where an answer is off is evidence too, but of no more than so many digits.
_MAX_DIGITS_FOR_RIGHT_ENTRIES = 0.5
# A change of this share of an answer shows in it, whatever the task's tolerance.
_VISIBLE = 0.005


class Evidence(NamedTuple):
    """How strongly one answer supports a hypothesis."""

    digits: float
    # False if the hypothesis only moves, negates or clears numbers of the right answer, as many others would.
    has_new_numbers: bool
    # Whether it agrees to the student's last digit, and not merely within the tolerance.
    is_exact: bool


def weigh(given: Arrangement, expected: Expected, right: Expected, fitted_digits: float = 0) -> Evidence:
    """The evidence for a hypothesis whose answers, `expected`, reproduce the student's numbers, `given`."""
    with np.errstate(invalid="ignore"):
        changes = np.abs(right.errors(given.values))
        wrong = changes > right.allowed
    residuals = np.abs(expected.errors(given.values))
    is_exact = not (residuals > given.rounding + 1e-5 * expected.largest).any()

    sizes, first = np.unique(np.abs(given.values[wrong]).round(9), return_index=True)
    blur = np.maximum(residuals, given.rounding / 2)[wrong][first]
    # Sums of typed numbers have few digits, however many are printed.
    blur = np.where(np.abs(sizes - sizes.round(3)) < 1e-9, np.maximum(blur, 5e-4), blur)
    known = np.sort(np.append(np.abs(right.answers), [0, 1]))
    is_new = distances(sizes, known) > 1.1 * blur + 1e-9
    new_digits = np.log10(changes[wrong][first] / blur)[is_new].clip(0, MAX_DIGITS).sum()
    # A number that is only moved, negated or cleared counts as one digit, and nothing beside a fit.
    moved = int((~is_new).sum() if is_new.any() else wrong.sum())
    digits = float(new_digits - fitted_digits if fitted_digits else new_digits + moved)
    if is_exact and is_new.any():
        digits += _digits_for_right_entries(wrong, right)
    return Evidence(digits, bool(is_new.any()), is_exact)


def _digits_for_right_entries(wrong: Array, right: Expected) -> float:
    """Extra evidence, in digits: a mistake is likelier if it also predicts which entries are right."""
    sizes = np.abs(right.answers).round(9)
    spoiled = len(np.unique(sizes[wrong]))
    spared = len(np.setdiff1d(sizes[~wrong], [0, 1]))
    return min(float(np.log10(1 + spared / spoiled)), _MAX_DIGITS_FOR_RIGHT_ENTRIES)


def contradicting(alteration: Alteration, right: Sequence[ArrayAnswer]) -> str | None:
    """The name of a right answer that would have been wrong with this slip."""
    for submitted, task in islice(_with_one_value(right), _MAX_OTHER_ANSWERS):
        given = submitted.values.ravel()
        altered = value_with(alteration, task, submitted.problem)
        answer = task.solve(submitted.problem).ravel()
        if altered is None or altered.size != given.size:
            continue
        shows = np.abs(altered.ravel() - answer).max() > _VISIBLE * np.abs(answer).max()
        if shows and np.abs(given - answer).max() < np.abs(given - altered.ravel()).max():
            return task.name
    return None


def count_supporting(alteration: Alteration, wrong: Sequence[ArrayAnswer]) -> int:
    """How many of these wrong answers the slip reproduces too."""
    count = 0
    for submitted, task in islice(_with_one_value(wrong), _MAX_OTHER_ANSWERS):
        altered = value_with(alteration, task, submitted.problem)
        if altered is not None and altered.size == submitted.values.size:
            stack = altered if submitted.varies else altered[None]
            expected = task.expect(submitted.problem, stack, task.answer_spec(submitted.problem))
            count += not expected.misses(submitted.values.reshape(stack.shape)).any()
    return count


def value_with(alteration: Alteration, task: ValueQuestion, problem: Problem) -> Array | None:
    """The task's answer for a student who makes this slip, or None if the task has no answer then."""
    try:
        value = task.solve(alteration.apply(problem))
    except ValueError:
        return None
    return value if np.isfinite(value).all() else None


def _with_one_value(attempts: Sequence[ArrayAnswer]) -> Iterator[tuple[ArrayAnswer, ValueQuestion]]:
    for submitted in attempts:
        if isinstance(submitted.task, ValueQuestion) and not submitted.task.traits.is_costly:
            yield submitted, submitted.task
