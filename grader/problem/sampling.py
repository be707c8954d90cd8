"""Random values for each kind of input, short enough to type, in the units that the student sees."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from grader.problem import inputs
from grader.problem.drawn import Drawn
from grader.problem.joint_draws import CANDIDATES, CannotDraw, JointDraws, on_grid
from grader.problem.probes import CLEARLY_REGULAR as CLEARLY_REGULAR
from grader.problem.probes import Probes, SingularConfiguration
from grader.problem.problem import reach
from grader.problem.setting import Setting
from reference import Chain, from_quaternion, make_pose
from reference.batch import Array
from reference.spaces import space_rows, tool_coordinates

# A quaternion of whole numbers whose squares add up to this gives a rotation in steps of 0.0016.
_SQUARED_NORM = 625


def draw_parameter(spec: inputs.Parameter, rng: Generator) -> float:
    """A multiple of the step within the range."""
    if spec.range is None:
        return spec.typical
    low, high = spec.range
    # Between 50 and 500 values to choose from, and millimetres for the usual lengths.
    step = spec.step or 10 ** math.floor(math.log10((high - low) / 50))
    return float(on_grid(rng.uniform(low, high), step, low, high))


@dataclass(frozen=True)
class Sampler:
    """Draws the input `name`. `chain` is the student's own arm."""

    setting: Setting
    name: str
    chain: Chain
    rng: Generator

    def draw(self) -> Array:
        """A value, as the student sees it."""
        spec = self.setting.inputs[self.name]
        match spec:
            case inputs.Fixed():
                return np.array(spec.example)
            case inputs.Times():
                return self._times(spec)
            case inputs.JointVector() | inputs.FreeNumber() | inputs.FreeArray():
                return self._away_from_zero(spec, spec.shape(self.chain.n), self._si_per_unit)
            case inputs.Rotation():
                return self._rotation()
            case inputs.UnitVector():
                return self._direction() if spec.kind == "direction" else self._quaternion() / math.isqrt(_SQUARED_NORM)
            case inputs.RandomPose():
                position = self._away_from_zero(spec, (3,), self._si_per_unit[:3, 3])
                return make_pose(self._rotation(), position)
            case inputs.Configuration():
                return self._as_written(self._joints(spec).regular())
            case SingularConfiguration() | Probes():
                return self._as_written(spec.draw(self._joints(spec)))
            case inputs.ToolPose():
                return self.chain.fk(self._in_own_lengths(self._joints(spec).regular())).round(12) + 0.0
            case inputs.Target():
                return self._targets(spec)

    @property
    def _si_per_unit(self) -> Array:
        """For each entry of the input, the size of its unit in radians or metres."""
        givens, conventions = self.setting.givens, self.setting.conventions
        lengths = np.where(givens.is_length(self.name), 1 / conventions.metre, 1)
        return np.asarray(lengths * conventions.to_radians(givens.is_angle(self.name)))

    def _steps(self, spec: Drawn, si_per_unit: Array) -> Array:
        """The step of each entry. Unless the file gives one, it is 1 for any unit but metres and radians."""
        return np.where((si_per_unit == 1) | ("step" in spec.model_fields_set), spec.step, 1.0)

    def _as_written(self, si: Array) -> Array:
        factors = self._si_per_unit
        written = si / factors
        # What lay on the grid is put back on it. A singular configuration that did not must keep all its digits.
        is_on_grid = (factors != 1) & (np.abs(written - written.round(4)) < 1e-7)
        return np.where(is_on_grid, written.round(4), written)

    def _in_own_lengths(self, q: Array) -> Array:
        return np.asarray(q * np.where(self.chain.revolute, 1, self.setting.conventions.metre))

    def _joints(self, spec: Drawn) -> JointDraws:
        conventions, revolute = self.setting.conventions, self.chain.revolute
        factors = np.where(revolute, conventions.to_radians(revolute), 1 / conventions.metre)
        ranges = np.array(spec.range) * factors[:, None] if spec.range else None
        in_metres = self.chain.with_lengths_scaled(1 / conventions.metre)
        return JointDraws(in_metres, ranges, self._steps(spec, factors) * factors, self.rng)

    def _away_from_zero(self, spec: inputs.JointVector | inputs.Free, shape: tuple[int, ...], factors: Array) -> Array:
        """Values with no entry near zero, since that would hide its term from the answer."""
        low, high = np.array(spec.range).T if shape else spec.range[0]
        if "range" not in spec.model_fields_set:
            low, high = low / factors, high / factors
        steps = self._steps(spec, factors)
        if isinstance(spec, inputs.Free) and "step" not in spec.model_fields_set:
            steps = 10 ** np.floor(np.log10(np.subtract(high, low) / 50))
        values = on_grid(self.rng.uniform(low, high, (CANDIDATES, *shape)), steps, low, high)
        first_clear = (np.abs(values) >= 0.1 * np.subtract(high, low)).argmax(axis=0)
        return np.take_along_axis(values, np.asarray(first_clear)[None], axis=0)[0, ...]

    def _times(self, spec: inputs.Times) -> Array:
        [(low, high)] = spec.range
        if spec.evenly:
            return np.linspace(low, high, spec.count).round(10)
        slots = (np.arange(spec.count) + self.rng.uniform(0.1, 0.9, spec.count)) / spec.count
        return on_grid(low + slots * (high - low), spec.step, low, high)

    def _rotation(self) -> Array:
        return from_quaternion(self._quaternion()).round(4) + 0.0

    def _direction(self) -> Array:
        """A unit vector with no component near zero."""
        while True:
            column = self._rotation()[:, 0]
            if np.abs(column).min() > 0.15:
                return column

    def _quaternion(self) -> Array:
        """A quaternion of whole numbers. No part is small or equal to another, so that it is in no way special."""
        while True:
            first_three = self.rng.integers(3, 24, 3)
            last = math.isqrt(max(_SQUARED_NORM - int(first_three @ first_three), 0))
            parts = np.append(first_three, last)
            if parts @ parts == _SQUARED_NORM and last >= 3 and len(set(parts)) == 4:
                return np.asarray(parts * self.rng.choice([-1, 1], 4))

    def _targets(self, spec: inputs.Target) -> Array:
        joints, count = self._joints(spec), spec.count or 1
        factors = np.atleast_2d(self._si_per_unit)[0]
        steps = self._steps(spec, factors)
        q = np.array([joints.regular() for _ in range(count)])
        targets = tool_coordinates(joints.chain, q, spec.space) / factors
        if spec.unreachable:
            farthest = reach(self.chain)
            if not math.isfinite(farthest):
                raise CannotDraw("A sliding joint without limits reaches everywhere. Give `robot.limits`.")
            size = sum(row < 3 for row in space_rows(spec.space))
            for row in self.rng.permutation(count)[: spec.unreachable]:
                direction = targets[row, :size] / np.linalg.norm(targets[row, :size]).clip(min=1e-9)
                targets[row, :size] = direction * (farthest * self.rng.uniform(1.05, 1.3) + steps[0])
        freedoms = np.linalg.matrix_rank(joints.chain.jacobian(q[0])[list(space_rows(spec.space))], rtol=1e-9)
        # A tool that is bound to a surface would miss a rounded target.
        if freedoms == targets.shape[1] or "step" in spec.model_fields_set:
            targets = on_grid(targets, steps, -np.inf, np.inf)
        return np.reshape(targets, spec.shape(self.chain.n))
