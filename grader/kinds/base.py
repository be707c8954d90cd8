"""What every kind of task is.

A kind has five hooks. It must provide `answer_spec`, `compute`, `check` and `working`, and may provide `diagnose`. One
whose answer is a single right array derives from `values.ValueTask`, which checks and diagnoses for it.
"""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import Field, field_validator

from grader.answers.traits import ForeseenMistake, Traits
from grader.checking.verdict import Verdict
from grader.diagnosis.credit import Credit
from grader.diagnosis.hooks import Diagnosable
from grader.expressions.registry import Role
from grader.kinds.input_fields import input_fields, marked_fields
from grader.kinds.released import ReleasedNames
from grader.problem.errors import FieldPath
from grader.problem.fields import ROW_NAMES, Rows, Section, Unjudged, row_numbers
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.rendering.worksheet import Working, Worksheet

# What is wrong in an assignment file: the field, and the cause with its fix.
FileErrors = Iterator[tuple[FieldPath, str]]
Points = Annotated[float, Field(ge=0, le=1000)]
Frame = Annotated[int, Field(ge=0)] | Literal["tool"]
PointSpace = Literal["xy", "xyz"]


class Criterion(Section):
    """One line of a rubric. Negative points are a deduction."""

    text: Annotated[str, Field(min_length=1, max_length=500)]
    points: Annotated[float, Field(ge=-1000, le=1000)]
    # Says which item this is in the next version of the file, however it is reworded or moved.
    id: Annotated[str, Field(min_length=1, max_length=60, coerce_numbers_to_str=True)] | None = None


class UndetectedMistake(NamedTuple):
    """A mistake that gives the right answer with one student's numbers."""

    slip: str  # in words for the author, with what would show it
    names: frozenset[str]  # the parameters and inputs whose other values might show it


class Task(ReleasedNames, Diagnosable):
    """A question with what it is worth, and how it is checked and shown."""

    points: Annotated[Points, Unjudged] = 1
    prompt: Annotated[str, Field(max_length=5000), Unjudged] = ""
    credit: Annotated[Credit, Unjudged] = Field(default_factory=dict)
    rubric: Annotated[tuple[Criterion, ...], Field(max_length=20), Unjudged] = ()
    rubric_start: Annotated[Literal["zero", "full_marks"] | None, Unjudged] = None

    # Such a task has no answer to read, solve or check. Its result is "pending" until staff mark it.
    marked_by_hand: ClassVar[bool] = False
    needs_robot: ClassVar[bool] = True

    @field_validator("rubric", "rubric_start")
    @classmethod
    def _only_by_hand(cls, rubric: object) -> object:
        if rubric and not cls.marked_by_hand:
            raise ValueError("Only a task of kind manual has a rubric.")
        return rubric

    @abstractmethod
    def check(self, submitted: Any) -> Verdict:
        """Whether an answer that `answer_spec` has parsed is right, and if not, what is off."""

    @abstractmethod
    def working(self, sheet: Worksheet) -> Working:
        """The steps of the worked solution. The page adds the prompt before them and the answer after."""

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(getattr(self, field) for field in marked_fields(type(self)))

    @property
    def traits(self) -> Traits:
        return Traits(configurations=self.states[:1], uses_arm=self.needs_robot)

    @cached_property
    def foreseen_mistakes(self) -> Mapping[str, ForeseenMistake]:
        """`traits.foreseen`, kept because scoring asks for it at every diagnosis."""
        return dict(self.traits.foreseen)

    # The rest is optional, and is asked only when an assignment is loaded or a student's numbers are drawn.

    def linked(self, setting: Setting, earlier: Mapping[str, "Task"]) -> Self:
        """The task with what it must know of the rest of the file. Raises FieldError, with a path within the task."""
        return self

    def file_errors(self, setting: Setting) -> FileErrors:
        """Why this task cannot be set on this robot. The inputs that it reads exist, and hold what they must."""
        return iter(())

    def roles(self, own: Role | None) -> dict[str, Role]:
        """What the task uses each name as, such as joint values. `own` is what later tasks use its answer as."""
        by_field: dict[str, Role] = {"velocity": "dq", "acceleration": "ddq"}
        fields = [field for field, reads in input_fields(self).items() if reads.holds.endswith("joint values")]
        return {getattr(self, field): by_field.get(field, "q") for field in fields}

    def rejection_reason(self, problem: Problem) -> str | None:
        """Why these numbers do not suit the task, so that others are drawn. It may raise ChainError instead."""
        return None

    def is_too_small(self, problem: Problem) -> bool:
        """Whether rounding to four decimals could take the answer out of the usual tolerance."""
        return False

    def undetected_mistakes(self, problem: Problem, common: bool) -> Iterator[UndetectedMistake]:
        """The author's `mistakes` that would pass with these numbers, and with `common` the usual ones too."""
        return iter(())


class OnRows(Section):
    """The field `rows`, for a kind that is about some rows of the Jacobian."""

    rows: Rows = ROW_NAMES

    @property
    def row_numbers(self) -> list[int]:
        """The task's rows of [v; ω], counted from 0."""
        return row_numbers(self.rows)


def frame_errors(field: str, frame: Frame, setting: Setting) -> FileErrors:
    """The errors in a field that names a frame of the arm."""
    if isinstance(frame, int) and frame > setting.chain.n:
        yield (field,), f"A frame is a number from 0 (the base) to {setting.chain.n}, or tool."


def limit_errors(setting: Setting) -> FileErrors:
    """The error of a kind that needs joint limits, if the robot has none."""
    if not setting.has_limits:
        yield ("kind",), "This needs joint limits. Give `robot.limits`."
