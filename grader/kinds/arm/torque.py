"""`torque`: inverse dynamics."""

from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.traits import Traits
from grader.diagnosis.history import History
from grader.diagnosis.search.earlier import own_answer
from grader.diagnosis.slip import WrongAnswers
from grader.diagnosis.slips.dynamics import slipped_coriolis, slipped_gravity, torques_with_other_terms
from grader.diagnosis.slips.follow_through import follow_through
from grader.kinds.arm.coriolis import Coriolis
from grader.kinds.arm.dynamics import DynamicsTask, Gravity, MassMatrix, is_mass_matrix, torque_spec
from grader.kinds.input_fields import JointInput
from grader.kinds.values import apply
from grader.problem.problem import Problem
from grader.rendering.blocks import equations, numbers_tex, prose
from grader.rendering.worksheet import Working, Worksheet
from reference import Dynamics
from reference.batch import Array

_TERMS: dict[type, str] = {MassMatrix: "M", Coriolis: "C", Gravity: "g"}


class Torque(DynamicsTask):
    """Asks for the joint torques τ = M q̈ + C q̇ + g"""

    kind: Literal["torque"]
    velocity: JointInput = "dq"
    acceleration: JointInput = "ddq"

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return torque_spec(problem)

    def compute(self, problem: Problem) -> Array:
        return self._sum(self._terms(problem), problem)

    def _terms(self, problem: Problem) -> Dynamics:
        return Dynamics(
            problem.mass_matrix(self.at), problem.coriolis(self.at, self.velocity), problem.gravity(self.at)
        )

    def _sum(self, terms: Dynamics, problem: Problem) -> Array:
        dq, ddq = problem.inputs[self.velocity], problem.inputs[self.acceleration]
        return np.asarray(apply(terms.M, ddq) + apply(terms.C, dq) + terms.g)

    @property
    def traits(self) -> Traits:
        return super().traits._replace(shows_no_more_than=is_mass_matrix)

    def method_slips(self, problem: Problem) -> WrongAnswers:
        terms = self._terms(problem)
        for diagnosis, gravity in slipped_gravity(terms.g):
            yield diagnosis, self._sum(terms._replace(g=gravity), problem)
        for diagnosis, coriolis in slipped_coriolis(terms.C):
            yield diagnosis, self._sum(terms._replace(C=coriolis), problem)

    def rare_slips(self, problem: Problem) -> WrongAnswers:
        return torques_with_other_terms(self._terms(problem), [problem.inputs[name] for name in self.states])

    def follow_ons(self, problem: Problem, history: History) -> WrongAnswers:
        """The torques that follow from the student's own M, C and g."""
        terms = self._terms(problem)
        names = []
        for submitted in history.wrong:
            term = _TERMS.get(type(submitted.task))
            theirs = own_answer(submitted, self, problem) if term else None
            if term and theirs is not None:
                terms = terms._replace(**{term: theirs})
                names.append(submitted.task.name)
        if names:
            yield follow_through(names), self._sum(terms, problem)

    def working(self, sheet: Worksheet) -> Working:
        terms = self._terms(sheet.problem)
        parts = terms.M @ sheet.inputs[self.acceleration], terms.C @ sheet.inputs[self.velocity], terms.g
        yield prose("Add the inertial, the Coriolis and centrifugal, and the gravity terms.")
        yield equations(r"M \ddot q + C \dot q + g = " + " + ".join(numbers_tex(part[:, None]) for part in parts))
