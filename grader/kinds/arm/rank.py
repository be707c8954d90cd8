"""`rank`: of rows of the Jacobian, at each of some configurations."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer, without_ones
from grader.answers.traits import Traits
from grader.checking.verdict import CORRECT, Verdict
from grader.checking.wording import a_shape, wrong_shape
from grader.diagnosis.history import History
from grader.diagnosis.slips.follow_through import follows_from
from grader.kinds.arm.jacobian import earlier_jacobians
from grader.kinds.arm.other_rows import with_other_rows
from grader.kinds.base import OnRows, Task
from grader.kinds.input_fields import Reads
from grader.problem.in_metres import in_metres
from grader.problem.problem import Problem
from grader.problem.sampling import CLEARLY_REGULAR
from grader.rendering.blocks import inline, number, prose, table, tuple_of
from grader.rendering.worksheet import Working, Worksheet
from reference import rank_tests, singularities_at
from reference.batch import Array
from reference.singularities import usual_rank


class Rank(Task, OnRows):
    """Asks for the Jacobian's rank at each configuration in the input `at`."""

    kind: Literal["rank"]
    at: Annotated[str, Reads("rows of joint values")] = "q_probe"

    @property
    def traits(self) -> Traits:
        return super().traits._replace(result_type="count", configurations=(self.at,))

    def rejection_reason(self, problem: Problem) -> str | None:
        return unclear_rank(problem, self.at, self.row_numbers)

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return ArraySpec(problem.inputs[self.at].shape[:-1])

    def compute(self, problem: Problem) -> Array:
        return self._ranks(problem.jacobian(self.at))

    def _ranks(self, jacobians: Array) -> Array:
        return rank_tests(jacobians[..., self.row_numbers, :]).rank.astype(float)

    def check(self, submitted: ArrayAnswer) -> Verdict:
        ranks = self.solve(submitted.problem)
        if submitted.shape != without_ones(ranks.shape):
            return wrong_shape(f"{a_shape(ranks.shape)}, a rank for each configuration in {self.at}", submitted.shape)
        if _agrees(submitted, ranks):
            return CORRECT
        # A rank has so few likely values that saying which one is wrong would give it away.
        return Verdict(
            message="At least one rank is wrong. Look at the singular values, with the configuration entered exactly."
        )

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        """With so few likely values, ranks are no evidence of a slip that no other answer has shown."""
        problem = submitted.problem
        for alteration in history.alterations:
            if _agrees(submitted, self.solve(alteration.apply(problem))):
                return replace(history.verdict_for(alteration), message=seen.message)
        for name, jacobians in earlier_jacobians(history, problem, problem.inputs[self.at], self.at, self.row_numbers):
            if _agrees(submitted, self._ranks(jacobians)):
                return replace(follows_from(name), message=seen.message)
        return with_other_rows(submitted, self.rows) or seen

    def working(self, sheet: Worksheet) -> Working:
        yield prose(r"""
There are three usual tests. At a singularity the determinant is zero, the rank drops, and the smallest singular
value is zero, which makes the condition number $\sigma_{max} / \sigma_{min}$ infinite.
A small determinant alone proves nothing.""")
        yield rank_table(sheet.inputs[self.at], self.row_numbers, sheet)


def unclear_rank(problem: Problem, at: str, rows: Sequence[int]) -> str | None:
    """The reason to reject a configuration at which programs may disagree on the rank."""
    if not has_clear_rank(problem, problem.inputs[at], rows).all():
        return f"The Jacobian at {at} is nearly singular but not exactly, so its rank is unclear."
    return None


def has_clear_rank(problem: Problem, q: Array, rows: Sequence[int]) -> Array:
    """For each configuration, whether each singular value of these rows, in metres, is zero or far from it."""
    chain, factors = in_metres(problem)
    sigma = rank_tests(chain.jacobian(factors * q)[..., rows, :]).singular_values
    largest = sigma[..., :1]
    return np.asarray(((sigma <= 1e-14 * largest) | (sigma >= CLEARLY_REGULAR * largest)).all(axis=-1))


def rank_table(configurations: Array, rows: Sequence[int], sheet: Worksheet) -> str:
    """The three tests for a singularity, at each configuration."""
    lines, usual = [], usual_rank(sheet.chain, rows)
    for q in np.atleast_2d(configurations):
        tests = rank_tests(sheet.chain.jacobian(q)[list(rows)])
        types = ", ".join(singularities_at(sheet.chain, q)) or "singular"
        values = (tests.determinant, tests.rank, tests.singular_values[-1], np.round(tests.condition, 1))
        cells = [inline(number(float(value)).removesuffix("000")) for value in values]
        lines.append((tuple_of(q), *cells, types if tests.rank < usual else "regular"))
    volume = r"\det J" if len(rows) == sheet.chain.n else r"\prod \sigma_i"
    return table([inline("q"), inline(volume), "rank", inline(r"\sigma_{min}"), "condition", "kind"], lines)


def _agrees(submitted: ArrayAnswer, ranks: Array) -> bool:
    return bool(np.abs(submitted.values[0] - ranks).max() < 1e-6)
