"""`velocity` and `linearisation_error`: the step J·dq, and how far the tool's true step is from it."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.traits import Traits
from grader.diagnosis.history import History
from grader.diagnosis.search.earlier import own_answer
from grader.diagnosis.slip import WrongAnswers
from grader.diagnosis.slips.dynamics import WRONG_TERMS
from grader.diagnosis.slips.follow_through import follow_through
from grader.diagnosis.slips.jacobians import slipped_jacobians
from grader.diagnosis.slips.nearby import analytic_jacobians, other_jacobians, steps_in_other_angles
from grader.kinds.arm.from_jacobian import FromJacobian
from grader.kinds.arm.jacobian import earlier_jacobians, is_tools_jacobian
from grader.kinds.arm.pose import near_gimbal_lock
from grader.kinds.input_fields import JointInput
from grader.kinds.values import AtConfiguration, apply
from grader.problem.problem import Problem
from grader.rendering.blocks import equations, numbers_tex, prose
from grader.rendering.worksheet import Working, Worksheet
from reference import bryant_rate_map, differential_error, pose_vector
from reference.batch import Array


class Velocity(FromJacobian):
    """Asks for the tool's velocity J·dq, in the base frame."""

    kind: Literal["velocity"]
    velocity: JointInput = "dq"

    def answer_spec(self, problem: Problem) -> ArraySpec:
        rows = tuple(self.row_numbers)
        is_angular = np.array(rows) >= 3
        return ArraySpec((len(rows),), lengths=1 - is_angular, angles=is_angular, twist_axes=(0,), twist_rows=rows)

    def made_from(self, rows: Array, problem: Problem) -> Array:
        return apply(rows, problem.inputs[self.velocity])

    def method_slips(self, problem: Problem) -> WrongAnswers:
        pose = problem.chain.fk(problem.inputs[self.at])
        for diagnosis, rows in slipped_jacobians(problem, problem.jacobian(self.at), pose, None, self.row_numbers):
            yield diagnosis, self.made_from(rows, problem)

    def rare_slips(self, problem: Problem) -> WrongAnswers:
        chain, q = problem.chain, problem.inputs[self.at]
        for diagnosis, jacobian in [*analytic_jacobians(chain, q), *other_jacobians(chain, q, "tool", False, 0)]:
            yield diagnosis, self.made_from(jacobian[..., self.row_numbers, :], problem)
        if len(self.rows) == chain.n:
            diagnosis = WRONG_TERMS.diagnosis(
                finding=f"You multiply {self.velocity} by the transpose of J. Use J itself."
            )
            yield diagnosis, self.made_from(problem.jacobian(self.at)[..., self.row_numbers, :].mT, problem)

    def working(self, sheet: Worksheet) -> Working:
        yield prose(f"Multiply the Jacobian at `{self.at}` by `{self.velocity}`.")
        matrix = sheet.problem.jacobian(self.at)[self.row_numbers]
        yield equations(numbers_tex(matrix) + numbers_tex(sheet.inputs[self.velocity][:, None]))


class LinearisationError(AtConfiguration):
    """Asks for X(q + dq) − X(q) − J·dq, where X is the position followed by the Bryant angles."""

    kind: Literal["linearisation_error"]
    velocity: JointInput = "dq"

    def answer_spec(self, problem: Problem) -> ArraySpec:
        is_angle = np.arange(6) >= 3
        return ArraySpec((6,), lengths=1 - is_angle, angles=is_angle)

    def compute(self, problem: Problem) -> Array:
        return differential_error(problem.chain, problem.inputs[self.at], problem.inputs[self.velocity])

    def rejection_reason(self, problem: Problem) -> str | None:
        return near_gimbal_lock(problem, self.at)

    @property
    def traits(self) -> Traits:
        return super().traits._replace(shows_no_more_than=lambda other: is_tools_jacobian(other, self.at, range(6)))

    def rare_slips(self, problem: Problem) -> WrongAnswers:
        dq = problem.inputs[self.velocity]
        step = apply(problem.jacobian(self.at), dq)
        true_step = self.solve(problem) + step
        for diagnosis, jacobian in analytic_jacobians(problem.chain, problem.inputs[self.at]):
            yield diagnosis, true_step - apply(jacobian, dq)
        for diagnosis, other_step in steps_in_other_angles(problem.chain, problem.inputs[self.at], dq):
            yield diagnosis, other_step - step
        others = {
            "The term J·dq is left out": true_step,
            "The term J·dq has the wrong sign": true_step + step,
            "X(q + dq) and X(q) are exchanged": -true_step - step,
        }
        for finding, value in others.items():
            yield WRONG_TERMS.diagnosis(finding=f"{finding}. Use X(q + dq) − X(q) − J·dq."), value

    def follow_ons(self, problem: Problem, history: History) -> WrongAnswers:
        true_step = self.solve(problem) + apply(problem.jacobian(self.at), problem.inputs[self.velocity])
        for name, step in self._own_steps(problem, history):
            yield follow_through([name]), true_step - step

    def _own_steps(self, problem: Problem, history: History) -> Iterator[tuple[str, Array]]:
        """J·dq as the student handed it in, or from their own Jacobian."""
        for submitted in history.wrong:
            task = submitted.task
            if isinstance(task, Velocity) and task.inputs == self.inputs and len(task.rows) == 6:
                theirs = own_answer(submitted, self, problem)
                if theirs is not None:
                    yield task.name, theirs
        for name, jacobian in earlier_jacobians(history, problem, problem.inputs[self.at], self.at, range(6)):
            yield name, apply(jacobian, problem.inputs[self.velocity])

    def working(self, sheet: Worksheet) -> Working:
        chain, q, dq = sheet.chain, sheet.inputs[self.at], sheet.inputs[self.velocity]
        before, after = pose_vector(chain, [q, q + dq])
        yield prose(r"""
$X$ is the position followed by the Bryant angles of $R = R_x R_y R_z$. They are
$\operatorname{atan2}(-R_{23}, R_{33})$, $\arcsin R_{13}$ and $\operatorname{atan2}(-R_{12}, R_{11})$.""")
        terms = {"X(q + dq)": after, "X(q)": before, r"J\,dq": chain.twist(q, dq)}
        yield equations(*(f"{name} = {numbers_tex(values[:, None])}" for name, values in terms.items()))
        if abs(np.cos(before[4])) > 1e-6:
            yield prose(r"""
The angular error is of first order, because $\omega$ is not the rate of these angles: $\omega = \Omega \dot\phi$.
With $\Omega^{-1} \omega$ in place of $\omega$, only an error $e$ of second order would be left.""")
            rest = differential_error(chain, q, dq, analytic=True)
            rate_map = bryant_rate_map(before[3:])
            yield equations(rf"\Omega = {numbers_tex(rate_map)}", f"e = {numbers_tex(rest[:, None])}")
