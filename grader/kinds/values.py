"""What the kinds with one right value share."""

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.answers.base import DEFAULT_TOLERANCE
from grader.answers.layout import NEGLIGIBLE
from grader.answers.traits import Traits
from grader.checking.values import check_value
from grader.checking.verdict import Verdict
from grader.diagnosis.history import History
from grader.diagnosis.hooks import ValueQuestion
from grader.diagnosis.search.values import explain_value
from grader.kinds.base import Task
from grader.kinds.input_fields import JointInput
from grader.problem.problem import Problem
from reference.batch import Array

# Half a unit of the fourth decimal, and a little more.
PASTE_ERROR = 5.5e-5


class ValueTask(Task, ValueQuestion):
    """A task with one right array. It gives `answer_spec`, `compute` and `working`, and gets the other two hooks."""

    @property
    def traits(self) -> Traits:
        return super().traits._replace(
            has_one_answer=True, may_vary=True, wider_passes_more=True, uses_jacobians=self.needs_robot
        )

    def check(self, submitted: ArrayAnswer) -> Verdict:
        return check_value(self, submitted)

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        return explain_value(self, submitted, seen, history)

    def is_too_small(self, problem: Problem) -> bool:
        return self._is_lost_in(PASTE_ERROR, self.solve(problem), problem)

    def _is_lost_in(self, error: float, answer: Array, problem: Problem) -> bool:
        scales = self.answer_spec(problem).scales(answer[None])
        allowed = scales[scales > NEGLIGIBLE] * max(self.tolerance, DEFAULT_TOLERANCE)
        return bool((allowed < error).any())


class AtConfiguration(ValueTask):
    """A value at one configuration, which may be given as a formula in the joint variables."""

    at: JointInput = "q"

    @property
    def states(self) -> tuple[str, ...]:
        # A kind lists its fields for q, dq and ddq in that order.
        return self.inputs


def apply(matrix: Array, vector: Array) -> Array:
    """A matrix times a vector, either of which may be a batch."""
    return np.asarray((matrix @ vector[..., None])[..., 0])


def slides(problem: Problem) -> Array:
    """For each joint, the power of the metre in its value: 1 if it slides, and 0 if it turns."""
    return np.where(problem.chain.revolute, 0, 1)


def joints_spec(problem: Problem, *rows: int | None) -> ArraySpec:
    """The answer spec of a configuration, or of a table with one in each of so many rows."""
    shape = (*rows, problem.chain.n)
    return ArraySpec(shape, lengths=slides(problem), angles=problem.chain.revolute, sample_axis=0 if rows else None)
