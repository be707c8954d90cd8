"""Slips in a product of exponentials: in the screw axes, in Rodrigues' formula, in the product, or in the adjoint."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from grader.diagnosis.altering.arms import ArmBatch
from grader.diagnosis.altering.products import BatchFrames
from grader.diagnosis.slip import UNUSUAL, Hypothesis, Slip
from grader.diagnosis.slips.factors import FACTOR_COUNT, FACTOR_ORDER
from grader.diagnosis.slips.typos import ELEMENTWISE_PRODUCT
from reference import Chain, inverse_pose
from reference.batch import Array
from reference.rotations import skew

WRONG_EXPONENTIAL = Slip(
    "wrong_exponential",
    title="Mistake in the product of exponentials",
    credit=0.25,
)

# R = I + a [ω] + b [ω]², and p = (c I + d [ω] + e [ω]²) v. Each of a to e is a mix of 1, θ, sin θ and cos θ.
_COEFFICIENTS = {
    "the term sin θ [ω] of R": (0, 0, 1, 0),
    "the term (1 − cos θ) [ω]² of R": (1, 0, 0, -1),
    "the term θ v of p": (0, 1, 0, 0),
    "the term (1 − cos θ) [ω] v of p": (1, 0, 0, -1),
    "the term (θ − sin θ) [ω]² v of p": (0, 1, -1, 0),
}
_RIGHT_MIXES = np.array(list(_COEFFICIENTS.values()), dtype=float)
_ADJOINTS = {
    "left out": "lacks its block [p] R",
    "negated": "has −[p] R instead of [p] R",
    "reversed": "has R [p] instead of [p] R",
    "not rotated": "has [p] instead of [p] R",
    "entrywise": "multiplies [p] and R entry by entry",
    "other corner": "has [p] R in the corner that suits the other order of v and ω",
    "transposed": "has Rᵀ instead of R",
}


class ExponentialMethod(NamedTuple):
    """One student's way from the screw axes to the pose and the space Jacobian."""

    hypothesis: Hypothesis
    mixes: Array = _RIGHT_MIXES
    # What multiplies the entries of a skew matrix, and the v of each screw axis.
    skew_signs: Array = np.ones((3, 3))
    v_signs: Array | float = 1.0
    # The step that is done in another way, and that way. `walk` knows them by these words.
    step: str = ""
    way: str = ""


class Exponentials(ArmBatch):
    """A batch of arms, each with one slip in T = e^([S₁] q₁) ⋯ e^([Sₙ] qₙ) M or in its space Jacobian."""

    def __init__(self, arm: Chain) -> None:
        self._methods = _methods(tuple(arm.revolute))
        at_home = ArmBatch(arm, []).walk(np.zeros((1, arm.n)))
        self._homes, self._space_axes = at_home.poses[0, 0], at_home.screws[0, 0].T
        super().__init__(arm, [method.hypothesis for method in self._methods])

    def walk(self, q: Array) -> BatchFrames:
        methods = [self._methods[index] for index in self.chosen]
        skew_signs = np.array([method.skew_signs for method in methods])[:, None, None]
        v, omega = self._screw_axes(methods)
        # From here on, the axes run over the methods, the configurations and the joints.
        exponentials = _exponentials(methods, skew_signs * skew(omega), v, q)
        products = _products(methods, exponentials)
        poses = np.concatenate([products, products[:, :, -1:]], axis=2)
        poses[:, :, -1] = _with_home(methods, products[:, :, -1], self._homes[-1])
        poses[:, :, :-1] = products @ self._homes[:-1]
        before = products[:, :, :-1]
        before = _by_way(methods, "columns", before, {"at home": np.eye(4), "inverse": inverse_pose(before)})
        return BatchFrames(poses, _moved(methods, before, skew_signs, v[..., None], omega[..., None]).mT)

    def _screw_axes(self, methods: list[ExponentialMethod]) -> tuple[Array, Array]:
        """v and ω, each (H, 1, n, 3)."""
        v, omega = self._space_axes[:, :3], self._space_axes[:, 3:]
        rotation, origin = self._homes[-1, :3, :3], self._homes[-1, :3, 3]
        in_body = np.hstack([(v + np.cross(omega, origin)) @ rotation, omega @ rotation])
        axes = np.array([np.hstack([v * method.v_signs, omega]) for method in methods])
        others = {"body": in_body, "swapped": np.hstack([omega, v])}
        axes = _by_way(methods, "axes", axes, others)
        return axes[:, None, :, :3], axes[:, None, :, 3:]


def _by_way(methods: list[ExponentialMethod], step: str, right: Array, others: dict[str, Array]) -> Array:
    """One row for each method: the row of `right`, or of `others` if the method does this step in another way."""
    chosen = right.copy()
    for row, method in enumerate(methods):
        if method.step == step:
            chosen[row] = np.broadcast_to(others[method.way], right.shape)[row]
    return chosen


def _exponentials(methods: list[ExponentialMethod], skews: Array, v: Array, q: Array) -> Array:
    mixes = np.array([method.mixes for method in methods])
    functions = np.array([np.ones_like(q), q, np.sin(q), np.cos(q)])
    a, b, c, d, e = np.einsum("hcf,fkn->chkn", mixes, functions)[..., None, None]
    squares = _by_way(methods, "square", skews @ skews, {"entrywise": skews * skews, "left out": skews})
    exponentials = np.zeros((len(methods), *q.shape, 4, 4))
    exponentials[..., :3, :3] = np.eye(3) + a * skews + b * squares
    exponentials[..., :3, 3:] = (c * np.eye(3) + d * skews + e * squares) @ v[..., None]
    exponentials[..., 3, 3] = 1
    twists = np.zeros(exponentials.shape)
    twists[..., :3, :3], twists[..., :3, 3] = skews, v
    return _by_way(methods, "exponential", exponentials, {"entrywise": np.exp(twists * q[..., None, None])})


def _products(methods: list[ExponentialMethod], exponentials: Array) -> Array:
    """1, E₁, E₁ E₂, ... along the third axis."""
    so_far = np.broadcast_to(np.eye(4), exponentials[:, :, 0].shape)
    products = [so_far]
    for new in np.moveaxis(exponentials, 2, 0):
        others = {"on the left": new @ so_far, "overwritten": new, "entrywise": so_far * new}
        so_far = _by_way(methods, "product", so_far @ new, others)
        products.append(so_far)
    return np.stack(products, axis=2)


def _with_home(methods: list[ExponentialMethod], product: Array, home: Array) -> Array:
    not_turned, turned_back = home.copy(), home.copy()
    not_turned[:3, :3], turned_back[:3, :3] = np.eye(3), home[:3, :3].T
    others = {
        "left out": product,
        "on the left": home @ product,
        "entrywise": product * home,
        "not turned": product @ not_turned,
        "turned back": product @ turned_back,
    }
    return _by_way(methods, "home", product @ home, others)


def _moved(methods: list[ExponentialMethod], poses: Array, skew_signs: Array, v: Array, omega: Array) -> Array:
    """Ad(T) S for each joint's pose T and screw axis S, (H, K, n, 6)."""
    rotations, skews = poses[..., :3, :3], skew_signs * skew(poses[..., :3, 3])
    rotations = _by_way(
        methods, "adjoint", rotations, dict.fromkeys(_ADJOINTS, rotations) | {"transposed": rotations.mT}
    )
    block = skews @ rotations
    others = {
        "left out": 0 * block,
        "negated": -block,
        "reversed": rotations @ skews,
        "not rotated": skews,
        "entrywise": skews * rotations,
        "other corner": 0 * block,
        "transposed": block,
    }
    linear = rotations @ v + _by_way(methods, "adjoint", block, others) @ omega
    is_in_other_corner = np.array([method.way == "other corner" for method in methods]).reshape(-1, 1, 1, 1, 1)
    angular = rotations @ omega + is_in_other_corner * (block @ v)
    return np.concatenate([linear, angular], axis=-2)[..., 0]


@cache
def _methods(revolute: tuple[bool, ...]) -> list[ExponentialMethod]:
    return [*_wrong_axes(revolute), *_wrong_exponentials(), *_wrong_products()]


def _hypothesis(finding: str, rarity: float = UNUSUAL) -> Hypothesis:
    return WRONG_EXPONENTIAL.hypothesis(rarity, finding=finding)


def _wrong_axes(revolute: tuple[bool, ...]) -> Iterator[ExponentialMethod]:
    n = len(revolute)
    rule = "Use v = −ω × r, where r is a point on the axis."
    yield ExponentialMethod(
        _hypothesis(f"The v of every screw axis has the wrong sign. {rule}", UNUSUAL - 1), v_signs=-1.0
    )
    if any(revolute) and not all(revolute):
        hypothesis = _hypothesis(f"The v of every joint that turns has the wrong sign. {rule}", UNUSUAL - 1)
        yield ExponentialMethod(hypothesis, v_signs=np.where(revolute, -1, 1)[:, None])
    for joint in range(n):
        is_joint = np.arange(n)[:, None] == joint
        for sign, fault in ((-1, "has the wrong sign"), (0, "is zero")):
            hypothesis = _hypothesis(f"The v of screw axis {joint + 1} {fault}. {rule}")
            yield ExponentialMethod(hypothesis, v_signs=np.where(is_joint, sign, 1))
    yield ExponentialMethod(
        _hypothesis("You use the screw axes of the body frame in the space form. Use those of the space frame."),
        step="axes",
        way="body",
    )
    yield ExponentialMethod(
        _hypothesis("Your screw axes have v and ω in the other order. Swap the two halves."), step="axes", way="swapped"
    )


def _wrong_exponentials() -> Iterator[ExponentialMethod]:
    for index, (term, mix) in enumerate(zip(_COEFFICIENTS, _RIGHT_MIXES, strict=True)):
        wrong = [("has the wrong sign", -mix), ("is left out", 0 * mix), ("lacks its factor in θ", np.eye(4)[0])]
        wrong.append(("has sine and cosine mixed up", mix[[0, 1, 3, 2]]))
        for part in np.flatnonzero(mix):
            one = mix * np.eye(4)[part]
            wrong += [("has a wrong sign within", mix - 2 * one), ("lacks a part", mix - one)]
        distinct = {tuple(new): fault for fault, new in reversed(wrong) if (new != mix).any()}
        for new, fault in distinct.items():
            mixes = np.where(np.arange(5)[:, None] == index, new, _RIGHT_MIXES)
            yield ExponentialMethod(
                _hypothesis(f"In your exponential, {term} {fault}. Check it against the textbook formula."), mixes
            )
    only_sliding = _RIGHT_MIXES * [[1], [1], [1], [0], [0]]
    yield ExponentialMethod(
        _hypothesis("In your exponential, p is θ v, which holds only for a joint that slides. Add the terms in [ω]."),
        only_sliding,
    )
    yield ExponentialMethod(
        ELEMENTWISE_PRODUCT.hypothesis(UNUSUAL, finding="[ω] is squared"), step="square", way="entrywise"
    )
    yield ExponentialMethod(
        _hypothesis("Your exponential has [ω] instead of [ω]². Square the skew matrix."), step="square", way="left out"
    )
    yield ExponentialMethod(
        _hypothesis("Your skew matrix is transposed. Check that [ω] x equals ω × x."), skew_signs=-np.ones((3, 3))
    )
    for row, column in np.argwhere(1 - np.eye(3)):
        signs = np.ones((3, 3))
        signs[row, column] = -1
        finding = (
            f"Entry ({row + 1}, {column + 1}) of your skew matrix has the wrong sign. Check that [ω] x equals ω × x."
        )
        yield ExponentialMethod(_hypothesis(finding), skew_signs=signs)


def _wrong_products() -> Iterator[ExponentialMethod]:
    explanations = {
        ("product", "on the left"): (FACTOR_ORDER, "Each new exponential is multiplied on the left"),
        ("product", "overwritten"): (FACTOR_COUNT, "Each new exponential replaces your product so far"),
        ("product", "entrywise"): (ELEMENTWISE_PRODUCT, "Your exponentials are multiplied"),
        ("home", "left out"): (FACTOR_COUNT, "The home pose M is missing from your product"),
        ("home", "on the left"): (FACTOR_ORDER, "The home pose M comes first, although the axes are the space frame's"),
        ("home", "entrywise"): (ELEMENTWISE_PRODUCT, "The home pose M is multiplied"),
        ("home", "not turned"): (
            WRONG_EXPONENTIAL,
            "Your home pose M has no rotation. Include the tool's orientation at q = 0.",
        ),
        ("home", "turned back"): (
            WRONG_EXPONENTIAL,
            "The rotation of your home pose M is transposed. Put the tool's axes in its columns.",
        ),
        ("exponential", "entrywise"): (
            WRONG_EXPONENTIAL,
            "You take exp of each entry. Use the matrix exponential, expm.",
        ),
        ("columns", "at home"): (
            WRONG_EXPONENTIAL,
            "Your columns are the screw axes at q = 0. Move each by the adjoint of the exponentials before it.",
        ),
        ("columns", "inverse"): (
            WRONG_EXPONENTIAL,
            "You move each screw axis by the inverse of the product before it. Use the product itself.",
        ),
    }
    explanations |= {
        ("adjoint", way): (WRONG_EXPONENTIAL, f"Your adjoint {fault}. Check its four blocks.")
        for way, fault in _ADJOINTS.items()
    }
    for (step, way), (slip, finding) in explanations.items():
        yield ExponentialMethod(slip.hypothesis(UNUSUAL - 0.2, finding=finding), step=step, way=way)
