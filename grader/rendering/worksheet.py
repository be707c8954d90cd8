"""What the workings of one page share."""

from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from grader.problem.problem import Problem
from grader.rendering import plots
from grader.rendering.blocks import figure

if TYPE_CHECKING:
    from grader.rendering.formulas import Formulas

# The working of one task, as pieces of HTML.
Working = Iterator[str]


class Worksheet:
    """One student's problem, the arm's formulas, and a memory of what the page has shown already."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.chain = problem.chain
        self.inputs = problem.inputs
        self._shown: set[Hashable] = set()

    @cached_property
    def formulas(self) -> "Formulas":
        """The formulas of the student's own arm. Students who differ only in their numbers share them."""
        from grader.rendering.formulas import formulas_of

        typical = self.problem.assignment.chain
        is_the_usual_build = self.chain.transforms == typical.transforms
        return formulas_of(typical if is_the_usual_build else self.chain.with_parameters(**typical.parameters))

    @property
    def has_formulas(self) -> bool:
        """Whether any working so far has printed the arm's formulas."""
        return "formulas" in vars(self) and self.formulas.short

    def first_time(self, *topic: Hashable) -> bool:
        """True once for each topic, so that a formula or a plot that serves several tasks is shown with the first."""
        new = topic not in self._shown
        self._shown.add(topic)
        return new

    def arm_at(self, at: str) -> Working:
        """A plot of the arm at the input of this name, unless the page has one."""
        if self.first_time("arm", at):
            plot = plots.arms(f"The arm at {at}", self.chain, self.inputs[at][None])
            yield figure("To scale. The square is the base, and the star is the tool.", plot)
