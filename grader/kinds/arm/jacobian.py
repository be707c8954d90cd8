"""`jacobian`: the geometric Jacobian of the tool, of a link's origin or of its mass, along the axes of any frame."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.traits import Traits
from grader.diagnosis.altering.arms import at_point
from grader.diagnosis.history import History
from grader.diagnosis.search.earlier import as_function, derivative
from grader.diagnosis.slip import WrongAnswers
from grader.diagnosis.slips.follow_through import follow_through
from grader.diagnosis.slips.jacobians import slipped_jacobians
from grader.diagnosis.slips.nearby import analytic_jacobians, other_jacobians
from grader.kinds.arm.pose import earlier_coordinates
from grader.kinds.base import FileErrors, Frame, OnRows, frame_errors
from grader.kinds.values import AtConfiguration, slides
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.rendering.blocks import equations, inline, name_tex, numbers_tex, prose, table, tuple_of
from grader.rendering.worksheet import Working, Worksheet
from reference.amounts import Values
from reference.batch import Array
from reference.jacobians import Method, rotated

ROW_LABELS = ("vx", "vy", "vz", "ωx", "ωy", "ωz")
NEEDS_MASSES = "This needs masses. Give `robot.bodies`, one for each link."
_METHODS = {
    "screw": r"""
Let $z_i$ be the axis of joint $i$, $o_i$ a point on it, and $p$ the point whose velocity is wanted. Column $i$ is
$[z_i \times (p - o_i);\ z_i]$ for a revolute joint, and $[z_i;\ 0]$ for a prismatic one.""",
    "transform": r"""
Only one factor $A_k$ of the product depends on joint $i$. Differentiate that factor, and undo the rotation $R$ of $T$:

$$A_1 \cdots \frac{dA_k}{dq_i} \cdots A_m \left[\begin{array}{cc} R^T & 0 \\ 0 & 1 \end{array}\right]
= \left[\begin{array}{cc} {[\omega_i]}_\times & v_i \\ 0 & 0 \end{array}\right]$$

Column $i$ is $[v_i;\ \omega_i]$, where $\omega_i$ is entries (3, 2), (1, 3) and (2, 1) of the skew block.""",
    "partial": r"""
The top of column $i$ is $\partial p / \partial q_i$, the partial derivative of the position. The bottom is the axis of
joint $i$ if it is revolute, and zero if it is prismatic.""",
    "dh": r"""
Let $x_k$, $y_k$ and $z_k$ be the axes of joint $k$'s frame, with $z_k$ along the joint. The transforms that follow the
joint give the point's position $(p_x, p_y, p_z)$ in that frame. Column $k$ is $[p_x y_k - p_y x_k;\ z_k]$ for a
revolute joint, and $[z_k;\ 0]$ for a prismatic one.""",
}


class Jacobian(AtConfiguration, OnRows):
    """Asks for the geometric Jacobian, 6×n, with [v; ω] = J q̇, for `point` of `link`, along the axes of `frame`."""

    kind: Literal["jacobian"]
    link: Frame = "tool"
    point: Literal["origin", "mass"] = "origin"
    frame: Frame = 0
    # The one that the student is asked to use, and the worked solution shows. All give the same matrix.
    method: Method = "screw"

    @property
    def traits(self) -> Traits:
        has_lever_arms = self.method not in ("transform", "partial")
        return super().traits._replace(has_lever_arms=has_lever_arms, uses_centres=self.point == "mass")

    def file_errors(self, setting: Setting) -> FileErrors:
        yield from frame_errors("link", self.link, setting)
        yield from frame_errors("frame", self.frame, setting)
        if self.point == "mass" and not setting.chain.bodies:
            yield ("kind",), NEEDS_MASSES
        elif self.point == "mass" and self.link in (0, "tool"):
            yield ("link",), f"Say which link's mass is meant, from 1 to {setting.chain.n}."

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return jacobian_spec(problem, self.row_numbers)

    def compute(self, problem: Problem) -> Array:
        return self._with_all_rows(problem)[..., self.row_numbers, :]

    def _with_all_rows(self, problem: Problem) -> Array:
        chain, q = problem.chain, problem.inputs[self.at]
        if (self.link, self.frame) == ("tool", 0):
            return problem.jacobian(self.at)
        if self.point == "origin":
            return chain.jacobian(q, link=self.link, frame=self.frame)
        jacobian = chain.link_jacobian(q, int(self.link))
        return jacobian if self.frame == 0 else rotated(jacobian, self._axes(problem).mT)

    def _axes(self, problem: Problem) -> Array:
        return problem.chain.fk(problem.inputs[self.at], self.frame)[..., :3, :3]

    def method_slips(self, problem: Problem) -> WrongAnswers:
        pose = problem.chain.fk(problem.inputs[self.at], self.link)
        axes = None if self.frame == 0 else self._axes(problem)
        return slipped_jacobians(problem, self._with_all_rows(problem), pose, axes, self.row_numbers)

    def rare_slips(self, problem: Problem) -> WrongAnswers:
        chain, q = problem.chain, problem.inputs[self.at]
        nearby = [*other_jacobians(chain, q, self.link, self.point == "mass", self.frame)]
        if (self.link, self.frame) == ("tool", 0):
            nearby += analytic_jacobians(chain, q)
        for diagnosis, jacobian in nearby:
            yield diagnosis, jacobian[..., self.row_numbers, :]

    def follow_ons(self, problem: Problem, history: History) -> WrongAnswers:
        if self.link != "tool":
            return
        for name, jacobian in self._from_earlier_answers(problem, history):
            yield follow_through([name]), rotated(jacobian, self._axes(problem).mT)[..., self.row_numbers, :]

    def _from_earlier_answers(self, problem: Problem, history: History) -> Iterator[tuple[str, Array]]:
        """From the student's own Jacobian, or with their own tool position in the lever arms or differentiated."""
        q = problem.inputs[self.at]
        asked_here = {submitted.task.name for submitted in history.wrong if self.at in submitted.task.inputs}
        for name, jacobian in earlier_jacobians(history, problem, q, self.at, self.row_numbers):
            # The same matrix by another method is meant to be worked out anew.
            if self.frame != 0 or name not in asked_here:
                yield name, jacobian
        right = problem.jacobian(self.at)
        for submitted, position in earlier_coordinates(history, problem, "xyz"):
            name = submitted.task.name
            if submitted.varies:
                yield name, np.concatenate([derivative(position, q), right[..., 3:, :]], axis=-2)
            if submitted.varies or (name in asked_here and q.ndim == 1):
                theirs = position(np.atleast_2d(q)).reshape(*q.shape[:-1], 3)
                yield name, at_point(right, theirs - problem.chain.fk(q)[..., :3, 3])

    def working(self, sheet: Worksheet) -> Working:
        chain, q = sheet.chain, sheet.inputs[self.at]
        axes = self._axes(sheet.problem)
        if sheet.first_time("method", self.method):
            yield prose(_METHODS[self.method])
        if sheet.first_time("steps", self.method, self.at, self.link, self.point):
            yield from self._steps(sheet)
        if self.frame != 0:
            yield prose(f"Turn both halves into frame {self.frame}, whose rotation in the base frame is $R$.")
            rule = r"\left[\begin{array}{cc} R^T & 0 \\ 0 & R^T \end{array}\right] J"
            yield equations(f"{name_tex(self.name)} = {rule}", f"R = {numbers_tex(axes)}")
        if len(self.rows) < 6:
            yield prose(f"Keep the rows {', '.join(ROW_LABELS[row] for row in self.row_numbers)}.")
        if sheet.formulas.short and sheet.first_time("J", self.link, self.point, self.frame, self.rows):
            yield self._formula(sheet)
        if self.frame != 0 and self.point == "origin":
            turned = np.kron(np.eye(2), axes) @ self._with_all_rows(sheet.problem)
            gap = np.abs(turned - chain.jacobian(q, link=self.link, method="dh")).max()
            yield prose(f"Turned back by $R$, it differs from the column algorithm's $J$ by at most {gap:.0e}.")

    def _steps(self, sheet: Worksheet) -> Working:
        chain, q = sheet.chain, sheet.inputs[self.at]
        count = chain.n if self.link == "tool" else self.link
        centre = chain.bodies[count - 1].centre if self.point == "mass" else (0.0, 0.0, 0.0)
        local = np.array([*map(Values(chain.parameters).of, centre), 1])
        point = (chain.fk(q, self.link) @ local)[:3]
        if count < chain.n:
            yield prose(f"Joints after joint {count} do not move this link, so their columns are zero.")
        if self.method == "transform" and count:
            column = chain.jacobian(q, method="transform", link=self.link, point=local[:3])[:, count // 2]
            block = np.vstack([np.column_stack([np.cross(np.eye(3), column[3:]), column[:3]]), np.zeros(4)])
            yield prose(f"For joint {count // 2 + 1} at `{self.at}`, that product is") + equations(numbers_tex(block))
        elif self.method == "dh" and sheet.problem.assignment.robot.notation == "modified_dh":
            rows = []
            for joint in range(1, count + 1):
                x, y, z, origin = chain.fk(q, joint)[:3].T
                rows.append((str(joint), tuple_of(x), tuple_of(y), tuple_of(np.array([x, y, z]) @ (point - origin))))
            yield prose(f"At `{self.at}`:") + table([*map(inline, ("k", "x_k", "y_k", "(p_x, p_y, p_z)"))], rows)
        elif self.method != "partial" and count:
            anchors, axes = chain.joint_axes(q)
            yield prose(f"At `{self.at}` the point is $p$ = {tuple_of(point)}, and in the base frame:")
            rows = [
                (str(i + 1), tuple_of(axes[i]), tuple_of(anchors[i]), tuple_of(point - anchors[i]))
                for i in range(count)
            ]
            yield table(["joint", "axis", inline("o_i"), inline("p - o_i")], rows)

    def _formula(self, sheet: Worksheet) -> str:
        arm, q = sheet.formulas.arm, sheet.formulas.q
        if self.point == "origin":
            matrix = arm.jacobian(q, link=self.link, frame=self.frame)
        elif self.frame == 0:
            matrix = arm.link_jacobian(q, int(self.link))
        else:
            return ""
        formula = sheet.formulas.matrix(name_tex(self.name), matrix[self.row_numbers, :])
        return formula and prose("With symbols, the same steps give a formula for every configuration.") + formula


def jacobian_spec(problem: Problem, rows: Sequence[int]) -> ArraySpec:
    """The answer spec of a matrix that has these rows of [v; ω] and a column for each joint."""
    is_angular = np.array(rows)[:, None] // 3
    lengths = 1 - is_angular - slides(problem)
    return ArraySpec(lengths.shape, lengths=lengths, blocks=is_angular, twist_axes=(0,), twist_rows=tuple(rows))


def is_tools_jacobian(task: object, at: str, rows: Sequence[int]) -> bool:
    """Whether a task asks for at least these rows of the tool's Jacobian, in the base frame and at this input."""
    if not isinstance(task, Jacobian):
        return False
    return (task.link, task.frame, task.at) == ("tool", 0, at) and set(rows) <= set(task.row_numbers)


def earlier_jacobians(
    history: History, problem: Problem, q: Array, at: str | None, rows: Sequence[int]
) -> Iterator[tuple[str, Array]]:
    """The student's Jacobians of the tool that have these rows and hold at `q`, filled up to six rows with zeros."""
    n = problem.chain.n
    for submitted in history.wrong:
        task = submitted.task
        if not isinstance(task, Jacobian) or (task.link, task.frame) != ("tool", 0):
            continue
        holds_here = submitted.varies or (task.at == at and q.ndim == 1)
        if holds_here and set(rows) <= set(task.row_numbers) and submitted.shape == (len(task.rows), n):
            jacobian = np.zeros((len(np.atleast_2d(q)), 6, n))
            jacobian[:, task.row_numbers] = as_function(submitted, problem)(np.atleast_2d(q))
            if np.isfinite(jacobian).all():
                yield task.name, jacobian.reshape(*q.shape[:-1], 6, n)
