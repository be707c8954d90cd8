"""An arm with the inputs that go with it: what a task is solved on."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from grader.problem.errors import FieldError
from grader.problem.inputs import Target
from grader.problem.setting import Setting, Variant
from reference import Chain, ChainError
from reference.amounts import Values
from reference.batch import Array
from reference.spaces import Space

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Problem:
    """An arm and its inputs. Joint values may be a batch, (K, n): a task with one right value then has K of them."""

    assignment: Setting
    chain: Chain
    # Also holds the student's own answer to any earlier task that has many right ones, where a later one builds on it.
    inputs: Mapping[str, Array]
    _memory: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def changed(self, chain: Chain | None = None, inputs: Mapping[str, Array] = {}) -> "Problem":
        """The same problem on another arm, or with other values for some inputs."""
        return Problem(self.assignment, chain or self.chain, {**self.inputs, **inputs})

    def remember(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """Compute a value once for each key. Tasks share much of their work, such as the Jacobian at `q`."""
        if key not in self._memory:
            self._memory[key] = compute()
        result: Result = self._memory[key]
        return result

    def jacobian(self, at: str) -> Array:
        """The tool's Jacobian at the input of this name."""
        return self.remember(("jacobian", at), lambda: self.chain.jacobian(self.inputs[at]))

    def mass_matrix(self, at: str) -> Array:
        """M at the input of this name."""
        return self.remember(("mass matrix", at), lambda: self.chain.mass_matrix(self.inputs[at]))

    def coriolis(self, at: str, velocity: str) -> Array:
        """The Christoffel matrix C at the inputs of these names."""
        q, dq = self.inputs[at], self.inputs[velocity]
        return self.remember(("coriolis", at, velocity), lambda: self.chain.coriolis(q, dq))

    def gravity(self, at: str) -> Array:
        """g at the input of this name."""
        return self.remember(("gravity", at), lambda: self.chain.gravity(self.inputs[at]))

    def space_of(self, target: str) -> Space:
        """Which coordinates of the tool the input of this name prescribes."""
        spec = self.assignment.inputs[target]
        assert isinstance(spec, Target)
        return spec.space


def pose_problem(assignment: Setting, variant: Variant) -> Problem:
    """The student's own arm and inputs, with their angles in radians."""
    inputs = {name: _in_radians(assignment, variant, name) for name in assignment.inputs}
    return Problem(assignment, build_chain(assignment, variant), inputs)


def build_chain(assignment: Setting, variant: Variant) -> Chain:
    """The student's own arm. Without a robot it has no joints, and only holds the parameters."""
    chain = assignment.arm_with(variant.arm_choices) if any(variant.arm_choices) else assignment.chain
    parameters = {name: float(_in_radians(assignment, variant, name)) for name in assignment.parameters}
    chain = chain.with_parameters(**parameters)
    limits = assignment.robot.limits
    if limits is None:
        return chain
    sides = [variant.inputs[side] if isinstance(side, str) else side for side in (limits.min, limits.max)]
    try:
        return chain.with_limits(*np.array(sides) * assignment.conventions.to_radians(chain.revolute))
    except ChainError as error:
        raise FieldError(("robot", "limits"), str(error)) from None


def _in_radians(assignment: Setting, variant: Variant, name: str) -> Array:
    value = np.array(variant.inputs[name], dtype=float)
    if not assignment.conventions.in_degrees:
        return value
    return np.asarray(value * assignment.conventions.to_radians(assignment.givens.is_angle(name)))


def reach(chain: Chain) -> float:
    """An upper bound on the tool's distance from the base's origin. Infinite if a sliding joint has no limit."""
    travel = dict(zip(chain.joints, np.abs(chain.limits).max(axis=0), strict=True))
    values = Values(chain.parameters | travel)
    return float(sum(abs(values.of_term(t.amount)) for t in chain.transforms if not t.rotates))
