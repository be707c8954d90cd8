"""The right answer to a nearby question: of another frame, at other inputs, or in rates of angles."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from grader.checking.verdict import Diagnosis, Guesses, Hypothesis
from grader.diagnosis.hooks import ValueQuestion
from grader.diagnosis.search.arms import rotated
from grader.diagnosis.slip import COMMON, UNUSUAL, Slip
from grader.diagnosis.slips.copied import OTHER_CONFIGURATION
from grader.diagnosis.slips.units import TAKEN_AS_DEGREES, TURNED_INTO_DEGREES
from grader.diagnosis.slips.velocities import INVERSE_ROTATION
from grader.problem.problem import Problem
from reference import Chain
from reference.batch import Array, wrap_angle
from reference.chain import Frame
from reference.rotations import euler_angles, euler_rate_map

ANALYTIC_JACOBIAN = Slip(
    "analytic_jacobian",
    credit=0.5,
    summary="Rates of Euler angles for ω",
    message="Your angular rows are the rates of the {angles}, as in the analytic Jacobian. The task needs the angular "
    "velocity ω, whose column for a revolute joint is that joint's axis.",
)
OTHER_FRAME = Slip(
    "other_frame",
    credit=0.5,
    summary="Right for another link, or along another frame's axes",
    message="{finding}. Check which frame the task asks for, and whether your list of frames counts from 0 or from 1.",
)

_ANGLES = {
    "Bryant angles, about x, y and z": "XYZ",
    "roll, pitch and yaw angles": "xyz",
    "yaw, pitch and roll angles": "ZYX",
    "ZYZ Euler angles": "ZYZ",
    "ZXZ Euler angles": "ZXZ",
}
# The bound on the work: so many other values of the inputs are tried.
_MOST_INPUTS = 40


def other_poses(arm: Chain, q: Array, link: Frame) -> Guesses:
    """In place of the pose of `link` in the base frame."""
    pose = arm.fk(q, link)
    for other in _frames(arm):
        if other not in (0, link):
            yield OTHER_FRAME.told(finding=f"This is the pose of {_spoken(other)}"), arm.fk(q, other)
    yield OTHER_FRAME.told(finding="This is the inverse: the base as seen from the frame"), np.linalg.inv(pose)
    turned_back = pose.copy()
    turned_back[..., :3, :3] = pose[..., :3, :3].mT
    message = "Your rotation is the transpose of the right one. Its columns are the frame's axes, seen from the base."
    yield Diagnosis(INVERSE_ROTATION.code, message), turned_back


def other_jacobians(arm: Chain, q: Array, link: Frame, of_the_mass: bool, frame: Frame) -> Guesses:
    """In place of the Jacobian of `link`, or of its mass, along the axes of `frame`. Each has all six rows."""
    rotations = {other: arm.fk(q, other)[..., :3, :3] for other in _frames(arm)}

    def in_base(body: Frame) -> Array:
        return arm.link_jacobian(q, int(body)) if of_the_mass else arm.jacobian(q, link=body)

    asked = in_base(link)
    for other, rotation in rotations.items():
        if other not in (0, frame):
            yield OTHER_FRAME.told(finding=f"This is along the axes of {_spoken(other)}"), rotated(asked, rotation.mT)
        if other not in (0, link) and not (of_the_mass and other == "tool"):
            finding = f"This is the Jacobian of {'link ' + str(other) if of_the_mass else _spoken(other)}"
            yield OTHER_FRAME.told(finding=finding), rotated(in_base(other), rotations[frame].mT)
    if frame != 0:
        turned = rotated(asked, rotations[frame].mT)
        for half, rows in (("linear", np.arange(6) < 3), ("angular", np.arange(6) >= 3)):
            finding = f"Your {half} part is still in the base frame, and not along the axes of {_spoken(frame)}"
            yield OTHER_FRAME.told(finding=finding), np.where(rows[:, None], asked, turned)
            backwards = Diagnosis(INVERSE_ROTATION.code, f"Your {half} part is rotated by R, and needs Rᵀ.")
            yield backwards, np.where(rows[:, None], rotated(asked, rotations[frame]), turned)


def analytic_jacobians(arm: Chain, q: Array) -> Guesses:
    """The tool's Jacobian with the rates of each usual set of angles for ω."""
    jacobian, rotation = arm.jacobian(q), arm.fk(q)[..., :3, :3]
    for words, order in _ANGLES.items():
        rate_map = euler_rate_map(euler_angles(rotation, order), order)
        if np.abs(np.linalg.det(rate_map)).min() > 1e-6:
            rates = np.linalg.solve(rate_map, jacobian[..., 3:, :])
            yield ANALYTIC_JACOBIAN.told(angles=words), np.concatenate([jacobian[..., :3, :], rates], axis=-2)


def steps_in_other_angles(arm: Chain, q: Array, dq: Array) -> Guesses:
    """X(q + dq) − X(q), with each usual set of angles in X."""
    before, after = arm.fk(q), arm.fk(q + dq)
    for words, order in _ANGLES.items():
        turn = wrap_angle(euler_angles(after[..., :3, :3], order) - euler_angles(before[..., :3, :3], order))
        message = f"Your X holds the {words}. Check which angles the task asks for."
        yield Diagnosis(OTHER_FRAME.code, message), np.concatenate([(after - before)[..., :3, 3], turn], axis=-1)


class OtherInputs:
    """A family of hypotheses: the task's value with something else of the same shape in place of one of its inputs."""

    is_of_the_model = False

    def __init__(self, task: ValueQuestion, problem: Problem, spare: Mapping[str, Array]) -> None:
        self._changes: list[tuple[str, Array]] = []
        hypotheses: list[Hypothesis] = []
        for name in task.inputs:
            is_of_joints = name in task.configurations and problem.inputs[name].shape[-1:] == (problem.chain.n,)
            in_other_units = _in_other_units(name, problem) if is_of_joints else ()
            for hypothesis, value in (*in_other_units, *_stand_ins(name, problem, spare)):
                if len(hypotheses) < _MOST_INPUTS and not np.array_equal(value, problem.inputs[name]):
                    self._changes.append((name, value))
                    hypotheses.append(hypothesis)
        self.hypotheses: Sequence[Hypothesis] = hypotheses

    def answers(self, task: ValueQuestion, problem: Problem) -> Array:
        """As one batch if only joint values change, and else one by one."""
        if any(name not in task.states for name, _ in self._changes):
            return np.array([task.compute(self.altered(index, problem)) for index in range(len(self._changes))])
        batch = {name: np.tile(problem.inputs[name], (len(self._changes), 1)) for name in task.states}
        for row, (name, value) in enumerate(self._changes):
            batch[name][row] = value
        return task.compute(problem.changed(inputs=batch))

    def altered(self, index: int, problem: Problem) -> Problem:
        """A formula's hidden configurations, which have another shape, stay."""
        name, value = self._changes[index]
        return problem.changed(inputs={name: value} if problem.inputs[name].shape == value.shape else {})


def _in_other_units(name: str, problem: Problem) -> Iterator[tuple[Hypothesis, Array]]:
    for diagnosis, factor in ((TAKEN_AS_DEGREES, np.pi / 180), (TURNED_INTO_DEGREES, 180 / np.pi)):
        yield Hypothesis(diagnosis, COMMON), problem.inputs[name] * np.where(problem.chain.revolute, factor, 1)


def _stand_ins(name: str, problem: Problem, spare: Mapping[str, Array]) -> Iterator[tuple[Hypothesis, Array]]:
    def using(words: str, rarity: float) -> Hypothesis:
        return OTHER_CONFIGURATION.supposed(rarity, used=words, asked=name)

    shape = problem.inputs[name].shape
    for other, value in spare.items():
        if value.shape == shape and (np.abs(value) < 1e6).all():
            yield using(f"the {other} in your file", COMMON + 0.5), value
    for other, value in problem.inputs.items():
        if value.shape == shape and other != name:
            yield using(other, COMMON + 1), value
        elif value.ndim == 2 and value.shape[1:] == shape:
            for number, row in enumerate(value[:_MOST_INPUTS], start=1):
                yield using(f"row {number} of {other}", UNUSUAL), row
    if len(shape) == 1:
        yield using(f"{name} in reverse order", UNUSUAL), problem.inputs[name][::-1]
    for decimals, words in enumerate(("whole numbers", "one decimal", "two decimals")):
        yield using(f"{name} rounded to {words}", UNUSUAL), problem.inputs[name].round(decimals)


def _frames(arm: Chain) -> list[Frame]:
    return [*range(arm.n + 1), "tool"]


def _spoken(frame: Frame) -> str:
    return "the tool's frame" if frame == "tool" else f"frame {frame}"
