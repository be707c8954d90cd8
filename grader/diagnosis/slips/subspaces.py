"""Slips in taking a basis from the singular value decomposition J = U Σ Vᵀ."""

import numpy as np

from grader.diagnosis.slip import Slip
from reference.batch import Array

OTHER_SUBSPACE = Slip(
    "other_subspace",
    title="Wrong subspace",
    credit=0.25,
    message="This is a basis of the {found}. Take the columns of the SVD that span the {asked} instead.",
)
ROWS_FOR_COLUMNS = Slip(
    "rows_for_columns",
    title="Rows of the SVD instead of columns",
    credit=0.5,
    message="These are rows of {factor} from the SVD. Take its columns instead.{hint}",
)
NUMPY_HINT = " The third result of numpy's `svd` is Vᵀ, not V."
_SAME = 2e-3


def took_work(columns: Array) -> bool:
    """Whether a basis had to be calculated. Some arms' subspaces are just columns of an identity matrix."""
    return bool((np.abs(columns - columns.round()) > _SAME).any())


def are_rows_of(factor: Array, singular_values: Array, places: slice, columns: Array) -> bool:
    """Whether `columns` are the rows `places` of U or V, as any program might give that factor.

    A singular vector's sign is arbitrary, and those of equal singular values may be mixed. Neither changes the length
    of the part of a row that belongs to one singular value.
    """
    rows = factor[places].T
    if rows.shape != columns.shape or not took_work(columns):
        return False
    sigma = np.pad(singular_values, (0, len(factor) - len(singular_values)))
    together = np.abs(sigma[:, None] - sigma) < 1e-6 * sigma[0]
    return bool(np.abs(np.sqrt(together @ rows**2) - np.sqrt(together @ columns**2)).max() < _SAME)
