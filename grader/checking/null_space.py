"""The part of a joint motion that leaves the tool where it is."""

import numpy as np

from reference import Chain, Space, space_rows
from reference.batch import Array
from reference.rank import pseudo_inverse


def null_part(chain: Chain, space: Space, q: Array, vectors: Array) -> Array:
    """(I − J⁺J) v, for each row of `q` and of `vectors`."""
    jacobians = chain.jacobian(q)[:, space_rows(space)]
    return np.asarray(vectors - (pseudo_inverse(jacobians) @ (jacobians @ vectors[..., None]))[..., 0])
