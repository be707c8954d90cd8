"""Many products of elementary transforms, multiplied out at once.

The tables here depend only on how an arm is built, not on its numbers, so one set serves a whole class.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reference import Chain
from reference.amounts import Term, Values
from reference.batch import Array
from reference.transforms import Transform, Transforms

# The transforms of links 1 to n, and then those of the tool.
LinkFactors = tuple[Transforms, ...]
# What an entry of an elementary matrix is a multiple of.
ONE, COSINE, SINE, AMOUNT = range(4)
# Each is a row, a column, one of those parts, and its factor.
Entries = tuple[tuple[int, int, int, float], ...]
NOTHING = Transform(False, 0, Term(0.0))


class Typo(NamedTuple):
    """Entries that are wrong in every matrix of one sort, such as Rx."""

    rotates: bool
    axis: int
    entries: Entries


class Product(NamedTuple):
    """One student's chain. A joint's variable may stand in it anywhere, and any number of times."""

    links: LinkFactors
    # For a student who reads the joints' axes from their frames: after how many factors each is read. Without it, the
    # Jacobian is the derivative of this very chain.
    axis_places: tuple[int, ...] | None = None
    typo: Typo | None = None


class BatchFrames(NamedTuple):
    """The frames and joint screws of H arms at K configurations, in the base frame."""

    poses: Array  # (H, K, n + 2, 4, 4): the base, the links and the tool
    screws: Array  # (H, K, 6, n): each joint's [o × z; z]


def links_of(arm: Chain) -> LinkFactors:
    """The transforms of each link of the arm, and then those of its tool."""
    return (*arm._links, arm._tool)


def joint_places(links: LinkFactors, joints: Sequence[str]) -> list[int]:
    """Where each joint stands within its link."""
    return [[factor.amount.name for factor in link].index(joint) for link, joint in zip(links, joints, strict=False)]


class Products:
    """Tables that multiply out H chains at once. `given` is the right chain, and `products` are the altered ones."""

    def __init__(self, given: LinkFactors, joints: tuple[str, ...], products: Sequence[Product]) -> None:
        self.joints = joints
        flat = [sum(product.links, ()) for product in products]
        # The chains are alike, so there are few distinct factors. Each is worked out once.
        distinct: dict[tuple[Transform, Typo | None], int] = {(NOTHING, None): 0}
        self.factors = np.zeros((len(products), max(map(len, flat))), dtype=int)
        for row, (product, transforms) in enumerate(zip(products, flat, strict=True)):
            keys = [(transform, product.typo) for transform in transforms]
            self.factors[row, : len(keys)] = [distinct.setdefault(key, len(distinct)) for key in keys]
        self.templates = np.array([_template(transform, typo) for transform, typo in distinct])
        terms = [transform.amount for transform, _ in distinct]
        self.constants = [name for name in dict.fromkeys(term.name for term in terms) if name not in joints]
        names = [*joints, *self.constants]
        self.sources = np.array([names.index(term.name) for term in terms])
        self.multipliers = np.array([term.factor for term in terms])
        self.ends = np.array([np.cumsum([0, *map(len, product.links)]) for product in products])
        self._find_joints(given, products)

    def _find_joints(self, given: LinkFactors, products: Sequence[Product]) -> None:
        """For each factor that a Jacobian's column is read from: its place, axis and type, and its share in each."""
        given_factors = [given[link][place] for link, place in enumerate(joint_places(given, self.joints))]
        moving = []
        for product in products:
            if product.axis_places:
                moving.append(list(zip(product.axis_places, given_factors, strict=True)))
            else:
                factors = enumerate(sum(product.links, ()))
                moving.append([(place, factor) for place, factor in factors if factor.amount.name in self.joints])
        shape = len(products), max(map(len, moving))
        self.places = np.zeros(shape, dtype=int)
        self.axes = np.zeros(shape, dtype=int)
        self.turns = np.zeros(shape, dtype=bool)
        self.shares = np.zeros((*shape, len(self.joints)))
        for row, factors_read in enumerate(moving):
            for slot, (place, factor) in enumerate(factors_read):
                self.places[row, slot] = place
                self.axes[row, slot] = factor.axis
                self.turns[row, slot] = factor.rotates
                self.shares[row, slot, self.joints.index(str(factor.amount.name))] = factor.amount.factor

    def matrices(self, arm: Chain, q: Array, rows: Array) -> Array:
        """The factors of the chains `rows` with the arm's numbers, at configurations (K, n): (m, H, K, 4, 4)."""
        values = Values(arm.parameters)
        constants = [values.of_term(Term(1.0, name)) for name in self.constants]
        sources = np.vstack([q.T, np.outer(constants, np.ones(len(q)))])
        amounts = self.multipliers[:, None] * sources[self.sources]
        parts = np.stack([np.ones_like(amounts), np.cos(amounts), np.sin(amounts), amounts], axis=-1)
        distinct = (parts @ self.templates).reshape(-1, len(q), 4, 4)
        return np.asarray(distinct[self.factors[rows].T])

    def frames(self, running: Array, rows: Array) -> BatchFrames:
        """The poses and joint screws of the chains `rows`, from the running products of their `matrices`."""
        arms = np.arange(len(rows))[:, None]
        poses = running[self.ends[rows], arms].swapaxes(1, 2)
        axes = running[self.places[rows], arms, :, :3, self.axes[rows]]
        origins = running[self.places[rows], arms, :, :3, 3]
        screws = screws_of(axes, origins, self.turns[rows][:, :, None, None])
        return BatchFrames(poses, screws.transpose(0, 2, 3, 1) @ self.shares[rows][:, None])


def running_products(matrices: Array) -> Array:
    """The partial products 1, A_1, A_1 A_2, ... of the matrices along the first axis."""
    running = np.empty((len(matrices) + 1, *matrices.shape[1:]))
    running[0] = np.eye(4)
    for index, matrix in enumerate(matrices):
        np.matmul(running[index], matrix, out=running[index + 1])
    return running


def screws_of(axes: Array, origins: Array, turns: Array) -> Array:
    """The joints' screws along the last axis: [o × z; z] for a revolute joint, and [z; 0] for a prismatic one."""
    return np.concatenate([np.where(turns, cross(origins, axes), axes), axes * turns], axis=-1)


def cross(a: Array, b: Array) -> Array:
    """a × b along the last axis. On small arrays, numpy's own takes several times as long."""
    ax, ay, az, bx, by, bz = a[..., 0], a[..., 1], a[..., 2], b[..., 0], b[..., 1], b[..., 2]
    x = ay * bz - az * by
    result = np.empty((*x.shape, 3))
    result[..., 0], result[..., 1], result[..., 2] = x, az * bx - ax * bz, ax * by - ay * bx
    return result


def moving_entries(rotates: bool, axis: int) -> list[tuple[int, int, int, float]]:
    """The entries in which an elementary rotation or translation differs from the identity."""
    if not rotates:
        return [(axis, 3, AMOUNT, 1.0)]
    u, v = (axis + 1) % 3, (axis + 2) % 3
    return [(u, u, COSINE, 1.0), (u, v, SINE, -1.0), (v, u, SINE, 1.0), (v, v, COSINE, 1.0)]


def _template(transform: Transform, typo: Typo | None) -> Array:
    """The matrix as multiples of 1, cos, sin and the amount, (4, 16)."""
    template = np.zeros((4, 4, 4))
    template[ONE] = np.eye(4)
    entries = moving_entries(transform.rotates, transform.axis)
    if typo and (typo.rotates, typo.axis) == (transform.rotates, transform.axis):
        entries += typo.entries
    for row, column, part, factor in entries:
        template[:, row, column] = 0
        template[part, row, column] = factor
    return template.reshape(4, 16)
