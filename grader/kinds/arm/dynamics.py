"""`mass_matrix` and `gravity`, which are sums over the links, and what all the terms of M q̈ + C q̇ + g = τ share."""

from abc import abstractmethod
from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.answers.traits import Traits
from grader.checking.values import right_answers
from grader.checking.verdict import Verdict
from grader.diagnosis.history import History
from grader.diagnosis.search.earlier import own_answer
from grader.diagnosis.slip import WrongAnswers
from grader.diagnosis.slips.dynamics import gravity_along_other_axes, slipped_gravity, with_impossibilities
from grader.diagnosis.slips.follow_through import follow_through
from grader.diagnosis.slips.structure import PARTLY_RIGHT, WRONG_FACTOR
from grader.kinds.arm.jacobian import NEEDS_MASSES, Jacobian
from grader.kinds.base import FileErrors
from grader.kinds.values import AtConfiguration, slides
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.rendering.blocks import equations, folded, inline, number, numbers_tex, prose, table, tuple_of
from grader.rendering.worksheet import Working, Worksheet
from reference.amounts import Values
from reference.batch import Array
from reference.bodies import evaluate_bodies


class DynamicsTask(AtConfiguration):
    """A task about the arm's dynamics, which needs `robot.bodies`."""

    @property
    def traits(self) -> Traits:
        return super().traits._replace(uses_masses=True, uses_centres=True)

    def file_errors(self, setting: Setting) -> FileErrors:
        if not setting.chain.bodies:
            yield ("kind",), NEEDS_MASSES


class SumOverLinks(DynamicsTask):
    """A value that is a sum over the links. An error in a link's Jacobian is carried forward into it."""

    @abstractmethod
    def share(self, problem: Problem, link: int, jacobian: Array) -> Array:
        """What one link adds, given the Jacobian of its mass."""

    def follow_ons(self, problem: Problem, history: History) -> WrongAnswers:
        chain, q = problem.chain, problem.inputs[self.at]
        own_jacobians: dict[int, Array] = {}
        names = []
        for submitted in history.wrong:
            task = submitted.task
            if not (isinstance(task, Jacobian) and task.point == "mass" and task.frame == 0):
                continue
            theirs = own_answer(submitted, self, problem)
            if theirs is not None:
                jacobian = own_jacobians.setdefault(int(task.link), chain.link_jacobian(q, int(task.link)))
                jacobian[..., task.row_numbers, :] = theirs
                names.append(task.name)
        if names:
            value = self.solve(problem)
            for link, jacobian in own_jacobians.items():
                right = chain.link_jacobian(q, link)
                value = value + self.share(problem, link, jacobian) - self.share(problem, link, right)
            yield follow_through(names), value

    def _table_of_masses(self, sheet: Worksheet) -> Working:
        if sheet.first_time("masses", self.at):
            masses, centres, _ = _bodies(sheet.problem)
            rows = []
            for link, (mass, centre) in enumerate(zip(masses, centres, strict=True), start=1):
                place = sheet.chain.fk(sheet.inputs[self.at], link)[:3] @ [*centre, 1]
                rows.append((str(link), f"{mass:g}", tuple_of(place)))
            yield table(["link", inline("m_i"), "centre of mass in the base frame"], rows)


class MassMatrix(SumOverLinks):
    """Asks for the mass matrix M(q), n×n."""

    kind: Literal["mass_matrix"]

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return inertia_spec(problem)

    def compute(self, problem: Problem) -> Array:
        return problem.mass_matrix(self.at)

    def share(self, problem: Problem, link: int, jacobian: Array) -> Array:
        masses, _, tensors = _bodies(problem)
        linear = jacobian[..., :3, :]
        angular = problem.chain.fk(problem.inputs[self.at], link)[..., :3, :3].mT @ jacobian[..., 3:, :]
        return np.asarray(masses[link - 1] * linear.mT @ linear + angular.mT @ tensors[link - 1] @ angular)

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        found = super().diagnose(submitted, seen, history)
        n = submitted.problem.chain.n
        says_little = {diagnosis.code for diagnosis in found.diagnoses} <= {PARTLY_RIGHT.code, WRONG_FACTOR.code}
        if submitted.shape != (n, n) or not says_little:
            return found
        return with_impossibilities(found, submitted.values, right_answers(self, submitted))

    def working(self, sheet: Worksheet) -> Working:
        chain, formulas = sheet.chain, sheet.formulas
        yield prose(r"""
The kinetic energy is $\frac{1}{2} \dot q^T M \dot q$. Each link adds the motion of its centre and its rotation:

$$M = \sum_i m_i J_{v,i}^T J_{v,i} + J_{\omega,i}^T R_i I_i R_i^T J_{\omega,i}$$""")
        yield from self._table_of_masses(sheet)
        pairs = []
        for link in range(1, chain.n + 1):
            linear, angular = map(numbers_tex, np.split(chain.link_jacobian(sheet.inputs[self.at], link), 2))
            pairs.append(equations(f"J_{{v,{link}}} = {linear}", rf"J_{{\omega,{link}}} = {angular}"))
        yield folded("The Jacobians of each mass", "".join(pairs))
        if formulas.short_dynamics:
            matrix = formulas.arm.mass_matrix(formulas.q)
            upper = zip(*np.triu_indices(chain.n), strict=True)
            entries = {f"M_{{{i + 1}{j + 1}}}": matrix[i, j] for i, j in upper}
            yield folded("The formula, entry by entry", formulas.entries(entries))
        least = np.linalg.eigvalsh(self.solve(sheet.problem))[0]
        yield prose(f"As a check, $M$ is symmetric and has no negative eigenvalue. The smallest is {number(least)}.")


class Gravity(SumOverLinks):
    """Asks for the gravity torques g(q), one for each joint."""

    kind: Literal["gravity"]

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return torque_spec(problem)

    def compute(self, problem: Problem) -> Array:
        return problem.gravity(self.at)

    def share(self, problem: Problem, link: int, jacobian: Array) -> Array:
        masses, _, _ = _bodies(problem)
        weight = masses[link - 1] * problem.chain.g0 * np.array(problem.chain.down)
        return np.asarray(-weight @ jacobian[..., :3, :])

    def method_slips(self, problem: Problem) -> WrongAnswers:
        return slipped_gravity(self.solve(problem))

    def rare_slips(self, problem: Problem) -> WrongAnswers:
        return gravity_along_other_axes(problem.chain, problem.inputs[self.at])

    def working(self, sheet: Worksheet) -> Working:
        yield prose(r"""
With $h_i$ the height of mass $i$, the potential energy is $V = \sum_i m_i g_0 h_i$, and $g = \partial V / \partial q$.
That is the sum of the upward parts of the $J_{v,i}$, each times $m_i g_0$.""")
        yield from self._table_of_masses(sheet)
        if sheet.formulas.short:
            vector = sheet.formulas.arm.gravity(sheet.formulas.q)
            yield sheet.formulas.entries({f"g_{{{i}}}": entry for i, entry in enumerate(vector, start=1)})


def torque_spec(problem: Problem) -> ArraySpec:
    """The answer spec of a torque for each joint that turns, and a force for each that slides."""
    return ArraySpec((problem.chain.n,), lengths=2 - slides(problem))


def inertia_spec(problem: Problem) -> ArraySpec:
    """The answer spec of a matrix that turns the joints' rates into torques."""
    lengths = 2 - slides(problem)[:, None] - slides(problem)
    return ArraySpec(lengths.shape, lengths=lengths)


def _bodies(problem: Problem) -> tuple[Array, Array, Array]:
    return evaluate_bodies(problem.chain.bodies, Values(problem.chain.parameters))


def is_mass_matrix(task: object) -> bool:
    """Whether a task asks for M."""
    return isinstance(task, MassMatrix)
