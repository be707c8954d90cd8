"""Which entries of an answer had to be calculated. Zeros, ones and the numbers given in the task earn no credit."""

import numpy as np

from grader.answers.arrays import ArrayAnswer
from grader.checking.comparison import Expected
from grader.checking.verdict import Verdict
from grader.problem.problem import Problem
from reference.batch import Array

# Half a unit of the fourth decimal, and a little more.
_PASTED = 5.5e-5
# The most entries of an answer that are looked at, which bounds the work on a long table.
_MAX_ENTRIES = 400


def took_work(values: Array, problem: Problem) -> Array:
    """Flags the entries that had to be calculated: those that are not 0, ±1, a parameter or an input."""
    return np.isfinite(values) & (distances(np.abs(values), _given_numbers(problem)) > _PASTED)


def worked_entries(right: Expected, problem: Problem) -> Array:
    """Flags the entries of the right answer that must be calculated, and are clearly different from 0."""
    answer = right.answers[0]
    return np.asarray(took_work(answer, problem) & (np.abs(answer) > 5 * right.allowed[0]))


def share_right(wrong: Array, right: Expected, problem: Problem) -> float:
    """The share of the calculated numbers that are right. A number that recurs, as in a symmetric M, counts once.

    An entry that takes no work earns nothing, but counts against the answer if it is wrong.
    """
    worked = worked_entries(right, problem)
    sizes = np.abs(right.answers[0]).round(9)
    numbers = np.unique(sizes[worked])
    missed = np.unique(sizes[worked & wrong])
    return (len(numbers) - len(missed)) / max(len(numbers) + int((wrong & ~worked).sum()), 1)


def is_real_attempt(submitted: ArrayAnswer, verdict: Verdict, problem: Problem) -> bool:
    """Whether a wrong answer was worked out, unlike an identity matrix, an echo of the inputs or random numbers."""
    given = submitted.values[0].ravel()[:_MAX_ENTRIES]
    if verdict.alteration:
        return True
    if not took_work(given, problem).any():
        return False
    if verdict.diagnoses and verdict.share:
        return True
    try:
        answer = np.ravel(submitted.task.solve(submitted.problem))
    except ValueError:
        return False
    if answer.size != submitted.values.size:
        # Many shapes may be right, as for a table of the student's own making, so there is nothing to compare with.
        return None in submitted.task.answer_spec(problem).shape
    return _resembles(np.nan_to_num(submitted.values.ravel()), np.nan_to_num(answer), problem)


def distances(numbers: Array, pool: Array) -> Array:
    """How far each number is from the nearest in `pool`, which is sorted."""
    # Searching the pool without its ends gives an index that has a neighbour on each side.
    above = pool[1:-1].searchsorted(numbers) + 1
    return np.asarray(np.minimum(np.abs(numbers - pool[above - 1]), np.abs(numbers - pool[above])))


def _resembles(given: Array, answer: Array, problem: Problem) -> bool:
    """Whether an answer shares some numbers with the right one, or is roughly proportional to it."""
    worked = took_work(answer, problem)
    given_worked = took_work(given, problem)
    if not worked.any() or given_worked.sum() < worked.sum() / 3:
        return False
    shared = distances(np.abs(answer[worked]), np.sort(np.append(np.abs(given), 0))) < _PASTED
    if shared.mean() >= 0.15:
        return True
    size, right_size = np.linalg.norm(given[worked]), np.linalg.norm(answer[worked])
    is_in_line = abs(given[worked] @ answer[worked]) > 0.6 * size * right_size
    return bool(is_in_line and right_size / 20 < size < 20 * right_size)


def _given_numbers(problem: Problem) -> Array:
    def collect() -> Array:
        inputs = [np.ravel(value) for value in problem.inputs.values()]
        return np.sort(np.abs(np.concatenate([[0, 1], list(problem.chain.parameters.values()), *inputs])))

    return problem.remember("given numbers", collect)
