"""`coriolis`: the matrix C of the Coriolis and centrifugal terms."""

from dataclasses import replace
from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.answers.traits import Traits
from grader.checking.comparison import Expected
from grader.checking.verdict import Verdict
from grader.checking.wording import numbered
from grader.diagnosis.altering.arms import christoffel_symbols
from grader.diagnosis.history import History
from grader.diagnosis.search.earlier import as_function, derivative
from grader.diagnosis.slip import WrongAnswers
from grader.diagnosis.slips.dynamics import CORIOLIS_VECTOR, coriolis_with_other_terms, slipped_coriolis
from grader.diagnosis.slips.follow_through import follow_through
from grader.kinds.arm.dynamics import DynamicsTask, MassMatrix, inertia_spec, is_mass_matrix, torque_spec
from grader.kinds.input_fields import JointInput
from grader.kinds.values import PASTE_ERROR, apply
from grader.problem.problem import Problem
from grader.rendering.blocks import equations, folded, numbers_tex, prose
from grader.rendering.worksheet import Working, Worksheet
from reference.batch import Array


class ExpectedCoriolis(Expected):
    """The comparison for C. Any matrix with the right torque C·dq passes, unless the task says `christoffel`."""

    def __init__(self, answers: Array, spec: ArraySpec, task: "Coriolis", problem: Problem) -> None:
        super().__init__(answers, task.tolerance, spec)
        self.velocity_name = task.velocity
        self.velocity = problem.inputs[task.velocity]
        self.any_matrix = not task.christoffel

    def misses(self, values: Array, slack: Array | float = 0.0) -> Array:
        off = super().misses(values, slack)
        if self.any_matrix and off.any():
            return np.broadcast_to(self.torque_misses(values, slack)[..., None], off.shape)
        return off

    def torque_misses(self, values: Array, slack: Array | float = 0.0) -> Array:
        """Which entries of C·dq are off."""
        torques = apply(self.answers, self.velocity)
        torque_slack = apply(np.broadcast_to(slack, values.shape), np.abs(self.velocity))
        allowed = np.maximum(self.allowed_for(torques), torque_slack)
        return np.asarray(np.abs(apply(values, self.velocity) - torques) > allowed)

    def what_is_off(self, wrong: Array, values: Array) -> Verdict:
        seen = super().what_is_off(wrong, values)
        if not wrong.ndim:
            return seen
        if self.any_matrix:
            rows = numbered("row", wrong.any(axis=1))
            return replace(seen, message=f"The product with {self.velocity_name} is off in {rows}.")
        if not self.torque_misses(values).any():
            message = "This gives the right torque, but the matrix of the Christoffel symbols is asked for."
            return replace(seen, message=message)
        return seen

    def gaps(self, values: Array) -> Array:
        torque_errors = np.abs(apply(values - self.answers, self.velocity))
        return np.asarray(torque_errors.max(axis=-1) / np.abs(self.velocity).sum(axis=-1).clip(min=1e-12))


class Coriolis(DynamicsTask):
    """Asks for C(q, q̇), n×n: any with the right product C·dq, or with `christoffel` only the Christoffel matrix."""

    kind: Literal["coriolis"]
    velocity: JointInput = "dq"
    christoffel: bool = False

    @property
    def traits(self) -> Traits:
        return super().traits._replace(has_one_answer=False, shows_no_more_than=is_mass_matrix)

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return inertia_spec(problem)

    def compute(self, problem: Problem) -> Array:
        return problem.coriolis(self.at, self.velocity)

    def is_too_small(self, problem: Problem) -> bool:
        if self.christoffel:
            return super().is_too_small(problem)
        matrix, velocity = self.solve(problem), problem.inputs[self.velocity]
        # Where the terms of C·dq nearly cancel, a C that is right entry by entry could give a torque that is far off.
        entry_error = max(PASTE_ERROR, self.tolerance * np.abs(matrix).max() / 9)
        return self._is_lost_in(entry_error * np.abs(velocity).sum(), apply(matrix, velocity), problem)

    def expect(self, problem: Problem, answers: Array, spec: ArraySpec) -> Expected:
        return ExpectedCoriolis(answers, spec, self, problem)

    def method_slips(self, problem: Problem) -> WrongAnswers:
        return slipped_coriolis(self.solve(problem))

    def rare_slips(self, problem: Problem) -> WrongAnswers:
        slopes = derivative(problem.chain.mass_matrix, problem.inputs[self.at])
        return coriolis_with_other_terms(slopes, problem.inputs[self.velocity])

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        problem = submitted.problem
        if submitted.shape == (problem.chain.n,):
            torques = np.atleast_2d(apply(self.solve(problem), problem.inputs[self.velocity]))
            if not Expected(torques, self.tolerance, torque_spec(problem)).misses(submitted.values).any():
                return Verdict(diagnoses=(CORIOLIS_VECTOR.diagnosis(),))
        return super().diagnose(submitted, seen, history)

    def follow_ons(self, problem: Problem, history: History) -> WrongAnswers:
        """The C that follows from the student's own formula for M."""
        n = problem.chain.n
        for submitted in history.wrong:
            if isinstance(submitted.task, MassMatrix) and submitted.varies and submitted.shape == (n, n):
                slopes = derivative(as_function(submitted, problem), problem.inputs[self.at])
                matrix = np.einsum("...ijk,...k->...ij", christoffel_symbols(slopes), problem.inputs[self.velocity])
                yield follow_through([submitted.task.name]), matrix

    def working(self, sheet: Worksheet) -> Working:
        yield prose(r"""
Differentiate $M$, and sum the Christoffel symbols over the joint velocities:

$$C_{ij} = \sum_k \frac{1}{2} \left(\frac{\partial M_{ij}}{\partial q_k} + \frac{\partial M_{ik}}{\partial q_j}
- \frac{\partial M_{jk}}{\partial q_i}\right) \dot q_k$$""")
        if sheet.formulas.short_dynamics and sheet.first_time("C"):
            formula = sheet.formulas.coriolis()
            if formula:
                yield folded("The formula, entry by entry", formula)
        others = "" if self.christoffel else r" Any other matrix with the same product $C \dot q$ is right too."
        yield prose(r"For this $C$, the matrix $\dot M - 2C$ is skew-symmetric." + others)
        yield equations(rf"C \dot q = {numbers_tex(self.solve(sheet.problem) @ sheet.inputs[self.velocity])}")
