"""Poses, Jacobians and what is made from them: their own slips, and what follows from an earlier answer."""

from collections.abc import Iterator

import numpy as np

from grader.assignments import Problem, solve_task, tasks
from grader.assignments.solving import from_jacobian, full_jacobian, rotated, times
from grader.assignments.trajectory import follow_trajectory
from grader.marking.earlier import derivative, earlier_coordinates, earlier_jacobians, own_answer
from grader.marking.report import Diagnosis
from grader.marking.slips import MILLIMETRES, joint_sign
from grader.marking.verdict import History, follow_through
from reference.batch import Array
from reference.spaces import space_rows

Guesses = Iterator[tuple[Diagnosis, Array]]
FromJacobian = tasks.Jacobian | tasks.Determinant | tasks.SingularValues | tasks.Velocity | tasks.Twist

TOOL_FRAME = Diagnosis(
    "tool_frame",
    "This is expressed along the moving frame's own axes. Rotate v and ω into the frame that is asked for.",
)
BASE_FRAME = Diagnosis(
    "base_frame", "This is still in the base frame. Rotate v and ω into the frame that is asked for."
)
INVERSE_ROTATION = Diagnosis(
    "inverse_rotation", "You rotated the wrong way. From the base frame into a link's frame, multiply by Rᵀ, not by R."
)
SPACE_TWIST = Diagnosis(
    "space_twist",
    "This is the space twist, whose linear part is the velocity of the point at the base's origin. Give the velocity "
    "of the tool point, z × (o_tool − o_i), above ω.",
)
CROSS_ORDER = Diagnosis(
    "cross_order",
    "The linear part of every revolute joint has the wrong sign. It is z × (o_tool − o_i): check the order of the "
    "cross product and of the difference.",
)


def own_slips(task: tasks.ValueTask, problem: Problem) -> Guesses:
    """The answer as a student with each slip would have it."""
    if isinstance(task, tasks.Pose):
        yield MILLIMETRES, solve_task(task, problem) * np.array([[1, 1, 1, 1000]] * 3 + [[1] * 4])
    elif isinstance(task, tasks.Position):
        yield MILLIMETRES, solve_task(task, problem) * np.where(np.array(space_rows(task.space)) < 3, 1000, 1)
    elif isinstance(task, tasks.Jacobian | tasks.Velocity | tasks.Twist):
        for diagnosis, jacobian in _slipped_jacobians(task, problem):
            rows = np.array(task.row_numbers)
            yield diagnosis, _made_from(task, problem, jacobian[..., rows, :])
            if diagnosis is SPACE_TWIST:
                omega_first = np.concatenate([rows[rows >= 3], rows[rows < 3]])
                yield diagnosis, _made_from(task, problem, jacobian[..., omega_first, :])


def follow_ons(task: tasks.ValueTask, problem: Problem, history: History) -> Guesses:
    """The answer that is right given each wrong earlier one."""
    if isinstance(task, tasks.LinearisationError):
        difference = solve_task(task, problem) + times(problem.jacobian(task.at), problem.inputs[task.velocity])
        for name, step in _own_steps(task, problem, history):
            yield follow_through([name]), difference - step
    if not isinstance(task, FromJacobian) or getattr(task, "link", "tool") != "tool":
        return
    q, at = _configurations(task, problem), getattr(task, "at", None)
    for name, jacobian in earlier_jacobians(history, problem, q, at, task.row_numbers):
        if not isinstance(task, tasks.Jacobian):
            yield follow_through([name]), _made_from(task, problem, jacobian[..., task.row_numbers, :])
        elif task.frame != 0 or task.at != _at_of(name, problem):
            yield follow_through([name]), _in_frame(task, problem, jacobian)
    if isinstance(task, tasks.Jacobian):
        for name, jacobian in _from_own_position(task, problem, history):
            yield follow_through([name]), _in_frame(task, problem, jacobian)


def _own_steps(task: tasks.LinearisationError, problem: Problem, history: History) -> Iterator[tuple[str, Array]]:
    """J·dq as the student handed it in, or from their own Jacobian."""
    for attempt in history.wrong:
        step = attempt.task
        is_same_step = isinstance(step, tasks.Velocity) and step.inputs == task.inputs and len(step.rows) == 6
        if is_same_step and (theirs := own_answer(attempt, task, problem)) is not None:
            yield step.name, theirs
    for name, jacobian in earlier_jacobians(history, problem, problem.inputs[task.at], task.at, range(6)):
        yield name, times(jacobian, problem.inputs[task.velocity])


def _at_of(name: str, problem: Problem) -> str | None:
    return next(getattr(task, "at", None) for task in problem.assignment.tasks if task.name == name)


def _in_frame(task: tasks.Jacobian, problem: Problem, jacobian: Array) -> Array:
    rotation = problem.chain.fk(problem.inputs[task.at], task.frame)[..., :3, :3]
    return rotated(jacobian, rotation.mT)[..., task.row_numbers, :]


def _from_own_position(task: tasks.Jacobian, problem: Problem, history: History) -> Iterator[tuple[str, Array]]:
    """With the student's own tool position in the lever arms, or differentiated."""
    chain, q = problem.chain, problem.inputs[task.at]
    right = problem.jacobian(task.at)
    for attempt, position in earlier_coordinates(history, problem, "xyz"):
        if attempt.varies:
            yield attempt.task.name, np.concatenate([derivative(position, q), right[..., 3:, :]], axis=-2)
        if attempt.varies or (task.at in attempt.task.inputs and q.ndim == 1):
            shift = position(np.atleast_2d(q)).reshape(*q.shape[:-1], 3) - chain.fk(q)[..., :3, 3]
            yield attempt.task.name, _at_shifted_point(right, shift)


def _at_shifted_point(jacobian: Array, shift: Array) -> Array:
    """v + ω × shift"""
    linear, angular = jacobian[..., :3, :], jacobian[..., 3:, :]
    return np.concatenate([linear + np.cross(angular, shift[..., None], axis=-2), angular], axis=-2)


def _configurations(task: FromJacobian, problem: Problem) -> Array:
    return _motion(task, problem)[0] if isinstance(task, tasks.Twist) else problem.inputs[task.at]


def _motion(task: tasks.Twist, problem: Problem) -> tuple[Array, Array]:
    return problem.remember(
        ("motion", task.name), lambda: follow_trajectory(task.trajectory, problem.inputs[task.times])
    )


def _made_from(task: FromJacobian, problem: Problem, jacobian: Array) -> Array:
    if isinstance(task, tasks.Twist):
        return times(jacobian, _motion(task, problem)[1]).T
    return jacobian if isinstance(task, tasks.Jacobian) else from_jacobian(task, problem, jacobian)


def _slipped_jacobians(task: tasks.Jacobian | tasks.Velocity | tasks.Twist, problem: Problem) -> Guesses:
    """Each with all six rows."""
    chain, q = problem.chain, _configurations(task, problem)
    if isinstance(task, tasks.Jacobian):
        right, pose, frame = full_jacobian(task, problem), chain.fk(q, task.link), task.frame
    else:
        right, pose, frame = chain.jacobian(q), chain.fk(q), 0
    axes = chain.fk(q, frame)[..., :3, :3]
    in_base = rotated(right, axes)
    yield TOOL_FRAME, rotated(in_base, pose[..., :3, :3].mT)
    if frame == 0:
        yield SPACE_TWIST, _at_shifted_point(right, -pose[..., :3, 3])
    else:
        yield BASE_FRAME, in_base
        yield INVERSE_ROTATION, rotated(in_base, axes)
    linear = (np.arange(6) < 3)[:, None]
    yield CROSS_ORDER, np.where(linear & chain.revolute, -right, right)
    yield MILLIMETRES, np.where(linear & chain.revolute, 1000 * right, right)
    yield MILLIMETRES, np.where(linear, 1000 * right, right)
    for index, joint in enumerate(chain.joints):
        yield joint_sign(chain, [joint]), np.where(np.arange(chain.n) == index, -right, right)
