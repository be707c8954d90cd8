"""Workings for poses, Jacobians and velocities."""

import numpy as np

import reference
from grader.assignments import tasks
from grader.assignments.trajectory import follow_trajectory
from grader.reading import ReadError
from grader.solutions import plots
from grader.solutions.blocks import equations, figure, inline, name_tex, numbers_tex, prose, table, tuple_of
from grader.solutions.worksheet import Working, Worksheet
from reference.amounts import Values
from reference.batch import Array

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
_ROWS = ("vx", "vy", "vz", "ωx", "ωy", "ωz")


def pose(task: tasks.Pose, sheet: Worksheet) -> Working:
    end = "the tool" if task.link == "tool" else f"frame {task.link}"
    yield prose(
        f"Multiply the transforms from the base to {end}. The result holds the rotation $R$ and the position $p$."
    )
    if sheet.formulas.short:
        matrix = sheet.formulas.arm.fk(sheet.formulas.q, task.link)
        yield sheet.formulas.matrix("p", matrix[:3, 3]) + sheet.formulas.matrix("R", matrix[:3, :3])
    yield from _arm_at(task.at, sheet)


def position(task: tasks.Position, sheet: Worksheet) -> Working:
    yield prose("The position $p$ is the last column of the product of the transforms.")
    rows = reference.space_rows(task.space)
    if sheet.formulas.short:
        yield sheet.formulas.matrix("p", sheet.formulas.arm.fk(sheet.formulas.q)[[row for row in rows if row < 3], 3])
    if task.space == "pose":
        yield prose("The last three entries are the Bryant angles of the rotation, $R = R_x R_y R_z$.")
    elif 5 in rows:
        yield prose(r"The heading is $\alpha = \operatorname{atan2}(R_{21}, R_{11})$.")
    yield from _arm_at(task.at, sheet)


def _arm_at(at: str, sheet: Worksheet) -> Working:
    if sheet.first_time("arm", at):
        drawing = plots.arms(f"The arm at {at}", sheet.chain, sheet.inputs[at][None])
        yield figure("To scale. The square is the base, and the star is the tool.", drawing)


def jacobian(task: tasks.Jacobian, sheet: Worksheet) -> Working:
    chain, q = sheet.chain, sheet.inputs[task.at]
    if sheet.first_time("method", task.method):
        yield prose(_METHODS[task.method])
    if sheet.first_time("steps", task.method, task.at, task.link, task.point):
        yield from _jacobian_steps(task, sheet)
    if task.frame != 0:
        yield prose(f"Turn both halves into frame {task.frame}, whose rotation in the base frame is $R$.")
        rule = r"\left[\begin{array}{cc} R^T & 0 \\ 0 & R^T \end{array}\right] J"
        yield equations(f"{name_tex(task.name)} = {rule}", f"R = {numbers_tex(chain.fk(q, task.frame)[:3, :3])}")
    if len(task.row_numbers) < 6:
        yield prose(f"Keep the rows {', '.join(_ROWS[row] for row in task.row_numbers)}.")
    if sheet.formulas.short and sheet.first_time("J", task.link, task.point, task.frame, task.rows):
        yield _jacobian_formula(task, sheet)
    if task.frame != 0 and task.point == "origin":
        turned = np.kron(np.eye(2), chain.fk(q, task.frame)[:3, :3]) @ chain.jacobian(
            q, link=task.link, frame=task.frame
        )
        gap = np.abs(turned - chain.jacobian(q, link=task.link, method="dh")).max()
        yield prose(f"Turned back by $R$, it differs from the column algorithm's $J$ by at most {gap:.0e}.")


def _jacobian_steps(task: tasks.Jacobian, sheet: Worksheet) -> Working:
    chain, q = sheet.chain, sheet.inputs[task.at]
    frame, count = chain.fk(q, task.link), chain.n if task.link == "tool" else task.link
    centre = chain.bodies[count - 1].centre if task.point == "mass" else (0.0, 0.0, 0.0)
    local = np.array([*map(Values(chain.parameters).of, centre), 1])
    point = (frame @ local)[:3]
    if count < chain.n:
        yield prose(f"Joints after joint {count} do not move this link, so their columns are zero.")
    if task.method == "transform" and count:
        column = chain.jacobian(q, method="transform", link=task.link, point=local[:3])[:, count // 2]
        block = np.vstack([np.column_stack([np.cross(np.eye(3), column[3:]), column[:3]]), np.zeros(4)])
        yield prose(f"For joint {count // 2 + 1} at `{task.at}`, that product is") + equations(numbers_tex(block))
    elif task.method == "dh" and sheet.problem.assignment.robot.notation == "modified_dh":
        frames = [chain.fk(q, k + 1)[:3].T for k in range(count)]
        rows = [(str(k + 1), *map(tuple_of, (*f[:2], f[:3] @ (point - f[3])))) for k, f in enumerate(frames)]
        yield prose(f"At `{task.at}`:") + table([*map(inline, ("k", "x_k", "y_k", "(p_x, p_y, p_z)"))], rows)
    elif task.method != "partial" and count:
        anchors, axes = chain.joint_axes(q)
        yield prose(f"At `{task.at}` the point is $p$ = {tuple_of(point)}, and in the base frame:")
        rows = [(str(i + 1), *map(tuple_of, (axes[i], anchors[i], point - anchors[i]))) for i in range(count)]
        yield table(["joint", "axis", inline("o_i"), inline("p - o_i")], rows)


def _jacobian_formula(task: tasks.Jacobian, sheet: Worksheet) -> str:
    arm, q = sheet.formulas.arm, sheet.formulas.q
    if task.point == "mass" and task.frame != 0:
        return ""
    if task.point == "mass":
        matrix = arm.link_jacobian(q, int(task.link))
    else:
        matrix = arm.jacobian(q, link=task.link, frame=task.frame)
    formula = sheet.formulas.matrix(name_tex(task.name), matrix[task.row_numbers, :])
    return formula and prose("With symbols, the same steps give a formula for every configuration.") + formula


def velocity(task: tasks.Velocity, sheet: Worksheet) -> Working:
    yield prose(f"Multiply the Jacobian at `{task.at}` by `{task.velocity}`.")
    matrix, rates = sheet.problem.jacobian(task.at)[task.row_numbers], sheet.inputs[task.velocity]
    yield equations(numbers_tex(matrix) + numbers_tex(rates[:, None]))


def linearisation_error(task: tasks.LinearisationError, sheet: Worksheet) -> Working:
    chain, q, dq = sheet.chain, sheet.inputs[task.at], sheet.inputs[task.velocity]
    before, after = reference.pose_vector(chain, [q, q + dq])
    yield prose(r"""
$X$ is the position followed by the Bryant angles of $R = R_x R_y R_z$. They are
$\operatorname{atan2}(-R_{23}, R_{33})$, $\arcsin R_{13}$ and $\operatorname{atan2}(-R_{12}, R_{11})$.""")
    terms = {"X(q + dq)": after, "X(q)": before, r"J\,dq": chain.twist(q, dq)}
    yield equations(*(f"{name} = {numbers_tex(values[:, None])}" for name, values in terms.items()))
    if abs(np.cos(before[4])) > 1e-6:
        yield prose(r"""
The angular error is of first order, because $\omega$ is not the rate of these angles: $\omega = \Omega \dot\phi$.
With $\Omega^{-1} \omega$ in place of $\omega$, only an error $e$ of second order would be left.""")
        rest = reference.differential_error(chain, q, dq, analytic=True)
        yield equations(
            rf"\Omega = {numbers_tex(reference.bryant_rate_map(before[3:]))}", f"e = {numbers_tex(rest[:, None])}"
        )


def twist(task: tasks.Twist, sheet: Worksheet) -> Working:
    times = sheet.inputs[task.times]
    q, dq = follow_trajectory(task.trajectory, times)
    yield prose(r"Differentiate the trajectory. At each time, the tool's velocity is $J(q)\,\dot q$.")
    rows = [(f"{t:g}", tuple_of(values), tuple_of(rates)) for t, values, rates in zip(times, q, dq, strict=True)]
    yield table([inline("t"), inline("q"), inline(r"\dot q")], rows)
    fine = np.union1d(np.linspace(times.min(), times.max(), 200), times)
    yield figure("The dots mark the times that were asked for.", *_velocity_plots(task, sheet, fine, times))


def _velocity_plots(task: tasks.Twist, sheet: Worksheet, fine: Array, times: Array) -> Working:
    try:
        velocities = sheet.chain.twist(*follow_trajectory(task.trajectory, fine))
    except ReadError:
        # A trajectory such as 1/t need only be defined at the times that were asked for.
        fine = np.sort(times)
        velocities = sheet.chain.twist(*follow_trajectory(task.trajectory, fine))
    for title, unit, rows in (("Linear velocity", "m/s", (0, 1, 2)), ("Angular velocity", "rad/s", (3, 4, 5))):
        if lines := {_ROWS[row]: velocities[:, row] for row in rows if row in task.row_numbers}:
            yield plots.curves(title, "t (s)", unit, fine, lines, np.isin(fine, times))
