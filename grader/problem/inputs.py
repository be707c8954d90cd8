"""The `parameters` and `inputs` sections: the numbers that each student is given."""

from statistics import mode
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from grader.problem.drawn import MAX_ROWS, Count, Drawn, Input
from grader.problem.fields import Number, Numbers, Positive, Quantity, Range, Ranges, Section
from grader.problem.probes import Probes, SingularConfiguration
from reference.spaces import Space, space_rows

MAX_TIMES = 2001
# The space of a plain list that is used as a target, by the length of its rows.
_SPACES: dict[int, Space] = {2: "xy", 3: "xyz"}


class Parameter(Section):
    """A length, angle or mass. Without a range, everyone gets `example`."""

    example: Number | None = None
    range: Range | None = None
    step: Positive | None = None
    unit: Quantity | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, value: Any) -> Any:
        return {"example": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _has_a_value(self) -> Self:
        if self.example is None and self.range is None:
            raise ValueError("Give a number, or a `range` to draw from.")
        return self

    @property
    def typical(self) -> float:
        """The example, or else the middle of the range."""
        return self.example if self.example is not None else sum(self.range or ()) / 2


class Fixed(Input):
    """An input that is the same for every student. A bare number or list is short for it."""

    kind: Literal["fixed"]
    example: Numbers
    space: Space | None = None

    def shape(self, joints: int) -> tuple[int, ...]:
        return _usual_shape(self.example)

    def as_target(self) -> "Fixed":
        """The same numbers as coordinates of the tool, if they can be that."""
        *rows, size = self.shape(0) or (0,)
        space = self.space or _SPACES.get(size)
        if space is None or len(rows) > 1 or len(space_rows(space)) != size or max(rows, default=1) > MAX_ROWS:
            return self
        count = rows[0] if rows else None
        # The author has chosen the rows, and may well mean some of them to be out of reach.
        return FixedTarget.model_construct(
            kind="fixed", example=self.example, space=space, count=count, unreachable=(count or 1) - 1
        )


class Configuration(Drawn):
    """Joint values well away from any singularity."""

    kind: Literal["configuration"]


class JointVector(Drawn):
    """A number for each joint, such as velocities or limits."""

    kind: Literal["vector"]
    range: Ranges = ((-1.0, 1.0),)


class Target(Drawn):
    """Coordinates of the tool, or `count` rows of them. `range` is that of the joint values that they come from."""

    kind: Literal["target"]
    space: Space = "xyz"
    count: Count | None = None
    unreachable: Annotated[int, Field(ge=0)] = 0

    @model_validator(mode="after")
    def _has_a_reachable_row(self) -> Self:
        if self.unreachable >= (self.count or 1):
            raise ValueError("`unreachable` must be less than `count`.")
        return self

    def shape(self, joints: int) -> tuple[int, ...]:
        size = len(space_rows(self.space))
        return (size,) if self.count is None else (self.count, size)


class FixedTarget(Target, Fixed):  # type: ignore[misc]
    """A plain list that a task uses as its target."""


class Free(Drawn):
    """An input that is drawn without regard to any arm."""

    range: Ranges = ((-1.0, 1.0),)

    def range_count(self, joints: int) -> int:
        return 1

    @property
    def needs_robot(self) -> bool:
        return False


class Times(Free):
    """Rising times: at random, or `evenly` from one end of the range to the other."""

    kind: Literal["times"]
    range: Ranges = ((0.0, 3.0),)
    step: Positive = 0.05
    count: Annotated[int, Field(ge=1, le=MAX_TIMES)] = 5
    evenly: bool = False

    def shape(self, joints: int) -> tuple[int, ...]:
        return (self.count,)


class FreeNumber(Free):
    """One number, not near zero."""

    kind: Literal["number"]

    def shape(self, joints: int) -> tuple[int, ...]:
        return ()


class FreeArray(Free):
    """Numbers in any shape, none near zero. Each column may have a range of its own."""

    kind: Literal["array"]
    sides: Annotated[tuple[Count, ...], Field(alias="shape", min_length=1, max_length=3)]

    def shape(self, joints: int) -> tuple[int, ...]:
        return self.sides

    def range_count(self, joints: int) -> int:
        return self.sides[-1]


class Rotation(Input):
    """A 3×3 rotation whose entries are exact at four decimals."""

    kind: Literal["rotation"]

    def shape(self, joints: int) -> tuple[int, ...]:
        return (3, 3)


class UnitVector(Input):
    """A direction in space, or a quaternion [w, x, y, z], whose length is exactly 1 at four decimals."""

    kind: Literal["direction", "quaternion"]

    def shape(self, joints: int) -> tuple[int, ...]:
        return (3,) if self.kind == "direction" else (4,)


class RandomPose(Free):
    """A 4×4 pose with such a rotation, and a position in `range`."""

    kind: Literal["pose"]

    def shape(self, joints: int) -> tuple[int, ...]:
        return (4, 4)

    def range_count(self, joints: int) -> int:
        return 3


class ToolPose(Drawn):
    """A 4×4 pose that the tool can take. `range` is that of the joint values that it comes from."""

    kind: Literal["tool_pose"]

    def shape(self, joints: int) -> tuple[int, ...]:
        return (4, 4)


def _usual_shape(value: Numbers) -> tuple[int, ...]:
    """The shape of nested lists. Where rows differ, it is that of most rows, so that the odd one out is reported."""
    if not isinstance(value, tuple):
        return ()
    return (len(value), *mode(map(_usual_shape, value or [0.0])))


def _spelled_out(value: Any) -> Any:
    return {"kind": "fixed", "example": value} if isinstance(value, list | str) else value


AnyInput = Annotated[
    Fixed
    | Configuration
    | JointVector
    | Times
    | SingularConfiguration
    | Probes
    | Target
    | FreeNumber
    | FreeArray
    | Rotation
    | UnitVector
    | RandomPose
    | ToolPose,
    Field(discriminator="kind"),
    BeforeValidator(_spelled_out),
]
