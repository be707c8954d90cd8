"""What every kind of input has."""

from typing import Annotated

from pydantic import Field

from grader.problem.fields import Numbers, Positive, Ranges, Section, UnitOfEntries

MAX_ROWS = 20
Count = Annotated[int, Field(ge=1, le=MAX_ROWS)]


class Input(Section):
    """An input. `example` is its value in the worked example. A missing `unit` follows from its kind or its use."""

    kind: str
    example: Numbers | None = None
    unit: UnitOfEntries | None = None

    def shape(self, joints: int) -> tuple[int, ...]:
        """The shape of the value, on an arm of so many joints."""
        return (joints,)

    @property
    def needs_robot(self) -> bool:
        """Whether it is drawn for an arm."""
        return False


class Drawn(Input):
    """An input that is drawn from a `range`: one range for all its entries, or one for each."""

    range: Ranges | None = None
    step: Positive = 0.01

    def range_count(self, joints: int) -> int:
        """How many ranges there are when each entry has its own."""
        return joints

    @property
    def needs_robot(self) -> bool:
        return True
