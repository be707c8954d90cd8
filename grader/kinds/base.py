"""What every kind of task is.

A kind must provide `form`, `compute` and `judge` (see `judging.question.Question`) and `working`. One with a single
right value derives from `values.ValueTask`, which judges and explains for it. The other methods have defaults.
"""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

from pydantic import Field, field_validator

from grader.diagnosis.credit import Credit
from grader.diagnosis.hooks import Explainable
from grader.expressions.registry import Role
from grader.problem.errors import FieldPath
from grader.problem.fields import ROW_NAMES, Rows, Section, Unjudged, row_numbers
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.rendering.worksheet import Working, Worksheet
from reference.batch import Array

# What is wrong in an assignment file: the field, and the cause with its fix.
Objections = Iterator[tuple[FieldPath, str]]
Points = Annotated[float, Field(ge=0, le=1000)]
Frame = Annotated[int, Field(ge=0)] | Literal["tool"]
PointSpace = Literal["xy", "xyz"]


@dataclass(frozen=True)
class Reads:
    """Marks a field that names an input, and says what that input must hold."""

    holds: Literal["joint values", "rows of joint values", "times", "target"]


JointInput = Annotated[str, Reads("joint values")]


class Criterion(Section):
    """One line of a rubric. Negative points are a deduction."""

    text: Annotated[str, Field(min_length=1, max_length=500)]
    points: Annotated[float, Field(ge=-1000, le=1000)]
    # Says which item this is in the next version of the file, however it is reworded or moved.
    id: Annotated[str, Field(min_length=1, max_length=60, coerce_numbers_to_str=True)] | None = None


@dataclass(frozen=True)
class Foreseen:
    """A slip that the author of a task has described: what the student is told, and the share that it earns."""

    message: str
    credit: float


class BlindSpot(NamedTuple):
    """A common slip that gives the right answer with these numbers."""

    slip: str  # in words for the author, with what would show it
    names: frozenset[str]  # the parameters and inputs whose other values might show it


class Task(Explainable):
    """A question with what it is worth, and how it is checked and shown."""

    points: Annotated[Points, Unjudged] = 1
    prompt: Annotated[str, Field(max_length=5000), Unjudged] = ""
    credit: Annotated[Credit, Unjudged] = Field(default_factory=dict)
    rubric: Annotated[tuple[Criterion, ...], Field(max_length=20), Unjudged] = ()
    rubric_start: Annotated[Literal["zero", "full_marks"] | None, Unjudged] = None

    # Such a task has no answer to read, solve or judge. Its result is "pending" until staff mark it.
    marked_by_hand: ClassVar[bool] = False
    needs_robot: ClassVar[bool] = True
    # Whether every answer that is right stays so under a wider tolerance. Rows that must differ, say, may not.
    wider_passes_more: ClassVar[bool] = False

    @field_validator("rubric", "rubric_start")
    @classmethod
    def _only_by_hand(cls, rubric: object) -> object:
        if rubric and not cls.marked_by_hand:
            raise ValueError("Only a task of kind manual has a rubric.")
        return rubric

    @property
    def reads(self) -> dict[str, Reads]:
        """The fields that name an input."""
        return _reads(type(self))

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(getattr(self, field) for field in self.reads)

    @property
    def is_telltale(self) -> bool:
        """Whether there is only one way to write the answer, so that it shows whose numbers were used."""
        return False

    @property
    def foreseen(self) -> dict[str, Foreseen]:
        """The author's own slips, by code. Scoring takes their words and credit from here, so an edit only rescores."""
        return {}

    @abstractmethod
    def working(self, sheet: Worksheet) -> Working:
        """The steps of the worked solution. The page adds the prompt before them and the answer after."""

    def linked(self, setting: Setting, earlier: Mapping[str, "Task"]) -> Self:
        """The task with what it must know of the rest of the file. Raises FieldError, with a path within the task."""
        return self

    def roles(self, own: Role | None) -> dict[str, Role]:
        """What the task uses names as. `own` is what later tasks use its answer as."""
        by_field: dict[str, Role] = {"velocity": "dq", "acceleration": "ddq"}
        fields = [field for field, reads in self.reads.items() if reads.holds.endswith("joint values")]
        return {getattr(self, field): by_field.get(field, "q") for field in fields}

    def expressions(self) -> Iterator[tuple[FieldPath, str, frozenset[str]]]:
        """The author's expressions, each with its field and the names that it may use besides the assignment's."""
        return iter(())

    def in_real_numbers(self, values: Array) -> Array:
        """A student's stack of values as it is judged. Unless the answer is complex, that is as it came."""
        return values

    def hidden_mistakes(self, problem: Problem) -> Iterator[BlindSpot]:
        """Those of the author's own slips that these numbers would hide."""
        return iter(())

    def blind_spots(self, problem: Problem) -> Iterator[BlindSpot]:
        """The common slips of this kind that these numbers would hide."""
        return iter(())

    def objections(self, setting: Setting) -> Objections:
        """Why this task cannot be set on this robot. The inputs that it reads exist, and hold what they must."""
        return iter(())

    def flaw(self, problem: Problem) -> str | None:
        """Why the task is not fair with these numbers, which are then drawn again. It may raise ChainError instead."""
        return None

    def is_too_small(self, problem: Problem) -> bool:
        """Whether rounding to four decimals could take the answer out of the usual tolerance."""
        return False

    def notes(self, problem: Problem) -> Iterator[str]:
        """What the task page and the kit must say of this answer, besides its prompt."""
        return iter(())

    def kit_entry(self) -> str | None:
        """The comment above this answer's blank in the starter scripts, or None if it has no blank."""
        return f"{self.name}: {self.prompt}"


class OnRows(Section):
    """Concerns some rows of the Jacobian."""

    rows: Rows = ROW_NAMES

    @property
    def row_numbers(self) -> list[int]:
        """Counted from 0, in [v; ω]."""
        return row_numbers(self.rows)


def frame_objections(field: str, frame: Frame, setting: Setting) -> Objections:
    """For a field that names a frame of the arm."""
    if isinstance(frame, int) and frame > setting.chain.n:
        yield (field,), f"A frame is a number from 0 (the base) to {setting.chain.n}, or tool."


def limit_objections(setting: Setting) -> Objections:
    """For a kind that needs joint limits."""
    if not setting.has_limits:
        yield ("kind",), "This needs joint limits. Give `robot.limits`."


@cache
def _reads(kind: type[Task]) -> dict[str, Reads]:
    reads = {}
    for name, field in kind.model_fields.items():
        for mark in field.metadata:
            if isinstance(mark, Reads):
                reads[name] = mark
    return reads
