"""Euler-Lagrange on numbers: M(q) q̈ + C(q, q̇) q̇ + g(q) = τ.

In the subscripts, a, b and c are components in the base frame, l is a link, i and j are joints, N is the batch.
"""

from typing import NamedTuple

import numpy as np

from reference.batch import Array, cross
from reference.frames import Frames


class Links(NamedTuple):
    """Each link's mass, and how the joints move it."""

    masses: Array  # (l,)
    linear: Array  # (3, l, j, N): Jv of each centre of mass
    spins: Array  # (3, j, N): each revolute joint's axis, zero for a prismatic one. Jw of link l is its first l columns
    rotations: Array  # (3, 3, l, N)
    tensors: Array  # (l, 3, 3), in the link's own axes


class Dynamics(NamedTuple):
    """The terms of M q̈ + C q̇ + g = τ."""

    M: Array
    C: Array
    g: Array


def link_jacobians(frames: Frames, masses: Array, centres: Array, tensors: Array) -> Links:
    _, n, count = frames.axes.shape
    poses = np.empty((3, 4, n, count))
    for link in range(n):
        for index, column in enumerate(frames.poses[link + 1]):
            poses[:, index, link] = column
    rotations = poses[:, :3]
    positions = poses[:, 3] + np.einsum("ablN,lb->alN", rotations, centres)
    spins = frames.axes.copy()
    linear = cross(spins[:, None], positions[:, :, None] - frames.anchors[:, None])
    for joint in frames.prismatic:
        spins[:, joint] = 0
        linear[:, :, joint] = frames.axes[:, None, joint]
    for link in range(n):
        linear[:, link, link + 1 :] = 0
    return Links(masses, linear, spins, rotations, tensors)


def inertias(links: Links) -> Array:
    """R I Rᵀ: each link's tensor in the base frame's axes, (3, 3, l, N)."""
    return _sum("aclN,bclN->ablN", _sum("ablN,lbc->aclN", links.rotations, links.tensors), links.rotations)


def mass_matrix(links: Links, inertia: Array) -> Array:
    """M = Σ m Jvᵀ Jv + Jwᵀ (R I Rᵀ) Jw, (n, n, N)."""
    momenta = _sum("ablN,bjN->aljN", inertia, links.spins)
    return _joint_forces(links, links.linear, momenta)


def coriolis(links: Links, inertia: Array, dq: Array) -> Array:
    """The Christoffel matrix C_ij = Σ_k ½ (∂M_ij/∂q_k + ∂M_ik/∂q_j − ∂M_jk/∂q_i) q̇_k, (n, n, N).

    With M written out and I = R I Rᵀ, that sum is C = Σ m Jvᵀ J̇v + Jwᵀ (I J̇w + [ω]× (I − ½ tr(I) 1) Jw),
    which needs no n³ table of derivatives.
    """
    n = len(dq)
    omega = np.tri(n) @ (links.spins * dq)
    # Column j of Jv turns with link j, and its lever grows as the joints after j move the centre.
    lever_rate = np.tri(n, k=-1).T @ (links.linear * dq)
    linear_rate = cross(omega[:, None], links.linear) + cross(links.spins[:, None], lever_rate)
    spin_rate = cross(omega, links.spins)
    shifted = inertia - np.eye(3)[:, :, None, None] * (np.trace(links.tensors, axis1=1, axis2=2) / 2)[:, None]
    gyroscopic = cross(omega[:, None], shifted)
    moments = _sum("ablN,bjN->aljN", inertia, spin_rate) + _sum("ablN,bjN->aljN", gyroscopic, links.spins)
    return _joint_forces(links, linear_rate, moments)


def gravity(links: Links, g0: float) -> Array:
    """g = ∂V/∂q with V = Σ m g0 z, that is g0 Σ m (the z row of Jv), (n, N)."""
    return _sum("l,ljN->jN", g0 * links.masses, links.linear[2])


def _joint_forces(links: Links, accelerations: Array, moments: Array) -> Array:
    """Σ m Jvᵀ a + Jwᵀ n, for each column j of the links' accelerations a and moments n, both (3, l, j, N)."""
    _, n, _, count = moments.shape
    # Joint i carries links i to n, and link l feels joints 1 to l only.
    carried = np.tri(n).T @ (moments * np.tri(n)[:, :, None]).reshape(3, n, n * count)
    weighted = links.linear * links.masses[:, None, None]
    forces: Array = _sum("aliN,aljN->ijN", weighted, accelerations)
    forces += _sum("aiN,aijN->ijN", links.spins, carried.reshape(moments.shape))
    return forces


def _sum(subscripts: str, first: Array, second: Array) -> Array:
    result: Array = np.einsum(subscripts, first, second)
    return result
