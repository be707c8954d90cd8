"""Many altered arms as one `Chain`, so that a task's own `compute` gives its value for all of them in one call."""

from collections.abc import Callable, Hashable, Sequence
from copy import copy
from functools import lru_cache
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from grader.diagnosis.altering.products import (
    BatchFrames,
    LinkFactors,
    Product,
    Products,
    cross,
    links_of,
    running_products,
)
from grader.diagnosis.slip import Hypothesis
from reference import Chain, ChainError, Dynamics
from reference.batch import Array
from reference.chain import Frame
from reference.jacobians import rotated

_STEP = 1e-6
_MAX_REMEMBERED = 8

Result = TypeVar("Result")


class Masses(NamedTuple):
    """The masses, centres of mass and inertias of the links of H arms at K configurations, in the base frame."""

    masses: Array  # (H, 1, n)
    centres: Array  # (H, K, n, 3)
    inertias: Array  # (H, K, n, 3, 3)


class ArmBatch(Chain):
    """The arm as `count` students have it, each with one slip.

    A method takes H·K rows of joint values, the same K for each arm, and gives H·K results. With one arm it is an
    ordinary chain. The work is done in three stages, of which a family overrides the one where its slips are made:
    `walk` gives the frames, `columns` a Jacobian from the frames, and `masses` what the links carry.
    """

    __hash__ = object.__hash__

    def __init__(self, arm: Chain, hypotheses: Sequence[Hypothesis]) -> None:
        vars(self).update(vars(arm))
        self.arm = arm
        self.hypotheses = hypotheses
        # Which of the hypotheses are meant.
        self.chosen = np.arange(len(hypotheses))
        self._remembered: dict[Hashable, Any] = {}

    def __eq__(self, other: object) -> bool:
        return self is other

    @property
    def count(self) -> int:
        """How many arms are in this batch."""
        return len(self.chosen)

    def only(self, index: int) -> Chain:
        """The arm with one of the slips."""
        return self._narrowed(index)

    def _narrowed(self, index: int) -> Self:
        single = copy(self)
        single.chosen = np.array([index])
        single._remembered = {}
        return single

    def with_limits(self, q_min: ArrayLike, q_max: ArrayLike) -> Self:
        limited = copy(self)
        vars(limited).update(vars(self.arm.with_limits(q_min, q_max)))
        return limited

    def with_parameters(self, **changes: Any) -> Self:
        raise ChainError("An arm with a slip in it keeps the numbers that it was made with.")

    def walk(self, q: Array) -> BatchFrames:
        """The frames at configurations (K, n). Where all the arms agree, the first axis has length 1."""
        return unaltered(self.arm, q).frames

    def columns(self, q: Array, link: int, point: Array) -> Array:
        """The Jacobian (H, K, 6, n) of `point`, (H, K, 3), which moves with the frame `link`."""
        jacobian = at_point(self.frames(q).screws, point)
        jacobian[..., link:] = 0
        return jacobian

    def columns_of_links(self, q: Array, points: Array) -> Array:
        """`columns` for a point of each link, (H, K, n, 3), all at once: (H, K, n, 6, n)."""
        return np.asarray(at_point(self.frames(q).screws[:, :, None], points) * np.tri(self.n)[:, None])

    def masses(self, q: Array) -> Masses:
        """Each link's mass, where it lies, and its inertia."""
        masses, centres, tensors = self.arm._mass_table
        poses = self.frames(q).poses[:, :, 1:-1]
        rotations = poses[..., :3, :3]
        places = poses[..., :3, 3] + (rotations @ centres[..., None])[..., 0]
        return Masses(masses[None, None], places, rotations @ tensors @ rotations.mT)

    def frames(self, q: Array) -> BatchFrames:
        """The result of `walk`, remembered for the other tasks at the same configuration."""
        return self._remember(("frames", q.tobytes()), lambda: self.walk(q))

    def _remember(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """A student's other tasks and later attempts need the same results. They are shared: do not change them."""
        if key not in self._remembered:
            if len(self._remembered) >= _MAX_REMEMBERED:
                self._remembered.clear()
            self._remembered[key] = compute()
        result: Result = self._remembered[key]
        return result

    def fk(self, q: ArrayLike, link: Frame = "tool") -> Array:
        return self._as_rows(q, self.frames(self._shared(q)).poses[:, :, self._frame_index(link)])

    def jacobian(
        self, q: ArrayLike, *, method: Any = None, link: Frame = "tool", point: Any = None, frame: Frame = 0
    ) -> Array:
        shared, body = self._shared(q), self._frame_index(link)
        poses = self.frames(shared).poses
        local = np.append(np.zeros(3) if point is None else point, 1)
        key = "jacobian", shared.tobytes(), body, local.tobytes()
        jacobian = self._remember(key, lambda: self.columns(shared, body, poses[:, :, body, :3] @ local))
        if frame != 0:
            jacobian = rotated(jacobian, poses[:, :, self._frame_index(frame), :3, :3].mT)
        return self._as_rows(q, jacobian)

    def space_jacobian(self, q: ArrayLike) -> Array:
        shared = self._shared(q)
        return self._as_rows(q, self.columns(shared, self.n + 1, np.zeros((1, len(shared), 3))))

    def link_jacobian(self, q: ArrayLike, link: int) -> Array:
        shared = self._shared(q)
        return self._as_rows(q, self.columns(shared, link, self.masses(shared).centres[:, :, link - 1]))

    def twist(self, q: ArrayLike, dq: ArrayLike) -> Array:
        return np.asarray((self.jacobian(q) @ np.asarray(dq)[..., None])[..., 0])

    def mass_matrix(self, q: ArrayLike) -> Array:
        return self._as_rows(q, self._mass_matrices_at(self._shared(q)))

    def coriolis(self, q: ArrayLike, dq: ArrayLike) -> Array:
        """The Coriolis matrix as a student finds it: by differentiating their own M."""
        shared = self._shared(q)
        symbols = self._remember(("christoffel symbols", shared.tobytes()), lambda: self._christoffel_symbols(shared))
        return self._as_rows(q, (symbols @ self._shared(dq)[:, None, :, None])[..., 0])

    def _christoffel_symbols(self, q: Array) -> Array:
        nudged = q + _STEP * np.eye(self.n)[:, None]
        matrices = self._mass_matrices(nudged.reshape(-1, self.n)).reshape(-1, *nudged.shape, self.n)
        return christoffel_symbols(np.moveaxis(matrices - self._mass_matrices_at(q)[:, None], 1, -1) / _STEP)

    def _mass_matrices_at(self, q: Array) -> Array:
        return self._remember(("mass matrices", q.tobytes()), lambda: self._mass_matrices(q))

    def gravity(self, q: ArrayLike) -> Array:
        bodies, jacobians = self._with_jacobians(self._shared(q))
        heights = -np.array(self.down) @ jacobians[..., :3, :]
        return self._as_rows(q, self.g0 * (bodies.masses[..., None] * heights).sum(axis=2))

    def potential_energy(self, q: ArrayLike) -> Array:
        bodies = self.masses(self._shared(q))
        return self._as_rows(q, -self.g0 * (bodies.masses * (bodies.centres @ self.down)).sum(axis=2))

    def dynamics(self, q: ArrayLike, dq: ArrayLike) -> Dynamics:
        return Dynamics(self.mass_matrix(q), self.coriolis(q, dq), self.gravity(q))

    def torque(self, q: ArrayLike, dq: ArrayLike, ddq: ArrayLike) -> Array:
        terms = self.dynamics(q, dq)
        return np.asarray(
            (terms.M @ np.asarray(ddq)[..., None] + terms.C @ np.asarray(dq)[..., None])[..., 0] + terms.g
        )

    def _with_jacobians(self, q: Array) -> tuple[Masses, Array]:
        """The masses, and the Jacobian of each, (H, K, n, 6, n)."""
        bodies = self.masses(q)
        return bodies, self.columns_of_links(q, bodies.centres)

    def _mass_matrices(self, q: Array) -> Array:
        bodies, jacobians = self._with_jacobians(q)
        linear, angular = jacobians[..., :3, :], jacobians[..., 3:, :]
        halves = np.broadcast_arrays(bodies.masses[..., None, None] * linear, bodies.inertias @ angular)
        momenta = np.concatenate(halves, axis=-2)
        # One product sums over the links and over the six rows.
        return np.asarray(_stacked(jacobians).mT @ _stacked(momenta))

    def _shared(self, q: ArrayLike) -> Array:
        """The K configurations that every arm of the batch is given."""
        return np.asarray(np.reshape(q, (self.count, -1, self.n))[0], dtype=float)

    def _as_rows(self, q: ArrayLike, values: Array) -> Array:
        """Results (H, K, ...) laid out as `q` is."""
        if np.ndim(q) == 1:
            return np.array(values[0, 0])
        return np.asarray(np.repeat(values, self.count // len(values), axis=0).reshape(-1, *values.shape[2:]))


def right_products(arm: Chain) -> Products:
    """The product tables of the unaltered arm."""
    return _right_products(links_of(arm), arm.joints)


class Unaltered(NamedTuple):
    """The arm without any slip, at K configurations. The arrays are shared: do not change them."""

    matrices: Array  # (m, 1, K, 4, 4): its factors A_1 to A_m
    running: Array  # (m + 1, 1, K, 4, 4): 1, A_1, A_1 A_2, ...
    frames: BatchFrames


def unaltered(arm: Chain, q: Array) -> Unaltered:
    """The arm's own factors and frames at configurations (K, n), which most families start from."""
    return _unaltered(arm, q.tobytes())


@lru_cache(maxsize=16)
def _unaltered(arm: Chain, configurations: bytes) -> Unaltered:
    products, only_row = right_products(arm), np.array([0])
    matrices = products.matrices(arm, np.frombuffer(configurations).reshape(-1, arm.n), only_row)
    running = running_products(matrices)
    return Unaltered(matrices, running, products.frames(running, only_row))


def at_point(screws: Array, point: Array) -> Array:
    """Jacobians (..., 6, n) with their reference point moved by `point`, (..., 3): v + ω × point."""
    angular = screws[..., 3:, :]
    linear = screws[..., :3, :] + cross(angular.mT, point[..., None, :]).mT
    return np.concatenate(np.broadcast_arrays(linear, angular), axis=-2)


def christoffel_symbols(slopes: Array) -> Array:
    """The Christoffel symbols c_ijk, from the derivatives ∂M_ij/∂q_k. Each is (..., n, n, n)."""
    return np.asarray((slopes + slopes.mT - np.moveaxis(slopes, -1, -3)) / 2)


def _stacked(per_link: Array) -> Array:
    return per_link.reshape(*per_link.shape[:2], -1, per_link.shape[-1])


@lru_cache(maxsize=256)
def _right_products(links: LinkFactors, joints: tuple[str, ...]) -> Products:
    return Products(links, joints, [Product(links)])
