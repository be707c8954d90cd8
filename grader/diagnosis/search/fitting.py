"""Fits some of an arm's parameters to a student's answer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from grader.checking.comparison import Expected
from grader.diagnosis.hooks import ValueQuestion
from grader.diagnosis.slip import Slip
from grader.diagnosis.slips.arrangements import Arrangement
from grader.problem.problem import Problem
from reference import Chain
from reference.batch import Array

STEP = 1e-6
# A fit must be this much closer than the tolerance, or as close as the student's digits allow.
_CLOSE = 0.1
_MAX_ROUNDS = 7


@dataclass(frozen=True, eq=False)
class Unknown:
    """A parameter that is fitted, or several that the answer feels only by their sum, such as masses at one point."""

    slip: Slip
    given: dict[str, float]
    # The derivative of the answer by the parameter.
    slope: Array

    @property
    def total(self) -> float:
        """The sum of the values that the student was given."""
        return sum(self.given.values())

    def differs(self, total: float) -> bool:
        """Whether a fitted sum is not the given one."""
        return abs(total - self.total) > 1e-4


class Fit:
    """A least-squares fit of parameters to one arrangement of an answer. Entries that were left out are ignored."""

    def __init__(self, task: ValueQuestion, problem: Problem, right: Expected, given: Arrangement) -> None:
        self.task = task
        self.problem = problem
        self.right = right
        self.given = given
        self.present = np.isfinite(given.values)
        self.unit = np.maximum(_CLOSE * right.allowed, 0.6 * np.minimum(given.rounding, right.answers.std()))
        self.error = self.weighted(right.errors(given.values))

    def weighted(self, entries: Array) -> Array:
        """The entries as one vector, scaled so that 1 is the largest error that a fit may leave in each."""
        return np.asarray((entries / self.unit)[self.present])

    def left_over(self, unknowns: Sequence[Unknown]) -> float:
        """The share of the error that these parameters cannot explain, to first order."""
        slopes = self._slopes(unknowns)
        change = np.linalg.lstsq(slopes, self.error)[0]
        return float(np.linalg.norm(self.error - slopes @ change) / np.linalg.norm(self.error))

    def solve(self, unknowns: Sequence[Unknown]) -> Array | None:
        """The unknowns' fitted values, or None. Gauss-Newton iterates, as M is not linear in the lengths."""
        totals = np.array([unknown.total for unknown in unknowns])
        error = self.error
        slopes = self._slopes(unknowns)
        for round_number in range(_MAX_ROUNDS):
            totals = totals + np.linalg.lstsq(slopes, error)[0]
            if not np.abs(totals).max() < 1e6:
                return None
            size_before = np.linalg.norm(error)
            error = self._residual(unknowns, totals)
            if np.abs(error).max() <= 1:
                return self._as_typed(unknowns, totals, slopes)
            if round_number and not np.linalg.norm(error) < 0.7 * size_before:
                return None
            nudged = [self._residual(unknowns, totals + step) for step in STEP * np.eye(len(unknowns))]
            slopes = (error[:, None] - np.column_stack(nudged)) / STEP
        return None

    def _slopes(self, unknowns: Sequence[Unknown]) -> Array:
        return np.column_stack([self.weighted(unknown.slope) for unknown in unknowns])

    def _residual(self, unknowns: Sequence[Unknown], totals: Array) -> Array:
        answers = answers_with(parameters_at(unknowns, totals), self.task, self.problem)
        expected = self.task.expect(self.problem, answers.reshape(self.right.answers.shape), self.right.spec)
        return self.weighted(expected.errors(self.given.values))

    def _as_typed(self, unknowns: Sequence[Unknown], totals: Array, slopes: Array) -> Array | None:
        """The fitted values as short decimals, or None. Nobody types other values, so they point to another slip."""
        spare_entries = int((np.abs(slopes) > 1e-3).any(axis=1).sum()) - len(unknowns)
        most_decimals = 3 if spare_entries or len(unknowns) == 1 else 2
        if len(unknowns) == 1 and spare_entries > 1:
            most_decimals = 4
        if self.given.coarsest < 1e-7:
            most_decimals = 5
        strict = self.weighted(0.6 * self.given.rounding + 1e-6 * self.right.allowed)
        for decimals in range(1, most_decimals + 1):
            typed = np.round(totals, decimals)
            is_near = np.abs(slopes @ (typed - totals)).max() < 10
            if is_near and (np.abs(self._residual(unknowns, typed)) <= strict).all():
                return typed + 0.0
        return None


def parameters_at(unknowns: Sequence[Unknown], totals: Array) -> dict[str, float]:
    """Each parameter's value, when each unknown has its total. The parameters of one share the change."""
    parameters = {}
    for unknown, total in zip(unknowns, totals, strict=True):
        for name, value in unknown.given.items():
            parameters[name] = value + (total - unknown.total) / len(unknown.given)
    return parameters


def named_arm(problem: Problem) -> Chain:
    """The arm with a name for each length or mass that is a bare number."""
    return problem.remember("named arm", problem.chain.with_named_numbers)


def with_parameters(parameters: dict[str, float], problem: Problem) -> Problem:
    """The problem with other values for some of the named arm's parameters."""
    key = tuple(parameters.items())
    return problem.remember(key, lambda: problem.changed(named_arm(problem).with_parameters(**parameters)))


def answers_with(parameters: dict[str, float], task: ValueQuestion, problem: Problem) -> Array:
    """The task's answer with other values for some parameters."""
    return task.solve(with_parameters(parameters, problem))
