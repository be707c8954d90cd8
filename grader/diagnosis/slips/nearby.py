"""The right answer to a nearby question: of another frame, at other inputs, or in rates of angles."""

import numpy as np

from grader.diagnosis.slip import Slip, WrongAnswers
from grader.diagnosis.slips.jacobians import INVERSE_ROTATION
from reference import Chain
from reference.batch import Array, wrap_angle
from reference.chain import Frame
from reference.jacobians import rotated
from reference.rotations import euler_angles, euler_rate_map

ANALYTIC_JACOBIAN = Slip(
    "analytic_jacobian",
    title="Analytic instead of geometric Jacobian",
    credit=0.5,
    message="Your angular rows are the rates of the {angles}, as in the analytic Jacobian. Give the angular velocity "
    "ω instead: for a revolute joint, its column is the joint's axis.",
)
OTHER_FRAME = Slip(
    "other_frame",
    title="Wrong link or frame",
    credit=0.5,
    message="{finding}. Check which frame the task asks for, and whether your list of frames counts from 0 or from 1.",
)

_ANGLES = {
    "Bryant angles, about x, y and z": "XYZ",
    "roll, pitch and yaw angles": "xyz",
    "yaw, pitch and roll angles": "ZYX",
    "ZYZ Euler angles": "ZYZ",
    "ZXZ Euler angles": "ZXZ",
}


def other_poses(arm: Chain, q: Array, link: Frame) -> WrongAnswers:
    """Poses that students hand in for that of `link`: another frame's, the inverse, or one with R transposed."""
    pose = arm.fk(q, link)
    for other in _frames(arm):
        if other not in (0, link):
            yield OTHER_FRAME.diagnosis(finding=f"This is the pose of {_in_words(other)}"), arm.fk(q, other)
    yield (
        OTHER_FRAME.diagnosis(finding="This is the inverse pose: the base as seen from the frame"),
        np.linalg.inv(pose),
    )
    turned_back = pose.copy()
    turned_back[..., :3, :3] = pose[..., :3, :3].mT
    message = "Your rotation is transposed. Put the frame's axes, as seen from the base, in its columns."
    yield INVERSE_ROTATION.worded(message), turned_back


def other_jacobians(arm: Chain, q: Array, link: Frame, of_the_mass: bool, frame: Frame) -> WrongAnswers:
    """Six-row Jacobians of other links or in other frames than `link`, or its mass, in the axes of `frame`."""
    rotations = {other: arm.fk(q, other)[..., :3, :3] for other in _frames(arm)}

    def in_base(body: Frame) -> Array:
        return arm.link_jacobian(q, int(body)) if of_the_mass else arm.jacobian(q, link=body)

    asked = in_base(link)
    for other, rotation in rotations.items():
        if other not in (0, frame):
            yield (
                OTHER_FRAME.diagnosis(finding=f"This is expressed in the axes of {_in_words(other)}"),
                rotated(asked, rotation.mT),
            )
        if other not in (0, link) and not (of_the_mass and other == "tool"):
            finding = f"This is the Jacobian of {'link ' + str(other) if of_the_mass else _in_words(other)}"
            yield OTHER_FRAME.diagnosis(finding=finding), rotated(in_base(other), rotations[frame].mT)
    if frame != 0:
        turned = rotated(asked, rotations[frame].mT)
        for half, rows in (("linear", np.arange(6) < 3), ("angular", np.arange(6) >= 3)):
            finding = f"Your {half} part is still in the base frame, and not along the axes of {_in_words(frame)}"
            yield OTHER_FRAME.diagnosis(finding=finding), np.where(rows[:, None], asked, turned)
            backwards = INVERSE_ROTATION.worded(f"Your {half} part is rotated by R. Use Rᵀ.")
            yield backwards, np.where(rows[:, None], rotated(asked, rotations[frame]), turned)


def analytic_jacobians(arm: Chain, q: Array) -> WrongAnswers:
    """The tool's Jacobian with the rates of each usual set of angles for ω."""
    jacobian, rotation = arm.jacobian(q), arm.fk(q)[..., :3, :3]
    for words, order in _ANGLES.items():
        rate_map = euler_rate_map(euler_angles(rotation, order), order)
        if np.abs(np.linalg.det(rate_map)).min() > 1e-6:
            rates = np.linalg.solve(rate_map, jacobian[..., 3:, :])
            yield ANALYTIC_JACOBIAN.diagnosis(angles=words), np.concatenate([jacobian[..., :3, :], rates], axis=-2)


def steps_in_other_angles(arm: Chain, q: Array, dq: Array) -> WrongAnswers:
    """X(q + dq) − X(q), with each usual set of angles in X."""
    before, after = arm.fk(q), arm.fk(q + dq)
    for words, order in _ANGLES.items():
        turn = wrap_angle(euler_angles(after[..., :3, :3], order) - euler_angles(before[..., :3, :3], order))
        message = f"Your X holds the {words}. Check which angles the task asks for."
        yield OTHER_FRAME.worded(message), np.concatenate([(after - before)[..., :3, 3], turn], axis=-1)


def _frames(arm: Chain) -> list[Frame]:
    return [*range(arm.n + 1), "tool"]


def _in_words(frame: Frame) -> str:
    return "the tool's frame" if frame == "tool" else f"frame {frame}"
