"""`twist`: the tool's velocity at some times along a joint trajectory, with a column for each time."""

from typing import Annotated, Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer, squeezed
from grader.answers.symbols import make_scope, with_joint_values
from grader.checking.values import right_answers
from grader.checking.verdict import Verdict
from grader.diagnosis.history import History
from grader.diagnosis.slip import WrongAnswers
from grader.diagnosis.slips.follow_through import follow_through
from grader.diagnosis.slips.jacobians import slipped_jacobians
from grader.diagnosis.slips.motion import other_motions, wrong_rates
from grader.expressions import ExpressionError
from grader.kinds.arm.jacobian import ROW_LABELS, earlier_jacobians
from grader.kinds.base import FileErrors, OnRows
from grader.kinds.input_fields import Reads
from grader.kinds.values import ValueTask, apply
from grader.problem.fields import ExpressionInTime
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.problem.trajectory import follow_trajectory
from grader.reading import Formula
from grader.rendering import plots
from grader.rendering.blocks import figure, inline, prose, table, tuple_of
from grader.rendering.worksheet import Working, Worksheet
from reference.batch import Array

# As shares of the last of the student's own times.
_HIDDEN_TIMES = np.array([0.37, 1.13, 2.71, 4.3]) / 4.5


class Twist(ValueTask, OnRows):
    """Asks for the twist J(q(t)) q̇(t), where `trajectory` has a formula in t for each joint."""

    kind: Literal["twist"]
    times: Annotated[str, Reads("times")] = "t"
    trajectory: tuple[ExpressionInTime, ...]

    def file_errors(self, setting: Setting) -> FileErrors:
        if len(self.trajectory) != setting.chain.n:
            yield ("trajectory",), f"Give a formula in t for each of the {setting.chain.n} joints."
            return
        for index, formula in enumerate(self.trajectory):
            try:
                follow_trajectory([formula], np.array([0.7]))
            except ExpressionError as error:
                yield ("trajectory", index), str(error)

    def rejection_reason(self, problem: Problem) -> str | None:
        try:
            self._motion(problem)
        except ExpressionError as error:
            return str(error)
        return None

    def answer_spec(self, problem: Problem) -> ArraySpec:
        rows = tuple(self.row_numbers)
        is_angular = np.array(rows)[:, None] >= 3
        shape = len(rows), len(problem.inputs[self.times])
        return ArraySpec(
            shape,
            lengths=1 - is_angular,
            angles=is_angular,
            twist_axes=(0,),
            twist_rows=rows,
            sample_axis=1,
            other_shapes=((len(rows),),),
            substitute=self._substitute,
        )

    def compute(self, problem: Problem) -> Array:
        return problem.chain.twist(*self._motion(problem)).T[self.row_numbers]

    def compute_on_arms(self, problem: Problem, count: int) -> Array:
        q, dq = (np.tile(table, (count, 1)) for table in self._motion(problem))
        return problem.chain.twist(q, dq).reshape(count, -1, 6).mT[:, self.row_numbers]

    def _motion(self, problem: Problem) -> tuple[Array, Array]:
        times = problem.inputs[self.times]
        return problem.remember(("motion", self.name), lambda: follow_trajectory(self.trajectory, times))

    def _substitute(self, formula: Formula, problem: Problem) -> ArrayAnswer:
        """One column in t, or in the joint variables and their rates, gives the whole table."""
        if np.prod(formula.shape) != len(self.rows):
            return with_joint_values(self, problem, formula)
        own_times = problem.inputs[self.times]
        times = np.concatenate([own_times, _HIDDEN_TIMES * np.abs(own_times).max()])
        longer = problem.changed(inputs={self.times: times})
        columns = formula.evaluate(make_scope(problem, *self._motion(longer), t=times)).reshape(len(times), -1)
        return ArrayAnswer(self, longer, squeezed(columns.T[None]), formula, hidden_samples=len(_HIDDEN_TIMES))

    def method_slips(self, problem: Problem) -> WrongAnswers:
        chain = problem.chain
        q, dq = self._motion(problem)
        for diagnosis, rows in slipped_jacobians(problem, chain.jacobian(q), chain.fk(q), None, self.row_numbers):
            yield diagnosis, apply(rows, dq).T

    def rare_slips(self, problem: Problem) -> WrongAnswers:
        motions = other_motions(*self._motion(problem), self.trajectory, problem.inputs[self.times])
        diagnoses, values, rates = zip(*motions, strict=True)
        twists = problem.chain.twist(np.concatenate(values), np.concatenate(rates)).reshape(len(diagnoses), -1, 6)
        return zip(diagnoses, twists.mT[:, self.row_numbers], strict=True)

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        found = super().diagnose(submitted, seen, history)
        right = right_answers(self, submitted)
        given = right.as_asked(submitted.values)
        if found.names_a_cause or given.shape != right.answers.shape:
            return found
        q, dq = self._motion(submitted.problem)
        jacobians = submitted.problem.chain.jacobian(q)[:, self.row_numbers]
        diagnosis = wrong_rates(jacobians, dq, given[0].T, float(right.allowed.max()))
        return Verdict(diagnoses=(diagnosis,), wrong_entries=seen.wrong_entries) if diagnosis else found

    def follow_ons(self, problem: Problem, history: History) -> WrongAnswers:
        q, dq = self._motion(problem)
        for name, jacobians in earlier_jacobians(history, problem, q, None, self.row_numbers):
            yield follow_through([name]), apply(jacobians[:, self.row_numbers], dq).T

    def working(self, sheet: Worksheet) -> Working:
        times = sheet.inputs[self.times]
        q, dq = self._motion(sheet.problem)
        yield prose(r"Differentiate the trajectory. At each time, the tool's velocity is $J(q)\,\dot q$.")
        rows = [(f"{t:g}", tuple_of(values), tuple_of(rates)) for t, values, rates in zip(times, q, dq, strict=True)]
        yield table([inline("t"), inline("q"), inline(r"\dot q")], rows)
        yield figure("The dots mark the times that were asked for.", *self._plots(sheet, times))

    def _plots(self, sheet: Worksheet, times: Array) -> Working:
        fine = np.union1d(np.linspace(times.min(), times.max(), 200), times)
        try:
            motion = follow_trajectory(self.trajectory, fine)
        except ExpressionError:
            # A trajectory such as 1/t need only be defined at the times that were asked for.
            fine = np.sort(times)
            motion = follow_trajectory(self.trajectory, fine)
        velocities = sheet.chain.twist(*motion)
        for title, unit, rows in (("Linear velocity", "m/s", (0, 1, 2)), ("Angular velocity", "rad/s", (3, 4, 5))):
            lines = {ROW_LABELS[row]: velocities[:, row] for row in rows if row in self.row_numbers}
            if lines:
                yield plots.curves(title, "t (s)", unit, fine, lines, np.isin(fine, times))
