"""Slips in a Jacobian as a whole: its frame, its point, and the signs and units of its parts."""

import numpy as np

from grader.checking.verdict import Guesses
from grader.diagnosis.search.arms import at_point, rotated
from grader.diagnosis.slip import Slip
from grader.diagnosis.slips.joints import joint_sign
from grader.diagnosis.slips.units import other_length_unit
from grader.problem.problem import Problem
from reference.batch import Array

TOOL_FRAME = Slip(
    "tool_frame",
    credit=0.5,
    summary="Expressed along the moving frame's axes",
    message="This is expressed along the moving frame's own axes. Rotate v and ω into the frame that is asked for.",
)
BASE_FRAME = Slip(
    "base_frame",
    credit=0.25,
    summary="Left in the base frame",
    message="This is still in the base frame. Rotate v and ω into the frame that is asked for.",
)
INVERSE_ROTATION = Slip(
    "inverse_rotation",
    credit=0.25,
    summary="Rotated by R for Rᵀ",
    message="You rotated the wrong way. From the base frame into a link's frame, multiply by Rᵀ, not by R.",
)
SPACE_TWIST = Slip(
    "space_twist",
    credit=0.5,
    summary="The velocity of the point at the base's origin",
    message="This is the space twist, whose linear part is the velocity of the point at the base's origin. Give the "
    "velocity of the tool point, z × (o_tool − o_i).",
)
CROSS_ORDER = Slip(
    "cross_order",
    credit=0.5,
    summary="The cross product reversed",
    message="The linear part of every revolute joint has the wrong sign. It is z × (o_tool − o_i): check the order of "
    "the cross product and of the difference.",
)


def slipped_jacobians(problem: Problem, right: Array, pose: Array, axes: Array | None, rows: list[int]) -> Guesses:
    """These rows of the Jacobian, with each slip.

    `right` has all six rows. It belongs to the link at `pose`, and is expressed along `axes`, or the base's if None.
    """
    chain = problem.chain
    in_base = right if axes is None else rotated(right, axes)
    yield TOOL_FRAME.told(), rotated(in_base, pose[..., :3, :3].mT)[..., rows, :]
    if axes is None:
        space_twists = at_point(right, -pose[..., :3, 3])
        omega_first = sorted(rows, key=lambda row: row < 3)
        yield SPACE_TWIST.told(), space_twists[..., rows, :]
        yield SPACE_TWIST.told(), space_twists[..., omega_first, :]
    else:
        yield BASE_FRAME.told(), in_base[..., rows, :]
        yield INVERSE_ROTATION.told(), rotated(in_base, axes)[..., rows, :]
    asked = right[..., rows, :]
    is_linear = (np.array(rows) < 3)[:, None]
    is_lever = is_linear & chain.revolute
    yield CROSS_ORDER.told(), np.where(is_lever, -asked, asked)
    other_unit, factor = other_length_unit(problem.assignment.conventions)
    yield other_unit, np.where(is_lever, factor * asked, asked)
    yield other_unit, np.where(is_linear, factor * asked, asked)
    for index, joint in enumerate(chain.joints):
        yield joint_sign(chain.joints, [joint]), np.where(np.arange(chain.n) == index, -asked, asked)
