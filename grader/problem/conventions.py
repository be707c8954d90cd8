"""The `conventions` section: a course's order of twists, its units and its direction of gravity.

Inside the grader, angles are radians and v comes before ω, whatever the conventions. Lengths stay in the author's unit.
"""

import math
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator

from grader.problem.fields import Number, Section
from reference.batch import Array
from reference.units import LENGTHS


def _not_zero(direction: tuple[float, ...]) -> tuple[float, ...]:
    if len(direction) != 3 or not any(direction):
        raise ValueError("Give the direction of gravity as three numbers, such as [0, -1, 0].")
    return direction


def _unit_of_length(name: str) -> str:
    if name not in LENGTHS:
        raise ValueError(f"Choose one of these units: {', '.join(LENGTHS)}.")
    return name


class Conventions(Section):
    """The defaults are those of the built-in assignments."""

    twist: Literal["linear_first", "angular_first"] = "linear_first"
    angles: Literal["radians", "degrees"] = "radians"
    lengths: Annotated[str, AfterValidator(_unit_of_length)] = "metres"
    down: Annotated[tuple[Number, ...], AfterValidator(_not_zero)] = (0.0, 0.0, -1.0)

    @property
    def angular_first(self) -> bool:
        """Whether a twist is [ω; v]."""
        return self.twist == "angular_first"

    @property
    def in_degrees(self) -> bool:
        """Whether authors and students write angles in degrees."""
        return self.angles == "degrees"

    @property
    def metre(self) -> float:
        """One metre, in the assignment's unit of length."""
        return 1 / LENGTHS[self.lengths].size

    def to_radians(self, is_angle: ArrayLike) -> Array:
        """The factors that take written numbers to the grader's, given which of them are angles."""
        return np.where(is_angle, math.pi / 180 if self.in_degrees else 1.0, 1.0)

    def in_brief(self) -> str:
        """The units and the order of a twist, as plain text."""
        order = "angular part first" if self.angular_first else "linear part first"
        per_radian = " A derivative by an angle is per radian." if self.in_degrees else ""
        return f"Units are {self.lengths}, {self.angles} and kilograms. A twist has its {order}.{per_radian}"

    def markdown(self, *, has_robot: bool = True) -> str:
        """The conventions as a student reads them."""
        lines = [f"Units are {self.lengths}, {self.angles} and kilograms."]
        if has_robot:
            rows = r"[\omega;\ v]" if self.angular_first else r"[v;\ \omega]"
            lines[0] += f" Gravity acts along {self._down_in_words()}."
            lines.append(
                "Unless a task says otherwise, a Jacobian is the geometric one, in the base frame, at the tool point, "
                f"with rows ${rows}$."
            )
        if self.angular_first:
            lines.append(r"A twist or a screw axis is $[\omega;\ v]$, and a wrench has the moment before the force.")
        if self.in_degrees:
            lines.append(
                "Angular rates are in degrees per second. A derivative by an angle, as in a Jacobian or in $M$, $C$ "
                "and $g$, is per radian: turn rates into rad/s before you multiply by it."
            )
        if self.metre != 1 and has_robot:
            unit = LENGTHS[self.lengths].symbol
            lines.append(f"An acceleration is therefore in {unit}/s², and a torque in kg {unit}²/s².")
        lines.append(
            "Give at least four decimals. If an answer is small, give five significant digits. A vector may be a row "
            "or a column."
        )
        lines.append(_ON_FORMULAS if has_robot else _ON_FORMULAS_WITHOUT_AN_ARM)
        return "".join(f"- {line}\n" for line in lines)

    def _down_in_words(self) -> str:
        [axis, *others] = np.flatnonzero(self.down)
        if others:
            return f"({', '.join(f'{component:g}' for component in self.down)})"
        return f"${'-' if self.down[axis] < 0 else '+'}{'xyz'[axis]}$"


_ON_FORMULAS = (
    "Instead of numbers, you may hand in a formula in the joint variables. The lengths in it may be symbols or your "
    "own numbers. A formula must be right at every configuration, not only at yours."
)
_ON_FORMULAS_WITHOUT_AN_ARM = (
    "Instead of numbers, you may hand in a formula that uses the names of your given values. It must then be right "
    "for other values too."
)
