"""The fields of a task that name one of the assignment's inputs, as `at: q` does."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Literal

from grader.answers.base import Question


@dataclass(frozen=True)
class Reads:
    """Marks a field that names an input, and says what that input must hold."""

    holds: Literal["joint values", "rows of joint values", "times", "target"]


JointInput = Annotated[str, Reads("joint values")]


def input_fields(task: Question, only: Collection[str] | None = None) -> dict[str, Reads]:
    """The marked fields that name one of `only`, which is by default every input that the task depends on."""
    inputs = task.inputs if only is None else only
    return {field: reads for field, reads in marked_fields(type(task)).items() if getattr(task, field) in inputs}


@cache
def marked_fields(kind: type[Question]) -> dict[str, Reads]:
    """Every field of a kind that is marked `Reads`, in order."""
    marked = {}
    for name, field in kind.model_fields.items():
        for mark in field.metadata:
            if isinstance(mark, Reads):
                marked[name] = mark
    return marked
