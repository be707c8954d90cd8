"""Workings for inverse kinematics, paths and the workspace."""

import numpy as np

import reference
from grader.assignments import tasks
from grader.assignments.solving import solutions
from grader.solutions import plots
from grader.solutions.blocks import figure, prose, table, tuple_of
from grader.solutions.worksheet import Working, Worksheet
from reference.batch import Array
from reference.closed_form import planar_shape, spherical_shape

_SPHERICAL = r"""
Let $(x, y, z)$ be the target as seen from the shoulder, where axes 1 and 2 cross, and $r$ its distance. Joint 1
faces the target or faces away, and the slide puts the tool ahead of the shoulder, at $\rho = r$, or behind it, at
$\rho = -r$. That makes four solutions:

$$q_1 = \operatorname{atan2}(y, x) \quad \text{or} \quad \operatorname{atan2}(y, x) + \pi$$

$$\theta = \operatorname{atan2}\left(\frac{-z}{\rho},\ \frac{x \cos q_1 + y \sin q_1}{\rho}\right)$$

Joint 2 tilts the slide by $\theta$ below the horizontal.
Joint 3 is $\rho$, less the arm's length when joint 3 is zero."""
_PLANAR = r"""
Let $w$ be the end of the second link, which the target fixes, and $l_1$ and $l_2$ the first two lengths. The law of
cosines gives the bend $\beta$ of the elbow, to either side, and from it the direction $\theta$ of the first link:

$$\cos\beta = \frac{w_x^2 + w_y^2 - l_1^2 - l_2^2}{2 l_1 l_2}$$

$$\theta = \operatorname{atan2}(w_y, w_x) - \operatorname{atan2}(l_2 \sin\beta,\ l_1 + l_2 \cos\beta)$$"""
_ITERATION = r"""
Repeat $q \leftarrow q + J^+ (X_{target} - X(q))$ until the largest error is under $10^{-10}$. If that fails, or ends
outside the joint limits, start again from a random configuration."""
_MOST_POINTS = 2500


def all_solutions(task: tasks.AllSolutions, sheet: Worksheet) -> Working:
    space = sheet.problem.space_of(task.target)
    if space == "xyz" and spherical_shape(sheet.chain):
        yield prose(_SPHERICAL)
    elif space in ("xy", "xya") and planar_shape(sheet.chain):
        yield prose(_PLANAR)
    else:
        yield prose(_ITERATION + " Many starts, with the repeats taken out, give all the solutions.")
    yield prose("Their order does not matter, and neither do whole turns.")
    found = sheet.answer(task)[: len(plots.COLOURS)]
    yield from _solutions_plot(sheet, {f"row {k}": q for k, q in enumerate(found, start=1)}, "Solutions may overlap.")


def inverse(task: tasks.Inverse, sheet: Worksheet) -> Working:
    yield prose(_ITERATION)
    targets = np.atleast_2d(sheet.inputs[task.target])
    rows = [(tuple_of(target), *_outcome(task, sheet, row, target)) for row, target in enumerate(targets)]
    yield table(["target", "one run ends at", "starts", "steps"], rows)
    yield prose("Any solution within the limits is right, and other starts may find another.")
    found = enumerate(np.atleast_2d(sheet.answer(task))[: len(plots.COLOURS)], start=1)
    yield from _solutions_plot(sheet, {f"target {k}": q for k, q in found if np.isfinite(q).all()}, "")


def _outcome(task: tasks.Inverse, sheet: Worksheet, row: int, target: Array) -> tuple[str, str, str]:
    space = sheet.problem.space_of(task.target)
    if not len(solutions(task, sheet.problem, row)):
        beyond = len(reference.ik_solutions(sheet.chain, target, space, limits=False))
        return "no solution within the limits" if beyond else "no solution: out of reach", "", ""
    run = reference.solve_ik(sheet.chain, target, space, max_steps=100)
    return tuple_of(run.q) if run.success else "none that it found", str(run.starts), str(run.steps)


def _solutions_plot(sheet: Worksheet, named: dict[str, Array], remark: str) -> Working:
    if named:
        drawing = plots.arms("The solutions", sheet.chain, np.array(list(named.values())), names=list(named))
        yield figure(f"The square is the base, and a star is the tool. {remark}", drawing)


def path(task: tasks.LineTask, sheet: Worksheet) -> Working:
    chain, q = sheet.chain, sheet.answer(task)
    start, end = reference.tool_coordinates(chain, [sheet.inputs[task.start], sheet.inputs[task.end]], task.space)
    yield prose(
        f"The waypoints $p_k$ divide the line from {tuple_of(start)} to {tuple_of(end)} into {task.steps} steps."
    )
    step = r"q_k = q_{k-1} + J^+ (p_k - p(q_{k-1}))"
    if isinstance(task, tasks.CentredPath):
        plain = reference.straight_path(chain, q[0], end, task.space, steps=task.steps).q
        with_term, without = reference.limit_cost(chain, [q[-1], plain[-1]])
        yield prose(rf"""
$${step} + \alpha (I - J^+ J) \nabla\phi$$

$I - J^+ J$ keeps the part of the gradient that does not move the tool. With $\alpha = {task.gain:g}$, the path ends at
$\phi = {with_term:.4f}$, against ${without:.4f}$ without the term. A positive gain would drive toward the limits.""")
    else:
        yield prose(
            rf"$${step}$$" + "\n\n" + r"$J^+ = J^T (J J^T)^{-1}$ gives the smallest joint step that does the job."
        )
    yield prose("The answer below then repeats the pseudo-inverse step at each waypoint, until the error is gone.")
    yield figure(
        "The arm darkens as it goes. The dashed lines are the joint limits, which a path may pass.",
        plots.arms(f"The arm along {task.name}", chain, q[np.linspace(0, task.steps, 6).astype(int)], trail=q),
        plots.joint_values(f"The joints along {task.name}", chain, q),
    )


def workspace(task: tasks.Workspace, sheet: Worksheet) -> Working:
    chain, points = sheet.chain, sheet.answer(task)
    yield prose(f"""
Take {task.grid} values of each joint from its lower to its upper limit, and put every combination through the forward
kinematics. Any other points that are reachable and cover the region are right too.""")
    shown = np.random.default_rng(0).permutation(len(points))[:_MOST_POINTS]
    panels = [plots.scatter("Workspace", [f"{axis} (m)" for axis in task.space], {"": points[shown]}, equal=True)]
    if chain.n in (2, 3):
        panels.insert(
            0, plots.scatter("Joint space", chain.joints, {"": reference.joint_grid(chain, task.grid)[shown]})
        )
    yield figure("Each configuration of the grid gives one point of the workspace.", *panels)
