"""What the search for a diagnosis asks of a task. Every hook here is optional."""

from typing import Any

import numpy as np

from grader.answers.base import Question
from grader.checking.values import OneValue
from grader.checking.verdict import Verdict
from grader.diagnosis.history import History
from grader.diagnosis.slip import WrongAnswers
from grader.problem.problem import Problem
from reference.batch import Array


class Diagnosable(Question):
    """A task that may say why an answer is wrong."""

    def diagnose(self, submitted: Any, seen: Verdict, history: History) -> Verdict:
        """Why a wrong answer is wrong. `seen` is what `check` said, and is returned if no mistake accounts for it."""
        return seen


class ValueQuestion(Diagnosable, OneValue):
    """A task with one right value. The search alters the arm or the inputs, and computes that value again."""

    def compute_on_arms(self, problem: Problem, count: int) -> Array:
        """The value on each arm of a problem whose chain is `count` arms at once, (count, ...). See `ArmBatch`."""
        rows = {name: np.tile(problem.inputs[name], (count, 1)) for name in self.states}
        return self.compute(problem.changed(inputs=rows))

    def method_slips(self, problem: Problem) -> WrongAnswers:
        """The answer that each usual mistake in this kind's own method gives."""
        return iter(())

    def rare_slips(self, problem: Problem) -> WrongAnswers:
        """As `method_slips`, for mistakes that are told only if no commoner one reproduces the answer."""
        return iter(())

    def follow_ons(self, problem: Problem, history: History) -> WrongAnswers:
        """The answer that rightly follows from each of the student's wrong earlier answers."""
        return iter(())
