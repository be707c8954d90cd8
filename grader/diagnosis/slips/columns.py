"""Slips in the columns [z × (p − o); z] of a Jacobian, found by fitting each to the arm's own axes and origins."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from grader.checking.verdict import Diagnosis
from grader.checking.wording import capitalised, listed
from grader.diagnosis.altering.arms import ArmBatch, right_products, unaltered
from grader.diagnosis.altering.products import cross
from grader.diagnosis.slip import COMMON, UNUSUAL, Hypothesis, Slip
from grader.diagnosis.slips.joints import JOINT_TYPE
from grader.diagnosis.slips.typos import ELEMENTWISE_PRODUCT
from reference import Chain
from reference.batch import Array

FRAME_OFF_BY_ONE = Slip(
    "frame_off_by_one",
    title="Frame index off by one",
    credit=0.5,
    message="{finding}. Column i needs the axis of joint i and a point on that axis, both in the base frame. Check "
    "which frame your index picks.",
)
WRONG_JOINT_AXIS = Slip(
    "wrong_joint_axis",
    title="Wrong joint axis in a column",
    credit=0.5,
    message="{finding}. Use the axis of joint i in column i, expressed in the base frame.",
)
WRONG_JOINT_ORIGIN = Slip(
    "wrong_joint_origin",
    title="Wrong lever arm in a column",
    credit=0.5,
    message="{finding}. In column i, use the lever arm p − o from the axis of joint i to the point whose velocity is "
    "asked for.",
)
LATER_JOINTS_KEPT = Slip(
    "later_joints_kept",
    title="Columns for later joints not zero",
    credit=0.5,
    message="Your Jacobian of a link has columns for joints that come after that link. Those joints do not move it, "
    "so set their columns to zero.",
)
# The pool holds each frame's four columns and three rows.
_PER_FRAME = 7


class VectorChoice(NamedTuple):
    """Where each column takes its axis or its origin from: for each joint, an index into the arm's pool of vectors."""

    indices: tuple[int, ...]
    # Completes "Column 4 uses ...". {before} and {after} are the neighbours of a single column.
    words: str
    slip: Slip
    rarity: float

    @property
    def frames(self) -> list[int]:
        """The frame that each vector belongs to."""
        return [index // _PER_FRAME for index in self.indices]


class ColumnRule(NamedTuple):
    """One student's way to make the columns. None is the right way."""

    axis: VectorChoice | None = None
    origin: VectorChoice | None = None
    # Which half of the column has the wrong axis: "v", "ω" or both.
    halves: str = "vω"
    # Where the lever arms end: a frame, and which of its four columns is taken for its origin.
    end: tuple[int, int] | None = None
    # A slip in the formula itself: see `_FORMULAS`.
    formula: str = ""


# The halves are named, since an assignment may put either of them first.
_SLIDING = "v is the joint's axis and ω is zero"
_FORMULAS = {
    "as revolute": f"the formula for a revolute joint, but the joint slides: {_SLIDING}",
    "as prismatic": "the formula for a prismatic joint, but the joint turns: v is z × (p − o) and ω is z",
    "slides and turns": f"an angular part, but the joint slides: {_SLIDING}",
    "axis below": f"the axis as the angular part, but the joint slides: {_SLIDING}",
    "entrywise": "",
    "later joints": "",
    "origin added": "p + o as the lever arm",
    "point left out": "−o as the lever arm",
    "origin alone": "o as the lever arm",
    "one link": "a lever arm that ends at the next joint",
}


class VectorPool:
    """Indices of an arm's vectors. Frames 0 to n + 1 are the base, the links and the tool; joints count from 0."""

    def __init__(self, n: int) -> None:
        self.n = n

    def frame(self, number: int) -> int:
        """The index of a link's frame. A number past the tool means the tool, and one before the base the base."""
        return min(max(number, 0), self.n + 1)

    def at_joint(self, joint: int) -> int:
        """The frame in which a joint acts."""
        return self.n + 2 + min(max(joint, 0), self.n - 1)

    def local(self, joint: int) -> int:
        """A link's own transform, from the frame before it."""
        return 2 * self.n + 2 + joint

    @staticmethod
    def column(frame: int, axis: int) -> int:
        """One of a frame's axes, or with 3 its origin."""
        return _PER_FRAME * frame + axis

    @staticmethod
    def row(frame: int, axis: int) -> int:
        """A row of a frame's rotation."""
        return _PER_FRAME * frame + 4 + axis


class _ColumnTables(NamedTuple):
    rules: list[ColumnRule]
    # Each (R, n): indices into the pool.
    linear_axes: Array
    angular_axes: Array
    origins: Array
    # Each (R,). An end of −1 is the right point.
    ends: Array
    formulas: Array


class ColumnRules(ArmBatch):
    """A batch of arms, each with one wrong rule for its Jacobian's columns: for all, or those flagged in `only`."""

    def __init__(self, arm: Chain, only: Array | None = None) -> None:
        axes = tuple(right_products(arm).axes[0].tolist())
        self._tables = _tables(axes)
        self._applies = np.ones(arm.n, dtype=bool) if only is None else only
        columns = () if only is None else tuple((np.flatnonzero(only) + 1).tolist())
        super().__init__(arm, _hypotheses(axes, columns))

    def columns(self, q: Array, link: int, point: Array) -> Array:
        slipped = self._columns(q, np.array([link]), point[:, :, None])[:, :, 0]
        return slipped if self._applies.all() else np.where(self._applies, slipped, super().columns(q, link, point))

    def columns_of_links(self, q: Array, points: Array) -> Array:
        return self._columns(q, np.arange(1, self.n + 1), points)

    def _columns(self, q: Array, links: Array, points: Array) -> Array:
        """The Jacobians of a point, (1, K, L, 3), on each of L links. Inner arrays have axes H, K, L, joint, xyz."""
        tables, chosen, pool = self._tables, self.chosen, self._pool(q)

        def picked(indices: Array) -> Array:
            return pool[indices[chosen]].swapaxes(1, 2)[:, :, None]

        def has(*formulas: str) -> Array:
            is_meant = np.array([formula in formulas for formula in (*_FORMULAS, "")])
            return np.asarray(is_meant[tables.formulas[chosen]].reshape(-1, 1, 1, 1, 1))

        signs = right_products(self.arm).shares[0].sum(axis=0)[:, None]
        linear_axes, angular_axes = signs * picked(tables.linear_axes), signs * picked(tables.angular_axes)
        ends_at_the_point = (tables.ends[chosen] < 0).reshape(-1, 1, 1, 1, 1)
        ends = np.where(ends_at_the_point, points[..., None, :], picked(tables.ends[:, None]))
        origins = picked(tables.origins)
        is_not_last = (np.arange(self.n) < links[:, None].clip(max=self.n) - 1)[..., None]
        ends = np.where(has("one link") & is_not_last, np.roll(origins, -1, axis=-2), ends)
        origins = origins * np.where(has("origin added", "origin alone"), -1, 1)
        levers = ends * ~has("point left out", "origin alone") - origins
        swept = cross(linear_axes, levers)
        is_entrywise = has("entrywise").ravel()
        swept[is_entrywise] = linear_axes[is_entrywise] * levers[is_entrywise]
        turns = (np.array(self.revolute)[:, None] | has("as revolute")) & ~has("as prismatic")
        linear = np.where(turns, swept, linear_axes * ~has("axis below"))
        angular = angular_axes * (turns | has("slides and turns", "axis below"))
        moves_the_link = (np.arange(self.n) < links[:, None])[..., None] | has("later joints")
        return np.concatenate([linear * moves_the_link, angular * moves_the_link], axis=-1).mT

    def _pool(self, q: Array) -> Array:
        """Seven vectors of each frame that `VectorPool` names: its four columns and its three rows. (vectors, K, 3)"""
        running, products = unaltered(self.arm, q).running[:, 0], right_products(self.arm)
        links = running[products.ends[0]]
        frames = np.concatenate([links, running[products.places[0]], np.linalg.solve(links[:-2], links[1:-1])])
        vectors = np.concatenate([frames[..., :3, :].mT, frames[..., :3, :3]], axis=-2)
        return vectors.swapaxes(1, 2).reshape(-1, len(q), 3)


@lru_cache(maxsize=64)
def _tables(axes: tuple[int, ...]) -> _ColumnTables:
    pool = VectorPool(len(axes))
    rules = sorted(_rules(axes, pool), key=_rarity)
    right_axes = tuple(pool.column(pool.at_joint(joint), axis) for joint, axis in enumerate(axes))
    right_origins = tuple(pool.column(pool.at_joint(joint), 3) for joint in range(pool.n))
    return _ColumnTables(
        rules,
        np.array([rule.axis.indices if rule.axis and "v" in rule.halves else right_axes for rule in rules]),
        np.array([rule.axis.indices if rule.axis and "ω" in rule.halves else right_axes for rule in rules]),
        np.array([rule.origin.indices if rule.origin else right_origins for rule in rules]),
        np.array([-1 if rule.end is None else pool.column(*rule.end) for rule in rules]),
        np.array([list(_FORMULAS).index(rule.formula) if rule.formula else -1 for rule in rules]),
    )


@lru_cache(maxsize=512)
def _hypotheses(axes: tuple[int, ...], columns: tuple[int, ...]) -> list[Hypothesis]:
    # A slip in a loop spoils every column, which is likelier than one in some columns only.
    extra = 0.3 if columns else 0.0
    return [Hypothesis(_diagnosis(rule, columns, len(axes)), _rarity(rule) + extra) for rule in _tables(axes).rules]


def _rules(axes: tuple[int, ...], pool: VectorPool) -> Iterator[ColumnRule]:
    axis_sources, origin_sources = list(_axis_sources(axes, pool)), list(_origin_sources(pool))
    for axis, halves in product(axis_sources, ("vω", "v", "ω")):
        yield ColumnRule(axis, halves=halves)
    for origin in origin_sources:
        yield ColumnRule(origin=origin)
    # One wrong index into the list of frames moves the axis and the origin together.
    for axis, origin in product(axis_sources, origin_sources):
        is_an_origin = origin.indices[0] % _PER_FRAME == 3
        if is_an_origin and axis.frames == origin.frames:
            yield ColumnRule(axis, origin)
    for frame in range(1, pool.n + 2):
        yield ColumnRule(end=(frame, 3))
    for column in range(3):
        yield ColumnRule(end=(pool.n + 1, column))
    for formula in _FORMULAS:
        yield ColumnRule(formula=formula)


def _axis_sources(axes: tuple[int, ...], pool: VectorPool) -> Iterator[VectorChoice]:
    n, joints = pool.n, range(pool.n)

    def of_joints(others: Sequence[int], words: str, slip: Slip, rarity: float) -> VectorChoice:
        clamped = [min(max(other, 0), n - 1) for other in others]
        return VectorChoice(
            tuple(pool.column(pool.at_joint(other), axes[other]) for other in clamped), words, slip, rarity
        )

    def of_frames(frames: Sequence[int], picked: Sequence[int], words: str, slip: Slip, rarity: float) -> VectorChoice:
        return VectorChoice(tuple(map(pool.column, frames, picked)), words, slip, rarity)

    yield of_joints([joint + 1 for joint in joints], "the axis of {after}", FRAME_OFF_BY_ONE, COMMON)
    yield of_joints([joint - 1 for joint in joints], "the axis of {before}", FRAME_OFF_BY_ONE, COMMON)
    yield of_joints([(joint - 1) % n for joint in joints], "the axis of {before}", FRAME_OFF_BY_ONE, UNUSUAL)
    for frames, words in _neighbouring_frames(pool):
        yield of_frames(frames, axes, f"the axis of {words}", FRAME_OFF_BY_ONE, COMMON + 0.6)
    for frames, words in _frames_of_one_kind(pool):
        yield of_frames(frames, axes, f"the axis of {words}", WRONG_JOINT_AXIS, UNUSUAL - 0.5)
    acting = [pool.at_joint(joint) for joint in joints]
    following = [joint + 1 for joint in joints]
    for axis, letter in enumerate("xyz"):
        for frames in (acting, following, list(joints)):
            yield of_frames(
                frames, [axis] * n, f"a frame's {letter} axis as the joint's", WRONG_JOINT_AXIS, UNUSUAL - 0.3
            )
        yield of_frames([0] * n, [axis] * n, f"the base's {letter} axis", WRONG_JOINT_AXIS, UNUSUAL)
        yield of_frames([n + 1] * n, [axis] * n, f"the tool's {letter} axis", WRONG_JOINT_AXIS, UNUSUAL)
    for shift in (1, -1):
        others = [axes[(joint + shift) % n] for joint in joints]
        yield of_frames(acting, others, "the wrong one of its frame's three axes", WRONG_JOINT_AXIS, UNUSUAL)
    for frames in (acting, following, list(joints)):
        yield of_frames(frames, [3] * n, "a frame's origin as the joint's axis", WRONG_JOINT_AXIS, UNUSUAL)
    for frames in (acting, following):
        rows = tuple(map(pool.row, frames, axes))
        yield VectorChoice(rows, "a row of the frame's rotation as the axis, not a column", WRONG_JOINT_AXIS, UNUSUAL)
    for joint in joints:
        yield of_joints([joint] * n, f"the axis of joint {joint + 1}", WRONG_JOINT_AXIS, UNUSUAL + 0.3)


def _origin_sources(pool: VectorPool) -> Iterator[VectorChoice]:
    n, joints = pool.n, range(pool.n)

    def of_frames(frames: Sequence[int], words: str, slip: Slip, rarity: float) -> VectorChoice:
        return VectorChoice(tuple(pool.column(frame, 3) for frame in frames), f"the origin of {words}", slip, rarity)

    after = [pool.at_joint(joint + 1) for joint in joints]
    yield of_frames(after, "{after}", FRAME_OFF_BY_ONE, COMMON)
    yield of_frames([*after[:-1], n + 1], "{after}", FRAME_OFF_BY_ONE, COMMON)
    yield of_frames([pool.at_joint(joint - 1) for joint in joints], "{before}", FRAME_OFF_BY_ONE, COMMON)
    for shift, words in ((-1, "{before}"), (1, "{after}")):
        yield of_frames([pool.at_joint((joint + shift) % n) for joint in joints], words, FRAME_OFF_BY_ONE, UNUSUAL)
    for column, letter in enumerate("xyz"):
        for frames in ([pool.at_joint(joint) for joint in joints], [joint + 1 for joint in joints], list(joints)):
            indices = tuple(pool.column(frame, column) for frame in frames)
            yield VectorChoice(indices, f"a frame's {letter} axis in place of its origin", WRONG_JOINT_ORIGIN, UNUSUAL)
    for frames, words in _neighbouring_frames(pool):
        yield of_frames(frames, words, FRAME_OFF_BY_ONE, COMMON + 0.6)
    for frames, words in _frames_of_one_kind(pool):
        yield of_frames(frames, words, WRONG_JOINT_ORIGIN, UNUSUAL - 0.5)
    for joint in joints:
        yield of_frames([pool.at_joint(joint)] * n, f"joint {joint + 1}", WRONG_JOINT_ORIGIN, UNUSUAL + 0.3)


def _neighbouring_frames(pool: VectorPool) -> Iterator[tuple[list[int], str]]:
    """Frames next to each joint's own. Which frame a joint acts in depends on the notation, so all are tried."""
    joints = range(pool.n)
    for shift, words in ((1, "a later frame"), (2, "a later frame"), (0, "an earlier frame"), (-1, "an earlier frame")):
        yield [pool.frame(joint + shift) for joint in joints], f"{words} than its joint's"
    # In Python, the index before the first is the last.
    yield [(joint - 1) % (pool.n + 1) for joint in joints], "an earlier frame than its joint's"


def _frames_of_one_kind(pool: VectorPool) -> Iterator[tuple[list[int], str]]:
    n = pool.n
    yield [0] * n, "the base frame"
    yield [n + 1] * n, "the tool's frame"
    words = "one link's own transform, not of the product from the base"
    yield [pool.local(joint) for joint in range(n)], words
    yield [0, *map(pool.local, range(n - 1))], words


def _rarity(rule: ColumnRule) -> float:
    sources = [source.rarity for source in (rule.axis, rule.origin) if source]
    if sources:
        return max(sources) + 0.2 * (len(sources) - 1) + 0.5 * (rule.halves != "vω")
    return COMMON if rule.formula in ("later joints", "as revolute") else UNUSUAL


def _diagnosis(rule: ColumnRule, columns: Sequence[int], n: int) -> Diagnosis:
    """The diagnosis for a wrong rule in these columns, counted from 1. No columns means all of them."""
    if rule.formula == "later joints":
        return LATER_JOINTS_KEPT.diagnosis()
    if rule.formula == "entrywise":
        return ELEMENTWISE_PRODUCT.diagnosis(
            finding="There is no cross product: each axis and its lever arm are multiplied"
        )
    subject, neighbours = "Each column uses", {"before": "the joint before its own", "after": "the next joint"}
    if len(columns) == 1:
        subject = f"Column {columns[0]} uses"
        neighbours["after"] = f"joint {columns[0] + 1}"
        if columns[0] > 1:
            neighbours["before"] = f"joint {columns[0] - 1}"
    elif columns:
        subject = f"Columns {listed(columns)} each use"
    if rule.formula in ("origin added", "point left out", "origin alone", "one link"):
        return WRONG_JOINT_ORIGIN.diagnosis(finding=f"{subject} {_FORMULAS[rule.formula]}")
    if rule.formula:
        subject = subject if columns else "A column uses"
        return JOINT_TYPE.diagnosis(finding=f"{subject} {_FORMULAS[rule.formula]}. Check each joint's type.")
    if rule.end is not None:
        frame, column = rule.end
        origin = f"the origin of frame {frame}" if frame <= n else "the tool point"
        end = origin if column == 3 else f"column {column + 1} of the tool's pose, not column 4"
        return WRONG_JOINT_ORIGIN.diagnosis(finding=f"{subject} a lever arm that ends at {end}")
    sources = [source for source in (rule.axis, rule.origin) if source]
    used = " and ".join(source.words.format(**neighbours) for source in sources)
    half = {"v": " in the linear part", "ω": " in the angular part"}.get(rule.halves, "")
    return sources[0].slip.diagnosis(finding=capitalised(f"{subject} {used}{half}"))
