"""Slips in a Jacobian as a whole: its frame, its point, and the signs and units of its parts."""

import numpy as np

from grader.diagnosis.altering.arms import at_point
from grader.diagnosis.slip import Slip, WrongAnswers
from grader.diagnosis.slips.joints import joint_sign
from grader.diagnosis.slips.units import other_length_unit
from grader.problem.problem import Problem
from reference.batch import Array
from reference.jacobians import rotated

TOOL_FRAME = Slip(
    "tool_frame",
    title="Expressed in the moving frame",
    credit=0.5,
    message="Your v and ω are expressed in the moving frame. Rotate both into the frame that the task asks for.",
)
BASE_FRAME = Slip(
    "base_frame",
    title="Left in the base frame",
    credit=0.25,
    message="Your v and ω are still in the base frame. Rotate both into the frame that the task asks for.",
)
INVERSE_ROTATION = Slip(
    "inverse_rotation",
    title="R and Rᵀ mixed up",
    credit=0.25,
    message="You rotated the wrong way. To go from the base frame into a link's frame, multiply by Rᵀ, not by R.",
)
SPACE_TWIST = Slip(
    "space_twist",
    title="Space twist instead of tool velocity",
    credit=0.5,
    message="This is the space twist, whose linear part is the velocity of the point at the base's origin. Give the "
    "velocity of the tool point instead: z × (o_tool − o_i).",
)
CROSS_ORDER = Slip(
    "cross_order",
    title="Cross product reversed",
    credit=0.5,
    message="The linear part of every revolute joint's column has the wrong sign. Use z × (o_tool − o_i), in that "
    "order.",
)


def slipped_jacobians(problem: Problem, right: Array, pose: Array, axes: Array | None, rows: list[int]) -> WrongAnswers:
    """These rows of the Jacobian, with each slip.

    `right` has all six rows. It belongs to the link at `pose`, and is expressed along `axes`, or the base's if None.
    """
    chain = problem.chain
    in_base = right if axes is None else rotated(right, axes)
    yield TOOL_FRAME.diagnosis(), rotated(in_base, pose[..., :3, :3].mT)[..., rows, :]
    if axes is None:
        space_twists = at_point(right, -pose[..., :3, 3])
        omega_first = sorted(rows, key=lambda row: row < 3)
        yield SPACE_TWIST.diagnosis(), space_twists[..., rows, :]
        yield SPACE_TWIST.diagnosis(), space_twists[..., omega_first, :]
    else:
        yield BASE_FRAME.diagnosis(), in_base[..., rows, :]
        yield INVERSE_ROTATION.diagnosis(), rotated(in_base, axes)[..., rows, :]
    asked = right[..., rows, :]
    is_linear = (np.array(rows) < 3)[:, None]
    is_lever = is_linear & chain.revolute
    yield CROSS_ORDER.diagnosis(), np.where(is_lever, -asked, asked)
    other_unit, factor = other_length_unit(problem.assignment.conventions)
    yield other_unit, np.where(is_lever, factor * asked, asked)
    yield other_unit, np.where(is_linear, factor * asked, asked)
    for index, joint in enumerate(chain.joints):
        yield joint_sign(chain.joints, [joint]), np.where(np.arange(chain.n) == index, -asked, asked)
