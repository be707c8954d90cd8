"""Linear algebra. Each function also works on every row of a table of vectors or matrices."""

import numpy as np

from grader.expressions import units
from grader.expressions.batches import matrix_product
from grader.expressions.context import Context
from grader.expressions.errors import OutOfRange, describe
from grader.expressions.functions.arrays import reduced
from grader.expressions.registry import Matrix, Numbers, Topic, Vector, Whole
from reference import rank as ranks
from reference.batch import Array, finite

algebra = Topic("Linear algebra", cost=30, cost_per_row=0.3)


def factorisable(context: Context, matrix: Array, *, square: bool = False) -> Array:
    """Check a matrix that is about to be factorised, and count the work."""
    rows, columns = matrix.shape[-2:]
    if square and rows != columns:
        raise ValueError(f"It needs a square matrix, not {describe((rows, columns))}. Take some rows, or use pinv.")
    context.spend(matrix.size * (0.3 + min(rows, columns) / 100))
    return finite(matrix, "The matrix")


def _of_a_product(call: units.Call) -> units.Units:
    """A velocity ω × p is a length, not a length times an angle."""
    return complex((call.arguments["a"].flat[0] + call.arguments["b"].flat[0]).real)


@algebra(units.shared)
def norm(context: Context, x: Whole, *, axis: int | None = None) -> Array:
    """The Euclidean length of all the entries. The length of each row is `norm(x, axis=1)`."""
    return np.sqrt(reduced(np.sum, x**2, axis))


@algebra()
def unit(context: Context, x: Vector) -> Array:
    """The vector scaled to length 1."""
    return np.asarray(x / np.linalg.norm(x, axis=-1, keepdims=True))


@algebra(_of_a_product)
def dot(context: Context, a: Whole, b: Whole) -> Array:
    """The same as `a @ b`."""
    return matrix_product(context, a, b)


@algebra(_of_a_product)
def cross(context: Context, a: Vector, b: Vector) -> Array:
    """a × b."""
    if a.shape[-1] != 3 or b.shape[-1] != 3:
        raise ValueError("Both vectors need three entries.")
    return np.cross(a, b)


@algebra()
def outer(context: Context, a: Vector, b: Vector) -> Array:
    """The matrix a bᵀ."""
    return matrix_product(context, a[..., :, None], b[..., None, :])


@algebra()
def times(context: Context, matrix: Matrix, vector: Vector) -> Array:
    """`matrix @ vector` for each row of a table, as in `times(jacobian(path), speeds)`."""
    return matrix_product(context, matrix, vector[..., None])[..., 0]


@algebra()
def trace(context: Context, matrix: Matrix) -> Array:
    """The sum of the diagonal."""
    return np.asarray(np.trace(matrix, axis1=-2, axis2=-1))


@algebra()
def det(context: Context, matrix: Matrix) -> Array:
    """The determinant."""
    return np.asarray(np.linalg.det(factorisable(context, matrix, square=True)))


@algebra(units.inverse)
def inv(context: Context, matrix: Matrix) -> Array:
    """The inverse."""
    matrix = factorisable(context, matrix, square=True)
    if (np.linalg.cond(matrix, 1) > 1e15).any():
        raise OutOfRange("The matrix is singular. Use pinv, or another configuration.")
    return np.linalg.inv(matrix)


@algebra(units.inverse, effort=2)
def pinv(context: Context, matrix: Matrix, damping: Numbers | None = None) -> Array:
    """The pseudo-inverse. With a damping λ it is Jᵀ (J Jᵀ + λ² I)⁻¹."""
    u, sigma, vt = np.linalg.svd(factorisable(context, matrix), full_matrices=False)
    squared = sigma**2 if damping is None else sigma**2 + damping[..., None] ** 2
    gains = np.where(sigma > 1e-12 * sigma[..., :1], sigma / squared, 0)
    context.make_room((*gains.shape[:-1], *matrix.shape[-2:]))
    return np.asarray((vt.mT * gains[..., None, :]) @ u.mT)


def _of_a_solution(call: units.Call) -> units.Units:
    matrix, b = call.first, call.arguments["b"]
    return units.of_a_product(-matrix[0, 0], b[0]) if b.ndim == 2 else units.PLAIN


@algebra(_of_a_solution)
def solve(context: Context, matrix: Whole, b: Whole) -> Array:
    """The x for which `matrix @ x` is b."""
    if matrix.ndim < 3:
        raise ValueError(f"It needs a matrix, not {describe(matrix.shape[1:])}.")
    return matrix_product(context, inv(context, matrix), b)


@algebra(_of_a_solution, effort=2)
def least_squares(context: Context, matrix: Whole, b: Whole) -> Array:
    """The shortest x that brings `matrix @ x` nearest to b. `lstsq(matrix, b)[0]` is the same."""
    if matrix.ndim < 3:
        raise ValueError(f"It needs a matrix, not {describe(matrix.shape[1:])}.")
    return matrix_product(context, pinv(context, matrix), b)


@algebra()
def matrix_power(context: Context, matrix: Matrix, power: int) -> Array:
    """The matrix to a whole power, by matrix products."""
    matrix = factorisable(context, matrix, square=True)
    context.spend(matrix.size * matrix.shape[-1] * power.bit_length() / 500)
    return np.linalg.matrix_power(matrix, power)


@algebra()
def svd(context: Context, matrix: Matrix, part: int) -> Array:
    """U, the singular values or Vᵀ, for the `part` 0, 1 or 2. `svd(matrix)[part]` is the same. Signs are arbitrary."""
    if part not in (0, 1, 2):
        raise ValueError("`part` is 0 for U, 1 for the singular values, or 2 for the transpose of V.")
    context.make_room((*matrix.shape[:-2], max(matrix.shape[-2:]), max(matrix.shape[-2:])))
    return np.asarray(np.linalg.svd(factorisable(context, matrix))[part])


@algebra()
def singular_values(context: Context, matrix: Matrix) -> Array:
    """The singular values, the largest first."""
    return np.asarray(np.linalg.svd(factorisable(context, matrix), compute_uv=False))


@algebra()
def singular_vectors(context: Context, matrix: Matrix) -> Array:
    """The left singular vectors in columns, the largest first: the axes of J's ellipsoid. Signs are arbitrary."""
    return np.asarray(np.linalg.svd(factorisable(context, matrix), full_matrices=False)[0])


@algebra(result="count")
def rank(context: Context, matrix: Matrix, tolerance: Numbers | None = None) -> Array:
    """How many singular values exceed `tolerance` times the largest: 1e-9 unless given."""
    sigma = singular_values(context, matrix)
    threshold = ranks.TOLERANCE if tolerance is None else tolerance[..., None]
    context.make_room(np.broadcast(sigma, threshold).shape)
    return np.asarray((sigma > threshold * sigma[..., :1]).sum(axis=-1), dtype=float)


@algebra()
def cond(context: Context, matrix: Matrix) -> Array:
    """The largest singular value over the least."""
    sigma = singular_values(context, matrix)
    return np.asarray(sigma[..., 0] / sigma[..., -1])


@algebra()
def manipulability(context: Context, matrix: Matrix) -> Array:
    """√det(J Jᵀ) of a Jacobian or of some of its rows, as in `manipulability(jacobian(q)[:2])`."""
    return ranks.manipulability(factorisable(context, matrix))


@algebra()
def null_space(context: Context, matrix: Matrix) -> Array:
    """An orthonormal basis of the null space, in columns. Any other would do as well, so ask for it as a property."""
    context.make_room((*matrix.shape[:-2], max(matrix.shape[-2:]), max(matrix.shape[-2:])))
    largest_rank = int(rank(context, matrix).max())
    return np.asarray(np.linalg.svd(matrix)[2][..., largest_rank:, :].mT)


@algebra()
def eigenvalues(context: Context, matrix: Matrix) -> Array:
    """The eigenvalues, the least first. They must be real, as those of a symmetric matrix are."""
    values = np.linalg.eigvals(factorisable(context, matrix, square=True))
    if (np.abs(values.imag) > 1e-7 * np.abs(values).max()).any():
        raise OutOfRange("This matrix has complex eigenvalues. Use poles.")
    return np.sort(values.real)


@algebra()
def eigenvectors(context: Context, matrix: Matrix) -> Array:
    """The eigenvectors of a symmetric matrix, in columns, in the order of `eigenvalues`. Signs are arbitrary."""
    matrix = factorisable(context, matrix, square=True)
    if np.abs(matrix - matrix.mT).max() > 1e-7 * np.abs(matrix).max():
        raise ValueError("It needs a symmetric matrix.")
    return np.asarray(np.linalg.eigh(matrix)[1])


@algebra(effort=40)
def expm(context: Context, matrix: Matrix) -> Array:
    """The matrix exponential."""
    from scipy.linalg import expm

    # The work grows with the logarithm of the entries' size.
    context.spend(matrix.size * matrix.shape[-1] * np.log2(2 + np.abs(finite(matrix, "The matrix")).max()) / 1000)
    return np.asarray(expm(factorisable(context, matrix, square=True)))
