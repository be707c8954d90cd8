"""Rotations, poses and screws, which need no arm. A rotation is taken wherever a pose is, and the reverse."""

import numpy as np

from grader.expressions import units
from grader.expressions.batches import as_pose, as_rotation, is_rotation
from grader.expressions.context import Context
from grader.expressions.registry import Angles, AngleVector, Lengths, Matrix, Topic, Vector
from reference import orientation as orientations
from reference import rotations, screws
from reference.batch import Array
from reference.dh_frames import screw_along

transforms = Topic("Poses and screws", cost=60, cost_per_row=1.5)
orientation = Topic("Orientation", cost=100, cost_per_row=1.5)


def _elementary(axis: int) -> None:
    def turn(context: Context, angle: Angles) -> Array:
        return rotations.rotation_about(axis, angle)

    def shift(context: Context, length: Lengths) -> Array:
        return screws.make_pose(np.eye(3), length[..., None] * np.eye(3)[axis])

    letter = "xyz"[axis]
    turn.__doc__ = f"The 3×3 rotation about {letter}. Multiplied with a 4×4 pose, it counts as a pose."
    shift.__doc__ = f"The 4×4 translation along {letter}."
    transforms(name=f"R{letter}")(turn)
    transforms(units.pose, name=f"T{letter}")(shift)


for _axis in range(3):
    _elementary(_axis)


@transforms(units.pose)
def transform(context: Context, R: Matrix, p: Vector | None = None) -> Array:
    """The 4×4 pose with rotation R and position p, or at the origin."""
    return screws.make_pose(as_rotation(R), np.zeros(3) if p is None else p)


@transforms(units.pose, effort=2)
def dh(context: Context, theta: Angles, d: Lengths, a: Lengths, alpha: Angles) -> Array:
    """The link transform of standard DH, Rz(theta) Tz(d) Tx(a) Rx(alpha)."""
    return np.asarray(screw_along(2, theta, d) @ screw_along(0, alpha, a))


@transforms(units.pose, effort=2)
def modified_dh(context: Context, alpha: Angles, a: Lengths, theta: Angles, d: Lengths) -> Array:
    """The link transform of modified DH, Rx(alpha) Tx(a) Rz(theta) Tz(d)."""
    return np.asarray(screw_along(0, alpha, a) @ screw_along(2, theta, d))


@transforms(units.length)
def apply(context: Context, T: Matrix, point: Vector) -> Array:
    """R p + t: a point of three coordinates, carried by a pose."""
    if point.shape[-1] != 3:
        raise ValueError("The point needs three coordinates.")
    T = as_pose(T)
    return np.asarray((T[..., :3, :3] @ point[..., None])[..., 0] + T[..., :3, 3])


@transforms()
def skew(context: Context, w: Vector) -> Array:
    """The 3×3 matrix of the cross product with w; or, for a twist, its 4×4 matrix."""
    return screws.twist_matrix(context.reorder(w)) if w.shape[-1] == 6 else rotations.skew(w)


@transforms(lambda call: units.twist(call) if call.first.shape[-1] == 4 else units.ANGLE)
def unskew(context: Context, matrix: Matrix) -> Array:
    """The vector or the twist whose `skew` this is."""
    if matrix.shape[-2:] != (4, 4):
        return rotations.unskew(matrix)
    return context.reorder(np.concatenate([matrix[..., :3, 3], rotations.unskew(matrix[..., :3, :3])], axis=-1))


@transforms(units.pose, effort=3)
def screw_exp(context: Context, twist: Vector) -> Array:
    """The pose exp([V]), as in `screw_exp(S * theta)`."""
    return screws.screw_exp(context.reorder(twist))


@transforms(units.twist, effort=3)
def screw_log(context: Context, T: Matrix) -> Array:
    """The twist S θ whose exponential is T, with θ ≤ π."""
    return context.reorder(screws.screw_log(as_pose(T)))


@transforms(effort=3)
def logm(context: Context, T: Matrix) -> Array:
    """The matrix logarithm of a rotation, [ω] θ, or of a pose, [S] θ."""
    if not is_rotation(as_rotation(T)):
        raise ValueError("It needs a rotation or a pose.")
    return skew(context, screw_log(context, T) if T.shape[-1] == 4 else rotations.rotation_vector(T))


@transforms(units.twist_map)
def adjoint(context: Context, T: Matrix) -> Array:
    """The 6×6 Ad T, which carries twists from T's frame to the outer one. Its transpose carries wrenches back."""
    return context.reorder(context.reorder(screws.adjoint(as_pose(T))), axis=-2)


@transforms()
def ad(context: Context, twist: Vector) -> Array:
    """The 6×6 ad V, for which `ad(V) @ W` is the Lie bracket of two twists."""
    return context.reorder(context.reorder(screws.bracket_matrix(context.reorder(twist))), axis=-2)


@transforms(units.twist, effort=2)
def pose_error(context: Context, T: Matrix, goal: Matrix) -> Array:
    """The translation and the rotation vector that take T to `goal`, in the base frame, ordered as a twist."""
    T, goal = np.broadcast_arrays(as_pose(T), as_pose(goal))
    return context.reorder(orientations.pose_error(T, goal))


@orientation()
def quaternion(context: Context, R: Matrix) -> Array:
    """The unit quaternion [w, x, y, z] of a rotation, with w ≥ 0. Its negative is the same rotation: see `up_to`."""
    return rotations.quaternion(as_rotation(R))


@orientation()
def from_quaternion(context: Context, quaternion: Vector) -> Array:
    """The rotation of [w, x, y, z]."""
    return rotations.from_quaternion(quaternion)


@orientation()
def quaternion_product(context: Context, a: Vector, b: Vector) -> Array:
    """Hamilton's product of two quaternions [w, x, y, z], of any length."""
    return rotations.quaternion_product(a, b)


@orientation(units.angle)
def rotation_vector(context: Context, R: Matrix) -> Array:
    """The logarithm θ u: the axis times the angle, which is at most π."""
    return rotations.rotation_vector(as_rotation(R))


@orientation()
def from_rotation_vector(context: Context, vector: AngleVector) -> Array:
    """The rotation of a rotation vector θ u, by Rodrigues' formula."""
    return rotations.from_rotation_vector(vector)


@orientation(units.angle)
def rotation_angle(context: Context, R: Matrix) -> Array:
    """The angle θ of a rotation. The angle between two is `rotation_angle(A.T @ B)`."""
    return np.asarray(np.linalg.norm(rotation_vector(context, R), axis=-1))


@orientation()
def from_axis_angle(context: Context, axis: Vector, angle: Angles) -> Array:
    """The rotation by an angle about an axis of any length."""
    return rotations.from_rotation_vector(axis / np.linalg.norm(axis, axis=-1, keepdims=True) * angle[..., None])


@orientation(units.angle, effort=2)
def euler_angles(context: Context, R: Matrix, order: str, branch: int = 0) -> Array:
    """Three angles. `"ZYX"` means Rz Ry Rx, about moving axes; `"xyz"` turns about fixed x, then y, then z. The middle
    angle is in [−π/2, π/2], or [0, π] for orders like `"ZYZ"`. `branch=1` gives the other solution."""
    angles = rotations.euler_angles(as_rotation(R), order)
    return rotations.other_euler_angles(angles, order) if branch else angles


@orientation()
def from_euler(context: Context, angles: AngleVector, order: str) -> Array:
    """The rotation of three Euler angles. `order` is as for `euler_angles`."""
    return rotations.from_euler(angles, order)


@orientation()
def euler_rate_map(context: Context, angles: AngleVector, order: str) -> Array:
    """The 3×3 matrix that takes the angles' rates to ω in the fixed frame."""
    return rotations.euler_rate_map(angles, order)
