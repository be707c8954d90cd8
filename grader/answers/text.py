"""Answers that are written in words, such as a choice among options."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from grader.answers.base import Answer, AnswerSpec, Display, Question, digest_of
from grader.problem.problem import Problem
from grader.reading import Numbers, ReadError, Unreadable, Value

MAX_TEXT_LENGTH = 2000


@dataclass(frozen=True, eq=False)
class TextAnswer(Answer):
    """An answer in words. `value` is what its spec's `from_text` made of them."""

    value: Any


class TextSpec(AnswerSpec):
    """A type of answer that needs only two methods: from a text to a value, and back."""

    reads_text: ClassVar[bool] = True

    @abstractmethod
    def from_text(self, text: str) -> Any:
        """What the student's words stand for. Raises ReadError, with the cause and the fix."""

    @abstractmethod
    def to_text(self, value: Any) -> str:
        """A value in its one standard spelling. Two answers are the same if this is."""

    def parse(self, given: Value | str, task: Question, problem: Problem) -> TextAnswer:
        if isinstance(given, Numbers) and given.array.size <= MAX_TEXT_LENGTH:
            # A file stores the choices 1 and 3 as numbers.
            given = ", ".join(f"{entry:.12g}" for entry in given.array.ravel())
        if isinstance(given, Unreadable):
            raise ReadError(given.message)
        if not isinstance(given, str):
            raise ReadError(f"This should be text. Write it on one line, as in {task.name} = your answer.")
        if len(given) > MAX_TEXT_LENGTH:
            raise ReadError(f"This is longer than the limit of {MAX_TEXT_LENGTH:,} characters. Give only the answer.")
        return TextAnswer(task, problem, self.from_text(given.strip()))

    def show(self, answer: TextAnswer) -> Display:
        return Display(text=self.to_text(answer.value))

    def digest(self, answer: TextAnswer) -> str:
        return digest_of(self.to_text(answer.value).encode(errors="replace"))

    def write(self, value: Any, problem: Problem) -> str:
        return self.to_text(value)
