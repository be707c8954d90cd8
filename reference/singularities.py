"""Singular configurations: which kinds an arm has, how far one is, and where they lie.

A kind is a name from `singularity_kinds`, or "any" for every configuration at which the Jacobian loses rank.
Distances are Euclidean in joint space, in radians and metres.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from reference.batch import Array, vector
from reference.chain import Chain
from reference.errors import ChainError
from reference.frames import walk
from reference.geometry import generic_configuration, kinds_of
from reference.rank import rank_tests

# Maps K small clusters of configurations, (K, m, n), to a smooth signed value that is zero on the set, (K, m).
Residual = Callable[[Array], Array]

_DIFFERENCE = 1e-7
_ZERO = 1e-13
_NEAR = 0.1
_LONGEST_STEP = 0.5
_LAST_STEP = 1e-8
_STARTS = 24


def singularity_kinds(arm: Chain) -> dict[str, str]:
    """The kinds that the arm's geometry gives it, each with its condition in words.

    The names are "shoulder", "elbow" and "wrist", and for a sliding forearm "axis" and "folded".
    """
    return {name: kind.description for name, kind in kinds_of(arm).items()}


def singular_rows(arm: Chain) -> list[int]:
    """The rows of J whose rank "any" is about: v for an arm of up to three joints that only places a point, or all."""
    if arm.n <= 3 and not rank_tests(arm.jacobian(generic_configuration(arm.n))[:3]).singular:
        return [0, 1, 2]
    return list(range(6))


def singularity_distance(arm: Chain, q: ArrayLike, kind: str = "any", *, rows: Sequence[int] | None = None) -> float:
    """How far `q` is from the nearest singular configuration of that kind; infinite if the arm can reach none.

    Close to the set it is exact. Far from it, it is the least that a search finds. `rows` are for "any".
    """
    q = vector(q, "q", arm.n)
    nearest = _nearest(_residual(arm, kind, rows), q)
    return math.inf if nearest is None else float(np.linalg.norm(nearest - q))


def close_distance(arm: Chain, q: Array, kind: str, rows: Sequence[int] | None, radius: float) -> float:
    """`singularity_distance` where that is within `radius`. Farther out it may be infinite, which saves the search."""
    nearest = _nearby(_residual(arm, kind, rows), q, 2 * radius)
    return math.inf if nearest is None else float(np.linalg.norm(nearest - q))


def singularities_at(arm: Chain, q: ArrayLike, tolerance: float = 1e-3) -> tuple[str, ...]:
    """The named kinds that lie within `tolerance` of `q`."""
    q = vector(q, "q", arm.n)
    # The first Newton step of every kind shares one walk, and rules out nearly all of them.
    frames = walk(arm._segments, _stencil(q[None])[0].T)
    values = {name: kind.residual(frames) for name, kind in kinds_of(arm).items()}
    reach = math.inf if 2 * tolerance >= _LONGEST_STEP else 2 * tolerance / _DIFFERENCE
    close = [name for name, f in values.items() if not abs(f[0]) > _ZERO + reach * math.hypot(*(f[1:] - f[0]))]
    found = {kind: _nearby(_residual(arm, kind), q, 2 * tolerance) for kind in close}
    return tuple(kind for kind, near in found.items() if near is not None and np.linalg.norm(near - q) <= tolerance)


def find_singularity(
    arm: Chain, kind: str = "any", near: ArrayLike | None = None, *, rows: Sequence[int] | None = None
) -> Array:
    """The singular configuration of that kind that is nearest to `near`, (n,). Joint limits play no part.

    Without `near`, it is one that is well clear of the other kinds, if the arm has such a one.
    """
    residual, generic = _residual(arm, kind, rows), generic_configuration(arm.n)
    starts = [generic, -generic, 2 * generic, -2 * generic] if near is None else [vector(near, "near", arm.n)]
    found = None
    for start in starts:
        # Where any one will do, plain Newton steps mostly get there, at a fraction of the cost of a search.
        found = _nearby(residual, start, math.pi) if near is None else None
        found = _nearest(residual, start) if found is None else found
        if found is None or len(singularities_at(arm, found, _NEAR)) <= 1:
            break
    if found is None:
        raise ChainError(f"With these lengths, the arm cannot reach a singularity of kind {kind!r}.")
    return found


def singular_curve(
    arm: Chain, kind: str, joints: tuple[str, str], q: ArrayLike | None = None, samples: int = 200
) -> Array:
    """Points (K, 2) of a named kind's set in the plane of two joints, over their limits or else ±π.

    The other joints stay at `q`. There is a point wherever the set crosses a line of a `samples` × `samples` grid.
    """
    if kind == "any" or len(set(joints) & set(arm.joints)) != 2:
        raise ValueError(f"Give a named kind of singularity, and two of the joints {', '.join(arm.joints)}.")
    residual, plane = _residual(arm, kind), [arm.joints.index(joint) for joint in joints]
    low, high = (bound[plane] for bound in arm.sampling_range)
    grid = np.tile(generic_configuration(arm.n) if q is None else vector(q, "q", arm.n), (samples, samples, 1))
    grid[..., plane] = np.stack(np.meshgrid(*np.linspace(low, high, samples).T), axis=-1)
    positive = residual(grid) > 0
    along, across = positive[1:] != positive[:-1], positive[:, 1:] != positive[:, :-1]
    first = np.concatenate([grid[1:][along], grid[:, 1:][across]])
    second = np.concatenate([grid[:-1][along], grid[:, :-1][across]])
    sign = residual(first[:, None]) > 0
    for _ in range(40):
        middle = (first + second) / 2
        same = (residual(middle[:, None]) > 0) == sign
        first, second = np.where(same, middle, first), np.where(same, second, middle)
    return first[:, plane]


def _residual(arm: Chain, kind: str, rows: Sequence[int] | None = None) -> Residual:
    if kind == "any":
        return _least_singular_value(arm, singular_rows(arm) if rows is None else list(rows))
    kinds = kinds_of(arm)
    if kind not in kinds:
        raise ChainError(f"This arm has no {kind!r} singularity. Its kinds are: {', '.join([*kinds, 'any'])}.")
    function = kinds[kind].residual
    return lambda q: function(walk(arm._segments, q.reshape(-1, arm.n).T)).reshape(q.shape[:-1])


def _least_singular_value(arm: Chain, rows: list[int]) -> Residual:
    """uᵀ J v with the singular vectors of each cluster's first member. Unlike σ_min, it has no kink at zero."""

    def residual(q: Array) -> Array:
        jacobians = arm.jacobian(q.reshape(-1, arm.n))[:, rows].reshape(*q.shape[:2], len(rows), arm.n)
        u, _, vt = np.linalg.svd(jacobians[:, 0], full_matrices=False)
        return np.asarray(np.einsum("ka,kmab,kb->km", u[:, :, -1], jacobians, vt[:, -1]))

    return residual


def _stencil(q: Array) -> Array:
    """Each row of `q`, and then that row with each joint nudged in turn, (K, n + 1, n)."""
    return np.asarray(q[:, None] + _DIFFERENCE * np.eye(q.shape[1] + 1, q.shape[1], k=-1))


def _newton_step(residual: Residual, q: Array) -> tuple[Array, Array, Array]:
    """For each row of `q`: the step −f ∇f / |∇f|² to the set, the unit normal, and whether it is on the set already."""
    values = residual(_stencil(q))
    value, gradient = values[:, :1], (values[:, 1:] - values[:, :1]) / _DIFFERENCE
    slope = np.sqrt((gradient**2).sum(axis=1, keepdims=True)).clip(1e-30)
    arrived = np.abs(value) < _ZERO
    length = np.where(arrived, 0, -value / slope).clip(-_LONGEST_STEP, _LONGEST_STEP)
    return length * gradient / slope, gradient / slope, arrived[:, 0]


def _nearby(residual: Residual, q: Array, radius: float) -> Array | None:
    """The foot of the perpendicular from `q` to the set, unless that is farther than `radius`."""
    point = q.copy()
    for _ in range(30):
        step, normal, arrived = _newton_step(residual, point[None])
        if arrived[0]:
            return point
        point += step[0]
        if np.linalg.norm(point - q) > radius:
            break
        # Convergence is quadratic, so a step this short leaves only rounding error. A flat spot has no normal.
        if np.abs(step).max() < _LAST_STEP and normal.any():
            return point
    return None


def _nearest(residual: Residual, q: Array) -> Array | None:
    if (point := _nearby(residual, q, _NEAR)) is not None:
        return point
    # Farther out there may be several sheets, and flat spots between them: come at the set from all sides.
    spread = np.linspace(0, 2, _STARTS)[:, None]
    points = q + spread * np.random.default_rng(0).uniform(-1, 1, (_STARTS, len(q)))
    for pull in (0.0, 0.0, 1.0, 1.0, 0.7, 0.7, 0.7, 0.7, 0.5, 0.5) + (0.0,) * 12:
        step, normal, arrived = _newton_step(residual, points)
        if arrived.mean() > 0.75 and not pull:
            break
        back = q - points
        points += step + pull * (back - normal * (back * normal).sum(axis=1, keepdims=True))
    if not arrived.any():
        return None
    return np.asarray(points[arrived][np.linalg.norm(points[arrived] - q, axis=1).argmin()])
