"""Between answers as students write them and as they are judged: in radians, with v before ω."""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import without_ones
from grader.problem.conventions import Conventions
from grader.problem.problem import Problem
from grader.reading import Formula, Scope
from reference.batch import Array


def inward(values: Array, spec: ArraySpec, conventions: Conventions) -> Array:
    """A student's stack of values (K, ...), in any shape. One that cannot be the answer's is left as it is."""
    return _converted(values, spec, conventions, direction=1)


def outward(values: Array, spec: ArraySpec, conventions: Conventions) -> Array:
    """The reverse of `inward`."""
    return _converted(values, spec, conventions, direction=-1)


def readings(formula: Formula, spec: ArraySpec, problem: Problem) -> list[Formula]:
    """The formula so that it gives values as they are judged: in one way, or under degrees in two that are as good.

    A student who works in degrees may write cos(q1) and atan2(y, x) all the same, or else cosd(q1) and q1 + 90.
    """
    conventions = problem.assignment.conventions
    if not conventions.in_degrees and not conventions.angular_first:
        return [formula]
    givens = problem.assignment.givens
    angles = tuple(name for name in givens.units if givens.is_angle(name).all())
    revolute = problem.chain.revolute
    parts = {field.name: getattr(formula, field.name) for field in fields(Formula)}
    found: list[Formula] = []
    for unit in dict.fromkeys(["radians", conventions.angles]):
        written_in = conventions.model_copy(update={"angles": unit})
        found.append(_Converted(**parts, spec=spec, conventions=written_in, revolute=revolute, angles=angles))
    return found


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Converted(Formula):
    """A formula whose symbols and value follow `conventions`."""

    spec: ArraySpec
    conventions: Conventions
    revolute: tuple[bool, ...]
    angles: Collection[str]  # the parameters and inputs that are angles

    def evaluate(self, scope: Scope) -> Array:
        if self.conventions.in_degrees:
            scope = self._in_degrees(scope)
        return inward(super().evaluate(scope), self.spec, self.conventions)

    def _in_degrees(self, scope: Scope) -> Scope:
        factors = self.conventions.to_radians(self.revolute if len(self.revolute) == len(scope.joints) else True)
        dq, ddq = (None if table is None else table / factors for table in (scope.dq, scope.ddq))
        constants = dict(scope.constants)
        for name, value in scope.constants.items():
            # The entries of a vector are called by its name and their number.
            if name in self.angles or name.rstrip("0123456789") in self.angles:
                constants[name] = np.degrees(value)
        return replace(scope, q=scope.q / factors, dq=dq, ddq=ddq, constants=constants)


def _converted(values: Array, spec: ArraySpec, conventions: Conventions, direction: int) -> Array:
    has_angles = conventions.in_degrees and np.any(spec.angles)
    has_twists = conventions.angular_first and spec.twist_axes
    if not has_angles and not has_twists:
        return values
    given = without_ones(values.shape[1:])
    shape = fitted_shape(spec.shape, given)
    if shape is None and len(given) == 2 and fitted_shape(spec.shape, given[::-1]):
        turned = values.reshape(len(values), *given).mT
        return _converted(turned, spec, conventions, direction).mT.reshape(values.shape)
    if shape is None:
        return values
    stack = values.reshape(len(values), *shape)
    if direction == 1:
        stack = _reordered(stack, spec, conventions, direction) * conventions.to_radians(spec.angles)
    else:
        stack = _reordered(stack / conventions.to_radians(spec.angles), spec, conventions, direction)
    return stack.reshape(values.shape)


def _reordered(stack: Array, spec: ArraySpec, conventions: Conventions, direction: int) -> Array:
    if not conventions.angular_first:
        return stack
    linear_rows = sum(row < 3 for row in spec.twist_rows)
    for axis in spec.twist_axes:
        stack = np.roll(stack, direction * linear_rows, axis=axis + 1)
    return stack


def fitted_shape(wanted: tuple[int | None, ...], given: tuple[int, ...]) -> tuple[int, ...] | None:
    """The wanted shape with its open sides filled in, if `given` is that without its ones."""
    long_sides = [side for side in wanted if side != 1]
    if len(given) < len(long_sides) and None in wanted:
        return fitted_shape(tuple(side or 1 for side in wanted), given)
    if len(given) != len(long_sides):
        return None
    sides = iter(given)
    shape = tuple(1 if side == 1 else next(sides) for side in wanted)
    return shape if all(side in (None, own) for side, own in zip(wanted, shape, strict=True)) else None
