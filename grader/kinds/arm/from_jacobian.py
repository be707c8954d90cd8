"""What the kinds share whose value is made from rows of the tool's Jacobian."""

from abc import abstractmethod

from grader.answers.arrays import ArrayAnswer
from grader.answers.traits import Traits
from grader.checking.verdict import Verdict
from grader.diagnosis.history import History
from grader.diagnosis.slip import WrongAnswers
from grader.diagnosis.slips.follow_through import follow_through
from grader.kinds.arm.jacobian import earlier_jacobians, is_tools_jacobian
from grader.kinds.arm.other_rows import with_other_rows
from grader.kinds.base import OnRows
from grader.kinds.values import AtConfiguration
from grader.problem.problem import Problem
from reference.batch import Array


class FromJacobian(AtConfiguration, OnRows):
    """A value that is made from the Jacobian. An error in the student's Jacobian is carried forward into it."""

    @abstractmethod
    def made_from(self, rows: Array, problem: Problem) -> Array:
        """The value, given the task's rows of the Jacobian."""

    def compute(self, problem: Problem) -> Array:
        return self.made_from(problem.jacobian(self.at)[..., self.row_numbers, :], problem)

    @property
    def traits(self) -> Traits:
        return super().traits._replace(
            shows_no_more_than=lambda other: is_tools_jacobian(other, self.at, self.row_numbers)
        )

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        found = super().diagnose(submitted, seen, history)
        return found if found.diagnoses else with_other_rows(submitted, self.rows) or found

    def follow_ons(self, problem: Problem, history: History) -> WrongAnswers:
        for name, jacobian in earlier_jacobians(history, problem, problem.inputs[self.at], self.at, self.row_numbers):
            yield follow_through([name]), self.made_from(jacobian[..., self.row_numbers, :], problem)
