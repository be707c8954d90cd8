"""Whether drawn numbers make a fair task: solvable, well conditioned, and safe to paste at four decimals."""

import numpy as np

from grader.assignments import tasks
from grader.assignments.drawing import CLEARLY_REGULAR
from grader.assignments.inputs import Target
from grader.assignments.problem import Problem
from grader.assignments.scales import NEGLIGIBLE, entry_scales
from grader.assignments.solving import line_path, solutions, solve_task, times
from grader.reading import ReadError
from reference import ChainError
from reference.batch import Array
from reference.inverse import within_limits
from reference.orientation import pose_vector
from reference.paths import limit_cost
from reference.rank import rank_tests
from reference.spaces import space_rows

# Half a unit of the fourth decimal, and a little more.
_ROUNDING = 5.5e-5


def flaw(task: tasks.Task, problem: Problem) -> str | None:
    """Why the task cannot be set with these numbers."""
    try:
        match task:
            case tasks.LinearisationError() | tasks.Position(space="pose"):
                return _near_gimbal_lock(problem, problem.inputs[task.at])
            case tasks.Rank() | tasks.Subspace():
                return _unclear_rank(task, problem)
            case tasks.InverseTask():
                return _awkward_target(task, problem)
            case tasks.LineTask():
                return _awkward_line(task, problem)
            case tasks.Singularity() | tasks.Twist():
                solve_task(task, problem)
    except (ChainError, ReadError) as error:
        return str(error)
    return None


def is_too_small(task: tasks.Task, problem: Problem) -> bool:
    """Whether rounding to four decimals could take the answer out of the usual tolerance."""
    if not isinstance(task, tasks.ValueTask):
        return False
    answer, rounding = solve_task(task, problem), _ROUNDING
    if isinstance(task, tasks.Coriolis) and not task.christoffel:
        velocity = problem.inputs[task.velocity]
        # Where the terms of C·dq nearly cancel, a C that is right entry by entry could give a torque that is far off.
        rounding = max(_ROUNDING, task.tolerance * np.abs(answer).max() / 9) * np.abs(velocity).sum()
        answer = times(answer, velocity)
    scales = entry_scales(task, answer[None])
    return bool((scales[scales > NEGLIGIBLE] * max(task.tolerance, tasks.DEFAULT_TOLERANCE) < rounding).any())


def _near_gimbal_lock(problem: Problem, q: Array) -> str | None:
    first, second, third = np.abs(pose_vector(problem.chain, q)[3:])
    # An angle that is always ±π, as for a tool that points down, is no flaw of the draw.
    if second > 1.3 or any(2.6 < angle < np.pi - 1e-6 for angle in (first, third)):
        return "The Bryant angles are close to where they jump or lock."
    return None


def _unclear_rank(task: tasks.Rank | tasks.Subspace, problem: Problem) -> str | None:
    sigma = rank_tests(problem.jacobian(task.at)[..., task.row_numbers, :]).singular_values
    if ((sigma > 1e-14 * sigma[..., :1]) & (sigma < CLEARLY_REGULAR * sigma[..., :1])).any():
        return f"The Jacobian at {task.at} is nearly singular but not exactly, so its rank is unclear."
    if not solve_task(task, problem).size:
        return f"This subspace holds only the zero vector at {task.at}. Use an input of kind singular_configuration."
    return None


def _awkward_target(task: tasks.InverseTask, problem: Problem) -> str | None:
    chain, spec = problem.chain, problem.assignment.inputs[task.target]
    assert isinstance(spec, Target)
    found = [solutions(task, problem, row) for row in range(spec.count or 1)]
    if sum(not len(rows) for rows in found) > spec.unreachable:
        return f"A target in {task.target} cannot be reached. Check its `space` and the joint limits."
    if isinstance(task, tasks.AllSolutions):
        if (rank_tests(chain.jacobian(found[0])[:, space_rows(spec.space)]).condition > 100).any():
            return f"A solution for {task.target} is close to a singularity, so the solutions are hard to tell apart."
        if not all(within_limits(chain, found[0] + nudge).all() for nudge in (-0.01, 0.01)):
            return f"A solution for {task.target} is right at a joint limit."
    return None


def _awkward_line(task: tasks.LineTask, problem: Problem) -> str | None:
    """Judged on the roughest method that must pass, one feedback step for each waypoint, with room to spare."""
    gain = task.gain if isinstance(task, tasks.CentredPath) else 0.0
    path = line_path(task, problem, gain, corrections=0)
    if np.linalg.norm(path.waypoints[-1] - path.waypoints[0]) < task.steps * task.max_error:
        return "The line is too short for its number of steps."
    if path.errors.max() > 0.8 * task.max_error or np.abs(np.diff(path.q, axis=0)).max() > task.max_step / 2:
        return "One feedback step for each waypoint cannot follow the line. Use more `steps`, or check its `space`."
    if isinstance(task, tasks.CentredPath):
        plain = line_path(task, problem, 0.0, corrections=0)
        centred_cost, plain_cost = limit_cost(problem.chain, [path.q[-1], plain.q[-1]])
        if centred_cost > (1 - 1.3 * task.improvement) * plain_cost or plain_cost < 0.02:
            return "The suggested `gain` does not clearly reach the `improvement` asked for."
    return None
