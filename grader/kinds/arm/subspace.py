"""`subspace`: a basis of one of a Jacobian's four subspaces. Any independent columns with the right span pass."""

from dataclasses import replace
from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.answers.symbols import at_configurations, hidden_configurations, make_scope
from grader.answers.traits import Traits
from grader.checking.verdict import CORRECT, Verdict
from grader.checking.wording import listed, numbered, wrong_shape
from grader.diagnosis.history import History
from grader.diagnosis.search.properties import explain_property
from grader.diagnosis.slips.follow_through import follows_from
from grader.diagnosis.slips.layout import TRANSPOSED
from grader.diagnosis.slips.subspaces import NUMPY_HINT, OTHER_SUBSPACE, ROWS_FOR_COLUMNS, are_rows_of, took_work
from grader.kinds.arm.jacobian import earlier_jacobians
from grader.kinds.arm.rank import has_clear_rank, unclear_rank
from grader.kinds.base import OnRows, Task
from grader.kinds.input_fields import JointInput
from grader.problem.problem import Problem
from grader.reading import Formula
from grader.rendering.blocks import prose
from grader.rendering.worksheet import Working, Worksheet
from reference import rank_tests, subspaces
from reference.batch import Array

_PASTE_ROUNDING = 1e-4
_NOISE_MARGIN = 10
# A student's own Jacobian may have been rounded, so its zero singular values are only small.
_ZERO_IN_A_PASTE = 5e-4
# In the order in which `reference.subspaces` gives them.
_SUBSPACES = {
    "null_space": "The columns of $V$ after the first $r$ span the null space",
    "row_space": "The first $r$ columns of $V$ span the row space",
    "range": "The first $r$ columns of $U$ span the range",
    "left_null_space": "The columns of $U$ after the first $r$ span the left null space",
}


class Subspace(Task, OnRows):
    """Asks for a basis of one of the Jacobian's four subspaces, with a vector of the basis in each column.

    A formula must also hold at other values of the joints that it names, wherever the rank stays the same.
    """

    kind: Literal["subspace"]
    at: JointInput = "q"
    of: Literal["null_space", "row_space", "range", "left_null_space"]
    orthonormal: bool = False

    @property
    def traits(self) -> Traits:
        return super().traits._replace(may_vary=True, configurations=(self.at,))

    def rejection_reason(self, problem: Problem) -> str | None:
        reason = unclear_rank(problem, self.at, self.row_numbers)
        if reason or self.solve(problem).size:
            return reason
        return f"This subspace holds only the zero vector at {self.at}. Use an input of kind singular_configuration."

    def answer_spec(self, problem: Problem) -> ArraySpec:
        spec = ArraySpec((problem.chain.n, None), lengths=None, substitute=self._substitute)
        if self.of in ("null_space", "row_space"):
            return spec
        return replace(spec, shape=(len(self.rows), None), twist_axes=(0,), twist_rows=tuple(self.row_numbers))

    def compute(self, problem: Problem) -> Array:
        return self._basis(problem.jacobian(self.at))

    def _basis(self, jacobian: Array, zero: float = 1e-9) -> Array:
        return subspaces(jacobian[self.row_numbers], zero)[list(_SUBSPACES).index(self.of)]

    def _substitute(self, formula: Formula, problem: Problem) -> ArrayAnswer:
        return at_configurations(self, problem, formula, self._tested_at(formula, problem))

    def _tested_at(self, formula: Formula, problem: Problem) -> Array:
        """The student's own configuration, and then hidden ones of the same rank, (K, n).

        They differ from it only in joints that the formula names. A joint that holds the arm in its singularity stays.
        """
        own = problem.inputs[self.at]
        hidden = hidden_configurations(problem, own)
        varied = np.zeros(len(own), dtype=bool)
        for joint in _joints_named(formula, problem, hidden):
            with_this_one = varied | (np.arange(len(own)) == joint)
            if self._keeps_the_rank(problem, np.where(with_this_one, hidden, own)).any():
                varied = with_this_one
        if not varied.any():
            return own[None]
        others = np.where(varied, hidden, own)
        return np.vstack([own, others[self._keeps_the_rank(problem, others)]])

    def _keeps_the_rank(self, problem: Problem, q: Array) -> Array:
        rows, jacobians = self.row_numbers, problem.chain.jacobian(q)
        own_rank = rank_tests(problem.jacobian(self.at)[rows]).rank
        return np.asarray((rank_tests(jacobians[:, rows]).rank == own_rank) & has_clear_rank(problem, q, rows))

    def check(self, submitted: ArrayAnswer) -> Verdict:
        right = self.solve(submitted.problem)
        if len(submitted.shape) > 2 or len(right) not in submitted.shape:
            return wrong_shape(
                f"a matrix of {len(right)} rows, with a vector of the basis in each column", submitted.shape
            )
        columns, is_transposed = _columns(submitted.values[0], len(right))
        fault = self._fault(right, columns, _rounding(submitted))
        if fault:
            return Verdict(message=fault)
        fault = self._fault_elsewhere(submitted)
        if fault:
            return Verdict(message=fault, settled=True)
        return Verdict(message="Put each vector of the basis in a column, not in a row.") if is_transposed else CORRECT

    def _fault_elsewhere(self, submitted: ArrayAnswer) -> str | None:
        """Why a formula that is right at the student's own configuration is not so at the hidden ones."""
        if submitted.formula is None:
            return None
        problem = submitted.problem
        q = self._tested_at(submitted.formula, problem)
        values = np.broadcast_to(submitted.values, (len(q), *submitted.shape))
        for jacobian, value in zip(problem.chain.jacobian(q)[1:], values[1:], strict=True):
            right = self._basis(jacobian)
            fault = self._fault(right, _columns(value, len(right))[0], 0.0)
            if fault:
                varied = listed(np.array(problem.chain.joints)[(q != q[0]).any(axis=0)].tolist())
                return f"Your formula is right at {self.at}, but not at other values of {varied}. {fault}"
        return None

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        columns, is_transposed = _columns(submitted.values[0], len(self.solve(submitted.problem)))
        rounding = _rounding(submitted)
        if self._fault(self.solve(submitted.problem), columns, rounding) is None:
            return Verdict(diagnoses=(TRANSPOSED.diagnosis(),))

        def passes(problem: Problem, columns: Array, slack: float) -> bool:
            return self._fault(self.solve(problem), columns, rounding, 3 * slack) is None

        found = explain_property(submitted, columns, passes, history, joints=False)
        found = found or self._from_the_wrong_part(submitted.problem, columns, rounding)
        found = found or self._carried_over(submitted.problem, columns, rounding, history)
        if found and is_transposed:
            return replace(found, diagnoses=(TRANSPOSED.diagnosis(), *found.diagnoses))
        return found or seen

    def _from_the_wrong_part(self, problem: Problem, columns: Array, rounding: float) -> Verdict | None:
        """Whether the columns come from the right decomposition, but from another place in it."""
        jacobian = problem.jacobian(self.at)[self.row_numbers]
        for name, other in zip(_SUBSPACES, subspaces(jacobian), strict=True):
            is_proper = len(other) == len(columns) and 0 < other.shape[1] < len(other)
            if name != self.of and is_proper and took_work(columns) and self._fault(other, columns, rounding) is None:
                found, asked = name.replace("_", " "), self.of.replace("_", " ")
                return Verdict(diagnoses=(OTHER_SUBSPACE.diagnosis(found=found, asked=asked),))
        u, sigma, vt = np.linalg.svd(jacobian)
        rank = int(rank_tests(jacobian).rank)
        is_of_joints = self.of in ("null_space", "row_space")
        places = slice(rank, None) if "null" in self.of else slice(rank)
        if are_rows_of(vt.T if is_of_joints else u, sigma, places, columns):
            details = {"factor": "V", "hint": NUMPY_HINT} if is_of_joints else {"factor": "U", "hint": ""}
            return Verdict(diagnoses=(ROWS_FOR_COLUMNS.diagnosis(**details),))
        return None

    def _carried_over(self, problem: Problem, columns: Array, rounding: float, history: History) -> Verdict | None:
        for name, jacobian in earlier_jacobians(history, problem, problem.inputs[self.at], self.at, self.row_numbers):
            theirs = self._basis(jacobian, _ZERO_IN_A_PASTE)
            # Any six independent columns span the range of a regular matrix, which takes no work.
            if theirs.shape[1] < len(theirs) and self._fault(theirs, columns, rounding, 2 * self.tolerance) is None:
                return follows_from(name)
        return None

    def _fault(self, right: Array, columns: Array, rounding: float, slack: float = 0.0) -> str | None:
        """Why `columns` are no basis of the space of which `right` is an orthonormal one."""
        name = self.of.replace("_", " ")
        count = columns.shape[1]
        if count > len(columns):
            return "There are more columns than rows, so the columns are not independent."
        lengths = np.linalg.norm(columns, axis=0)
        if (lengths < 1e-9).any():
            return f"A basis holds no zero vector: check {numbered('column', lengths < 1e-9)}."
        units = columns / lengths
        # Rounding turns a short column more than a long one.
        blur = np.minimum(rounding / lengths, 2 * self.tolerance)
        within = right.T @ units
        strays = units - right @ within
        outside = np.abs(strays).max(axis=0) > np.maximum(self.tolerance, blur) + slack
        if outside.any():
            return f"Not every vector lies in the {name}: check {numbered('column', outside)}."
        # Copies of one vector do not become independent by differing in their errors.
        noise = 1e-7 + np.linalg.norm(blur) + slack + _NOISE_MARGIN * np.linalg.norm(strays)
        if count > len(within) or np.linalg.svd(within, compute_uv=False)[-1] < noise:
            return f"The columns lie in the {name} but are not independent, so they are no basis."
        if count < len(within):
            return f"The columns lie in the {name} but span only part of it."
        if self.orthonormal and np.abs(columns.T @ columns - np.eye(count)).max() > 2 * self.tolerance + slack:
            return f"This is a basis of the {name}, but the columns must also be orthogonal and of unit length."
        return None

    def working(self, sheet: Worksheet) -> Working:
        tests = rank_tests(sheet.problem.jacobian(self.at)[self.row_numbers])
        yield prose(rf"Write $J = U \Sigma V^T$. Its rank is $r = {tests.rank}$. {_SUBSPACES[self.of]}.")
        yield prose(f"Any other {'orthonormal ' if self.orthonormal else ''}basis of the same space is right too.")


def _joints_named(formula: Formula, problem: Problem, hidden: Array) -> list[int]:
    """The joints, counted from 0, that the formula's value depends on."""
    first, second = hidden[:2]
    one_changed = np.where(np.eye(len(first), dtype=bool), second, first)
    values = formula.evaluate(make_scope(problem, np.vstack([first, one_changed])))
    is_same = np.isclose(values[1:], values[0], rtol=1e-10, atol=1e-12, equal_nan=True)
    return [joint for joint, same in enumerate(is_same) if not same.all()]


def _columns(given: Array, size: int) -> tuple[Array, bool]:
    """The student's vectors of this size as columns, and whether they were rows."""
    if len(given) == size:
        return given.reshape(size, -1), False
    return given.T, True


def _rounding(submitted: ArrayAnswer) -> float:
    return min(float(submitted.rounding.max()), _PASTE_ROUNDING)
