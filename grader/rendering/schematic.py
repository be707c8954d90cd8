"""A sketch of an arm as inline SVG: its links with their lengths, and its joints with their variables.

It shows a pose of its own choosing, with short links drawn longer, so it gives away no answer.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from grader.rendering.canvas import HEIGHT, WIDTH, SketchCanvas
from reference import Chain
from reference.batch import Array
from reference.frames import Step, running_products
from reference.model import steps_of

MARGIN = 50
_LINK, _AXES = "#a3afc0", "#64748b"
_POSES = 48
_SHORTEST = 0.3  # of the longest link


class Joint(NamedTuple):
    name: str
    rotates: bool
    anchor: Array
    centre: Array  # where it is drawn: elsewhere on its axis if the anchor is crowded
    axis: Array


class Skeleton(NamedTuple):
    """The arm in three dimensions, with the base at the origin."""

    links: list[tuple[str, Array, Array]]  # label, from, to
    joints: list[Joint]
    tool: Array


@lru_cache(maxsize=256)
def draw_chain(arm: Chain) -> str:
    skeleton, view = _posed(arm)
    points = np.array([np.zeros(3), *(end for _, _, end in skeleton.links), *(j.centre for j in skeleton.joints)])
    flat = points @ view.T
    scale = (np.array([WIDTH - 3 * MARGIN, HEIGHT - 2 * MARGIN]) / np.ptp(flat, axis=0).clip(1e-9)).min().clip(max=240)
    origin = np.array([WIDTH, HEIGHT]) / 2 - scale * (flat.min(axis=0) + flat.max(axis=0)) / 2
    canvas = SketchCanvas()

    def place(point: Array) -> Array:
        return np.asarray(origin + scale * (view @ point))

    for label, start, end in skeleton.links:
        canvas.line(place(start), place(end), _LINK, 6)
        canvas.dot(place(end), 3, _AXES)
        canvas.label(label, place((start + end) / 2), "length")
    for joint in skeleton.joints:
        canvas.line(place(joint.anchor), place(joint.centre), _LINK, 6)
    for name, direction in zip("xyz", view.T, strict=True):
        if np.hypot(*direction) > 0.1:
            canvas.arrow(origin, origin + 46 * direction, _AXES)
            canvas.label(name, origin + 46 * direction, "axis")
    for joint in skeleton.joints:
        canvas.joint(place(joint.centre), view @ joint.axis, joint.rotates, towards=bool(joint.axis[2] > 0))
        canvas.label(joint.name, place(joint.centre), "joint")
    canvas.dot(place(skeleton.tool), 5, "#c2410c")
    canvas.label("tool", place(skeleton.tool), "axis")
    return canvas.svg(f"Sketch of the arm, not to scale: {' '.join(map(str, arm.transforms))}")


def _posed(arm: Chain) -> tuple[Skeleton, Array]:
    """Of some bent poses and points of view, the pair in which least is hidden."""
    steps = _not_to_scale(steps_of(arm))
    random = np.random.default_rng(0)
    q = random.uniform(0.3, 0.8, (arm.n, _POSES)) * random.choice([-1, 1], (arm.n, _POSES))
    q[np.logical_not(arm.revolute)] = 0.6
    poses = np.array(running_products(steps, q))
    origins = poses[:, :, :3, 3].swapaxes(1, 2)
    axes = np.stack([s.amount * poses[k, :, :3, s.axis].T for k, s in enumerate(steps) if s.joint is not None], axis=1)
    planar = all(arm.revolute) and np.abs(axes[:2]).max() < 1e-9
    views = np.array([[[1, 0, 0], [0, -1, 0]]] if planar else [_view(turn) for turn in 0.55 + np.arange(4) * np.pi / 2])
    corners = origins[[True, *(not step.rotates for step in steps)]]
    scores = _clarity(corners, axes, views)
    view, pose = np.unravel_index(scores.argmax(), scores.shape)
    return _skeleton(arm, origins[..., pose], axes[..., pose].T), views[view]


def _not_to_scale(steps: list[Step]) -> list[Step]:
    """The longest link has length 1, and none is too short to carry its label."""
    lengths = {k: step.amount for k, step in enumerate(steps) if step.joint is None and not step.rotates}
    longest = max(map(abs, lengths.values()), default=0) or 1.0
    drawn = {k: math.copysign(max(abs(length) / longest, _SHORTEST), length) for k, length in lengths.items()}
    return [step._replace(amount=drawn.get(k, step.amount)) for k, step in enumerate(steps)]


def _view(azimuth: float, elevation: float = 0.35) -> list[list[float]]:
    """Rows: the page's right and down, in the base frame."""
    c, s = np.cos(azimuth), np.sin(azimuth)
    return [[c, s, 0], [s * np.sin(elevation), -c * np.sin(elevation), -np.cos(elevation)]]


def _clarity(corners: Array, axes: Array, views: Array) -> Array:
    """(view, pose): high when the corners lie apart, no axis is seen end on, and the arm reaches up and right."""
    flat = np.einsum("vab,kbp->vpka", views, corners)
    spots = flat @ [1, 1j]
    gaps = np.abs(spots[:, :, :, None] - spots[:, :, None]).clip(max=0.6)
    seen = np.linalg.norm(np.einsum("vab,bjp->vpja", views, axes), axis=-1).min(axis=-1).clip(max=0.5)
    size = np.abs(flat).max(axis=(2, 3)).clip(1e-9)
    reach = (flat[:, :, -1, 0] - 0.6 * flat[..., 1].mean(axis=-1) - 2 * flat[..., 1].max(axis=-1)) / size
    return np.asarray(4 * gaps.mean(axis=(2, 3)) + seen + 0.25 * reach)


def _skeleton(arm: Chain, origins: Array, axes: Array) -> Skeleton:
    links: list[tuple[str, Array, Array]] = []
    joints: list[Joint] = []
    acting = [k for k, t in enumerate(arm.transforms) if t.amount.name in arm.joints]
    for k, t in enumerate(arm.transforms):
        if not t.rotates:
            size = t.amount._replace(factor=abs(t.amount.factor))
            label = str(size) if size.name else f"{size.factor:.6g}"
            links.append(("" if k in acting else label, origins[k], origins[k + 1]))
    for name, rotates, k, axis in zip(arm.joints, arm.revolute, acting, axes, strict=True):
        anchor = origins[k]
        centre = anchor if rotates else (anchor + origins[k + 1]) / 2
        neighbours = [origins[0], origins[-1], *(origins[other] for other in acting if other != k)]
        if rotates and any(math.dist(anchor, point) < 1e-9 for point in neighbours):
            centre = anchor + _room_along(axis, anchor, origins, taken=[joint.centre for joint in joints])
        joints.append(Joint(name, rotates, anchor, centre, axis))
    return Skeleton(links, joints, origins[-1])


def _room_along(axis: Array, anchor: Array, origins: Array, taken: list[Array]) -> Array:
    """A shift along a joint's axis: onto a link that runs along it, or else away from a joint that is already there."""
    here = np.flatnonzero(np.abs(origins - anchor).max(axis=1) < 1e-9)
    for neighbour in origins[max(here[0] - 1, 0)], origins[min(here[-1] + 1, len(origins) - 1)]:
        length = np.linalg.norm(neighbour - anchor)
        shift = (neighbour - anchor) * min(0.55, 0.26 / length) if length else np.zeros(3)
        free = not any(math.dist(anchor + shift, centre) < 0.15 for centre in taken)
        if length and abs((neighbour - anchor) @ axis) > 0.999 * length and free:
            return np.asarray(shift)
    return 0.26 * axis if any(math.dist(anchor, centre) < 1e-9 for centre in taken) else np.zeros(3)
