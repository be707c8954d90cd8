"""The `tasks` section: every kind of answer that can be asked for, on any robot."""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Literal

from pydantic import Field

from grader.assignments.credit import Credit
from grader.assignments.fields import ROW_NAMES, Name, Number, Positive, Rows, Section, row_numbers
from reference.jacobians import Method
from reference.spaces import Space

DEFAULT_TOLERANCE = 1e-3
Tolerance = Annotated[float, Field(ge=1e-9, le=0.2)]
Frame = Annotated[int, Field(ge=0)] | Literal["tool"]
PointSpace = Literal["xy", "xyz"]


@dataclass(frozen=True)
class Reads:
    """Marks a field that names an input, and says what that input must hold."""

    holds: Literal["joint values", "rows of joint values", "times", "target"]


JointInput = Annotated[str, Reads("joint values")]


class Task(Section):
    name: Name
    kind: str
    points: Annotated[float, Field(ge=0, le=1000)] = 1
    prompt: Annotated[str, Field(max_length=5000)] = ""
    aliases: Annotated[tuple[Name, ...], Field(max_length=10)] = ()
    tolerance: Tolerance = DEFAULT_TOLERANCE
    credit: Credit = Field(default_factory=dict)

    @property
    def reads(self) -> dict[str, Reads]:
        """The fields that name an input."""
        return _reads(type(self))

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(getattr(self, field) for field in self.reads)


@cache
def _reads(kind: type[Task]) -> dict[str, Reads]:
    fields = kind.model_fields.items()
    return {name: mark for name, field in fields for mark in field.metadata if isinstance(mark, Reads)}


class ValueTask(Task):
    """Has one right answer, which is a function of its inputs."""


class AtConfiguration(ValueTask):
    at: JointInput = "q"


class OnRows(Section):
    """Concerns some rows of the Jacobian."""

    rows: Rows = ROW_NAMES

    @property
    def row_numbers(self) -> list[int]:
        return row_numbers(self.rows)


class Pose(AtConfiguration):
    kind: Literal["pose"]
    link: Frame = "tool"


class Position(AtConfiguration):
    kind: Literal["position"]
    space: Space = "xyz"


class Jacobian(AtConfiguration, OnRows):
    kind: Literal["jacobian"]
    link: Frame = "tool"
    point: Literal["origin", "mass"] = "origin"
    frame: Frame = 0
    method: Method = "screw"  # the one that the worked solution shows; all give the same matrix


class Determinant(AtConfiguration, OnRows):
    kind: Literal["determinant"]


class SingularValues(AtConfiguration, OnRows):
    kind: Literal["singular_values"]


class Velocity(AtConfiguration, OnRows):
    kind: Literal["velocity"]
    velocity: JointInput = "dq"


class LinearisationError(AtConfiguration):
    kind: Literal["linearisation_error"]
    velocity: JointInput = "dq"


class Twist(ValueTask, OnRows):
    kind: Literal["twist"]
    times: Annotated[str, Reads("times")] = "t"
    trajectory: tuple[Annotated[str, Field(max_length=200)], ...]


class DynamicsTask(AtConfiguration):
    """Needs the robot's bodies."""


class MassMatrix(DynamicsTask):
    kind: Literal["mass_matrix"]


class Coriolis(DynamicsTask):
    kind: Literal["coriolis"]
    velocity: JointInput = "dq"
    christoffel: bool = False


class Gravity(DynamicsTask):
    kind: Literal["gravity"]


class Torque(DynamicsTask):
    kind: Literal["torque"]
    velocity: JointInput = "dq"
    acceleration: JointInput = "ddq"


class Rank(Task, OnRows):
    kind: Literal["rank"]
    at: Annotated[str, Reads("rows of joint values")] = "q_probe"


class Singularity(Task):
    kind: Literal["singularity"]
    type: Literal["wrist", "elbow", "shoulder", "axis", "folded", "any"] = "any"
    rows: Rows | None = None

    @property
    def row_numbers(self) -> list[int] | None:
        return None if self.rows is None else row_numbers(self.rows)


class Subspace(Task, OnRows):
    kind: Literal["subspace"]
    at: JointInput = "q"
    of: Literal["null_space", "row_space", "range", "left_null_space"]
    orthonormal: bool = False


class InverseTask(Task):
    target: Annotated[str, Reads("target")]


class Inverse(InverseTask):
    """Any one solution for each target."""

    kind: Literal["inverse"]


class AllSolutions(InverseTask):
    kind: Literal["all_solutions"]


class LineTask(Task):
    start: JointInput = "q_start"
    end: JointInput = "q_end"
    space: PointSpace = "xyz"
    steps: Annotated[int, Field(ge=2, le=200)] = 50
    max_error: Positive = 0.005
    max_step: Positive = 0.5


class Path(LineTask):
    """The minimum-norm path."""

    kind: Literal["path"]


class CentredPath(LineTask):
    """A path that uses the null space to end nearer the middle of the joint ranges."""

    kind: Literal["centred_path"]
    gain: Annotated[Number, Field(lt=0)] = -0.3
    improvement: Annotated[float, Field(gt=0, le=0.5)] = 0.1


class Workspace(Task):
    kind: Literal["workspace"]
    space: PointSpace = "xy"
    grid: Annotated[int, Field(ge=5, le=100)] = 40


AnyTask = Annotated[
    Pose
    | Position
    | Jacobian
    | Determinant
    | SingularValues
    | Velocity
    | LinearisationError
    | Twist
    | MassMatrix
    | Coriolis
    | Gravity
    | Torque
    | Rank
    | Singularity
    | Subspace
    | Inverse
    | AllSolutions
    | Path
    | CentredPath
    | Workspace,
    Field(discriminator="kind"),
]
