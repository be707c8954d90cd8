"""Inverse kinematics for any arm, by pseudo-inverse steps q ← q + J⁺ (target − X(q))."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reference.batch import Array, vector, vectors, wrap_angle
from reference.chain import Chain
from reference.closed_form import planar_ik, planar_shape, spherical_ik, spherical_shape
from reference.rank import pseudo_inverse
from reference.spaces import Space, error_and_jacobian, space_rows

# Near a singularity J⁺ asks for many turns at once; no joint moves farther than this in one step.
_LONGEST_STEP = 1.0
_SAME_SOLUTION = 1e-4


class Solution(NamedTuple):
    q: Array  # (n,); NaN on failure
    success: bool
    starts: int  # how many starts were used, the successful one included
    steps: int  # taken from the last of them


def solve_ik(
    arm: Chain,
    target: ArrayLike,
    space: Space,
    *,
    start: ArrayLike | None = None,
    tolerance: float = 1e-10,
    max_steps: int = 1000,
    max_starts: int = 500,
    seed: int = 0,
) -> Solution:
    """One configuration within the joint limits that puts the tool at `target`.

    From `start`, and then from seeded random starts, it steps until the largest error is under `tolerance`.
    A target that cannot be reached is no error: the result says that it failed.

    >>> solve_ik(robots.planar_2r(), [0.5, 0.4], "xy", start=[0.2, 1.2], tolerance=1e-13).q
    array([0.    , 1.5708])
    """
    target = vector(target, "target", len(space_rows(space)))
    if max_starts < 1 or max_steps < 0:
        raise ValueError("max_starts must be at least 1, and max_steps at least 0.")
    starts = np.random.default_rng(seed).uniform(*arm.sampling_range, (max_starts, arm.n))
    if start is not None:
        starts[0] = vector(start, "start", arm.n)
    # Most targets fall to the first few starts. The rest run as one batch, which costs far less than one by one.
    for batch in np.split(np.arange(max_starts), [1, 8]):
        q, steps, converged = _iterate(arm, starts[batch], target, space, tolerance, max_steps)
        q = into_limits(arm, q)
        if (accepted := converged & within_limits(arm, q)).any():
            first = accepted.argmax()
            return Solution(q[first], True, int(batch[first]) + 1, int(steps[first]))
        if len(batch):
            last_steps = int(steps[-1])
    return Solution(np.full(arm.n, np.nan), False, max_starts, last_steps)


def ik_solutions(arm: Chain, target: ArrayLike, space: Space, *, limits: bool = True, starts: int = 200) -> Array:
    """Every distinct solution, (K, n), with K = 0 if there is none. `limits=False` keeps those outside the limits.

    Spherical and planar arms use their closed form. Others search from `starts` seeded starts, which may miss a
    solution, and which gives only a sample where there are infinitely many.

    >>> ik_solutions(robots.planar_2r(), [0.5, 0.4], "xy", limits=False)  # the second q1 is 2 atan(0.4 / 0.5)
    array([[ 0.    ,  1.5708],
           [ 1.3495, -1.5708]])
    """
    target = vector(target, "target", len(space_rows(space)))
    if space == "xyz" and spherical_shape(arm):
        found = spherical_ik(arm, target)
    elif (space, arm.n) in (("xy", 2), ("xya", 3)) and planar_shape(arm):
        found = planar_ik(arm, target)
    else:
        guesses = np.random.default_rng(0).uniform(-np.pi, np.pi, (starts, arm.n))
        q, _, converged = _iterate(arm, guesses, target, space, 1e-12, 60)
        found = q[converged]
    found = into_limits(arm, found)
    return _distinct(arm, found[within_limits(arm, found)] if limits else found)


def into_limits(arm: Chain, q: ArrayLike) -> Array:
    """`q` with each angle in [−π, π), or whole turns from there if that brings it within its limits.

    >>> into_limits(pendulum.with_limits([3], [6]), [-np.pi / 2])
    array([4.7124])
    """
    q = vectors(q, "q", arm.n)
    low, high = arm.limits
    # Wrapping may carry an angle that is on its limit a rounding error past it.
    low, high = low - 1e-12, high + 1e-12
    wrapped = wrap_angle(q)
    turns = np.ceil((low - wrapped).clip(min=0) / (2 * np.pi)) - np.ceil((wrapped - high).clip(min=0) / (2 * np.pi))
    shifted = wrapped + 2 * np.pi * turns
    angles = np.where((low <= shifted) & (shifted <= high), shifted, wrapped)
    return np.where(arm.revolute, angles, q)


def within_limits(arm: Chain, q: ArrayLike, tolerance: float = 1e-9) -> Array:
    """Whether each configuration respects the joint limits, counting angles modulo 2π.

    >>> within_limits(pendulum.with_limits([3], [6]), [[-np.pi / 2], [1]])
    array([ True, False])
    """
    q = vectors(q, "q", arm.n)
    low, high = arm.limits
    widened = arm.with_limits(low - tolerance, high + tolerance)
    q = into_limits(widened, q)
    return np.asarray(((low - tolerance <= q) & (q <= high + tolerance)).all(axis=-1))


def _iterate(
    arm: Chain, starts: Array, target: Array, space: Space, tolerance: float, max_steps: int
) -> tuple[Array, Array, Array]:
    """Where each start ends, after how many steps, and whether it converged."""
    q, steps, active = starts.copy(), np.zeros(len(starts), int), np.arange(len(starts))
    for count in range(max_steps + 1):
        error, jacobian = error_and_jacobian(arm, q[active], target, space)
        going = np.abs(error).max(axis=1) >= tolerance
        active = active[going]
        if not len(active) or count == max_steps:
            break
        step = (pseudo_inverse(jacobian[going]) @ error[going, :, None])[..., 0]
        longest_turn = np.abs(step * arm.revolute).max(axis=1, keepdims=True)
        q[active] += step / (longest_turn / _LONGEST_STEP).clip(min=1)
        steps[active] += 1
    return q, steps, ~np.isin(np.arange(len(starts)), active)


def _distinct(arm: Chain, solutions: Array) -> Array:
    gaps = solutions[:, None] - solutions
    same = np.abs(np.where(arm.revolute, wrap_angle(gaps), gaps)).max(axis=2) < _SAME_SOLUTION
    return np.asarray(solutions[~np.tril(same, k=-1).any(axis=1)])
