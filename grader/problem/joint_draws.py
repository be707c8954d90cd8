"""Random joint values, short enough to type. Everything here is in metres and radians."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from reference import Chain
from reference.batch import Array

CANDIDATES = 48
_ANGLES, _TRAVEL = (-2.5, 2.5), (0.1, 0.5)


class CannotDraw(Exception):
    """No value fits an input's description. The text says what the instructor can change."""


def on_grid(values: ArrayLike, step: Array | float, low: Array | float, high: Array | float) -> Array:
    """The nearest multiples of `step` between `low` and `high`."""
    first, last = np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9)
    if np.any(first > last):
        raise CannotDraw("No multiple of the step lies within the range. Give a smaller `step`.")
    multiples = np.clip(np.round(np.divide(values, step)), first, last)
    return np.asarray(np.round(multiples * step, 10) + 0.0)


@dataclass(frozen=True)
class JointDraws:
    """Draws joint values, as multiples of each joint's `step`. `ranges` is (n, 2), or None for the usual ones."""

    chain: Chain
    ranges: Array | None
    step: Array
    rng: Generator

    def bounds(self) -> tuple[Array, Array]:
        """The given range, or else the usual one within the limits, or else most of what the limits allow."""
        if self.ranges is not None:
            return self.ranges[:, 0], self.ranges[:, 1]
        revolute = np.array(self.chain.revolute)
        usual = np.where(revolute[:, None], _ANGLES, _TRAVEL).T
        limits = np.array(self.chain.limits)
        span = np.nan_to_num(limits[1] - limits[0], posinf=0)
        inner = limits + 0.05 * span * [[1], [-1]]
        low, high = usual.clip(*inner)
        from_limits = (span > 0) & (~revolute | (high - low < 1))
        return np.where(from_limits, inner[0], low), np.where(from_limits, inner[1], high)

    def candidates(self, count: int) -> Array:
        """Random configurations, (count, n). Angles avoid multiples of π/2, where a wrong sign or term may vanish."""
        low, high = self.bounds()
        first, *others = on_grid(self.rng.uniform(low, high, (4, count, self.chain.n)), self.step, low, high)
        for other in others:
            first = np.where(self.chain.revolute & (np.abs(np.sin(2 * first)) < 0.3), other, first)
        return np.asarray(first)

    def regular(self) -> Array:
        """A configuration at which J and its linear part are both among the better conditioned of a random sample."""
        q = self.candidates(CANDIDATES)
        jacobians = self.chain.jacobian(q)
        quality = np.ones(len(q))
        for part in (jacobians, jacobians[:, :3]):
            least = relative_singular_values(part)[:, -1:]
            if least.size:
                quality = np.minimum(quality, least[:, 0] / least.max())
        return np.asarray(q[(quality >= 0.35 * quality.max()).argmax()])


def relative_singular_values(jacobians: Array) -> Array:
    """σ/σ_max for each matrix, without those that are zero at every configuration."""
    sigma = np.linalg.svd(jacobians, compute_uv=False)
    ratios = sigma / sigma[:, :1].clip(min=1e-300)
    return np.asarray(ratios[:, ratios.max(axis=0) > 1e-9])
