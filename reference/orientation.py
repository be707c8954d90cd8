"""Bryant angles, R = Rx(φ1) Ry(φ2) Rz(φ3), and the differential model that is stated in them."""

import numpy as np
from numpy.typing import ArrayLike

from reference.batch import Array, finite, vectors, wrap_angle
from reference.chain import Chain


def bryant_rotation(angles: ArrayLike) -> Array:
    """R = Rx(φ1) Ry(φ2) Rz(φ3), (3, 3), from angles (3,) or a batch of them."""
    phi = vectors(angles, "angles", 3).T
    (c1, c2, c3), (s1, s2, s3) = np.cos(phi), np.sin(phi)
    return _matrix(
        [c2 * c3, -c2 * s3, s2],
        [c1 * s3 + s1 * s2 * c3, c1 * c3 - s1 * s2 * s3, -s1 * c2],
        [s1 * s3 - c1 * s2 * c3, s1 * c3 + c1 * s2 * s3, c1 * c2],
    )


def bryant_angles(rotation: ArrayLike) -> Array:
    """(φ1, φ2, φ3) with |φ2| ≤ π/2, from a rotation (3, 3), a pose (4, 4), or a batch of either.

    Where cos φ2 = 0 only φ1 ± φ3 is determined, and φ3 is taken as 0.
    """
    r = finite(rotation, "rotation")
    if r.shape[-2:] not in ((3, 3), (4, 4)):
        raise ValueError(f"rotation must have shape (3, 3) or (4, 4), or be a batch of those; not {r.shape}.")
    cos2 = np.hypot(r[..., 0, 0], r[..., 0, 1])
    locked = cos2 < 1e-9
    first = np.where(locked, np.arctan2(r[..., 2, 1], r[..., 1, 1]), np.arctan2(-r[..., 1, 2], r[..., 2, 2]))
    third = np.where(locked, 0.0, np.arctan2(-r[..., 0, 1], r[..., 0, 0]))
    return np.stack([first, np.arctan2(r[..., 0, 2], cos2), third], axis=-1)


def bryant_rate_map(angles: ArrayLike) -> Array:
    """Ω in ω = Ω φ̇, (3, 3). Its columns are the three axes of rotation, in the base frame. det Ω = cos φ2."""
    phi = vectors(angles, "angles", 3).T
    (c1, c2, _), (s1, s2, _) = np.cos(phi), np.sin(phi)
    return _matrix([1, 0, s2], [0, c1, -s1 * c2], [0, s1, c1 * c2])


def pose_vector(arm: Chain, q: ArrayLike) -> Array:
    """X = (x, y, z, φ1, φ2, φ3) of the tool, (6,)."""
    pose = arm.fk(vectors(q, "q", arm.n))
    return np.concatenate([pose[..., :3, 3], bryant_angles(pose)], axis=-1)


def analytic_jacobian(arm: Chain, q: ArrayLike) -> Array:
    """∂X/∂q = diag(1, Ω⁻¹) J, (6, n): its last rows give the rates of the Bryant angles instead of ω."""
    angles = pose_vector(arm, q)[..., 3:]
    if (np.abs(np.cos(angles[..., 1])) < 1e-9).any():
        raise ValueError("The Bryant angles have no rates where the second is ±π/2.")
    jacobian = arm.jacobian(q)
    jacobian[..., 3:, :] = np.linalg.solve(bryant_rate_map(angles), jacobian[..., 3:, :])
    return jacobian


def differential_error(arm: Chain, q: ArrayLike, dq: ArrayLike, *, analytic: bool = False) -> Array:
    """X(q + dq) − X(q) − J dq, (6,), with the change of each angle taken the short way round.

    With the geometric J, the angular part is of first order in dq, because ω is not the rate of the Bryant angles.
    With `analytic`, the whole error is of second order.
    """
    q, dq = vectors(q, "q", arm.n), vectors(dq, "dq", arm.n)
    change = pose_vector(arm, q + dq) - pose_vector(arm, q)
    change[..., 3:] = wrap_angle(change[..., 3:])
    jacobian = analytic_jacobian(arm, q) if analytic else arm.jacobian(q)
    error: Array = change - (jacobian @ dq[..., None])[..., 0]
    return error


def rotation_vector(rotation: Array) -> Array:
    """θ u for the turn by θ about the unit axis u, (..., 3), from rotations (..., 3, 3)."""
    sine = (rotation - rotation.mT)[..., [2, 0, 1], [1, 2, 0]] / 2
    cosine = (np.trace(rotation, axis1=-2, axis2=-1)[..., None] - 1) / 2
    length = np.linalg.norm(sine, axis=-1, keepdims=True)
    # At a half turn the skew part vanishes, but R + 1 = 2 u uᵀ still shows the axis.
    outer = rotation + np.eye(3)
    row = np.take_along_axis(outer, outer.diagonal(0, -2, -1).argmax(axis=-1)[..., None, None], axis=-2)[..., 0, :]
    axis = np.where((length < 1e-8) & (cosine < 0), row, sine)
    return np.asarray(np.arctan2(length, cosine) * axis / np.linalg.norm(axis, axis=-1, keepdims=True).clip(1e-300))


def _matrix(*rows: list[ArrayLike]) -> Array:
    entries = np.stack(np.broadcast_arrays(*(entry for row in rows for entry in row)), axis=-1)
    return entries.reshape(*entries.shape[:-1], 3, 3)
