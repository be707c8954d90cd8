"""`path` and `centred_path`: along a line by plain pseudo-inverse steps, or with a null-space term."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from grader.answers.arrays import ArrayAnswer
from grader.checking.null_space import null_part
from grader.checking.verdict import Verdict
from grader.diagnosis.history import History
from grader.diagnosis.slips.paths import WRONG_DIRECTION, climbs
from grader.kinds.arm.lines import STEP_TEX, LineTask
from grader.kinds.base import FileErrors, limit_errors
from grader.problem.fields import Number
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.rendering.blocks import prose
from grader.rendering.null_space_figure import null_space_figure
from grader.rendering.worksheet import Working, Worksheet
from reference import limit_cost, space_rows
from reference.batch import Array

# How far a minimum-norm path may wander in the null space, in radians, beyond what its finite steps account for.
MAX_DRIFT = 0.015


class Path(LineTask):
    """Asks for the path along a line that takes the smallest joint steps, by the pseudoinverse."""

    kind: Literal["path"]

    @property
    def null_space_gain(self) -> float:
        return 0.0

    def null_space_fault(self, problem: Problem, q: Array, slack: float) -> str | None:
        if self._drift(problem, q) <= MAX_DRIFT + 3 * slack:
            return None
        return (
            "The tool follows the line, but the joints also move in the null space, so this is not the minimum-norm "
            "path. Take plain pseudo-inverse steps."
        )

    def _drift(self, problem: Problem, q: Array) -> float:
        """A pseudo-inverse step has no null-space part at its start, and the exact path none at a step's middle.

        Every sound method lies between the two, so only motion beyond the gap between them counts.
        """
        steps = np.diff(q, axis=0)
        at_start = null_part(problem.chain, self.space, q[:-1], steps)
        at_middle = null_part(problem.chain, self.space, q[:-1] + steps / 2, steps)
        moved = np.linalg.norm(np.cumsum((at_start + at_middle) / 2, axis=0), axis=1)
        gap = np.cumsum(np.linalg.norm(at_start - at_middle, axis=1))
        return float((moved - gap / 2).max())

    def step_working(self, sheet: Worksheet) -> str:
        return prose(rf"""$${STEP_TEX}$$

$J^+ = J^T (J J^T)^{{-1}}$ gives the smallest joint step that does the job.""")


class CentredPath(LineTask):
    """A path that uses the null space to end nearer the middle of the joint ranges."""

    kind: Literal["centred_path"]
    gain: Annotated[Number, Field(lt=0)] = -0.3
    improvement: Annotated[float, Field(gt=0, le=0.5)] = 0.1

    @property
    def null_space_gain(self) -> float:
        return self.gain

    def file_errors(self, setting: Setting) -> FileErrors:
        yield from limit_errors(setting)
        if setting.has_limits and len(space_rows(self.space)) >= setting.chain.n:
            yield ("space",), "The arm has no joint to spare in this space, so there is no null space to use."

    def rejection_reason(self, problem: Problem) -> str | None:
        reason = super().rejection_reason(problem)
        if reason:
            return reason
        centred_cost = limit_cost(problem.chain, self.follow_line(problem, self.gain).q[-1])
        plain_cost = self._plain_cost(problem)
        if centred_cost > (1 - 1.3 * self.improvement) * plain_cost or plain_cost < 0.02:
            return "The suggested `gain` does not clearly reach the `improvement` asked for."
        return None

    def _plain_cost(self, problem: Problem) -> float:
        """φ at the end of the minimum-norm path."""
        return float(limit_cost(problem.chain, self.follow_line(problem, 0.0).q[-1]))

    def null_space_fault(self, problem: Problem, q: Array, slack: float) -> str | None:
        if limit_cost(problem.chain, q[-1]) <= (1 - self.improvement) * self._plain_cost(problem):
            return None
        return (
            f"The tool follows the line, but φ does not end {100 * self.improvement:g} % below that of the "
            "minimum-norm path. Check the null-space term and its gain."
        )

    def _diagnose_path(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        problem, q = submitted.problem, self.rows_of(submitted)
        if self.errors(problem, q).max() <= 10 * self.max_error and climbs(problem.chain, self.space, q):
            return Verdict(message=seen.message, diagnoses=(WRONG_DIRECTION.diagnosis(),))
        return super()._diagnose_path(submitted, seen, history)

    def working(self, sheet: Worksheet) -> Working:
        def path_with(gain: float) -> Array:
            return self.follow_line(sheet.problem, gain, corrections=20).q

        yield from super().working(sheet)
        yield null_space_figure(sheet.chain, path_with, self.gain, self.max_step)

    def step_working(self, sheet: Worksheet) -> str:
        with_term = limit_cost(sheet.chain, self.solve(sheet.problem)[-1])
        without = limit_cost(sheet.chain, self.follow_line(sheet.problem, 0.0, corrections=20).q[-1])
        return prose(rf"""
$${STEP_TEX} + \alpha (I - J^+ J) \nabla\phi$$

$I - J^+ J$ keeps the part of the gradient that does not move the tool. With $\alpha = {self.gain:g}$, the path ends at
$\phi = {with_term:.4f}$, against ${without:.4f}$ without the term. A positive gain would drive toward the limits.""")
