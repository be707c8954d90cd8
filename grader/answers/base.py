"""A question, the type of answer that it takes, and a student's answer to it."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import Field

from grader.answers.traits import Traits
from grader.problem.fields import Name, Section
from grader.problem.problem import Problem
from grader.reading import Value

DEFAULT_TOLERANCE = 1e-3
Tolerance = Annotated[float, Field(ge=1e-9, le=0.2)]


class Question(Section):
    """The part of a task that reading, checking and diagnosis see. `kinds.base.Task` adds the rest.

    Values here are in radians, with v before ω, whatever the assignment's conventions.
    """

    name: Name
    kind: str
    aliases: Annotated[tuple[Name, ...], Field(max_length=10)] = ()
    tolerance: Tolerance = DEFAULT_TOLERANCE

    @abstractmethod
    def answer_spec(self, problem: Problem) -> "AnswerSpec":
        """The type of answer that is asked for, such as a 4×4 array or a choice among some options."""

    @abstractmethod
    def compute(self, problem: Problem) -> Any:
        """A right answer: any one, if many are right. Callers use `solve`, which remembers it."""

    def solve(self, problem: Problem) -> Any:
        """What `compute` gives, worked out once for each problem. The result is shared: do not change it."""
        return problem.remember(("answer", self.name), lambda: self.compute(problem))

    @property
    @abstractmethod
    def inputs(self) -> tuple[str, ...]:
        """The names of the inputs that the answer depends on."""

    @property
    def states(self) -> tuple[str, ...]:
        """The inputs that a student's formula may hold as symbols: q, then dq, then ddq."""
        return ()

    @property
    def follows(self) -> tuple[str, ...]:
        """The earlier tasks that this one builds on. The student's answers to them are in `Answer.earlier`."""
        return ()

    @property
    @abstractmethod
    def traits(self) -> Traits:
        """Facts about the task, which other code asks for in place of its kind."""


@dataclass(frozen=True, eq=False)
class Answer:
    """A student's answer to one task, parsed. Each type of answer has a subclass that holds its content."""

    task: Question
    problem: Problem
    # The student's answers to the tasks that this one follows, where they handed them in.
    earlier: Mapping[str, "Answer"] = field(default_factory=dict, kw_only=True)


class Display(NamedTuple):
    """An answer as it is shown back to the student: as a text, or as a table of numbers."""

    text: str | None = None
    shape: tuple[int, ...] = ()
    rows: tuple[list[float | None], ...] = ()
    is_formula: bool = False


class AnswerSpec(ABC):
    """A type of answer: how it is parsed, shown back and compared for sameness. It never sees the right answer."""

    # Whether `parse` wants the text that the student wrote, rather than the numbers or formula in it.
    reads_text: ClassVar[bool] = False
    # What tells this answer from other values in a student's files. None stands for a side of any length.
    shape: tuple[int | None, ...] = ()
    # What the student must know about how to write this answer, in Markdown. It is listed with the conventions.
    notes: tuple[str, ...] = ()

    @abstractmethod
    def parse(self, given: Value | str, task: Question, problem: Problem) -> Answer:
        """The answer in a text, or in a value from a file. Raises ReadError, with the cause and the fix."""

    @abstractmethod
    def show(self, answer: Any) -> Display:
        """An answer from `parse`, as it was understood."""

    @abstractmethod
    def digest(self, answer: Any) -> str:
        """A short text that two answers from `parse` share only if they are the same answer."""

    @abstractmethod
    def write(self, value: Any, problem: Problem) -> Any:
        """A value from the task's `compute` as a student would hand it in: an array or a text."""

    def fits(self, shape: tuple[int, ...]) -> bool:
        """Whether numbers or a formula of this shape in the student's files could be this answer."""
        return False

    def full_prompt(self, prompt: str) -> str:
        """The author's prompt with whatever else belongs to the question, such as its options. It is Markdown."""
        return prompt

    def kit_comment(self, name: str, prompt: str) -> str | None:
        """The comment above this answer's blank in the starter scripts, or None if it has no blank."""
        return f"{name}: {self.full_prompt(prompt)}"


def digest_of(*parts: bytes) -> str:
    """A short hash of some bytes."""
    return hashlib.blake2b(b"\0".join(parts), digest_size=10).hexdigest()
