"""What the symbols of a formula stand for."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grader.reading.errors import ReadError
from grader.reading.names import folded, plain

_STEMS = ("q", "theta", "th", "teta", "tetha", "vartheta", "t")
# How a joint's position, rate and acceleration are written. A prime stands for diff(q1(t), t).
_POSITIONS = ("{s}{i}",)
_RATES = ("{s}{i}'", "d{s}{i}", "{s}d{i}", "{s}{i}d", "{s}dot{i}", "{s}{i}dot", "dot{s}{i}", "{s}p{i}", "{s}{i}p")
_ACCELERATIONS = (
    "{s}{i}''", "dd{s}{i}", "{s}dd{i}", "{s}{i}dd", "{s}ddot{i}", "{s}{i}ddot", "ddot{s}{i}", "{s}pp{i}", "{s}{i}pp",
    "d2{s}{i}", "{s}{i}dotdot", "{s}dotdot{i}",
)  # fmt: skip
_STEM = "|".join(_STEMS)
_SHORTHAND = re.compile(rf"(c|s)(?:os|in)?(?:{_STEM})?([0-9]{{1,9}})")
# T01 and t1 are more often a transform and a time than an angle.
_JOINT = re.compile(r"d{0,2}(q|theta|th|teta)(?:d{0,2}|d?dot)(\d{1,2})(?:d{0,2}|d?dot)'*")
_TRIGONOMETRIC = re.compile(r"[cs][1-9]+|(?:cos|sin)(?:q|theta|th)\d+")
# One factor of a name such as m2gl1c12: g, or letters and then digits.
_FACTOR = re.compile(r"g(?!\d)|[^\W\d_]++_?\d++")
_LONGEST_PRODUCT = 60


@lru_cache(maxsize=4096)
def factors_of(symbol: str) -> tuple[str, ...]:
    """`a2c1` is a2 times c1. Any other name is its own one factor."""
    factors = _FACTOR.findall(symbol) if len(symbol) <= _LONGEST_PRODUCT else []
    is_product = "".join(factors) == symbol and not symbol.startswith(("d2q", "d2th"))
    return tuple(factors) if is_product else (symbol,)


@lru_cache(maxsize=4096)
def looks_like_joint(symbol: str) -> bool:
    """Whether this depends on a joint of any robot, which tells a formula from a line of code."""
    names = map(folded, factors_of(symbol))
    return any(_JOINT.fullmatch(name) or _TRIGONOMETRIC.fullmatch(name) for name in names)


def joint_stem(symbol: str) -> str | None:
    """The `theta` of `dtheta2`, or None for what is not a joint variable."""
    joint = _JOINT.fullmatch(folded(symbol))
    return joint[1] if joint else None


def joint_numbers_in(symbols: Collection[str]) -> set[int]:
    """The numbers of the joint variables among these symbols."""
    joints = (_JOINT.fullmatch(folded(symbol)) for symbol in symbols)
    return {int(joint[2]) for joint in joints if joint}


@dataclass(frozen=True, eq=False)
class Scope:
    """K configurations of n joints: `q`, `dq` and `ddq` are (K, n). A constant is a number, or K of them."""

    joints: Sequence[str]
    q: NDArray[Any]
    dq: NDArray[Any] | None = None
    ddq: NDArray[Any] | None = None
    constants: Mapping[str, float | NDArray[Any]] = field(default_factory=dict)
    # The number that the student gives the first joint.
    first_joint: int = 1
    # For each joint, whether it turns. A sliding one may also be called as its DH parameter is, such as d3.
    revolute: Sequence[bool] = ()

    def resolve(self, symbols: Collection[str]) -> dict[str, NDArray[Any]]:
        """Each symbol's K values. Raises ReadError for a symbol that is not known."""
        columns, unknown = {}, []
        for symbol in symbols:
            column = self.column(symbol)
            if column is None:
                unknown.append(symbol)
            else:
                columns[symbol] = column
        if unknown:
            names = ", ".join(name[:40] for name in sorted(unknown)[:5])
            raise ReadError(
                f"The formula has the unknown symbol{'s' * (len(unknown) > 1)} {names}. "
                f"The symbols allowed are {', '.join(self._allowed())}. "
                "Rename your symbols, or replace them by numbers with subs."
            )
        return columns

    def column(self, symbol: str) -> NDArray[Any] | None:
        """One symbol's K values, or None if it is not known."""
        column = self._single_column(symbol)
        if column is not None or len(factors_of(symbol)) == 1:
            return column
        product = np.ones(len(self.q))
        for factor in factors_of(symbol):
            column = self._single_column(factor)
            if column is None:
                return None
            product = product * column
        return product

    def is_own_name(self, symbol: str) -> bool:
        """Whether the assignment itself gives this name to a joint or a constant."""
        return folded(symbol) in map(folded, (*self.joints, *self.constants))

    def _allowed(self) -> list[str]:
        rates = [prefix for prefix, table in (("dq", self.dq), ("ddq", self.ddq)) if table is not None]
        return [*self.joints, *(f"{prefix}1…{prefix}{len(self.joints)}" for prefix in rates), *self.constants, "pi"]

    def _single_column(self, symbol: str) -> NDArray[Any] | None:
        if symbol in self.joints and self.first_joint == 1:
            return np.asarray(self.q, float)[:, list(self.joints).index(symbol)]
        for spell in (str, plain):
            constant = self._constant(symbol, spell)
            if constant is not None:
                return constant
        name = folded(symbol)
        if name in self._joint_columns:
            return self._joint_columns[name]
        constant = self._constant("g0" if name == "g" and "g0" in self.constants else symbol, folded)
        return self._shorthand(name) if constant is None else constant

    def _constant(self, symbol: str, spell: Callable[[str], str]) -> NDArray[Any] | None:
        values = [value for name, value in self.constants.items() if spell(name) == spell(symbol)]
        return np.full(len(self.q), values[0], float) if len(values) == 1 else None

    def _shorthand(self, name: str) -> NDArray[Any] | None:
        """`s23` is sin(q2 + q3)."""
        shorthand = _SHORTHAND.fullmatch(name)
        if not shorthand:
            return None
        angle = np.zeros(len(self.q))
        for digit in shorthand[2]:
            term = self._numbered_angle(digit)
            if term is None:
                return None
            angle = angle + term
        return np.asarray(np.cos(angle) if shorthand[1] == "c" else np.sin(angle))

    def _numbered_angle(self, digit: str) -> NDArray[Any] | None:
        """That joint. With no joints, the one given number that is called like an angle, such as theta2."""
        if self.joints:
            joint = int(digit) - self.first_joint
            return np.asarray(self.q, float)[:, joint] if 0 <= joint < len(self.joints) else None
        named = [name for name in self.constants if joint_stem(name) and folded(name) == f"{joint_stem(name)}{digit}"]
        return self._constant(named[0], str) if len(named) == 1 else None

    @cached_property
    def _joint_columns(self) -> dict[str, NDArray[Any]]:
        """Every spelling of every joint's position, rate and acceleration. Where two clash, the later one wins."""
        names = self._joint_names()
        columns = {}
        for spellings, table in ((_ACCELERATIONS, self.ddq), (_RATES, self.dq), (_POSITIONS, self.q)):
            if table is None:
                continue
            values = list(np.asarray(table, float).T)
            for stem, number, joint in names:
                for spelling in spellings:
                    columns[spelling.format(s=stem, i=number)] = values[joint]
        return columns

    def _joint_names(self) -> list[tuple[str, str, int]]:
        """Each name of a joint as a stem and a number, with the joint's index. The assignment's own come last."""
        names = []
        for stem in _STEMS:
            names += [(stem, str(joint + self.first_joint), joint) for joint in range(len(self.joints))]
        sliding = [joint for joint, turns in enumerate(self.revolute) if not turns]
        names += [("d", str(joint + self.first_joint), joint) for joint in sliding]
        for joint, name in enumerate(map(folded, self.joints)):
            stem = name.rstrip("0123456789")
            number = name.removeprefix(stem)
            if self.first_joint == 0 and number:
                number = str(joint)
            names.append((stem, number, joint))
        return names
