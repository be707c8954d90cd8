"""`pose` and `position`: where a frame is, as a homogeneous matrix or as the tool's coordinates."""

from collections.abc import Iterator
from functools import partial
from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.answers.traits import Traits
from grader.diagnosis.history import History
from grader.diagnosis.search.earlier import Function, as_function
from grader.diagnosis.slip import WrongAnswers
from grader.diagnosis.slips.nearby import other_poses
from grader.diagnosis.slips.units import other_length_unit
from grader.kinds.base import FileErrors, Frame, frame_errors
from grader.kinds.values import AtConfiguration
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.rendering.blocks import prose
from grader.rendering.worksheet import Working, Worksheet
from reference import Space, pose_vector, space_rows, tool_coordinates
from reference.batch import Array

_IS_POSITION = np.array([[0, 0, 0, 1]] * 3 + [[0, 0, 0, 0]])
# The rotation, the position and the last row each have a scale of their own.
POSE_SPEC = ArraySpec((4, 4), lengths=_IS_POSITION, blocks=np.array([[0, 0, 0, 1]] * 3 + [[2, 2, 2, 2]]))
_AXES = {"xy": "xy", "xya": "xya", "xyz": "xyz", "xyza": "xyza", "pose": "xyzφθψ"}


class FromFrames(AtConfiguration):
    """A value that needs only forward kinematics, and no Jacobian."""

    @property
    def traits(self) -> Traits:
        return super().traits._replace(uses_jacobians=False)


class Pose(FromFrames):
    """The homogeneous matrix of a link's frame, or of the tool's, in the base frame."""

    kind: Literal["pose"]
    link: Frame = "tool"

    def file_errors(self, setting: Setting) -> FileErrors:
        return frame_errors("link", self.link, setting)

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return POSE_SPEC

    def compute(self, problem: Problem) -> Array:
        return problem.chain.fk(problem.inputs[self.at], self.link)

    def method_slips(self, problem: Problem) -> WrongAnswers:
        diagnosis, factor = other_length_unit(problem.assignment.conventions)
        yield diagnosis, self.solve(problem) * factor**_IS_POSITION

    def rare_slips(self, problem: Problem) -> WrongAnswers:
        return other_poses(problem.chain, problem.inputs[self.at], self.link)

    def working(self, sheet: Worksheet) -> Working:
        end = "the tool" if self.link == "tool" else f"frame {self.link}"
        yield prose(
            f"Multiply the transforms from the base to {end}. The result holds the rotation $R$ and the position $p$."
        )
        if sheet.formulas.short:
            matrix = sheet.formulas.arm.fk(sheet.formulas.q, self.link)
            yield sheet.formulas.matrix("p", matrix[:3, 3]) + sheet.formulas.matrix("R", matrix[:3, :3])
        yield from sheet.arm_at(self.at)


class Position(FromFrames):
    """The tool's coordinates in a task space."""

    kind: Literal["position"]
    space: Space = "xyz"

    def answer_spec(self, problem: Problem) -> ArraySpec:
        is_angle = np.array(space_rows(self.space)) >= 3
        return ArraySpec(is_angle.shape, lengths=1 - is_angle, angles=is_angle, periodic=is_angle, blocks=is_angle * 1)

    def compute(self, problem: Problem) -> Array:
        return tool_coordinates(problem.chain, problem.inputs[self.at], self.space)

    def rejection_reason(self, problem: Problem) -> str | None:
        return near_gimbal_lock(problem, self.at) if self.space == "pose" else None

    def method_slips(self, problem: Problem) -> WrongAnswers:
        diagnosis, factor = other_length_unit(problem.assignment.conventions)
        yield diagnosis, self.solve(problem) * np.where(np.array(space_rows(self.space)) < 3, factor, 1)

    def working(self, sheet: Worksheet) -> Working:
        yield prose("The position $p$ is the last column of the product of the transforms.")
        rows = space_rows(self.space)
        if sheet.formulas.short:
            linear = [row for row in rows if row < 3]
            yield sheet.formulas.matrix("p", sheet.formulas.arm.fk(sheet.formulas.q)[linear, 3])
        if self.space == "pose":
            yield prose("The last three entries are the Bryant angles of the rotation, $R = R_x R_y R_z$.")
        elif 5 in rows:
            yield prose(r"The heading is $\alpha = \operatorname{atan2}(R_{21}, R_{11})$.")
        yield from sheet.arm_at(self.at)


def near_gimbal_lock(problem: Problem, at: str) -> str | None:
    """The reason to reject a configuration at which the tool's Bryant angles are ill defined."""
    first, second, third = np.abs(pose_vector(problem.chain, problem.inputs[at])[3:])
    # An angle that is always ±π, as for a tool that points down, is no reason to draw again.
    if second > 1.3 or any(2.6 < angle < np.pi - 1e-6 for angle in (first, third)):
        return "The Bryant angles are close to where they jump or lock."
    return None


def earlier_coordinates(history: History, problem: Problem, space: Space) -> Iterator[tuple[ArrayAnswer, Function]]:
    """The tool's coordinates by the student's own poses and positions; the right ones where those say nothing."""
    for submitted in history.wrong:
        task = submitted.task
        is_of_the_tool = isinstance(task, Position) or (isinstance(task, Pose) and task.link == "tool")
        if is_of_the_tool and submitted.shape == task.answer_spec(problem).shape:
            yield submitted, partial(_coordinates, submitted, problem, space)


def earlier_formulas(history: History, problem: Problem, space: Space) -> Iterator[tuple[str, Function]]:
    """The formulas among `earlier_coordinates`, which hold at any configuration, by the name of their task."""
    for submitted, coordinates in earlier_coordinates(history, problem, space):
        if submitted.varies:
            yield submitted.task.name, coordinates


def _coordinates(submitted: ArrayAnswer, problem: Problem, space: Space, q: Array) -> Array:
    values = as_function(submitted, problem)(q)
    if isinstance(submitted.task, Position):
        theirs = dict(zip(_AXES[submitted.task.space], values.T, strict=True))
    else:
        theirs = dict(zip("xyz", values[:, :3, 3].T, strict=True))
        theirs["a"] = np.arctan2(values[:, 1, 0], values[:, 0, 0])
    right = zip(_AXES[space], tool_coordinates(problem.chain, q, space).T, strict=True)
    return np.column_stack([theirs.get(axis, column) for axis, column in right])
