"""What judging needs to know of a task. `kinds.base.Task` adds what the task is worth, and how it is shown."""

from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer, oriented
from grader.answers.symbols import at_hidden_states, for_any_joint_values
from grader.checking.comparison import Expected
from grader.checking.verdict import Verdict
from grader.checking.wording import places, positions
from grader.problem.fields import Name, Section
from grader.problem.problem import Problem
from grader.reading import Formula
from reference.batch import Array

DEFAULT_TOLERANCE = 1e-3
Tolerance = Annotated[float, Field(ge=1e-9, le=0.2)]


class Question(Section):
    """Everything here is in metres and radians, with v before ω."""

    name: Name
    kind: str
    aliases: Annotated[tuple[Name, ...], Field(max_length=10)] = ()
    tolerance: Tolerance = DEFAULT_TOLERANCE

    # Whether a formula that depends on the joint variables can be an answer.
    may_vary: ClassVar[bool] = False

    @property
    @abstractmethod
    def inputs(self) -> tuple[str, ...]:
        """The names of the inputs that the answer depends on."""

    @property
    def configurations(self) -> tuple[str, ...]:
        """Those of the inputs that are joint values at which something is asked."""
        return self.states[:1]

    @property
    def states(self) -> tuple[str, ...]:
        """The inputs that a student's formula may hold as symbols: q, then dq, then ddq."""
        return ()

    @property
    def follows(self) -> tuple[str, ...]:
        """The earlier tasks that this one is defined by. Their answers are in `Attempt.earlier`."""
        return ()

    @abstractmethod
    def answer_spec(self, problem: Problem) -> ArraySpec:
        """The answer's shape, units and order, found without solving for it."""

    @abstractmethod
    def compute(self, problem: Problem) -> Array:
        """A right answer. Callers use `solve`, which remembers it."""

    @abstractmethod
    def judge(self, submitted: ArrayAnswer) -> Verdict:
        """Whether the answer is right, and if not, what is off. Its numbers are real, and finite if they must be."""

    def solve(self, problem: Problem) -> Array:
        """Where many answers are right, one of them. The array is shared: do not change it."""
        return problem.remember(("answer", self.name), lambda: np.asarray(self.compute(problem)))

    def form(self, problem: Problem) -> ArraySpec:
        return self.answer_spec(problem)

    def written_form(self, problem: Problem) -> ArraySpec:
        return self.written_spec(problem)

    def written_spec(self, problem: Problem) -> ArraySpec:
        """`form`, with the assignment's conventions in it."""
        conventions = problem.assignment.conventions
        return problem.remember(
            ("written form", self.name), lambda: replace(self.answer_spec(problem), conventions=conventions)
        )

    def could_be(self, shape: tuple[int, ...], spec: ArraySpec) -> bool:
        """Whether a value of this shape in the student's files could be this answer."""
        return spec.could_be(shape)

    def evaluate(self, formula: Formula, problem: Problem) -> ArrayAnswer:
        """A student's formula as numbers. Raises ReadError if it has an unknown symbol."""
        if self.states:
            return at_hidden_states(self, problem, formula)
        return for_any_joint_values(self, problem, formula)


class OneValue(Question):
    """Has one right value, which `compute` gives as a function of the arm and the inputs.

    That is all that a diagnosis needs: it alters the arm or the inputs, and computes the value again. Where the
    problem's `states` are batches (K, n), the value has a first axis K.
    """

    may_vary: ClassVar[bool] = True

    def expect(self, problem: Problem, answers: Array, spec: ArraySpec) -> Expected:
        """How a student's numbers are compared with a stack of answers (K, ...)."""
        return Expected(answers, self.tolerance, spec)

    def as_asked(self, values: Array, right: Expected) -> Array:
        """The student's stack of values, with any layout undone that is just as right."""
        if right.spec.sample_axis is None:
            return values
        return oriented(values, right.answers.shape[1:])

    def what_is_off(self, wrong: Array, values: Array, right: Expected) -> Verdict:
        """Words for the entries that `wrong` flags in the student's stack of `values`."""
        message = f"Check {places(wrong)}." if wrong.ndim else "The value is off."
        return Verdict(message=message, wrong_entries=positions(wrong))
