"""`singular_values`: of rows of the Jacobian, in any order, as a vector or a diagonal matrix."""

from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.traits import Traits
from grader.checking.comparison import Expected
from grader.checking.verdict import Verdict
from grader.checking.wording import numbered
from grader.kinds.arm.from_jacobian import FromJacobian
from grader.kinds.arm.rank import rank_table
from grader.problem.problem import Problem
from grader.rendering.blocks import prose
from grader.rendering.worksheet import Working, Worksheet
from reference.batch import Array


class InAnyOrder(Expected):
    """A comparison in any order: the student's values are sorted, largest first, before they are compared."""

    def errors(self, values: Array) -> Array:
        return np.asarray(np.sort(values)[..., ::-1] - self.answers)

    def as_asked(self, values: Array) -> Array:
        if values.ndim != 3:
            return values
        off_diagonal = values * (1 - np.eye(*values.shape[1:]))
        if np.abs(off_diagonal).max(initial=0) <= self.tolerance * np.abs(values).max(initial=0):
            return values.diagonal(axis1=1, axis2=2)
        return values

    def what_is_off(self, wrong: Array, values: Array) -> Verdict:
        # They are compared in order of size, which need not be the student's.
        return Verdict(message=f"Counted from the largest, check {numbered('value', wrong)}.")


class SingularValues(FromJacobian):
    """Asks for the diagonal of Σ in J = U Σ Vᵀ."""

    kind: Literal["singular_values"]

    @property
    def traits(self) -> Traits:
        return super().traits._replace(has_one_answer=False)

    def answer_spec(self, problem: Problem) -> ArraySpec:
        rows, columns = len(self.rows), problem.chain.n
        count = min(rows, columns)
        return ArraySpec((count,), lengths=None, other_shapes=((count, count), (rows, columns)))

    def made_from(self, rows: Array, problem: Problem) -> Array:
        return np.asarray(np.linalg.svd(rows, compute_uv=False))

    def expect(self, problem: Problem, answers: Array, spec: ArraySpec) -> Expected:
        return InAnyOrder(answers, self.tolerance, spec)

    def working(self, sheet: Worksheet) -> Working:
        yield prose(
            r"In $J = U \Sigma V^T$, the diagonal of $\Sigma$ holds the square roots of the eigenvalues of $J^T J$."
        )
        yield rank_table(sheet.inputs[self.at], self.row_numbers, sheet)
