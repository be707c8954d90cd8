"""An assignment as a whole, and one student's numbers for it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import Field

from grader.assignments.credit import DEFAULT_CREDIT, Credit
from grader.assignments.fields import Name, Section
from grader.assignments.inputs import AnyInput, Parameter
from grader.assignments.robot import Robot
from grader.assignments.tasks import DEFAULT_TOLERANCE, AnyTask, Task, Tolerance
from reference import Chain

CONVENTIONS = r"""
- Units are metres, radians and kilograms. Gravity acts along $-z$.
- Unless a task says otherwise, a Jacobian is the geometric one, in the base frame, at the tool point, with rows
  $[v;\ \omega]$.
- Give at least four decimals. A vector may be a row or a column.
- An answer that depends on the joint variables may be a formula in them, with the lengths as symbols or as your own
  numbers. A formula must hold at every configuration, not only at yours.
""".lstrip()

MAX_TASKS = 40


class Assignment(Section):
    format: Literal["1"]
    id: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$")]
    title: Annotated[str, Field(min_length=1, max_length=200)]
    statement: Annotated[str, Field(max_length=50_000)] = ""
    robot: Robot
    parameters: Annotated[dict[Name, Parameter], Field(max_length=100)] = Field(default_factory=dict)
    inputs: Annotated[dict[Name, AnyInput], Field(max_length=30)] = Field(default_factory=dict)
    tolerance: Tolerance = DEFAULT_TOLERANCE
    credit: Credit = Field(default_factory=dict)
    tasks: Annotated[tuple[AnyTask, ...], Field(min_length=1, max_length=MAX_TASKS)]

    def __hash__(self) -> int:
        return hash((self.id, self.title))

    @property
    def max_score(self) -> float:
        return round(sum(task.points for task in self.tasks), 4)

    @cached_property
    def chain(self) -> Chain:
        """The arm with typical values for its parameters. `build_chain` gives a student's own."""
        return self.robot.build({name: parameter.typical for name, parameter in self.parameters.items()})

    def credit_for(self, task: Task, code: str) -> float:
        """The share of the task's points that an answer with this diagnosis earns."""
        return task.credit.get(code, self.credit.get(code, DEFAULT_CREDIT[code]))


@dataclass(frozen=True)
class Variant:
    """One student's numbers: a flat JSON object of every parameter and input."""

    seed: int
    inputs: dict[str, Any]
