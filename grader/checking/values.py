"""Tasks with one right value: the student's numbers are compared with it."""

from dataclasses import replace

import numpy as np

from grader.answers.arrays import ArrayAnswer, without_ones
from grader.checking.comparison import Expected
from grader.checking.question import OneValue
from grader.checking.verdict import CORRECT, Verdict
from grader.checking.wording import a_shape, wrong_shape
from reference.batch import Array


def right_answers(task: OneValue, submitted: ArrayAnswer) -> Expected:
    """The right value at each of the attempt's configurations."""
    problem = submitted.problem
    answers = task.solve(problem)
    return task.expect(problem, answers if submitted.varies else answers[None], task.written_spec(problem))


def judge_value(task: OneValue, submitted: ArrayAnswer) -> Verdict:
    """Right if every entry is within the tolerance."""
    right = right_answers(task, submitted)
    seen = _compare(task, task.as_asked(submitted.values, right), right)
    if not seen.correct and not submitted.values.any():
        return replace(seen, message="This is all zeros, and the answer is not.", settled=True)
    return seen


def _compare(task: OneValue, given: Array, right: Expected) -> Verdict:
    shape = right.answers.shape[1:]
    if given.shape[1:] != without_ones(shape):
        # A slip of layout may yet account for the shape.
        return replace(wrong_shape(a_shape(shape), given.shape[1:]), settled=False)
    values = given.reshape(right.answers.shape)
    misses = right.misses(values).reshape(given.shape)
    if not misses.any():
        return CORRECT
    seen = task.what_is_off(right.spec.as_written(np.asarray(misses.any(axis=0))), values, right)
    if misses[0].any():
        return seen
    message = f"Your formula is right at your own numbers, but not at other values of its symbols. {seen.message}"
    return replace(seen, message=message)
