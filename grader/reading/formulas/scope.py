"""What the symbols of a formula stand for."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grader.reading.errors import ReadError
from grader.reading.names import folded, plain

_STEMS = ("q", "theta", "th", "teta", "tetha", "vartheta", "t")
# How a joint's position, rate and acceleration are written. A prime stands for diff(q1(t), t).
_SPELLINGS = (
    ("{s}{i}",),
    ("{s}{i}'", "d{s}{i}", "{s}d{i}", "{s}{i}d", "{s}dot{i}", "{s}{i}dot", "dot{s}{i}", "{s}p{i}", "{s}{i}p"),
    ("{s}{i}''", "dd{s}{i}", "{s}dd{i}", "{s}{i}dd", "{s}ddot{i}", "{s}{i}ddot", "ddot{s}{i}", "{s}pp{i}", "{s}{i}pp",
     "d2{s}{i}", "{s}{i}dotdot", "{s}dotdot{i}"),
)  # fmt: skip
_STEM = "|".join(_STEMS)
_SHORTHAND = re.compile(rf"(c|s)(?:os|in)?(?:{_STEM})?([1-9]{{1,9}})")
# T01 and t1 are more often a transform and a time than an angle.
_JOINT_LIKE = re.compile(r"d{0,2}(?:q|theta|th|teta)(?:d{0,2}|d?dot)\d{1,2}(?:d{0,2}|d?dot)'*|[cs][1-9]+")


def looks_like_joint(symbol: str) -> bool:
    """Whether this is a joint variable on any robot, which tells a formula from a line of code."""
    return bool(_JOINT_LIKE.fullmatch(folded(symbol)))


@dataclass(frozen=True, eq=False)
class Scope:
    """K configurations of n joints: `q`, `dq` and `ddq` are (K, n). A constant is a number, or K of them."""

    joints: Sequence[str]
    q: NDArray[Any]
    dq: NDArray[Any] | None = None
    ddq: NDArray[Any] | None = None
    constants: Mapping[str, float | NDArray[Any]] = field(default_factory=dict)

    def resolve(self, symbols: Collection[str]) -> dict[str, NDArray[Any]]:
        """Each symbol's K values."""
        columns = {symbol: column for symbol in symbols if (column := self._column(symbol)) is not None}
        if unknown := sorted(set(symbols) - set(columns)):
            names = ", ".join(name[:40] for name in unknown[:5])
            raise ReadError(
                f"The formula has the unknown symbol{'s' * (len(unknown) > 1)} {names}. "
                f"The symbols allowed are {', '.join(self._allowed())}. Rename yours, or put in numbers with subs."
            )
        return columns

    def _allowed(self) -> list[str]:
        rates = [prefix for prefix, table in (("dq", self.dq), ("ddq", self.ddq)) if table is not None]
        return [*self.joints, *(f"{prefix}1…{prefix}{len(self.joints)}" for prefix in rates), *self.constants, "pi"]

    def _column(self, symbol: str) -> NDArray[Any] | None:
        if symbol in self.joints:
            return np.asarray(self.q, float)[:, list(self.joints).index(symbol)]
        for spell in (str, plain):
            if (constant := self._constant(symbol, spell)) is not None:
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
        match = _SHORTHAND.fullmatch(name)
        if not match or int(max(match[2])) > len(self.joints):
            return None
        angle = np.asarray(self.q, float)[:, [int(digit) - 1 for digit in match[2]]].sum(axis=1)
        return np.asarray(np.cos(angle) if match[1] == "c" else np.sin(angle))

    @cached_property
    def _joint_columns(self) -> dict[str, NDArray[Any]]:
        # The assignment's own names come last, so that they win.
        names = [(stem, str(joint + 1), joint) for stem in _STEMS for joint in range(len(self.joints))]
        for joint, name in enumerate(map(folded, self.joints)):
            stem = name.rstrip("0123456789")
            names.append((stem, name[len(stem) :], joint))
        columns: dict[str, NDArray[Any]] = {}
        for patterns, table in reversed(list(zip(_SPELLINGS, (self.q, self.dq, self.ddq), strict=True))):
            if table is not None:
                joints = list(np.asarray(table, float).T)
                columns |= {form.format(s=stem, i=i): joints[joint] for stem, i, joint in names for form in patterns}
        return columns
