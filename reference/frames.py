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

_BASE = np.eye(3, 4).T[:, :, None]


class Frames(NamedTuple):
    """Where everything is at a batch of configurations, in the base frame."""

    axes: Array  # (3, n, N): each joint's unit axis, pointing the way its value grows
    anchors: Array  # (3, n, N): a point on that axis
    # For the base, links 1 to n and the tool: the x, y and z axes and the origin, each (3, N) or, if fixed, (3, 1).
    poses: Sequence[Sequence[Array]] | Array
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
        pose = self.poses[frame]
        position: Array = pose[3]
        for axis, coordinate in enumerate(point):
            position = position + pose[axis] * coordinate
        return position


def walk(segments: Segments, q: Array) -> Frames:
    """Apply the transforms of each link, then those of the tool, at configurations `q` (n, N)."""
    n, count = q.shape
    cos, sin = cos_sin(q)
    moving = [step for segment in segments for step in segment if step.joint is not None]
    prismatic = [joint for joint, step in enumerate(moving) if not step.rotates]
    if count == 1:
        # The three rows of a pose never mix, and for one configuration plain numbers are quicker than arrays.
        values = q[:, 0].tolist(), cos[:, 0].tolist(), sin[:, 0].tolist()
        rows = [_trace(segments, row, *values) for row in ([1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0])]
        table = np.array([lines + poses for lines, poses in rows], q.dtype)[:, :, None]
        by_frame = table[:, 2 * n :].reshape(3, -1, 4, 1).transpose(1, 2, 0, 3)
        return Frames(table[:, 0 : 2 * n : 2], table[:, 1 : 2 * n : 2], by_frame, prismatic)
    lines, columns = _trace(segments, list(_BASE), q, cos, sin)
    table = np.empty((2, 3, n, count), q.dtype)
    for index, line in enumerate(lines):
        table[index % 2, :, index // 2] = line
    return Frames(table[0], table[1], [columns[k : k + 4] for k in range(0, len(columns), 4)], prismatic)


def _trace(segments: Segments, pose: list[Any], q: Any, cos_q: Any, sin_q: Any) -> tuple[list[Any], list[Any]]:
    """Carry `pose` = [x, y, z, o] along the arm. Gives each joint's axis and anchor, and each frame's x, y, z and o.

    A rotation mixes two of the axes and a translation moves the origin, so no 4×4 product is needed.
    """
    lines, poses = [], pose.copy()
    for segment in segments:
        for rotates, axis, amount, joint in segment:
            if joint is not None:
                lines += [pose[axis] if amount > 0 else -pose[axis], pose[3]]
            if rotates:
                cos, sin = cos_sin(amount) if joint is None else (cos_q[joint], amount * sin_q[joint])
                u, v = (axis + 1) % 3, (axis + 2) % 3
                pose[u], pose[v] = pose[u] * cos + pose[v] * sin, pose[v] * cos - pose[u] * sin
            else:
                pose[3] = pose[3] + pose[axis] * (amount if joint is None else amount * q[joint])
        poses += pose
    return lines, poses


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
