"""Bryant angles, R = Rx(φ1) Ry(φ2) Rz(φ3), and the differential model that is stated in them."""

import numpy as np
from numpy.typing import ArrayLike

from reference.batch import Array, finite, vectors, wrap_angle
from reference.chain import Chain
from reference.rotations import euler_angles, euler_rate_map, rotation_vector


def bryant_rotation(angles: ArrayLike) -> Array:
    """R = Rx(φ1) Ry(φ2) Rz(φ3), (3, 3), from angles (3,) or a batch of them.

    >>> bryant_rotation([0, 0, np.pi / 2]) @ [1, 0, 0]
    array([0., 1., 0.])
    """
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

    >>> bryant_angles(bryant_rotation([0.1, 0.2, 0.3]))
    array([0.1, 0.2, 0.3])
    """
    r = finite(rotation, "rotation")
    if r.shape[-2:] not in ((3, 3), (4, 4)):
        raise ValueError(f"rotation must have shape (3, 3) or (4, 4), or be a batch of those; not {r.shape}.")
    return euler_angles(r[..., :3, :3], "XYZ")


def bryant_rate_map(angles: ArrayLike) -> Array:
    """Ω in ω = Ω φ̇, (3, 3). Its columns are the three axes of rotation, in the base frame. det Ω = cos φ2.

    >>> bryant_rate_map([np.pi / 2, 0, 0]) @ [0, 1, 0]
    array([0., 0., 1.])
    """
    return euler_rate_map(vectors(angles, "angles", 3), "XYZ")


def pose_vector(arm: Chain, q: ArrayLike) -> Array:
    """X = (x, y, z, φ1, φ2, φ3) of the tool, (6,).

    >>> pose_vector(robots.planar_2r(), [0, np.pi / 2])
    array([0.5   , 0.4   , 0.    , 0.    , 0.    , 1.5708])
    """
    pose = arm.fk(vectors(q, "q", arm.n))
    return np.concatenate([pose[..., :3, 3], bryant_angles(pose)], axis=-1)


def analytic_jacobian(arm: Chain, q: ArrayLike, order: str = "XYZ") -> Array:
    """∂X/∂q = diag(1, Ω⁻¹) J, (6, n): its last rows give the rates of Euler angles instead of ω.

    `order` is as for `euler_angles`. The default gives the Bryant angles.

    >>> analytic_jacobian(robots.planar_2r(), [0.3, 0.4], "ZYX")[3]
    array([1., 1.])
    """
    q = vectors(q, "q", arm.n)
    rate_map = euler_rate_map(euler_angles(arm.fk(q)[..., :3, :3], order), order)
    if (np.abs(np.linalg.det(rate_map)) < 1e-9).any():
        name = "Bryant" if order == "XYZ" else order
        raise ValueError(f"The {name} angles have no rates where the second lines up the axes of the other two.")
    jacobian = arm.jacobian(q)
    jacobian[..., 3:, :] = np.linalg.solve(rate_map, jacobian[..., 3:, :])
    return jacobian


def pose_error(pose: Array, goal: Array) -> Array:
    """[p_goal − p; θ u], (6,), where θ u is the turn in the base frame that takes R to R_goal. Poses are (4, 4).

    >>> pose_error(np.eye(4), robots.planar_2r().fk([0, np.pi / 2]))
    array([0.5   , 0.4   , 0.    , 0.    , 0.    , 1.5708])
    """
    turn = rotation_vector(goal[..., :3, :3] @ pose[..., :3, :3].mT)
    return np.concatenate([goal[..., :3, 3] - pose[..., :3, 3], turn], axis=-1)


def differential_error(arm: Chain, q: ArrayLike, dq: ArrayLike, *, analytic: bool = False) -> Array:
    """X(q + dq) − X(q) − J dq, (6,), with the change of each angle taken the short way round.

    With the geometric J, the angular part is of first order in dq, because ω is not the rate of the Bryant angles.
    With `analytic`, the whole error is of second order.

    >>> differential_error(robots.planar_2r(), [0, 0], [0.1, 0])[:2]  # 0.9 (cos 0.1 − 1, sin 0.1 − 0.1)
    array([-0.0045, -0.0001])
    """
    q, dq = vectors(q, "q", arm.n), vectors(dq, "dq", arm.n)
    change = pose_vector(arm, q + dq) - pose_vector(arm, q)
    change[..., 3:] = wrap_angle(change[..., 3:])
    jacobian = analytic_jacobian(arm, q) if analytic else arm.jacobian(q)
    error: Array = change - (jacobian @ dq[..., None])[..., 0]
    return error


def _matrix(*rows: list[ArrayLike]) -> Array:
    entries = np.stack(np.broadcast_arrays(*(entry for row in rows for entry in row)), axis=-1)
    return entries.reshape(*entries.shape[:-1], 3, 3)
