"""What a Jacobian's singular values say: its rank, its condition and its four subspaces."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reference.batch import Array, finite

# A singular value counts as zero below this fraction of the largest.
TOLERANCE = 1e-9


class RankTests(NamedTuple):
    """The three usual tests for a singularity. For a batch, each field gains a first axis."""

    determinant: Array  # det J; if J is not square, the product of its singular values
    rank: Array
    singular_values: Array  # largest first
    condition: Array  # σ_max / σ_min; infinite at a singularity
    singular: Array


class Subspaces(NamedTuple):
    """Orthonormal bases, in columns, for an m×n Jacobian of rank r."""

    null: Array  # (n, n − r): joint velocities that leave the tool still
    row: Array  # (n, r): their orthogonal complement
    range: Array  # (m, r): velocities that the tool can have
    left_null: Array  # (m, m − r): directions in which it cannot move


def rank_tests(jacobian: ArrayLike, tolerance: float = TOLERANCE) -> RankTests:
    """Determinant, rank and singular values of a matrix (m, n), or of a batch (N, m, n).

    >>> tests = rank_tests([[3, 0], [4, 0]])
    >>> int(tests.rank), tests.singular_values, bool(tests.singular)
    (1, array([5., 0.]), True)
    """
    matrix = finite(jacobian, "The Jacobian")
    if matrix.ndim not in (2, 3) or 0 in matrix.shape[-2:]:
        raise ValueError(f"The Jacobian must have shape (m, n) or (N, m, n), not {matrix.shape}.")
    sigma = np.linalg.svd(matrix, compute_uv=False)
    rank = (sigma > tolerance * sigma[..., :1]).sum(axis=-1)
    singular = rank < sigma.shape[-1]
    determinant = np.linalg.det(matrix) if matrix.shape[-2] == matrix.shape[-1] else sigma.prod(axis=-1)
    condition = np.divide(sigma[..., 0], sigma[..., -1], out=np.full(rank.shape, np.inf), where=~singular)
    return RankTests(determinant, rank, sigma, condition[()], singular)


def subspaces(jacobian: ArrayLike, tolerance: float = TOLERANCE) -> Subspaces:
    """From J = U Σ Vᵀ: the first r columns of V and U span the row space and the range, the rest the null spaces.

    >>> np.abs(subspaces([[3, 0], [4, 0]]).range.T)
    array([[0.6, 0.8]])
    """
    matrix = finite(jacobian, "The Jacobian")
    if matrix.ndim != 2:
        raise ValueError(f"The Jacobian must have shape (m, n), not {matrix.shape}.")
    u, _, vt = np.linalg.svd(matrix)
    rank = int(rank_tests(matrix, tolerance).rank)
    return Subspaces(null=vt[rank:].T, row=vt[:rank].T, range=u[:, :rank], left_null=u[:, rank:])


def manipulability(jacobian: ArrayLike) -> Array:
    """Yoshikawa's measure w = √det(J Jᵀ), the product of the singular values, of a matrix (m, n) or a batch of them.

    With fewer joints than rows it is √det(Jᵀ J). For a planar 2R arm, w = L1 L2 |sin q2|:

    >>> float(manipulability(robots.planar_2r().jacobian([0, np.pi / 2])[:2]).round(4))
    0.2
    """
    return np.asarray(np.linalg.svd(finite(jacobian, "The Jacobian"), compute_uv=False).prod(axis=-1))


def pseudo_inverse(matrix: Array) -> Array:
    """J⁺ = Jᵀ (J Jᵀ)⁻¹, or (Jᵀ J)⁻¹ Jᵀ for a tall J, over a batch. A trace of damping keeps it finite when singular."""
    rows, columns = matrix.shape[-2:]
    if rows > columns:
        return pseudo_inverse(matrix.mT).mT
    square = matrix @ matrix.mT
    # The damping grows with large entries, or else it would be lost in rounding for an arm in millimetres.
    damping = (1e-14 * square.max(axis=(-2, -1), keepdims=True)).clip(min=1e-12)
    return np.asarray(np.linalg.solve(square + damping * np.eye(rows), matrix).mT)
