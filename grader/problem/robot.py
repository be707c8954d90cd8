"""The `robot` section: an arm in one of five notations, with its masses and joint limits."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from grader.problem.choices import choose
from grader.problem.conventions import Conventions
from grader.problem.errors import FieldError
from grader.problem.fields import MAX_JOINTS, Name, Number, Section
from grader.problem.written_numbers import FileUnits, arm_amount
from reference import Body, Chain, ChainError, dh
from reference.checks import checked_parameters
from reference.errors import ExpressionError
from reference.transforms import parse_transforms, split_product

NOTATIONS = ("ets", "dh", "modified_dh", "screws", "urdf")
MAX_ALTERNATIVES = 100
# The fields that may hold alternatives.
_VARIABLE = ("ets", "dh", "modified_dh", "tool")


def _numbers_where_possible(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _numbers_where_possible(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_numbers_where_possible(item) for item in value]
    try:
        return float(value)
    except ValueError:
        return value


def _table_row(row: Any) -> Any:
    if not isinstance(row, list | dict):
        raise ValueError("A row is a list of four entries, or entries by name such as {d: d1, alpha: pi/2}.")
    return _numbers_where_possible(row)


# `reference` checks amounts such as "-L2/2", and the shapes that they come in.
Amounts = Annotated[Any, BeforeValidator(_numbers_where_possible)]
Table = Annotated[tuple[Annotated[Any, BeforeValidator(_table_row)], ...], Field(max_length=MAX_JOINTS)]


class BodySpec(Section):
    """A link's mass, as `reference.Body` takes it."""

    mass: Amounts
    centre: Amounts = (0.0, 0.0, 0.0)
    inertia: Amounts = 0.0


class Limits(Section):
    """Each side is a list of numbers, or the name of an input that holds them."""

    min: Name | tuple[Number, ...]
    max: Name | tuple[Number, ...]

    @property
    def inputs(self) -> tuple[str, ...]:
        """The inputs that hold a side."""
        return tuple(side for side in (self.min, self.max) if isinstance(side, str))


class Screws(Section):
    """A product of exponentials. Each axis is a row, in the assignment's order of a twist."""

    home: tuple[tuple[Amounts, ...], ...]
    axes: Annotated[tuple[tuple[Amounts, ...], ...], Field(min_length=1, max_length=MAX_JOINTS)]
    frame: Literal["space", "body"] = "space"


class Robot(Section):
    """The `robot` section. An assignment without one gets `NO_ROBOT`, which has no notation."""

    ets: Annotated[str, Field(max_length=20_000)] | None = None
    dh: Table | None = None
    modified_dh: Table | None = None
    screws: Screws | None = None
    urdf: str | None = None
    tip: str | None = None
    tool: Annotated[str, Field(max_length=20_000)] = ""
    joints: tuple[Name, ...] | None = None
    bodies: Annotated[tuple[BodySpec, ...], Field(max_length=MAX_JOINTS)] = ()
    # The default is in m/s² whatever the unit of length. The chain's `g0` has the value in that unit.
    gravity: Amounts = 9.81
    limits: Limits | None = None

    @model_validator(mode="after")
    def _has_one_notation(self) -> Self:
        if sum(getattr(self, notation) is not None for notation in NOTATIONS) != 1:
            raise ValueError(f"Describe the arm by exactly one of: {', '.join(NOTATIONS)}.")
        if self.urdf is None and self.tip is not None:
            raise ValueError("`tip` names a link of a URDF. Remove it.")
        if self.urdf is not None and self.joints is not None:
            raise ValueError("The joints of a URDF are called q1, q2, ... Remove `joints`.")
        if sum(self.alternatives) > MAX_ALTERNATIVES:
            raise ValueError(f"An arm has at most {MAX_ALTERNATIVES} alternatives in all.")
        return self

    @property
    def notation(self) -> str:
        """The field that describes the arm, or "" if there is no arm."""
        return next((notation for notation in NOTATIONS if getattr(self, notation) is not None), "")

    @cached_property
    def alternatives(self) -> tuple[int, ...]:
        """For each place at which students' arms differ, how many alternatives it has."""
        counts = []

        def count(options: list[str]) -> str:
            counts.append(len(options))
            return options[0]

        choose([getattr(self, field) for field in _VARIABLE], count)
        return tuple(counts)

    def chosen(self, choices: Sequence[int] = ()) -> Self:
        """The section with these alternatives, counted from 0. Where none is given, it has the first."""
        remaining = iter(choices)

        def pick(options: list[str]) -> str:
            return options[next(remaining, 0) % len(options)]

        return self.model_copy(update={field: choose(getattr(self, field), pick) for field in _VARIABLE})

    def build(self, parameters: Mapping[str, float], conventions: Conventions) -> Chain:
        """The arm, without the limits of this section, which may differ from student to student."""
        if not self.notation:
            return Chain((), (), checked_parameters(parameters), ())
        units = FileUnits(conventions.in_degrees, conventions.metre, frozenset([*parameters, *(self.joints or ())]))
        with mistakes_at("robot", "tool"):
            tool = _product(self.tool, units)
            parse_transforms(tool)
        with mistakes_at("robot", self.notation):
            chain = self._geometry(parameters, tool, conventions, units).with_down(conventions.down)
            if chain.n > MAX_JOINTS:
                raise ChainError(f"An arm has at most {MAX_JOINTS} joints, not {chain.n}.")
            chain.fk([0] * chain.n)
        with mistakes_at("robot", "gravity"):
            is_given = "gravity" in self.model_fields_set
            chain = chain.with_g0(_amounts(self.gravity, units) if is_given else self.gravity * conventions.metre)
        bodies = []
        for index, spec in enumerate(self.bodies):
            with mistakes_at("robot", "bodies", index):
                bodies.append(Body(*_amounts([spec.mass, spec.centre, spec.inertia], units)))
        with mistakes_at("robot", "bodies"):
            return chain.with_bodies(bodies) if bodies else chain

    def _geometry(
        self, parameters: Mapping[str, float], tool: str, conventions: Conventions, units: FileUnits
    ) -> Chain:
        if self.ets is not None:
            return Chain.from_ets(f"{_product(self.ets, units)} {tool}", parameters, joints=self.joints)
        if self.screws is not None:
            home, axes = _amounts([self.screws.home, self.screws.axes], units)
            axes = [axis[3:] + axis[:3] if conventions.angular_first else axis for axis in axes]
            return Chain.from_screws(home, axes, parameters, frame=self.screws.frame, joints=self.joints, tool=tool)
        if self.urdf is not None:
            if "<" not in self.urdf:
                raise ChainError(
                    "No other file can be opened here. Paste the URDF's text after `urdf: |`, or upload what "
                    "`kinegrade validate --bundle` writes."
                )
            # A URDF is in metres, whatever the conventions.
            in_metres = Chain.from_urdf(self.urdf, parameters, tip=self.tip)
            return in_metres.with_lengths_scaled(conventions.metre).with_tool(tool)
        rows = []
        for index, row in enumerate(self.dh or self.modified_dh or ()):
            with mistakes_at("robot", self.notation, index):
                rows.append(_row(row, self._columns, units))
        build = Chain.from_modified_dh if self.dh is None else Chain.from_dh
        return build(rows, parameters, joints=self.joints, tool=tool)

    @property
    def _columns(self) -> Mapping[str, str]:
        return dh.modified_columns(self.modified_dh) if self.modified_dh else dh.STANDARD


def _product(text: str, units: FileUnits) -> str:
    """A product of transforms as `reference` takes it."""
    factors = (f"{kind}({arm_amount(amount, units, is_angle=kind[0] in 'Rr')})" for kind, amount in split_product(text))
    return " ".join(factors)


def _row(row: Any, columns: Mapping[str, str], units: FileUnits) -> Any:
    """A row of a DH table as `reference` takes it. One of the wrong length is left for `reference` to refuse."""
    if not isinstance(row, Mapping):
        if len(row) != len(columns):
            return row
        row = dict(zip(columns, row, strict=True))
    return {name: arm_amount(cell, units, is_angle=name in ("theta", "alpha")) for name, cell in row.items()}


def _amounts(value: Any, units: FileUnits) -> Any:
    """A length or a mass, or lists of them to any depth, as `reference` takes them."""
    if isinstance(value, list | tuple):
        return [_amounts(part, units) for part in value]
    return arm_amount(value, units)


NO_ROBOT = Robot.model_construct()


@contextmanager
def mistakes_at(*path: str | int) -> Iterator[None]:
    """Report the library's error at this field, or at the entry of it that the error names."""
    try:
        yield
    except (ChainError, ExpressionError) as error:
        entry = re.match(r"(Row|Screw axis|The mass of link|The inertia of link) (\d+)", str(error))
        if entry:
            path += ("axes",) if entry[1] == "Screw axis" else ()
            path += (int(entry[2]) - 1,)
        raise FieldError(path, str(error)) from None
