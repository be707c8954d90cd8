"""The geometric Jacobian, by the four methods that courses teach.

Each takes the chain's segments, configurations `q` (n, N), the number of a link (n + 1 for the tool) and a point in
that link's frame. Each returns (6, n, N): rows [v; ω] in the base frame, with zero columns for joints past the link.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any, Literal

import numpy as np

from reference.batch import Array, cross
from reference.frames import Frames, Segments, Step, running_products, step_derivative, step_matrix, walk

Method = Literal["screw", "transform", "partial", "dh"]
Point = Sequence[Any] | Array


def by_screws(segments: Segments, q: Array, link: int, point: Point) -> Array:
    """Column i is [z_i × (p − o_i); z_i] for a revolute joint, and [z_i; 0] for a prismatic one."""
    frames = walk(segments, q)
    jacobian = screw_columns(frames, frames.position(link, point))
    jacobian[:, link:] = 0
    return jacobian


def screw_columns(frames: Frames, position: Array) -> Array:
    """What each joint, at unit speed, does to a body that it carries, at `position` (3, N) in the base frame."""
    columns = np.empty((6, *frames.axes.shape[1:]), frames.axes.dtype)
    columns[3:] = frames.axes
    cross(columns[3:], position[:, None] - frames.anchors, out=columns[:3])
    for joint in frames.prismatic:
        columns[:3, joint] = frames.axes[:, joint]
        columns[3:, joint] = 0
    return columns


def by_transform_derivative(segments: Segments, q: Array, link: int, point: Point) -> Array:
    """∂T/∂q_i = A_1 ⋯ (dA_k/dq_i) ⋯ A_m. Times the inverse of T's rotation, it is [[ω]×, v; 0, 0]."""
    steps = _steps_to(segments, link, point)
    before, after = _partial_products(steps, q)
    undo_rotation = after[0].swapaxes(1, 2).copy()
    undo_rotation[:, 3, :3] = 0
    jacobian = np.zeros((6, *q.shape), q.dtype)
    for k, step in enumerate(steps):
        if step.joint is not None:
            twist = before[k] @ step_derivative(step, q) @ after[k + 1] @ undo_rotation
            jacobian[:, step.joint] = twist[:, [0, 1, 2, 2, 0, 1], [3, 3, 3, 1, 2, 0]].T
    return jacobian


def by_partial_derivatives(segments: Segments, q: Array, link: int, point: Point) -> Array:
    """v_i = ∂p/∂q_i, and ω_i = ½ Σ e × ∂e/∂q_i over the three axes e of the link's frame."""

    def axes_and_position(q: Array) -> Array:
        frames = walk(segments, q)
        columns = frames.matrix(link)[:3]
        columns[:, 3] = frames.position(link, point)
        return columns

    axes = axes_and_position(q)[:, :3]
    jacobian = np.zeros((6, *q.shape), q.dtype)
    for joint in range(len(q)):
        derivative = _differentiate(axes_and_position, q, joint)
        jacobian[:3, joint] = derivative[:, 3]
        jacobian[3:, joint] = cross(axes, derivative[:, :3]).sum(axis=1) / 2
    return jacobian


def by_dh_columns(segments: Segments, q: Array, link: int, point: Point) -> Array:
    """The column algorithm for a modified DH table: [−p_y s + p_x n; a] if revolute, [a; 0] if prismatic.

    s, n and a are the axes of joint k's frame, and p is the point in that frame, from the transforms that follow it.
    An arm that was described otherwise works too, with its joint's axis in the role of z.
    """
    steps = _steps_to(segments, link, point)
    before, after = _partial_products(steps, q)
    jacobian = np.zeros((6, *q.shape), q.dtype)
    for k, step in enumerate(steps):
        if step.joint is None:
            continue
        x, y, z = (step.axis + 1) % 3, (step.axis + 2) % 3, step.axis
        s, n, a = (before[k + 1][:, :3, axis].T * step.amount for axis in (x, y, z))
        p = after[k + 1][:, :3, 3].T
        jacobian[:, step.joint] = np.concatenate([-p[y] * s + p[x] * n, a] if step.rotates else [a, 0 * a])
    return jacobian


METHODS: dict[Method, Callable[[Segments, Array, int, Point], Array]] = {
    "screw": by_screws,
    "transform": by_transform_derivative,
    "partial": by_partial_derivatives,
    "dh": by_dh_columns,
}


def in_frame(jacobian: Array, rotation: Array) -> Array:
    """diag(Rᵀ, Rᵀ) J: the same velocities along the axes of the frame whose rotation is R, (3, 3, N)."""
    return np.concatenate([np.einsum("ab...,aj...->bj...", rotation, half) for half in (jacobian[:3], jacobian[3:])])


def _steps_to(segments: Segments, link: int, point: Point) -> list[Step]:
    to_point = [Step(False, axis, coordinate, None) for axis, coordinate in enumerate(point)]
    return [step for segment in segments[:link] for step in segment] + to_point


def _partial_products(steps: Sequence[Step], q: Array) -> tuple[list[Array], list[Array]]:
    """For each k, the product of the factors before factor k, and of the factors from k on."""
    before = running_products(steps, q)
    factors = (step_matrix(step, q) for step in reversed(steps))
    after = list(accumulate(factors, lambda product, factor: factor @ product, initial=before[0]))
    return before, after[::-1]


def _differentiate(function: Callable[[Array], Array], q: Array, joint: int) -> Array:
    """∂f/∂q_joint. On numbers it is the complex step Im f(q + ih) / h, which subtracts nothing and so is exact."""
    if q.dtype == object:
        import sympy

        moved, variable = q.copy(), sympy.Dummy(real=True)
        moved[joint] = variable
        derive = np.frompyfunc(lambda entry: sympy.diff(entry, variable).xreplace({variable: q[joint, 0]}), 1, 1)
        return np.asarray(derive(function(moved)))
    h = 1e-30
    moved = q.astype(complex)
    moved[joint] += 1j * h
    return np.asarray(function(moved).imag / h)


def rotated(jacobian: Array, rotation: Array) -> Array:
    """The Jacobian with both halves rotated: diag(R, R) J."""
    return np.concatenate([rotation @ jacobian[..., :3, :], rotation @ jacobian[..., 3:, :]], axis=-2)
