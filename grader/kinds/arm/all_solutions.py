"""`all_solutions`: every configuration within the limits that reaches one target."""

from dataclasses import replace
from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.checking.verdict import CORRECT, Verdict
from grader.checking.wording import numbered, wrong_shape
from grader.diagnosis.history import History
from grader.diagnosis.search.properties import explain_property
from grader.diagnosis.slips.inverse_kinematics import by_rows_right, rows_outside_limits, too_few_solutions
from grader.kinds.arm.targets import ITERATION, InverseTask, solutions_plot
from grader.kinds.base import FileErrors
from grader.kinds.values import joints_spec
from grader.problem.in_metres import in_metres
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.rendering import plots
from grader.rendering.blocks import prose
from grader.rendering.worksheet import Working, Worksheet
from reference import Chain, rank_tests, space_rows, within_limits
from reference.batch import Array, wrap_angle
from reference.closed_form import planar_shape, spherical_shape

MAX_SOLUTIONS = 64
_SPHERICAL = r"""
Let $(x, y, z)$ be the target as seen from the shoulder, where axes 1 and 2 cross, and $r$ its distance. Joint 1
faces the target or faces away, and the slide puts the tool ahead of the shoulder, at $\rho = r$, or behind it, at
$\rho = -r$. That makes four solutions:

$$q_1 = \operatorname{atan2}(y, x) \quad \text{or} \quad \operatorname{atan2}(y, x) + \pi$$

$$\theta = \operatorname{atan2}\left(\frac{-z}{\rho},\ \frac{x \cos q_1 + y \sin q_1}{\rho}\right)$$

Joint 2 tilts the slide by $\theta$ below the horizontal.
Joint 3 is $\rho$, less the arm's length when joint 3 is zero."""
_PLANAR = r"""
Let $w$ be the end of the second link, which the target fixes, and $l_1$ and $l_2$ the first two lengths. The law of
cosines gives the bend $\beta$ of the elbow, to either side, and from it the direction $\theta$ of the first link:

$$\cos\beta = \frac{w_x^2 + w_y^2 - l_1^2 - l_2^2}{2 l_1 l_2}$$

$$\theta = \operatorname{atan2}(w_y, w_x) - \operatorname{atan2}(l_2 \sin\beta,\ l_1 + l_2 \cos\beta)$$"""


class AllSolutions(InverseTask):
    """Asks for every solution of the inverse kinematics for one target: one in each row, in any order."""

    kind: Literal["all_solutions"]

    def file_errors(self, setting: Setting) -> FileErrors:
        n = setting.chain.n
        if setting.inputs[self.target].shape(n) != (n,):
            yield ("target",), f"Solutions can be listed only for one target of {n} coordinates, one a joint."

    def rejection_reason(self, problem: Problem) -> str | None:
        reason = super().rejection_reason(problem)
        if reason:
            return reason
        chain, factors = in_metres(problem)
        found = factors * self.solve(problem)
        rows = space_rows(problem.space_of(self.target))
        if (rank_tests(chain.jacobian(found)[:, rows]).condition > 100).any():
            return f"A solution for {self.target} is close to a singularity, so the solutions are hard to tell apart."
        if not all(within_limits(chain, found + nudge).all() for nudge in (-0.01, 0.01)):
            return f"A solution for {self.target} is right at a joint limit."
        return None

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return joints_spec(problem, None)

    def compute(self, problem: Problem) -> Array:
        return self.solutions(problem, 0)

    def _rows(self, submitted: ArrayAnswer) -> Array:
        problem, n = submitted.problem, submitted.problem.chain.n
        q = np.atleast_2d(submitted.values[0])
        if q.shape != (n, n):
            return q if q.shape[-1] == n else q.T
        # As many solutions as joints make a square table, which may lie either way.
        if self.faults(problem, q).astray.any() and not self.faults(problem, q.T).astray.any():
            return q.T
        return q

    def check(self, submitted: ArrayAnswer) -> Verdict:
        problem, n, q = submitted.problem, submitted.problem.chain.n, self._rows(submitted)
        if q.ndim != 2 or q.shape[1] != n or len(q) > MAX_SOLUTIONS:
            return wrong_shape(f"a table of {n} columns, with a solution in each row", submitted.shape)
        faults = self.faults(problem, q)
        if not faults.any() and not self._lacks_some(problem, q):
            return CORRECT
        message = faults.astray_message(self.target) or "A solution is missing, or is outside the joint limits."
        return Verdict(message=message, wrong_entries=faults.entries(n))

    def _row_by_row(self, problem: Problem, q: Array) -> Verdict:
        """What is wrong with each row, and the share of the solutions that was found."""
        faults = self.faults(problem, q)
        is_right = ~faults.astray & ~faults.outside
        good = q[is_right]
        diagnoses = rows_outside_limits(faults.outside)
        distinct = _count_distinct(problem.chain, good)
        if self._lacks_some(problem, good):
            diagnoses += too_few_solutions(distinct)
        all_reach = not faults.astray.any()
        seen = Verdict(
            message=faults.astray_message(self.target),
            diagnoses=tuple(diagnoses),
            explained=all_reach,
            wrong_entries=faults.entries(problem.chain.n),
            settled=all_reach,
        )
        # Each row that misses counts against the others, so that guesses do not pay.
        wanted = max(len(self.solve(problem)), distinct + int(faults.astray.sum()), 1)
        return by_rows_right(seen, is_right, distinct / wanted)

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        problem, q = submitted.problem, self._rows(submitted)
        seen = self._row_by_row(problem, q)
        if seen.settled:
            return seen
        found = explain_property(submitted, q, self._passes, history)
        is_complete = _count_distinct(problem.chain, q) == len(self.solve(problem))
        if not found and is_complete:
            found = self.carried_over(problem, q, history)
        return found or self.why_astray(
            submitted, q, self._with_right_joints(problem, q, seen), is_complete=is_complete
        )

    def _with_right_joints(self, problem: Problem, q: Array, seen: Verdict) -> Verdict:
        """Names the joints at which each row agrees with the solution that it has most in common with."""
        gaps = q[:, None] - self.solve(problem)
        agrees = np.abs(np.where(problem.chain.revolute, wrap_angle(gaps), gaps)) <= self.tolerance
        if not agrees.size:
            return seen
        is_right = agrees[np.arange(len(q)), agrees.sum(axis=2).argmax(axis=1)].all(axis=0)
        if not is_right.any() or is_right.all():
            return seen
        return replace(seen, message=f"{seen.message} Your values of {numbered('joint', is_right)} are right.".strip())

    def _passes(self, problem: Problem, q: Array, slack: float) -> bool:
        return not self.faults(problem, q, slack).any() and not self._lacks_some(problem, q)

    def _lacks_some(self, problem: Problem, q: Array) -> bool:
        """Each row counts for the one solution that it is nearest to."""
        right = self.solve(problem)
        if not len(right):
            return False
        return len(set(_gaps(problem.chain, q, right).argmin(axis=1))) < len(right)

    def working(self, sheet: Worksheet) -> Working:
        space = sheet.problem.space_of(self.target)
        if space == "xyz" and spherical_shape(sheet.chain):
            yield prose(_SPHERICAL)
        elif space in ("xy", "xya") and planar_shape(sheet.chain):
            yield prose(_PLANAR)
        else:
            yield prose(ITERATION + " Many starts, with the repeats taken out, give all the solutions.")
        yield prose("Their order does not matter, and neither do whole turns.")
        found = self.solve(sheet.problem)[: len(plots.COLOURS)]
        named = {f"row {k}": q for k, q in enumerate(found, start=1)}
        yield from solutions_plot(sheet, named, "Solutions may overlap.")


def _gaps(chain: Chain, first: Array, second: Array) -> Array:
    """The largest difference in a joint, between each row of `first` and each of `second`."""
    gaps = first[:, None] - second
    return np.asarray(np.abs(np.where(chain.revolute, wrap_angle(gaps), gaps)).max(axis=2))


def _count_distinct(chain: Chain, q: Array) -> int:
    repeats_an_earlier_row = np.tril(_gaps(chain, q, q) < 0.05, k=-1).any(axis=1)
    return int((~repeats_an_earlier_row).sum())
