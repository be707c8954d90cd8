"""The solver's own answer to each kind of task."""

from functools import lru_cache

import numpy as np

from grader.assignments import tasks
from grader.assignments.assignment import Assignment, Variant
from grader.assignments.problem import Problem, pose_problem, reach
from grader.assignments.trajectory import follow_trajectory
from reference import Chain, paths, workspace
from reference.batch import Array
from reference.inverse import ik_solutions
from reference.orientation import differential_error
from reference.rank import rank_tests, subspaces
from reference.singularities import find_singularity
from reference.spaces import Space, space_rows, tool_coordinates

_SUBSPACES = ("null_space", "row_space", "range", "left_null_space")


def solve(assignment: Assignment, variant: Variant) -> dict[str, Array]:
    problem = pose_problem(assignment, variant)
    return {task.name: np.array(solve_task(task, problem)) for task in assignment.tasks}


def solve_task(task: tasks.Task, problem: Problem) -> Array:
    """Where many answers are right, one of them. The array is shared: do not change it."""
    compute = _value if isinstance(task, tasks.ValueTask) else _example
    return problem.remember(("answer", task.name), lambda: np.asarray(compute(task, problem)))


def _value(task: tasks.Task, problem: Problem) -> Array:
    chain, given = problem.chain, [problem.inputs[name] for name in task.inputs]
    match task:
        case tasks.Pose():
            return chain.fk(given[0], task.link)
        case tasks.Position():
            return tool_coordinates(chain, given[0], task.space)
        case tasks.Jacobian():
            return full_jacobian(task, problem)[..., task.row_numbers, :]
        case tasks.Determinant() | tasks.SingularValues() | tasks.Velocity():
            return from_jacobian(task, problem, problem.jacobian(task.at)[..., task.row_numbers, :])
        case tasks.LinearisationError():
            return differential_error(chain, *given)
        case tasks.Twist():
            return chain.twist(*follow_trajectory(task.trajectory, given[0])).T[task.row_numbers]
    assert isinstance(task, tasks.DynamicsTask)
    return _dynamics(task, problem)


def _dynamics(task: tasks.DynamicsTask, problem: Problem) -> Array:
    match task:
        case tasks.MassMatrix():
            return problem.mass_matrix(task.at)
        case tasks.Coriolis():
            return problem.coriolis(task.at, task.velocity)
        case tasks.Torque():
            terms = problem.mass_matrix(task.at), problem.coriolis(task.at, task.velocity), problem.gravity(task.at)
            return torque_from(task, problem, *terms)
    return problem.gravity(task.at)


def _example(task: tasks.Task, problem: Problem) -> Array:
    match task:
        case tasks.Rank():
            return rank_tests(problem.jacobian(task.at)[..., task.row_numbers, :]).rank.astype(float)
        case tasks.Singularity():
            return find_singularity(problem.chain, task.type, rows=task.row_numbers)
        case tasks.Subspace():
            return basis(task, problem.jacobian(task.at)[task.row_numbers])
        case tasks.AllSolutions():
            return solutions(task, problem, 0)
        case tasks.Inverse():
            targets = problem.inputs[task.target]
            none = np.full((1, problem.chain.n), np.nan)
            rows = [np.vstack([solutions(task, problem, row), none])[0] for row in range(len(np.atleast_2d(targets)))]
            return np.reshape(rows, (*targets.shape[:-1], -1))
        case tasks.LineTask():
            return line_path(task, problem, task.gain if isinstance(task, tasks.CentredPath) else 0.0).q
    assert isinstance(task, tasks.Workspace)
    return workspace(problem.chain, task.grid, task.space)


def full_jacobian(task: tasks.Jacobian, problem: Problem) -> Array:
    """All six rows, for the task's point and in the task's frame."""
    chain, q = problem.chain, problem.inputs[task.at]
    if (task.link, task.frame) == ("tool", 0):
        return problem.jacobian(task.at)
    if task.point == "origin":
        return chain.jacobian(q, link=task.link, frame=task.frame)
    jacobian = chain.link_jacobian(q, int(task.link))
    return jacobian if task.frame == 0 else rotated(jacobian, chain.fk(q, task.frame)[..., :3, :3].mT)


def rotated(jacobian: Array, rotation: Array) -> Array:
    """diag(R, R) J"""
    return np.concatenate([rotation @ jacobian[..., :3, :], rotation @ jacobian[..., 3:, :]], axis=-2)


def from_jacobian(task: tasks.Determinant | tasks.SingularValues | tasks.Velocity, problem: Problem, j: Array) -> Array:
    if isinstance(task, tasks.Velocity):
        return times(j, problem.inputs[task.velocity])
    return np.asarray(np.linalg.det(j) if isinstance(task, tasks.Determinant) else np.linalg.svd(j, compute_uv=False))


def torque_from(task: tasks.Torque, problem: Problem, mass: Array, coriolis: Array, gravity: Array) -> Array:
    return np.asarray(
        times(mass, problem.inputs[task.acceleration]) + times(coriolis, problem.inputs[task.velocity]) + gravity
    )


def basis(task: tasks.Subspace, jacobian: Array, zero: float = 1e-9) -> Array:
    return subspaces(jacobian, zero)[_SUBSPACES.index(task.of)]


def solutions(task: tasks.InverseTask, problem: Problem, row: int) -> Array:
    """The solutions within the joint limits for one row of the task's targets, (K, n)."""
    target, space = np.atleast_2d(problem.inputs[task.target])[row], problem.space_of(task.target)
    if np.linalg.norm(target[np.array(space_rows(space)) < 3]) > reach(problem.chain):
        return np.empty((0, problem.chain.n))
    return _solutions(problem.chain, tuple(target), space)


def line_path(task: tasks.LineTask, problem: Problem, gain: float, corrections: int = 20) -> paths.Path:
    """With no corrections, the path of a student who takes one feedback step for each waypoint."""
    start, end = (tuple(problem.inputs[name]) for name in (task.start, task.end))
    return _line_path(problem.chain, start, end, task.space, task.steps, gain, corrections)


# These two are found by iteration, which makes them the dearest answers, and a student hands in several times.
@lru_cache(maxsize=512)
def _solutions(chain: Chain, target: tuple[float, ...], space: Space) -> Array:
    return ik_solutions(chain, target, space)


@lru_cache(maxsize=512)
def _line_path(
    chain: Chain,
    start: tuple[float, ...],
    end: tuple[float, ...],
    space: Space,
    steps: int,
    gain: float,
    corrections: int,
) -> paths.Path:
    goal = tool_coordinates(chain, end, space)
    return paths.straight_path(chain, start, goal, space, steps=steps, alpha=gain, corrections=corrections)


def times(matrix: Array, vector: Array) -> Array:
    """A matrix times a vector, either of which may be a batch."""
    return np.asarray((matrix @ vector[..., None])[..., 0])
