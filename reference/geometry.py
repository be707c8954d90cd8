"""How an arm's axes lie to one another, and the kinds of singularity that follow from it.

Each kind is the zero set of one signed function of the joint axes z_i, points o_i on them, and a wrist point w.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reference.batch import Array, cross, dot
from reference.frames import Frames, walk
from reference.model import Model

# Axes count as parallel, or as meeting, within this many radians or metres: URDF files round π/2 to 1.5708.
TOLERANCE = 1e-4
Function = Callable[[Frames], Array]


class Kind(NamedTuple):
    description: str
    residual: Function


def generic_configuration(n: int) -> Array:
    """A configuration at which nothing lines up by chance, so that what lines up there does so everywhere."""
    return 0.4 + np.sqrt(np.arange(n) * 7 + 2) % 0.83


class Layout:
    """Questions about the joint axes, which are counted from 0 here."""

    def __init__(self, arm: Model) -> None:
        self.frames = walk(arm._segments, generic_configuration(arm.n)[:, None])
        self.z, self.o = self.frames.axes[..., 0].T, self.frames.anchors[..., 0].T
        self.revolute = arm.revolute
        self.normals = cross(self.z.T[:, :, None], self.z.T[:, None]).transpose(1, 2, 0)

    def parallel(self, i: int, j: int) -> bool:
        return bool(self.normals[i, j] @ self.normals[i, j] < TOLERANCE**2)

    def perpendicular(self, i: int, j: int) -> bool:
        return bool(abs(self.z[i] @ self.z[j]) < TOLERANCE)

    def meeting(self, i: int, j: int) -> Function | None:
        """Where revolute axes i and j cross, if they do."""
        normal, gap = self.normals[i, j], self.o[j] - self.o[i]
        if not (self.revolute[i] and self.revolute[j]) or self.parallel(i, j) or abs(gap @ normal) > TOLERANCE:
            return None
        along = _triple(gap[:, None], self.z[j, :, None], normal[:, None])[0] / (normal @ normal)
        return lambda frames: frames.anchors[:, i] + along * frames.axes[:, i]

    def on_axis(self, point: Function, i: int) -> bool:
        return bool(np.abs(cross(point(self.frames) - self.o[i, :, None], self.z[i, :, None])).max() < TOLERANCE)

    def parallel_runs(self, count: int) -> list[list[int]]:
        """The revolute joints among the first `count`, grouped while their axes stay parallel."""
        runs: list[list[int]] = []
        for joint in np.flatnonzero(self.revolute[:count]).tolist():
            if runs and self.parallel(runs[-1][-1], joint):
                runs[-1].append(joint)
            else:
                runs.append([joint])
        return runs


@lru_cache(maxsize=256)
def kinds_of(arm: Model) -> dict[str, Kind]:
    layout = Layout(arm)
    kinds: dict[str, Kind] = {}
    runs = layout.parallel_runs(arm.n)
    if arm.n <= 3 and runs != [[0, 1, 2]]:
        kinds = _positioning_kinds(layout, lambda frames: frames.position(-1), "the tool point")
    elif arm.n == 6 and (centre := layout.meeting(4, 5)):
        if layout.meeting(3, 4) and layout.on_axis(centre, 3):
            kinds = _positioning_kinds(layout, centre, "the wrist centre") | {"wrist": _wrist(layout, "in line")}
        elif runs == [[0], [1, 2, 3], [4], [5]]:
            kinds = {"shoulder": _shoulder(layout, centre, "the point where axes 5 and 6 meet")}
            kinds["wrist"] = _wrist(layout, "parallel")
    if arm.n <= 6 and (triples := [run for run in runs if len(run) == 3]):
        a, b, c = triples[0]
        kinds["elbow"] = _elbow(a, b, lambda frames: frames.anchors[:, c], f"axis {c + 1}")
    # A residual that is zero everywhere belongs to a link of no length, and singles out no configuration.
    return {name: kind for name, kind in sorted(kinds.items()) if abs(kind.residual(layout.frames)[0]) > 1e-12}


def _positioning_kinds(layout: Layout, w: Function, what: str) -> dict[str, Kind]:
    """Where the first three joints cannot move the point w in every direction."""
    count = min(3, len(layout.z))
    runs, last = layout.parallel_runs(count), count - 1
    pair = next((run for run in runs if len(run) == 2), None)
    kinds = {"elbow": _elbow(pair[0], pair[1], w, what)} if pair else {}
    pivot = runs[-1][-1] if runs else last
    slides_radially = pivot < last and layout.perpendicular(pivot, last)
    if slides_radially:
        kinds["folded"] = Kind(
            f"{what} is as near to axis {pivot + 1} as joint {last + 1} can bring it",
            lambda frames: dot(w(frames) - frames.anchors[:, pivot], frames.axes[:, last]),
        )
    if runs == [[0], [1]] and slides_radially and layout.meeting(0, 1) and _slides_through_axis_2(layout, w):
        kinds["axis"] = Kind(
            "the sliding joint is parallel to axis 1", lambda frames: _triple(*frames.axes[:, :3].swapaxes(0, 1))
        )
    elif runs == [[0], [1, 2]] or (runs == [[0], [1]] and slides_radially):
        kinds["shoulder"] = _shoulder(layout, w, what)
    return kinds


def _slides_through_axis_2(layout: Layout, w: Function) -> bool:
    return bool(abs((w(layout.frames)[:, 0] - layout.o[1]) @ layout.normals[1, 2]) < TOLERANCE)


def _elbow(a: int, b: int, w: Function, what: str) -> Kind:
    """z_a · ((o_b − o_a) × (w − o_b)) = 0"""
    return Kind(
        f"{what} lies in the plane of axes {a + 1} and {b + 1}",
        lambda f: _triple(f.axes[:, a], f.anchors[:, b] - f.anchors[:, a], w(f) - f.anchors[:, b]),
    )


def _shoulder(layout: Layout, w: Function, what: str) -> Kind:
    """z_2 · (z_1 × (w − o_1)) = 0"""
    sideways = abs((w(layout.frames)[:, 0] - layout.o[0]) @ layout.z[1])
    centred = layout.perpendicular(0, 1) and sideways < TOLERANCE
    return Kind(
        f"{what} lies {'on axis 1' if centred else 'in the plane through axis 1 that is parallel to axis 2'}",
        lambda f: _triple(f.axes[:, 1], f.axes[:, 0], w(f) - f.anchors[:, 0]),
    )


def _wrist(layout: Layout, aligned: str) -> Kind:
    """z_4 · (z_5 × z_6) = 0"""
    square = layout.perpendicular(3, 4) and layout.perpendicular(4, 5)
    return Kind(
        f"axes 4 and 6 are {aligned}" if square else "axes 4, 5 and 6 are parallel to one plane",
        lambda frames: _triple(*frames.axes[:, 3:].swapaxes(0, 1)),
    )


def _triple(a: Array, b: Array, c: Array) -> Array:
    return dot(a, cross(b, c))
