"""How a function joins the language. Its annotations say what it takes, and its docstring goes in the manual."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from grader.expressions import units
from reference.batch import Array

# What an argument means. From this a plain input is known to hold angles, or to be the q of a student's formula.
Role = Literal["q", "dq", "ddq", "angle", "length", "time", "effort", "like_result"]
# What a value is. A count must be answered exactly. A complex number is held as a row of its two parts.
ResultType = Literal["real", "count", "complex"]
# What a function gives: one of those, or the type that its arguments share, or a count only if it is given counts.
ResultRule = ResultType | Literal["like_arguments", "count_of_counts"]


class Passing(Enum):
    """How an argument reaches the function."""

    ROWS = "an array; any axes before its last `core` are rows, which broadcast with the other arguments'"
    WHOLE = "an array just as it is, with its batch axis"
    PARTS = "a list of arrays that may differ in size"
    SETTING = "a whole number or a word"
    NAME = "the name of a variable"
    DEFERRED = "an expression or a lambda, which the function evaluates as often as it needs"


@dataclass(frozen=True)
class Takes:
    """How a function takes one of its arguments."""

    passing: Passing
    core: int = 0
    role: Role | None = None
    types: tuple[Any, ...] = ()  # of a setting

    @property
    def is_array(self) -> bool:
        """Whether the argument is evaluated once, to one array."""
        return self.passing in (Passing.ROWS, Passing.WHOLE)


Numbers = Annotated[Array, Takes(Passing.ROWS)]
Angles = Annotated[Array, Takes(Passing.ROWS, role="angle")]
Lengths = Annotated[Array, Takes(Passing.ROWS, role="length")]
Alike = Annotated[Array, Takes(Passing.ROWS, role="like_result")]
Vector = Annotated[Array, Takes(Passing.ROWS, 1)]
AngleVector = Annotated[Array, Takes(Passing.ROWS, 1, "angle")]
Matrix = Annotated[Array, Takes(Passing.ROWS, 2)]
Joints = Annotated[Array, Takes(Passing.ROWS, 1, "q")]
JointRates = Annotated[Array, Takes(Passing.ROWS, 1, "dq")]
JointAccelerations = Annotated[Array, Takes(Passing.ROWS, 1, "ddq")]
Efforts = Annotated[Array, Takes(Passing.ROWS, 1, "effort")]
Whole = Annotated[Array, Takes(Passing.WHOLE)]
Time = Annotated[Array, Takes(Passing.WHOLE, role="time")]
WholeAlike = Annotated[Array, Takes(Passing.WHOLE, role="like_result")]
Parts = Annotated[list[Array], Takes(Passing.PARTS, role="like_result")]


@dataclass(frozen=True)
class Function:
    """A function of the language. `run` takes the context and then the author's arguments."""

    name: str
    topic: str
    run: Callable[..., Array]
    signature: inspect.Signature
    takes: dict[str, Takes]
    units: units.Rule
    result: ResultRule
    cost: float  # of a call
    cost_per_row: float
    uses_arm: bool
    uses_masses: bool

    def takes_of(self, argument: str) -> Takes:
        """How an argument is passed. An unknown name is one of the last parameter's `name=value` pairs."""
        return self.takes.get(argument) or list(self.takes.values())[-1]

    @property
    def usage(self) -> str:
        """The call as an author writes it, with the defaults of its settings."""
        arguments = []
        for name, parameter in self.signature.parameters.items():
            if parameter.kind is parameter.VAR_KEYWORD:
                arguments.append("name=value")
            elif parameter.default is parameter.empty:
                arguments.append(name)
            elif parameter.default is None:
                arguments.append(f"{name}=")
            else:
                arguments.append(f"{name}={parameter.default!r}".replace("'", '"'))
        return f"{self.name}({', '.join(arguments)})"

    @property
    def summary(self) -> str:
        """The first paragraph of the docstring."""
        return " ".join((self.run.__doc__ or "").split("\n\n")[0].split())


REGISTERED: dict[str, Function] = {}
Run = TypeVar("Run", bound=Callable[..., Array])


@dataclass(frozen=True)
class Topic:
    """A heading of the manual. An instance is the decorator that registers the functions under it."""

    title: str
    uses_arm: bool = False
    uses_masses: bool = False
    cost: float = 20
    cost_per_row: float = 0.05

    def __call__(
        self, units: units.Rule = units.plain, *, name: str = "", effort: float = 1, result: ResultRule = "real"
    ) -> Callable[[Run], Run]:
        """Register a function. `effort` is its cost as a multiple of what is usual for the topic."""

        def register(run: Run) -> Run:
            parameters = list(inspect.signature(run).parameters.values())[1:]
            function = Function(
                name=name or run.__name__.rstrip("_"),
                topic=self.title,
                run=run,
                signature=inspect.Signature(parameters),
                takes={parameter.name: _takes(parameter.annotation) for parameter in parameters},
                units=units,
                result=result,
                cost=effort * self.cost,
                cost_per_row=effort * self.cost_per_row,
                uses_arm=self.uses_arm,
                uses_masses=self.uses_masses,
            )
            REGISTERED[function.name] = function
            return run

        return register


def _takes(annotation: Any) -> Takes:
    """The `Takes` in an annotation such as `Vector` or `Vector | None`. Without one, the argument is a setting."""
    for option in (annotation, *get_args(annotation)):
        if get_origin(option) is Annotated:
            takes: Takes = get_args(option)[1]
            return takes
    return Takes(Passing.SETTING, types=get_args(annotation) or (annotation,))
