"""A cloud of tool positions: every point must be reachable, and together they must cover the region."""

import numpy as np

from grader.assignments import Problem, solve_task, tasks
from grader.assignments.problem import reach
from grader.marking.attempt import Attempt
from grader.marking.earlier import earlier_formulas
from grader.marking.properties import explain
from grader.marking.report import Diagnosis
from grader.marking.slips import MILLIMETRES
from grader.marking.verdict import CORRECT, History, Verdict, follows_from
from grader.marking.wording import wrong_shape
from reference import Chain, joint_grid, reachable
from reference.batch import Array

MAX_POINTS = 1_000_000
# A place is covered if a point lies within this share of the widest gap in the task's own grid.
_RADIUS = 0.6
_COVERED = 0.98
_SAMPLE = 50
OUTSIDE_LIMITS = Diagnosis(
    "outside_limits",
    "Some of your points can be reached only with a joint outside its limits. Let each joint run from its lower limit "
    "to its upper one.",
)


def mark(task: tasks.Workspace, attempt: Attempt, history: History) -> Verdict:
    problem, size = attempt.problem, len(task.space)
    given = attempt.values[0]
    if not given.ndim or size not in (given.shape[0], given.shape[-1]) or not given.size:
        return wrong_shape(f"a table of {size} columns, with a point in each row", attempt.shape)
    points = (given if given.shape[-1] == size else given.T).reshape(-1, size)
    if len(points) > MAX_POINTS:
        return Verdict(message=f"Hand in at most {MAX_POINTS:,} points. Use a coarser grid.")

    def passes(problem: Problem, points: Array, slack: float) -> bool:
        return _covers(task, problem, points) and _all_reachable(task, problem, problem.chain, points, slack)

    if _is_the_usual_grid(task, problem, points):
        return CORRECT
    if _all_reachable(task, problem, problem.chain, points):
        if _covers(task, problem, points):
            return CORRECT
        return Verdict(
            message="Every point can be reached, but part of the workspace has no point near it. Run each joint over "
            f"its whole range, in at least {task.grid} steps."
        )
    if passes(problem, points / 1000, 0.0):
        return Verdict(diagnoses=(MILLIMETRES,))
    if verdict := explain(attempt, points, passes, history, joints=False):
        return verdict
    for name, position in earlier_formulas(history, problem, task.space):
        if _fills(_as_grid(task, problem, position(joint_grid(problem.chain, task.grid))), points):
            return follows_from(name)
    if _all_reachable(task, problem, _turning_freely(problem.chain), points):
        return Verdict(diagnoses=(OUTSIDE_LIMITS,), explained=_covers(task, problem, points))
    return Verdict(message="Some of your points are out of the arm's reach. Check your forward kinematics.")


def _is_the_usual_grid(task: tasks.Workspace, problem: Problem, points: Array) -> bool:
    """Most students hand in the grid that the task suggests, with the first or the last joint running fastest."""
    region = solve_task(task, problem)
    if points.shape != region.shape:
        return False
    grid, given = _as_grid(task, problem, region), _as_grid(task, problem, points)
    allowed = task.tolerance * np.abs(region).max() / 2
    return any(np.abs(order - grid).max() <= allowed for order in (given, np.moveaxis(given.T, 0, -1)))


def _as_grid(task: tasks.Workspace, problem: Problem, points: Array) -> Array:
    return points.reshape(*[task.grid] * problem.chain.n, -1)


def _turning_freely(chain: Chain) -> Chain:
    low, high = chain.limits
    return chain.with_limits(np.where(chain.revolute, -np.inf, low), np.where(chain.revolute, np.inf, high))


def _all_reachable(task: tasks.Workspace, problem: Problem, chain: Chain, points: Array, slack: float = 0.0) -> bool:
    tolerance = task.tolerance * np.abs(solve_task(task, problem)).max() + 2 * slack
    if np.linalg.norm(points, axis=1).max() > reach(chain) + tolerance:
        return False
    # Failing is slow and most wrong clouds fail everywhere, so a few points go first.
    sample = points[:: len(points) // _SAMPLE + 1]
    return all(reachable(chain, part, task.space, tolerance).all() for part in (sample, points))


def _covers(task: tasks.Workspace, problem: Problem, points: Array) -> bool:
    grid = _as_grid(task, problem, solve_task(task, problem))
    return _is_near(grid.reshape(-1, points.shape[1]), points, _radius(grid))


def _fills(grid: Array, points: Array) -> bool:
    """Whether the points and the grid take up the same region."""
    region, radius = grid.reshape(-1, points.shape[1]), _radius(grid)
    return 0 < radius < np.inf and _is_near(region, points, radius) and _is_near(points, region, radius)


def _radius(grid: Array) -> float:
    gaps = (np.linalg.norm(np.diff(grid, axis=joint), axis=-1).max() for joint in range(grid.ndim - 1))
    return _RADIUS * float(max(gaps))


def _is_near(region: Array, points: Array, radius: float) -> bool:
    """Whether nearly all of the region has a point within `radius`, and none of it is much farther from one."""
    # Clouds of different sizes need no search, and a vast one would make it slow.
    if np.abs(np.ptp(region, axis=0) - np.ptp(points, axis=0)).max() > 5 * radius:
        return False
    # The grid crowds where the arm folds. One probe to a cell makes the share that is covered a share of the area.
    probes, points = _thinned(region, radius / 1.5), _thinned(points, radius / 8)
    # |p − x|² − |p|² = (−2p, 1) · (x, |x|²)
    left, right = np.column_stack([-2 * probes, np.ones(len(probes))]), np.vstack([points.T, (points**2).sum(axis=1)])
    blocks = np.array_split(left, len(probes) * len(points) // 50_000 + 1)
    nearest = np.concatenate([(block @ right).min(axis=1) for block in blocks])
    gaps = np.sqrt(np.abs(nearest + (probes**2).sum(axis=1)))
    return bool((gaps <= radius).mean() >= _COVERED and gaps.max() <= 2.5 * radius)


def _thinned(points: Array, cell: float) -> Array:
    cells = np.floor((points - points.min(axis=0)) / max(cell, 1e-9))
    keys = cells @ (cells.max() + 1) ** np.arange(points.shape[1])
    return np.asarray(points[np.unique(keys, return_index=True)[1]])
