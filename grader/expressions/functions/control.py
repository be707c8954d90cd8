"""Linear control. A complex number is a row of its real and its imaginary part."""

import numpy as np

from grader.expressions.batches import same_batch
from grader.expressions.context import Context
from grader.expressions.errors import OutOfRange
from grader.expressions.functions.algebra import factorisable
from grader.expressions.registry import Matrix, Topic, Vector, Whole
from reference.batch import Array

control = Topic("Linear control", cost=60, cost_per_row=1)

_COST_OF_A_REGULATOR = 1500


@control(result="complex")
def poles(context: Context, matrix: Matrix) -> Array:
    """The eigenvalues as rows of a real and an imaginary part, the least real part first. A system is stable if
    `poles(A)[:, 0] < 0`."""
    values = np.linalg.eigvals(factorisable(context, matrix, square=True)).astype(complex)
    # Rounding keeps a conjugate pair in one order.
    values = np.sort(values.round(12))
    return np.stack([values.real, values.imag], axis=-1)


@control(result="complex")
def roots(context: Context, coefficients: Vector) -> Array:
    """The roots of a polynomial whose highest power comes first, as rows of a real and an imaginary part."""
    degree = coefficients.shape[-1] - 1
    if degree < 1 or not coefficients[..., 0].all():
        raise ValueError("It needs at least two coefficients, and the first must not be 0.")
    context.make_room((*coefficients.shape, degree))
    companion = np.tile(np.eye(degree, k=-1), (*coefficients.shape[:-1], 1, 1))
    companion[..., 0, :] = -coefficients[..., 1:] / coefficients[..., :1]
    return poles(context, companion)


@control()
def lqr(context: Context, a: Whole, b: Whole, q: Whole, r: Whole) -> Array:
    """The gain K of u = −K x that makes ∫ xᵀ Q x + uᵀ R u least for ẋ = A x + B u. With one input, B may be a vector
    and R a number."""
    from scipy.linalg import solve_continuous_are

    gains = []
    for A, B, Q, R in zip(*same_batch(context, [a, b, q, r]), strict=True):
        context.spend(_COST_OF_A_REGULATOR + (A.size + B.size) ** 1.5)
        B, R = B.reshape(len(np.atleast_1d(B)), -1), np.atleast_2d(R)
        try:
            cost_to_go = solve_continuous_are(A, B, Q, R)
        except np.linalg.LinAlgError:
            raise OutOfRange("No gain makes this system stable.") from None
        gains.append(np.linalg.solve(R, B.T @ cost_to_go))
    return np.array(gains)
