"""Slips in a Jacobian that is found by differentiating the pose: one step of that recipe is broken in each."""

from itertools import product
from typing import NamedTuple

import numpy as np

from grader.diagnosis.altering.arms import ArmBatch, right_products, unaltered
from grader.diagnosis.slip import COMMON, UNUSUAL, Hypothesis, Slip
from reference import Chain
from reference.batch import Array
from reference.rotations import skew

ROTATION_NOT_UNDONE = Slip(
    "rotation_not_undone",
    title="ω read wrongly from dR/dq",
    credit=0.5,
    message="You read ω from {what}. Read it from the matrix product (dR/dq)·Rᵀ, where R is the rotation of the whole "
    "chain.",
)
WRONG_DERIVATIVE = Slip(
    "wrong_derivative",
    title="Wrong derivative of a transform",
    credit=0.5,
    message="{finding}. Differentiate each entry of the joint's matrix with respect to the joint variable. A constant "
    "entry gives 0.",
)
FINITE_DIFFERENCES = Slip(
    "finite_differences",
    title="Finite-difference step too large",
    credit=0.5,
    message="You used {which} differences with a step of {step:g}, which is not accurate enough. Differentiate "
    "exactly, or use central differences with a step near 1e-6.",
)


class DerivativeMethod(NamedTuple):
    """One student's way from the factors to a column."""

    hypothesis: Hypothesis
    # What the derivative of a joint's matrix A is taken as: see `_derivatives`.
    derivative: str = "right"
    # What is done to dR/dq before ω is read from it: see `_skew_matrices`.
    undoing: str = "right"
    # For finite differences, how far ahead and behind the two poses are taken.
    steps: tuple[float, float] = (0.0, 0.0)
    # For a mistyped entry: the axis of the rotations whose derivative has it, its row and its column.
    entry: tuple[int, int, int] | None = None


_TYPOS = ("has the wrong sign", "is not differentiated", "is zero", "is 1, not 0")


def _recipes() -> list[DerivativeMethod]:
    recipes = []
    for undoing, what in {
        "none": "dR/dq itself",
        "not transposed": "dR/dq times R",
        "on the left": "Rᵀ times dR/dq, which gives it along the moving axes",
        "entrywise": "dR/dq times Rᵀ entry by entry",
    }.items():
        recipes.append(DerivativeMethod(ROTATION_NOT_UNDONE.hypothesis(COMMON + 0.5, what=what), undoing=undoing))
    for derivative, finding in {
        "corner kept": "Your derivative matrices keep the 1 in their last row",
        "axis kept": "Your derivative matrices keep the 1 of the rotation's own axis",
        "both kept": "Your derivative matrices keep the ones of the transform",
        "all ones kept": "Your derivative matrices keep the ones of the transform",
        "slide kept": "The derivative of your translation keeps the ones of the transform",
        "cosine's sign": "In your derivative matrices, the derivative of cos is +sin",
        "sine's sign": "In your derivative matrices, the derivative of sin is −cos",
        "generator": "Your derivative matrices are those at a joint value of zero",
        "undone": "You use the joint's matrix instead of its derivative",
    }.items():
        recipes.append(DerivativeMethod(WRONG_DERIVATIVE.hypothesis(COMMON + 1, finding=finding), derivative))
    for axis, row, column in np.ndindex(3, 4, 4):
        is_moving = not {row, column} & {axis, 3}
        for fault in _TYPOS[:3] if is_moving else _TYPOS[3:]:
            finding = f"Entry ({row + 1}, {column + 1}) of your derivative of R{'xyz'[axis]} {fault}"
            recipes.append(
                DerivativeMethod(
                    WRONG_DERIVATIVE.hypothesis(UNUSUAL, finding=finding), fault, entry=(axis, row, column)
                )
            )
    sides = {"forward": (1, 0), "backward": (0, -1), "central": (1, -1)}
    for step, which in product((1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001), sides):
        hypothesis = FINITE_DIFFERENCES.hypothesis(UNUSUAL, which=which, step=step)
        steps = step * sides[which][0], step * sides[which][1]
        recipes += [
            DerivativeMethod(hypothesis, "differences", undoing, steps) for undoing in ("right", "skew part", "exact")
        ]
    return recipes


_RECIPES = _recipes()
_HYPOTHESES = [recipe.hypothesis for recipe in _RECIPES]
_STEPS = np.array([recipe.steps for recipe in _RECIPES])
_MISTYPED = np.array([[place == recipe.entry for place in np.ndindex(3, 4, 4)] for recipe in _RECIPES]).reshape(
    -1, 3, 4, 4
)
_DERIVATIVES = np.array([recipe.derivative for recipe in _RECIPES])
_UNDOINGS = np.array([recipe.undoing for recipe in _RECIPES])


class Derivatives(ArmBatch):
    """A batch of arms, each with one wrong way to read column i of the Jacobian from A_1 ⋯ (dA_k/dq_i) ⋯ A_m."""

    def __init__(self, arm: Chain) -> None:
        super().__init__(arm, _HYPOTHESES)

    def columns(self, q: Array, link: int, point: Array) -> Array:
        products = right_products(self.arm)
        right_arm = unaltered(self.arm, q)
        matrices, running, places = right_arm.matrices[:, 0], right_arm.running[:, 0], products.places[0]
        pose = running[products.ends[0, link]]
        at_point = pose.copy()
        at_point[:, :3, 3] = point[0]
        after = np.linalg.solve(running[places + 1], at_point)
        # These are (H, n, K, 4, 4).
        slopes = running[places] @ self._derivatives(matrices[places]) @ after
        skews = self._skew_matrices(slopes[..., :3, :3], pose[:, :3, :3])
        jacobian = np.concatenate([slopes[..., :3, 3], skews[..., [2, 0, 1], [1, 2, 0]]], axis=-1).transpose(0, 2, 3, 1)
        right = super().columns(q, link, point)
        # ω may have been found exactly beside a v by differences.
        jacobian[_UNDOINGS[self.chosen] == "exact", :, 3:] = right[0, :, 3:]
        jacobian[..., link:] = 0
        return jacobian

    def columns_of_links(self, q: Array, points: Array) -> Array:
        return np.stack([self.columns(q, link + 1, points[:, :, link]) for link in range(self.n)], axis=2)

    def _derivatives(self, matrices: Array) -> Array:
        """Each method's derivatives of the joints' matrices, which are (n, K, 4, 4)."""
        products = right_products(self.arm)
        turns = products.turns[0][:, None, None, None]
        axes = np.eye(3)[products.axes[0]] * products.shares[0].sum(axis=0)[:, None]
        generators = np.zeros((self.n, 1, 4, 4))
        generators[:, 0, :3, :3] = skew(axes) * turns[:, 0]
        generators[:, 0, :3, 3] = axes * ~turns[:, 0, 0]
        right = matrices @ generators
        corner = np.diag([0.0, 0, 0, 1])
        own_axis = turns * (np.eye(4) * (np.arange(4) == products.axes[0][:, None, None, None]))
        on_diagonal = turns & np.eye(4, dtype=bool)
        ways = {
            "right": right,
            "corner kept": right + corner,
            "axis kept": right + own_axis,
            "both kept": right + own_axis + turns * corner,
            "all ones kept": right + np.where(turns, own_axis + corner, np.eye(4)),
            "slide kept": right + ~turns * np.eye(4),
            "cosine's sign": np.where(on_diagonal, -right, right),
            "sine's sign": np.where(turns & ~on_diagonal, -right, right),
            "generator": generators + 0 * right,
            "undone": matrices,
        }
        # A(q + h) = A(q) (1 + sin h G + (1 − cos h) G²) for a turn, and A(q) (1 + h G) for a slide.
        ahead, behind = _STEPS[self.chosen].T.reshape(2, -1, 1, 1, 1, 1)
        span = np.where(ahead == behind, 1, ahead - behind)
        first = np.where(turns, (np.sin(ahead) - np.sin(behind)) / span, 1)
        second = (np.cos(behind) - np.cos(ahead)) / span
        derivatives = first * right + second * (right @ generators)
        chosen_ways = _DERIVATIVES[self.chosen]
        for way, wrong in ways.items():
            derivatives[chosen_ways == way] = wrong
        # For each recipe, flags the entries of the joints' matrices that it mistypes.
        mistyped = _MISTYPED[self.chosen][:, products.axes[0], None] & turns
        for typo, entries in zip(_TYPOS, (-right, matrices, 0 * right, 1 + 0 * right), strict=True):
            rows = chosen_ways == typo
            derivatives[rows] = np.where(mistyped[rows], entries, right)
        return np.asarray(derivatives)

    def _skew_matrices(self, slopes: Array, rotation: Array) -> Array:
        skews = slopes @ rotation.mT
        undoings = _UNDOINGS[self.chosen]
        ways = {
            "none": lambda slope: slope,
            "not transposed": lambda slope: slope @ rotation,
            "on the left": lambda slope: rotation.mT @ slope,
            "entrywise": lambda slope: slope * rotation.mT,
            "skew part": lambda slope: (slope @ rotation.mT - rotation @ slope.mT) / 2,
        }
        for way, undo in ways.items():
            skews[undoings == way] = undo(slopes[undoings == way])  # type: ignore[no-untyped-call]
        return np.asarray(skews)
