"""What the workings of one page share."""

from collections.abc import Hashable, Iterator

from grader.assignments.problem import Problem
from grader.assignments.solving import solve_task
from grader.assignments.tasks import Task
from grader.solutions.formulas import formulas_of
from reference.batch import Array

# The working of one task, as pieces of HTML.
Working = Iterator[str]


class Worksheet:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.chain, self.inputs = problem, problem.chain, problem.inputs
        self.formulas = formulas_of(problem.assignment.chain)
        self._shown: set[Hashable] = set()

    def answer(self, task: Task) -> Array:
        """The answer that marking goes by."""
        return solve_task(task, self.problem)

    def first_time(self, *topic: Hashable) -> bool:
        """True once for each topic, so that a formula or a plot that serves several tasks is shown with the first."""
        new = topic not in self._shown
        self._shown.add(topic)
        return new
