"""The joint space, and the region that the tool reaches from it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from reference.batch import Array, vectors, wrap_angle
from reference.chain import Chain
from reference.closed_form import planar_elbows, planar_shape
from reference.spaces import Space, error_and_jacobian, space_rows, tool_coordinates

MAX_GRID = 5_000_000
_BLOCK = 2048


def joint_grid(arm: Chain, samples: int = 40) -> Array:
    """The joint space: every combination of `samples` values a joint, from limit to limit, (samples ** n, n)."""
    if samples < 2 or samples**arm.n > MAX_GRID:
        raise ValueError(f"A grid needs at least 2 samples a joint, and has at most {MAX_GRID:,} points.")
    axes = np.linspace(*arm.sampling_range, samples).T
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, arm.n)


def workspace(arm: Chain, samples: int = 40, space: Space = "xy") -> Array:
    """The tool's coordinates over `joint_grid`, (samples ** n, m)."""
    return tool_coordinates(arm, joint_grid(arm, samples), space)


def reachable(arm: Chain, points: ArrayLike, space: Space = "xy", tolerance: float = 1e-6) -> Array:
    """Whether the tool can come within `tolerance` of each point, (N, m), without leaving the joint limits.

    True is certain. False means that a descent from several nearby configurations did not get there.
    """
    given = vectors(points, "points", len(space_rows(space)))
    points = np.atleast_2d(given)
    reached = np.zeros(len(points), bool)
    for start in range(0, len(points), _BLOCK):
        block, done = points[start : start + _BLOCK], reached[start : start + _BLOCK]
        for guesses in _guesses(arm, block, space):
            done[~done] = _descends_to(arm, guesses[~done], block[~done], space, tolerance)
            if done.all():
                break
    return reached.reshape(given.shape[:-1])


def _guesses(arm: Chain, points: Array, space: Space) -> Iterator[Array]:
    """Sets of starts, a row for each point: the two elbows, or the nearest of some random configurations."""
    low, high = arm.sampling_range
    if (space, arm.n) == ("xy", 2) and (shape := planar_shape(arm)):
        middle = (low + high) / 2
        yield from middle + wrap_angle(planar_elbows(shape, points)[0] - middle)
        return
    random = np.random.default_rng(0)
    for count in (400, 200, 100, 50, 25, 25, 10, 10):
        q = random.uniform(low, high, (count, arm.n))
        tips = tool_coordinates(arm, q, space)
        yield q[((tips**2).sum(axis=1) - 2 * points @ tips.T).argmin(axis=1)]


def _descends_to(arm: Chain, q: Array, points: Array, space: Space, tolerance: float) -> Array:
    """Damped least squares, in which a joint that presses on its limit is held there."""
    low, high = arm.limits
    reached, active, before = np.zeros(len(q), bool), np.arange(len(q)), np.full(len(q), np.inf)
    for _ in range(40):
        q = q.clip(low, high)
        error, jacobian = error_and_jacobian(arm, q, points[active], space)
        gap = np.linalg.norm(error, axis=1)
        reached[active] = gap <= tolerance
        going = (gap > tolerance) & (np.abs(before - gap) > 1e-3 * gap)
        if not going.any():
            break
        q, error, jacobian, active, before = q[going], error[going], jacobian[going], active[going], gap[going]
        pull = (error[:, None] @ jacobian)[:, 0]
        free = ~(((q <= low) & (pull < 0)) | ((q >= high) & (pull > 0)))
        jacobian = jacobian * free[:, None]
        damping = (before * (before + 0.1))[:, None, None] * np.eye(arm.n)
        q = q + np.linalg.solve(jacobian.mT @ jacobian + damping, (pull * free)[..., None])[..., 0]
    return reached
