"""`inverse`: any one solution for each target, or a row of NaN where there is none."""

from dataclasses import replace
from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer, oriented
from grader.checking.verdict import CORRECT, Verdict
from grader.checking.wording import a_shape, wrong_shape
from grader.diagnosis.history import History
from grader.diagnosis.search.properties import explain_property
from grader.diagnosis.slips.inverse_kinematics import by_rows_right, rows_given_up, rows_outside_limits
from grader.kinds.arm.targets import ITERATION, InverseTask, solutions_plot
from grader.kinds.values import joints_spec
from grader.problem.problem import Problem
from grader.rendering import plots
from grader.rendering.blocks import prose, table, tuple_of
from grader.rendering.worksheet import Working, Worksheet
from reference import ik_solutions, solve_ik
from reference.batch import Array


class Inverse(InverseTask):
    """Asks for one solution of the inverse kinematics for each target, in a row of its own."""

    kind: Literal["inverse"]

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return replace(joints_spec(problem, *problem.inputs[self.target].shape[:-1]), may_be_nan=True)

    def compute(self, problem: Problem) -> Array:
        rows = np.full(self._shape(problem), np.nan)
        for row in range(len(rows)):
            found = self.solutions(problem, row)
            if len(found):
                rows[row] = found[0]
        return rows.reshape(*problem.inputs[self.target].shape[:-1], -1)

    def _shape(self, problem: Problem) -> tuple[int, int]:
        return len(self.targets(problem)), problem.chain.n

    def _rows(self, submitted: ArrayAnswer) -> Array:
        return np.atleast_2d(oriented(submitted.values, self._shape(submitted.problem))[0])

    def check(self, submitted: ArrayAnswer) -> Verdict:
        shape, q = self._shape(submitted.problem), self._rows(submitted)
        if q.shape != shape:
            return wrong_shape(f"{a_shape(shape)}, with a configuration for each target", submitted.shape)
        faults = self.faults(submitted.problem, q)
        if not faults.any():
            return CORRECT
        message = faults.astray_message("its target") or "A row is outside the joint limits, or is left as NaN."
        return Verdict(message=message, wrong_entries=faults.entries(shape[1]))

    def _row_by_row(self, problem: Problem, q: Array) -> Verdict:
        """What is wrong with each row, and the share of the rows that is right."""
        faults = self.faults(problem, q)
        all_reach = not faults.astray.any()
        solved = (np.isfinite(q).all(axis=1) & ~faults.astray).sum()
        message = faults.astray_message("its target")
        if message and len(q) > 1:
            message += " Where there is no solution, the whole row is NaN."
        seen = Verdict(
            message=message,
            diagnoses=(*rows_outside_limits(faults.outside), *rows_given_up(faults.given_up)),
            explained=bool(all_reach and solved >= faults.given_up.sum()),
            wrong_entries=faults.entries(problem.chain.n),
            settled=all_reach,
        )
        # A row that is rightly NaN took no work, and counts neither way.
        is_right = np.isfinite(q).all(axis=1) & ~faults.astray & ~faults.outside
        wanted = np.sum(is_right | faults.astray | faults.outside | faults.given_up)
        return by_rows_right(seen, is_right, float(is_right.sum() / wanted))

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        q = self._rows(submitted)
        seen = self._row_by_row(submitted.problem, q)
        if seen.settled:
            return seen
        found = explain_property(submitted, q, self._passes, history)
        found = found or self.carried_over(submitted.problem, q, history)
        is_complete = 2 * np.isfinite(q).all(axis=1).sum() >= len(q)
        return found or self.why_astray(submitted, q, seen, is_complete=bool(is_complete))

    def _passes(self, problem: Problem, q: Array, slack: float) -> bool:
        return not self.faults(problem, q, slack).any()

    def working(self, sheet: Worksheet) -> Working:
        yield prose(ITERATION)
        targets = self.targets(sheet.problem)
        rows = [(tuple_of(target), *self._outcome(sheet, row, target)) for row, target in enumerate(targets)]
        yield table(["target", "one run ends at", "starts", "steps"], rows)
        yield prose("Any solution within the limits is right, and other starts may find another.")
        found = enumerate(np.atleast_2d(self.solve(sheet.problem))[: len(plots.COLOURS)], start=1)
        yield from solutions_plot(sheet, {f"target {k}": q for k, q in found if np.isfinite(q).all()}, "")

    def _outcome(self, sheet: Worksheet, row: int, target: Array) -> tuple[str, str, str]:
        space = sheet.problem.space_of(self.target)
        if len(self.solutions(sheet.problem, row)):
            run = solve_ik(sheet.chain, target, space, max_steps=100)
            return tuple_of(run.q) if run.success else "none that it found", str(run.starts), str(run.steps)
        if len(ik_solutions(sheet.chain, target, space, limits=False)):
            return "no solution within the limits", "", ""
        return "no solution: out of reach", "", ""
