"""Forward kinematics: one walk from the base to the tool, which every other computation starts from."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from reference.batch import Array, cos_sin


class Step(NamedTuple):
    """An elementary transform with its parameter filled in. For a joint, `amount` is its direction, +1 or −1."""

    rotates: bool
    axis: int
    amount: Any
    joint: int | None


Segments = Sequence[Sequence[Step]]
# A frame's x, y and z axes and its origin, in the base frame. Each is (3, N), or (3, 1) while no joint has moved it.
Pose = tuple[Array, ...]

_BASE: Pose = tuple(np.eye(3, 4).T[:, :, None])
_EXACT_BASE: Pose = tuple(np.eye(3, 4, dtype=object).T[:, :, None])


class Frames(NamedTuple):
    """Where everything is at a batch of configurations, in the base frame."""

    axes: Array  # (3, n, N): each joint's unit axis, pointing the way its value grows
    anchors: Array  # (3, n, N): a point on that axis
    poses: list[Pose]  # the base, links 1 to n, and the tool
    prismatic: list[int]

    def rotation(self, frame: int) -> Array:
        """(3, 3, N)"""
        return self.matrix(frame)[:3, :3]

    def matrix(self, frame: int) -> Array:
        """(4, 4, N)"""
        matrix = np.zeros((4, 4, self.axes.shape[-1]), self.axes.dtype)
        for index, column in enumerate(self.poses[frame]):
            matrix[:3, index] = column
        matrix[3, 3] = 1
        return matrix

    def position(self, frame: int, point: Sequence[Any] | Array = ()) -> Array:
        """o + R·point, (3, N) or (3, 1). Without a point, the origin."""
        *axes, position = self.poses[frame]
        for axis, coordinate in zip(axes, point, strict=False):
            if coordinate != 0:
                position = position + axis * coordinate
        return position


def walk(segments: Segments, q: Array) -> Frames:
    """Apply the transforms of each link, then those of the tool, at configurations `q` (n, N).

    A rotation mixes two of the frame's axes and a translation moves its origin, so no 4×4 product is needed.
    """
    cos_q, sin_q = cos_sin(q)
    pose = list(_EXACT_BASE if q.dtype == object else _BASE)
    axes, anchors = np.empty((2, 3, *q.shape), q.dtype)
    frames = Frames(axes, anchors, [tuple(pose)], [])
    for segment in segments:
        for rotates, axis, amount, joint in segment:
            if joint is None:
                _move(pose, rotates, axis, cos_sin(amount) if rotates else amount)
                continue
            axes[:, joint] = pose[axis] if amount > 0 else -pose[axis]
            anchors[:, joint] = pose[3]
            if rotates:
                _move(pose, True, axis, (cos_q[joint], sin_q[joint] if amount > 0 else -sin_q[joint]))
            else:
                _move(pose, False, axis, q[joint] * amount)
                frames.prismatic.append(joint)
        frames.poses.append(tuple(pose))
    return frames


def _move(pose: list[Array], rotates: bool, axis: int, by: Any) -> None:
    """Multiply `pose` on the right by a rotation, `by` its (cos, sin), or a translation, `by` its length."""
    if rotates:
        cos, sin = by
        u, v = (axis + 1) % 3, (axis + 2) % 3
        pose[u], pose[v] = pose[u] * cos + pose[v] * sin, pose[v] * cos - pose[u] * sin
    else:
        pose[3] = pose[3] + pose[axis] * by


def step_matrix(step: Step, q: Array) -> Array:
    """The homogeneous matrix of one transform, (N, 4, 4)."""
    amount = step.amount if step.joint is None else q[step.joint] * step.amount
    matrix = np.tile(np.eye(4, dtype=q.dtype), (q.shape[-1], 1, 1))
    if step.rotates:
        cos, sin = cos_sin(amount)
        u, v = (step.axis + 1) % 3, (step.axis + 2) % 3
        matrix[:, u, u], matrix[:, u, v] = cos, -sin
        matrix[:, v, u], matrix[:, v, v] = sin, cos
    else:
        matrix[:, step.axis, 3] = amount
    return matrix


def step_derivative(step: Step, q: Array) -> Array:
    """The derivative of a joint's matrix by the joint's value, (N, 4, 4): the matrix times its generator."""
    generator = np.zeros((4, 4), q.dtype)
    if step.rotates:
        u, v = (step.axis + 1) % 3, (step.axis + 2) % 3
        generator[v, u], generator[u, v] = step.amount, -step.amount
    else:
        generator[step.axis, 3] = step.amount
    derivative: Array = step_matrix(step, q) @ generator
    return derivative
