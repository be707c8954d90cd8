"""An arm with the inputs that go with it: what a task is solved on."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from grader.assignments.assignment import Assignment, Variant
from grader.assignments.errors import FieldError
from grader.assignments.inputs import Target
from reference import Chain, ChainError
from reference.amounts import Values
from reference.batch import Array
from reference.spaces import Space

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Problem:
    """Joint values may be batches, (K, n): a `ValueTask` then has K answers."""

    assignment: Assignment
    chain: Chain
    inputs: Mapping[str, Array]
    _memory: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def changed(self, chain: Chain | None = None, inputs: Mapping[str, Array] = {}) -> "Problem":
        return Problem(self.assignment, chain or self.chain, {**self.inputs, **inputs})

    def remember(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """Tasks share much of their work, such as the Jacobian at `q`."""
        if key not in self._memory:
            self._memory[key] = compute()
        result: Result = self._memory[key]
        return result

    def jacobian(self, at: str) -> Array:
        return self.remember(("jacobian", at), lambda: self.chain.jacobian(self.inputs[at]))

    def mass_matrix(self, at: str) -> Array:
        return self.remember(("mass matrix", at), lambda: self.chain.mass_matrix(self.inputs[at]))

    def coriolis(self, at: str, velocity: str) -> Array:
        q, dq = self.inputs[at], self.inputs[velocity]
        return self.remember(("coriolis", at, velocity), lambda: self.chain.coriolis(q, dq))

    def gravity(self, at: str) -> Array:
        return self.remember(("gravity", at), lambda: self.chain.gravity(self.inputs[at]))

    def space_of(self, target: str) -> Space:
        spec = self.assignment.inputs[target]
        assert isinstance(spec, Target)
        return spec.space


def pose_problem(assignment: Assignment, variant: Variant) -> Problem:
    inputs = {name: np.array(variant.inputs[name], dtype=float) for name in assignment.inputs}
    return Problem(assignment, build_chain(assignment, variant), inputs)


def build_chain(assignment: Assignment, variant: Variant) -> Chain:
    """The student's own arm."""
    chain = assignment.chain.with_parameters(**{name: variant.inputs[name] for name in assignment.parameters})
    if (limits := assignment.robot.limits) is None:
        return chain
    sides = (variant.inputs[side] if isinstance(side, str) else side for side in (limits.min, limits.max))
    try:
        return chain.with_limits(*sides)
    except ChainError as error:
        raise FieldError(("robot", "limits"), str(error)) from None


def reach(chain: Chain) -> float:
    """No tool point is farther than this from the base's origin. Infinite if a sliding joint has no limit."""
    travel = dict(zip(chain.joints, np.abs(chain.limits).max(axis=0), strict=True))
    values = Values(chain.parameters | travel)
    return float(sum(abs(values.of_term(t.amount)) for t in chain.transforms if not t.rotates))
