"""Rotations in their usual forms: a matrix, a rotation vector, a quaternion, and Euler angles in any order.

Every function takes a batch as well: any axes before the last one or two are kept.
"""

import re

import numpy as np
from numpy.typing import ArrayLike

from reference.batch import Array, shaped, wrap_angle

# Below this sine, an axis of rotation is lost in rounding errors.
_VANISHING = 1e-8


def skew(w: ArrayLike) -> Array:
    """[w], (3, 3): the matrix for which [w] x = w × x.

    >>> skew([1, 2, 3])
    array([[ 0., -3.,  2.],
           [ 3.,  0., -1.],
           [-2.,  1.,  0.]])
    """
    w = shaped(w, "w", (3,))
    matrix = np.zeros((*w.shape, 3))
    matrix[..., [2, 0, 1], [1, 2, 0]] = w
    matrix[..., [1, 2, 0], [2, 0, 1]] = -w
    return matrix


def unskew(matrix: ArrayLike) -> Array:
    """The vector w, (3,), for which [w] is the skew part of a matrix (3, 3).

    >>> unskew(skew([1, 2, 3]))
    array([1., 2., 3.])
    """
    matrix = shaped(matrix, "matrix", (3, 3))
    return np.asarray((matrix - matrix.mT)[..., [2, 0, 1], [1, 2, 0]] / 2)


def rotation_about(axis: int, angle: ArrayLike) -> Array:
    """Rx, Ry or Rz of `angle`, (3, 3), for axis 0, 1 or 2.

    >>> rotation_about(2, np.pi / 2) @ [1, 0, 0]
    array([0., 1., 0.])
    """
    angle = shaped(angle, "angle", ())
    u, v = (axis + 1) % 3, (axis + 2) % 3
    matrix = np.zeros((*angle.shape, 3, 3))
    matrix[..., axis, axis] = 1
    matrix[..., u, u] = matrix[..., v, v] = np.cos(angle)
    matrix[..., v, u] = np.sin(angle)
    matrix[..., u, v] = -np.sin(angle)
    return matrix


def from_rotation_vector(vector: ArrayLike) -> Array:
    """Rodrigues' formula R = 1 + sin θ [u] + (1 − cos θ) [u]², (3, 3), for the vector θ u.

    >>> from_rotation_vector([0, 0, np.pi / 2]) @ [1, 0, 0]
    array([0., 1., 0.])
    """
    vector = shaped(vector, "vector", (3,))
    angle = np.linalg.norm(vector, axis=-1)[..., None, None]
    turn = skew(vector)
    # sin θ / θ and (1 − cos θ) / θ², in forms that hold at θ = 0.
    first, second = np.sinc(angle / np.pi), np.sinc(angle / (2 * np.pi)) ** 2 / 2
    return np.asarray(np.eye(3) + first * turn + second * turn @ turn)


def rotation_vector(rotation: ArrayLike) -> Array:
    """The logarithm θ u, (3,), of a rotation (3, 3) by θ in [0, π] about the unit axis u.

    >>> rotation_vector(rotation_about(1, 0.5))
    array([0. , 0.5, 0. ])
    """
    rotation = shaped(rotation, "rotation", (3, 3))
    axis = unskew(rotation)
    sine = np.linalg.norm(axis, axis=-1, keepdims=True)
    cosine = (np.trace(rotation, axis1=-2, axis2=-1)[..., None] - 1) / 2
    is_near_half_turn = cosine < -0.5
    if is_near_half_turn.any():
        # Rounding swamps the small skew part there, but (R + Rᵀ)/2 − cos θ = (1 − cos θ) u uᵀ still shows the axis.
        line = _longest_row((rotation + rotation.mT) / 2 - cosine[..., None] * np.eye(3))
        is_reversed = (line * axis).sum(axis=-1, keepdims=True) < -_VANISHING
        axis = np.where(is_near_half_turn, np.where(is_reversed, -line, line), axis)
    return np.asarray(np.arctan2(sine, cosine) * axis / np.linalg.norm(axis, axis=-1, keepdims=True).clip(1e-300))


def quaternion(rotation: ArrayLike) -> Array:
    """The unit quaternion [w, x, y, z] = [cos θ/2, u sin θ/2], (4,), of a rotation (3, 3). w is not negative.

    >>> quaternion(rotation_about(2, np.pi / 2))
    array([0.7071, 0.    , 0.    , 0.7071])
    """
    rotation = shaped(rotation, "rotation", (3, 3))
    trace = np.trace(rotation, axis1=-2, axis2=-1)
    # 4 q qᵀ is linear in R. Each of its rows is a multiple of q, and the longest is the most accurate.
    outer = np.empty((*trace.shape, 4, 4))
    outer[..., 0, 0] = 1 + trace
    outer[..., 0, 1:] = outer[..., 1:, 0] = 2 * unskew(rotation)
    outer[..., 1:, 1:] = rotation + rotation.mT + (1 - trace)[..., None, None] * np.eye(3)
    row = _longest_row(outer)
    sign = np.where(row[..., :1] < 0, -1, 1)
    return np.asarray(sign * row / np.linalg.norm(row, axis=-1, keepdims=True))


def from_quaternion(quaternion: ArrayLike) -> Array:
    """R = 1 + 2 w [v] + 2 [v]², (3, 3), for the quaternion [w, v], which is first scaled to length 1.

    >>> from_quaternion([1, 0, 0, 1]) @ [1, 0, 0]
    array([0., 1., 0.])
    """
    quaternion = shaped(quaternion, "quaternion", (4,))
    length = np.linalg.norm(quaternion, axis=-1, keepdims=True)
    if not length.all():
        raise ValueError("A quaternion of length 0 is no rotation.")
    unit = quaternion / length
    turn = skew(unit[..., 1:])
    return np.asarray(np.eye(3) + 2 * unit[..., :1, None] * turn + 2 * turn @ turn)


def from_euler(angles: ArrayLike, order: str) -> Array:
    """The rotation (3, 3) of three angles, (3,). As in scipy, capitals turn about the moving axes.

    "ZYX" gives Rz(φ1) Ry(φ2) Rx(φ3). Small letters turn about the fixed axes: "xyz" gives Rz(φ3) Ry(φ2) Rx(φ1).

    >>> from_euler([np.pi / 2, np.pi / 2, 0], "ZYX") @ [0, 0, 1]
    array([0., 1., 0.])
    """
    first, second, third = _euler_factors(angles, order)
    return np.asarray(first @ second @ third)


def quaternion_product(first: ArrayLike, second: ArrayLike) -> Array:
    """a ⊗ b = [a_w b_w − a_v · b_v; a_w b_v + b_w a_v + a_v × b_v], (4,). Its rotation is R(a) R(b).

    >>> quaternion_product([0, 1, 0, 0], [0, 0, 1, 0])
    array([0., 0., 0., 1.])
    """
    a_w, a_v = np.split(shaped(first, "A quaternion", (4,)), [1], axis=-1)
    b_w, b_v = np.split(shaped(second, "A quaternion", (4,)), [1], axis=-1)
    scalar = a_w * b_w - (a_v * b_v).sum(axis=-1, keepdims=True)
    return np.concatenate([scalar, a_w * b_v + b_w * a_v + np.cross(a_v, b_v)], axis=-1)


def euler_angles(rotation: ArrayLike, order: str) -> Array:
    """The angles (3,) that `from_euler` turns into `rotation`, (3, 3).

    The middle one is in [0, π] where the first and last axes are the same, and otherwise in [−π/2, π/2]. Where it
    lines those axes up, the angle of the rightmost factor is taken as 0.

    >>> euler_angles(from_euler([0.1, 0.2, 0.3], "ZYZ"), "ZYZ")
    array([0.1, 0.2, 0.3])
    """
    rotation = shaped(rotation, "rotation", (3, 3))
    i, j, k = _euler_axes(order)
    other = 3 - i - j
    handedness = 1 if (j - i) % 3 == 1 else -1
    # The rightmost factor leaves its own axis alone, so column k depends on the first two angles only.
    along, across, beside = rotation[..., i, k], rotation[..., j, k], rotation[..., other, k]
    aside = np.hypot(across, beside)
    if i == k:
        first, second = np.arctan2(across, -handedness * beside), np.arctan2(aside, along)
    else:
        first, second = np.arctan2(-handedness * across, beside), np.arctan2(handedness * along, aside)
    when_locked = np.arctan2(handedness * rotation[..., other, j], rotation[..., j, j])
    first = np.where(aside < _VANISHING, when_locked, first)
    rest = (rotation_about(i, first) @ rotation_about(j, second)).mT @ rotation
    third = np.arctan2(unskew(rest)[..., k], rest[..., j, j])
    angles = np.stack([first, second, third], axis=-1)
    return angles if order.isupper() else angles[..., ::-1]


def other_euler_angles(angles: ArrayLike, order: str) -> Array:
    """The second set of angles, (3,), that gives the same rotation.

    >>> other_euler_angles([0.1, 0.2, 0.3], "ZYZ")
    array([-3.0416, -0.2   , -2.8416])
    """
    first, _, last = _euler_axes(order)
    shift = [np.pi, 0 if first == last else np.pi, np.pi]
    return wrap_angle(shaped(angles, "angles", (3,)) * [1, -1, 1] + shift)


def euler_rate_map(angles: ArrayLike, order: str) -> Array:
    """Ω in ω = Ω φ̇, (3, 3). Its columns are the three axes of rotation, in the fixed frame.

    >>> euler_rate_map([0, np.pi / 2, 0], "ZYZ")
    array([[0., 0., 1.],
           [0., 1., 0.],
           [1., 0., 0.]])
    """
    i, j, k = _euler_axes(order)
    first, second, _ = _euler_factors(angles, order)
    columns = np.stack([first[..., i], first[..., j], (first @ second)[..., k]], axis=-1)
    return columns if order.isupper() else columns[..., ::-1]


def _euler_axes(order: str) -> list[int]:
    """The axes of the three factors, from left to right."""
    if not re.fullmatch("[XYZ]{3}|[xyz]{3}", order) or order[1] in (order[0], order[2]):
        raise ValueError(
            f'{order[:20]!r} is no order of Euler angles. Write three axes, as "ZYZ" for moving axes or "xyz" for '
            "fixed ones, with none twice in a row."
        )
    axes = ["xyz".index(letter) for letter in order.lower()]
    return axes if order.isupper() else axes[::-1]


def _euler_factors(angles: ArrayLike, order: str) -> list[Array]:
    """The three elementary rotations, from left to right."""
    angles = shaped(angles, "angles", (3,))
    if order.islower():
        angles = angles[..., ::-1]
    return [rotation_about(axis, angles[..., place]) for place, axis in enumerate(_euler_axes(order))]


def _longest_row(outer: Array) -> Array:
    """Of a multiple of x xᵀ, the row with the largest diagonal entry."""
    index = outer.diagonal(axis1=-2, axis2=-1).argmax(axis=-1)
    return np.take_along_axis(outer, index[..., None, None], axis=-2)[..., 0, :]
