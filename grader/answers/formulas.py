"""A student's formula in the assignment's conventions: angles may be in degrees, and twists may have ω first."""

from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from grader.answers import angle_units
from grader.answers.angle_units import AngleUnit, Piece
from grader.answers.conventions import inward
from grader.answers.layout import Layout
from grader.problem.problem import Problem
from grader.reading import Formula, Numbers, ReadError, Scope
from grader.reading.program import OPERATIONS
from reference.batch import Array

_HOW_TO_SAY = (
    "Say which you mean. For degrees, write the sign, as in q1 + 30°. "
    "For radians, write the angle with pi, as in q1 + pi/6, or convert it, as in q1 + rad2deg(0.5)."
)


def in_conventions(formula: Formula, layout: Layout, problem: Problem) -> Formula:
    """The formula so that it gives values as they are checked: in radians, with v before ω."""
    conventions = problem.assignment.conventions
    if not conventions.in_degrees and not conventions.angular_first:
        return formula
    parts = {part.name: getattr(formula, part.name) for part in fields(Formula)}
    return _Converted(**parts, layout=layout, problem=problem, unit=None if conventions.in_degrees else "radians")


class UnclearAngleUnit(ReadError):
    """The text of a formula does not say whether it is in degrees or in radians."""

    def __init__(self, in_degrees: Formula, in_radians: Formula) -> None:
        super().__init__(f"We cannot tell whether this formula is in degrees or in radians. {_HOW_TO_SAY}")
        self.readings = in_degrees, in_radians

    def question(self, in_degrees: Array, in_radians: Array) -> str:
        """The message for the student, given the table of values that each reading has at their own numbers."""
        row, column = np.unravel_index(np.nan_to_num(np.abs(in_degrees - in_radians)).argmax(), in_degrees.shape)
        place = f"entry ({row + 1}, {column + 1})" if len(in_degrees) > 1 else f"entry {column + 1}"
        return (
            "We cannot tell whether this formula is in degrees or in radians. With your numbers, "
            f"{place if in_degrees.size > 1 else 'its value'} is {in_degrees[row, column]:.6g} if we read it in "
            f"degrees, and {in_radians[row, column]:.6g} if we read it in radians. {_HOW_TO_SAY}"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Converted(Formula):
    """A formula whose value is converted from the assignment's conventions."""

    layout: Layout
    problem: Problem
    # The unit of the entries whose text does not show theirs. With None, such an entry raises UnclearAngleUnit.
    unit: AngleUnit | None
    # Each entry's unit. It is decided once, when the formula is first evaluated.
    _decided: list[Array] = field(default_factory=list, init=False)

    def evaluate(self, scope: Scope) -> Array:
        conventions = self.problem.assignment.conventions
        values = super().evaluate(scope)
        if conventions.in_degrees:
            if not self._decided:
                self._decided.append(self._units_of_entries(scope))
            for unit, formula in (("degrees", self), ("degree mode", self._in_degree_mode)):
                is_in_it = self._decided[0] == unit
                if is_in_it.any():
                    written = Formula.evaluate(formula, self._in_degrees(scope))
                    values = np.where(is_in_it, written * conventions.to_radians(self._is_angle), values)
        return inward(values, self.layout, conventions.model_copy(update={"angles": "radians"}))

    def _units_of_entries(self, scope: Scope) -> Array:
        units = self._units_in(self, scope)
        if None in units:
            # `cos(q1 + 90)` is how a textbook that works in degrees writes `cosd(q1 + 90)`.
            for place, unit in enumerate(self._units_in(self._in_degree_mode, scope)):
                if units[place] is None:
                    units[place] = "degree mode" if unit == "degrees" else self.unit
        if None in units:
            raise UnclearAngleUnit(replace(self, unit="degree mode"), replace(self, unit="radians"))
        return np.array(units).reshape(self.shape)

    def _units_in(self, formula: Formula, scope: Scope) -> list[AngleUnit | None]:
        pieces = self._pieces(formula, scope)
        entries = (pieces[position] for position in self.entries.ravel())
        return angle_units.units_of_entries(zip(entries, self._is_angle.ravel(), strict=True))

    @cached_property
    def _in_degree_mode(self) -> Formula:
        """The formula with `cosd` for `cos`, `atan2d` for `atan2` and so on."""
        changed: dict[Formula | Numbers, Formula] = {}
        for formula in self.in_dependency_order():
            steps = tuple((f"{name}d" if f"{name}d" in OPERATIONS else name, *rest) for name, *rest in formula.steps)
            definitions = {name: changed.get(value, value) for name, value in formula.definitions.items()}
            changed[formula] = Formula(steps, formula.entries, formula.symbols, definitions, formula.joint_numbers)
        return changed[self]

    @cached_property
    def _is_angle(self) -> Array:
        """Flags the entries that are angles, in the order in which the student wrote them."""
        in_degrees = self.problem.assignment.conventions
        numbered = np.arange(1.0, self.entries.size + 1).reshape(1, *self.shape)
        reordered = inward(numbered, self.layout, in_degrees.model_copy(update={"angles": "radians"}))
        is_converted = inward(numbered, self.layout, in_degrees) != reordered
        return np.isin(numbered[0], reordered[is_converted])

    def _pieces(self, whole: Formula, scope: Scope) -> list[Piece]:
        """What each step says of its unit, through the student's own definitions."""
        scope = self._numbered(scope)
        known: dict[Formula, list[Piece]] = {}
        for formula in whole.in_dependency_order():
            symbols = {name: angle_units.symbol(name, self._power_of_angle(name, scope)) for name in formula.symbols}
            for name, defined in formula.definitions.items():
                if isinstance(defined, Numbers) and scope.column(name) is None:
                    symbols[name] = angle_units.number(defined.array.item(0))
                elif isinstance(defined, Formula) and not scope.is_own_name(name):
                    symbols[name] = known[defined][defined.entries.item(0)]
            known[formula] = angle_units.pieces_of(formula.steps, symbols)
        return known[whole]

    def _power_of_angle(self, name: str, scope: Scope) -> float:
        """1 for a symbol that is an angle or a rate: its value doubles when every angle does."""
        ones = replace(
            scope,
            q=np.ones_like(scope.q[:1]),
            dq=None if scope.dq is None else np.ones_like(scope.dq[:1]),
            ddq=None if scope.ddq is None else np.ones_like(scope.ddq[:1]),
            constants=dict.fromkeys(scope.constants, 1.0),
        )
        plain, doubled = ones.column(name), self._scaled(2, ones).column(name)
        with suppress(KeyError):
            if plain is not None and doubled is not None:
                return {2: 1, 4: 2}[doubled[0] / plain[0]]
        return 0

    def _in_degrees(self, scope: Scope) -> Scope:
        """The scope with its angles in degrees. A shorthand such as c12 keeps its value."""
        scope = self._numbered(scope)
        unchanged = {}
        for name in self.symbols - self.definitions.keys():
            column = None if scope.is_own_name(name) else scope.column(name)
            if column is not None and not self._power_of_angle(name, scope):
                unchanged[name] = column
        scaled = self._scaled(180 / np.pi, scope)
        return replace(scaled, constants={**scaled.constants, **unchanged})

    def _scaled(self, factor: float, scope: Scope) -> Scope:
        """The scope with each of its angles and angular rates multiplied by a factor."""
        revolute, givens = self.problem.chain.revolute, self.problem.assignment.givens
        factors = np.where(revolute if len(revolute) == len(scope.joints) else True, factor, 1)
        dq, ddq = (None if table is None else table * factors for table in (scope.dq, scope.ddq))
        angles = {name for name in givens.units if givens.is_angle(name).all()}
        constants = dict(scope.constants)
        for name, value in scope.constants.items():
            # The entries of a vector are called by its name and their number.
            if name in angles or name.rstrip("0123456789") in angles:
                constants[name] = value * factor
        return replace(scope, q=scope.q * factors, dq=dq, ddq=ddq, constants=constants)

    def _numbered(self, scope: Scope) -> Scope:
        return replace(scope, first_joint=0) if self._counts_from_zero(scope) else scope
