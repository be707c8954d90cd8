"""Whether a DH table describes an arm, whichever frames it has chosen, and if not, the first row that goes astray.

Two arms with the same joint axes and tool at q = 0 have the same ones at every q, so only q = 0 is compared.
"""

from typing import NamedTuple

import numpy as np

from reference import Chain
from reference.batch import Array
from reference.dh_frames import DhTable


class Fault(NamedTuple):
    """What is wrong with a DH table. The first `good_rows` rows can be part of a right table, and the next cannot."""

    good_rows: int
    message: str


class _Skeleton(NamedTuple):
    """At q = 0: a point on each joint's axis and its direction, (n, 3), and the tool's origin if it counts."""

    anchors: Array
    axes: Array
    tool: Array | None

    def up_to(self, joints: int) -> "_Skeleton":
        return _Skeleton(self.anchors[:joints], self.axes[:joints], None)

    def feet_from(self, point: Array) -> Array:
        """The shortest way from `point` to each axis."""
        offsets = self.anchors - point
        return np.asarray(offsets - (offsets * self.axes).sum(axis=1, keepdims=True) * self.axes)

    def centre(self, revolute: Array) -> Array:
        """A point that is found from the arm itself, and so is the same one in any frame."""
        if self.tool is not None:
            return self.tool
        across = np.eye(3) - self.axes[revolute, :, None] * self.axes[revolute, None, :]
        pulls = (across @ self.anchors[revolute, :, None]).sum(axis=0)[:, 0]
        return np.asarray(np.linalg.pinv(across.sum(axis=0), rcond=1e-5) @ pulls)


def first_fault(table: DhTable, arm: Chain, tolerance: float, *, in_base_frame: bool, to_tool: bool) -> Fault | None:
    """The first thing that is wrong with a DH table, if any.

    Unless `in_base_frame`, the table's frame 0 may be anywhere. Unless `to_tool`, so may its last origin."""
    at_home = np.zeros(arm.n)
    wanted = _Skeleton(*arm.joint_axes(at_home), arm.fk(at_home)[:3, 3])
    poses = table.poses(at_home)
    at_joints = poses[table.rows_up_to_axes]
    given = _Skeleton(at_joints[:, :3, 3], at_joints[:, :3, 2] * np.c_[list(table.directions)], poses[-1, :3, 3])
    corners = np.vstack([np.zeros(3), wanted.anchors, arm.fk(at_home)[:3, 3]])
    size = np.linalg.norm(corners[:, None] - corners, axis=-1).max() or 1.0
    comparison = _Comparison(np.array(arm.revolute), size, tolerance, in_base_frame)

    for joint, rows in enumerate(table.rows_up_to_axes, start=1):
        miss = comparison.miss(given.up_to(joint), wanted.up_to(joint))
        if miss:
            return Fault(max(rows - 1, 0), _of_an_axis(miss, joint, rows, table))
    if to_tool and comparison.miss(given, wanted):
        last = len(table.entries)
        advice = f"Check θ, d and a in row {last}."
        if table.modified and table.joint_rows[-1] == last - 1:
            advice = f"Check d in row {last}. If the tool is off the last axis, add a fixed row that leads to it."
        return Fault(last - 1, f"Every joint's axis is right, but the last frame is not at the tool. {advice}")
    return None


class _Comparison(NamedTuple):
    revolute: Array
    size: float
    tolerance: float
    in_base_frame: bool

    def miss(self, given: _Skeleton, wanted: _Skeleton) -> str:
        """What is off: "direction", "sense" or "place"; or "" if nothing is."""
        revolute = self.revolute[: len(wanted.axes)]
        if not self.in_base_frame:
            if not np.allclose(given.axes @ given.axes.T, wanted.axes @ wanted.axes.T, rtol=0, atol=4 * self.tolerance):
                return "direction"
            given = self._moved_onto(given, wanted, revolute)
        if np.linalg.norm(given.axes[-1] + wanted.axes[-1]) < 2 * self.tolerance:
            return "sense"
        if np.linalg.norm(given.axes - wanted.axes, axis=1).max() > 2 * self.tolerance:
            return "direction" if self.in_base_frame else "place"
        # A sliding joint has a direction, but no place.
        gaps = np.cross(wanted.anchors - given.anchors, given.axes)[revolute]
        if given.tool is not None and wanted.tool is not None:
            gaps = np.vstack([gaps, given.tool - wanted.tool])
        return "place" if np.linalg.norm(gaps, axis=1).max(initial=0) > self.tolerance * self.size else ""

    def _moved_onto(self, given: _Skeleton, wanted: _Skeleton, revolute: Array) -> _Skeleton:
        """By the rigid motion that fits best, which Kabsch's method finds."""
        own_centre, wanted_centre = given.centre(revolute), wanted.centre(revolute)
        own = np.vstack([given.axes, given.feet_from(own_centre)[revolute] / self.size])
        target = np.vstack([wanted.axes, wanted.feet_from(wanted_centre)[revolute] / self.size])
        left, _, right = np.linalg.svd(own.T @ target)
        turn = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
        tool = None if given.tool is None else wanted_centre
        return _Skeleton((given.anchors - own_centre) @ turn + wanted_centre, given.axes @ turn, tool)


def _of_an_axis(miss: str, joint: int, rows: int, table: DhTable) -> str:
    """`rows` lead to the frame on this joint's axis. The screw along z before it is in an earlier row if modified."""
    z_row = rows - table.modified

    def cells(along_z: str, along_x: str) -> str:
        if z_row == rows:
            return f"{along_z} and {along_x} in row {rows}"
        return f"{along_z} in row {z_row} and {along_x} in row {rows}" if z_row else f"{along_x} in row {rows}"

    if not rows:
        return "Joint 1 moves the wrong way. Check the sign of its variable."
    finding = {
        "sense": f"z lies along axis {joint}, but that joint then moves the wrong way. Check {cells('θ', 'α')}.",
        "direction": f"z does not point along axis {joint}. Check {cells('θ', 'α')}.",
        "place": f"z does not lie on axis {joint}. Check {cells('θ, d', 'a')}.",
    }[miss]
    so_far = {1: "", 2: "Axis 1 is right. "}.get(joint, f"Axes 1 to {joint - 1} are right. ")
    return f"{so_far}After row {rows}, {finding}"
