"""What the search for a diagnosis asks of a task. Every hook here is optional."""

from typing import ClassVar, Self

import numpy as np

from grader.answers.arrays import ArrayAnswer
from grader.checking.question import OneValue, Question
from grader.checking.verdict import Verdict
from grader.diagnosis.history import History
from grader.diagnosis.slip import WrongAnswers
from grader.problem.problem import Problem
from reference.batch import Array


class Explainable(Question):
    """A task that may say why an answer is wrong."""

    def explain(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        """Why the answer is wrong. `seen` is what `judge` said, and stands if no slip accounts for the answer."""
        return seen


class ValueQuestion(Explainable, OneValue):
    """A task with one right value, which the search computes again under each hypothesis."""

    @property
    def traits(self) -> Self:
        """What the value depends on."""
        return self

    # False where many slips of the geometry give one and the same value.
    tells_arms_apart: ClassVar[bool] = True

    @property
    def uses_arm(self) -> bool:
        """Whether the value depends on the arm at all."""
        return True

    @property
    def uses_jacobians(self) -> bool:
        """Whether a student needs a Jacobian on the way to the value."""
        return self.uses_arm

    @property
    def uses_masses(self) -> bool:
        """Whether the value depends on the links' masses or on gravity."""
        return False

    @property
    def uses_centres(self) -> bool:
        """Whether the value depends on where the links' masses lie."""
        return self.uses_masses

    @property
    def is_costly(self) -> bool:
        """Whether the value takes too many steps to be worked out for each hypothesis, as a simulation does."""
        return False

    def shows_no_more_than(self, other: Question) -> bool:
        """Whether the slips in the arm that change this answer change the other task's too, where they are found."""
        return False

    @property
    def has_lever_arms(self) -> bool:
        """Whether the method that is asked for takes v as z × (p − o), and not as a derivative."""
        return True

    def compute_on_arms(self, problem: Problem, count: int) -> Array:
        """The value on each arm of a problem whose chain is `count` arms at once, (count, ...). See `ArmBatch`."""
        rows = {name: np.tile(problem.inputs[name], (count, 1)) for name in self.states}
        return self.compute(problem.changed(inputs=rows))

    def method_slips(self, problem: Problem) -> WrongAnswers:
        """The answer as a student with each slip of this kind's own method would have it."""
        return iter(())

    def rare_slips(self, problem: Problem) -> WrongAnswers:
        """As `method_slips`, for those that are told only if no commoner slip reproduces the answer."""
        return iter(())

    def follow_ons(self, problem: Problem, history: History) -> WrongAnswers:
        """The answer that is right given each wrong earlier one."""
        return iter(())
