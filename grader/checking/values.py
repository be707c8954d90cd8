"""Tasks with one right value: the student's numbers are compared with it."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from grader.answers.array_spec import ArraySpec, array_spec_of
from grader.answers.arrays import ArrayAnswer, without_ones
from grader.answers.base import Question
from grader.checking.comparison import Expected
from grader.checking.verdict import CORRECT, Verdict
from grader.checking.wording import a_shape, wrong_shape
from grader.problem.problem import Problem
from reference.batch import Array


class OneValue(Question):
    """A task with one right array. Where the problem's `states` are batches (K, n), that has a first axis K."""

    @abstractmethod
    def answer_spec(self, problem: Problem) -> ArraySpec:
        """The array's shape and units, found without solving for it."""

    @abstractmethod
    def compute(self, problem: Problem) -> Array:
        """The right array."""

    def solve(self, problem: Problem) -> Array:
        return problem.remember(("answer", self.name), lambda: np.asarray(self.compute(problem)))

    def expect(self, problem: Problem, answers: Array, spec: ArraySpec) -> Expected:
        """How a student's numbers are compared with a stack of answers (K, ...)."""
        return Expected(answers, self.tolerance, spec)


def right_answers(task: OneValue, submitted: ArrayAnswer) -> Expected:
    """The right value at each of the answer's configurations."""
    problem = submitted.problem
    answers = task.solve(problem)
    return task.expect(problem, answers if submitted.varies else answers[None], array_spec_of(task, problem))


def check_value(task: OneValue, submitted: ArrayAnswer) -> Verdict:
    """The verdict on an array: it is right if every entry is within the tolerance."""
    right = right_answers(task, submitted)
    seen = _compare(right.as_asked(submitted.values), right)
    if not seen.correct and not submitted.values.any():
        return replace(
            seen,
            message="Every entry is 0, but the right answer is not all zeros. Check that you filled it in.",
            settled=True,
        )
    return seen


def _compare(given: Array, right: Expected) -> Verdict:
    shape = right.answers.shape[1:]
    if given.shape[1:] != without_ones(shape):
        # A slip of layout may yet account for the shape.
        return replace(wrong_shape(a_shape(shape), given.shape[1:]), settled=False)
    values = given.reshape(right.answers.shape)
    misses = right.misses(values).reshape(given.shape)
    if not misses.any():
        return CORRECT
    seen = right.what_is_off(right.spec.as_written(np.asarray(misses.any(axis=0))), values)
    if misses[0].any():
        return seen
    message = f"Your formula is right at your own numbers, but not at other values of its symbols. {seen.message}"
    return replace(seen, message=message)
