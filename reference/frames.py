"""Forward kinematics: one walk from the base to the tool, which every other computation starts from."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from reference.batch import Array, cos_sin


class Step(NamedTuple):
    """An elementary transform with its parameter filled in. For a joint, `amount` is its direction, +1 or −1."""

    rotates: bool
    axis: int
    amount: Any
    joint: int | None


# The steps of links 1 to n, with one joint each, and then those of the tool.
Segments = tuple[tuple[Step, ...], ...]


class Frames(NamedTuple):
    """Where everything is at a batch of configurations, in the base frame. Frame 0 is the base, n + 1 the tool."""

    axes: Array  # (3, n, N): each joint's unit axis, pointing the way its value grows
    anchors: Array  # (3, n, N): a point on that axis
    pose: Callable[[int], Array]  # (4, 3, N): a frame's x, y and z axes and its origin
    prismatic: list[int]

    def rotation(self, frame: int) -> Array:
        """(3, 3, N)"""
        return self.pose(frame)[:3].swapaxes(0, 1)

    def matrix(self, frame: int) -> Array:
        """(4, 4, N)"""
        matrix = np.zeros((4, 4, self.axes.shape[-1]), self.axes.dtype)
        matrix[:3], matrix[3, 3] = self.pose(frame).swapaxes(0, 1), 1
        return matrix

    def position(self, frame: int, point: Sequence[Any] | Array = ()) -> Array:
        """o + R·point, (3, N). Without a point, the origin."""
        pose = self.pose(frame)
        position: Array = pose[3]
        for axis, coordinate in enumerate(point):
            position = position + pose[axis] * coordinate
        return position

    def link_poses(self) -> Array:
        """(n, 4, 3, N)"""
        return np.array([self.pose(link + 1) for link in range(self.axes.shape[1])])


def walk(segments: Segments, q: Array) -> Frames:
    """The frames at configurations `q` (n, N)."""
    return _walk_one(segments, q) if q.shape[1] == 1 else _walk_batch(segments, q)


def fixed_matrix(steps: Iterable[Step]) -> Array:
    """The product of transforms that hold no joint, (4, 4)."""
    rows = _identity_rows()
    for rotates, axis, amount, _ in steps:
        _apply(rows, rotates, axis, amount)
    return np.array([*rows, [0, 0, 0, 1]], dtype=float)


def _identity_rows() -> list[list[Any]]:
    return [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]


def _apply(rows: list[list[Any]], rotates: bool, axis: int, amount: Any) -> None:
    """Multiply a pose's top rows by a transform: a rotation mixes two columns, and a translation moves the last."""
    if rotates:
        (cos, sin), u, v = cos_sin(amount), (axis + 1) % 3, (axis + 2) % 3
        for row in rows:
            row[u], row[v] = row[u] * cos + row[v] * sin, row[v] * cos - row[u] * sin
    else:
        for row in rows:
            row[3] += row[axis] * amount


def _walk_one(segments: Segments, q: Array) -> Frames:
    """On plain scalars, which is how symbols come, and which for one configuration is quicker than arrays."""
    values, prismatic = q[:, 0].tolist(), []
    x, y, z = rows = _identity_rows()
    lines, poses = [], x + y + z
    for segment in segments:
        for rotates, axis, amount, joint in segment:
            _apply(rows, rotates, axis, amount if joint is None else amount * values[joint])
            if joint is not None:
                lines += [amount * x[axis], amount * y[axis], amount * z[axis], x[3], y[3], z[3]]
                prismatic += [] if rotates else [joint]
        poses += x + y + z
    joints = np.array(lines, q.dtype).reshape(-1, 6, 1).swapaxes(0, 1)
    return Frames(
        joints[:3], joints[3:], np.array(poses, q.dtype).reshape(-1, 3, 4, 1).swapaxes(1, 2).__getitem__, prismatic
    )


def _walk_batch(segments: Segments, q: Array) -> Frames:
    """Every joint acts along z of a frame of its own, and one matrix product leads from each such frame to the next."""
    leads, tails, prismatic = _joint_frames(segments)
    n, count = q.shape
    cos, sin = cos_sin(q)
    poses = np.empty((n + 1, 4, 3, count), q.dtype)
    poses[0] = np.eye(4, 3)[:, :, None]
    flat = poses.reshape(n + 1, 4, 3 * count)
    for joint in range(n):
        np.matmul(leads[joint].T, flat[joint], out=flat[joint + 1])
        x, y, z, origin = poses[joint + 1]
        if joint in prismatic:
            origin += z * q[joint]
        else:
            x_sin, y_sin = x * sin[joint], y * sin[joint]
            poses[joint + 1, :2] *= cos[joint]
            x += y_sin
            y -= x_sin

    def pose(frame: int) -> Array:
        frame %= n + 2
        return np.asarray(tails[frame].T @ flat[min(frame, n)]).reshape(4, 3, count)

    return Frames(poses[1:, 2].swapaxes(0, 1), poses[1:, 3].swapaxes(0, 1), pose, prismatic)


@lru_cache(maxsize=256)
def _joint_frames(segments: Segments) -> tuple[list[Array], list[Array], list[int]]:
    """The fixed matrices to each joint's frame from the one before, and to frames 0 to n + 1 from their joint's."""
    leads, tails, prismatic = [], [np.eye(4)], []
    for joint, segment in enumerate(segments[:-1]):
        k = [step.joint for step in segment].index(joint)
        rotates, axis, sign, _ = segment[k]
        onto_z = np.eye(4)[:, [(axis + 1) % 3, (axis + 2) % 3, axis, 3]] * [1, sign, sign, 1]
        leads.append(tails[-1] @ fixed_matrix(segment[:k]) @ onto_z)
        tails.append(onto_z.T @ fixed_matrix(segment[k + 1 :]))
        prismatic += [] if rotates else [joint]
    return leads, [*tails, tails[-1] @ fixed_matrix(segments[-1])], prismatic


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


def running_products(steps: Iterable[Step], q: Array) -> list[Array]:
    """1, A_1, A_1 A_2, ... for the transforms A_k, each (N, 4, 4)."""
    identity = step_matrix(Step(False, 0, 0, None), q)
    return list(accumulate((step_matrix(step, q) for step in steps), np.matmul, initial=identity))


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
