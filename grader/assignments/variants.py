"""Each student's own numbers."""

import time
import zlib
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from grader.assignments.assignment import Assignment
from grader.assignments.blind_spots import blind_spots
from grader.kinds.base import Task
from grader.problem.errors import AssignmentError, FieldError, FieldPath
from grader.problem.inputs import Fixed
from grader.problem.joint_draws import CannotDraw
from grader.problem.problem import Problem, build_chain, pose_problem
from grader.problem.sampling import Sampler, draw_parameter
from grader.problem.setting import ARM_CHOICES, Variant
from reference import ChainError

MAX_REDRAWS = 80
MAX_SECONDS = 10
# After this many draws, an answer that stays small is left for the self-check to report.
_REDRAWS_FOR_SIZE = 40
# Of this many usable draws, the one that hides the fewest mistakes is kept.
_REDRAWS_FOR_MISTAKES = 16
# Mostly only a task's own inputs are drawn again. Now and then the arm is too, in case the fault is in its lengths.
_NEW_ARM_EVERY = 10
_TOO_SLOW = f"Drawing one student's numbers takes over {MAX_SECONDS} s. Use fewer tasks, or shorter simulations."


def draw_variant(assignment: Assignment, seed: int) -> Variant:
    """One student's numbers. Seed 0 is the worked example, and takes the values that the file gives as `example`."""
    return complete_variant(assignment, Variant(seed, {}))


def complete_variant(assignment: Assignment, stored: Variant) -> Variant:
    """Keep the stored values, and draw those that are new to the assignment or no longer have the right shape."""
    kept = _given(assignment, stored.seed) | _still_usable(assignment, stored.inputs)
    names = [*_arm_choices(assignment), *assignment.parameters, *assignment.inputs]
    free = set(names) - kept.keys()
    if not free:
        return Variant(stored.seed, {name: kept[name] for name in names} | kept)
    arm = {*_arm_choices(assignment), *assignment.parameters, *_arm_inputs(assignment)}
    values, to_redraw = dict(kept), free
    to_check: list[Task] = [task for task in assignment.tasks if free & {*arm, *task.inputs}]
    deadline = time.thread_time() + MAX_SECONDS
    # Numbers with which every task can be set, each with how many mistakes they hide.
    usable: list[tuple[int, Variant]] = []
    for attempt in range(MAX_REDRAWS):
        _draw(assignment, values, to_redraw, (stored.seed, attempt))
        variant = Variant(stored.seed, {name: values[name] for name in names} | values)
        problem = pose_problem(assignment, variant)
        rejected = _first_rejected(problem, to_check, attempt < _REDRAWS_FOR_SIZE, deadline)
        if rejected is None:
            hiding = _hidden_mistakes(assignment, problem, free)
            usable.append((len(hiding), variant))
            if not hiding or len(usable) == _REDRAWS_FOR_MISTAKES:
                break
            to_redraw = set().union(*hiding)
        else:
            task, reason = rejected
            to_redraw = free & set(task.inputs)
            to_check = [task, *(other for other in to_check if other is not task)]
        if not to_redraw or attempt % _NEW_ARM_EVERY == _NEW_ARM_EVERY - 1 or to_redraw & arm:
            to_redraw = free
    if usable:
        return min(usable, key=lambda found: found[0])[1]
    raise FieldError(
        ("tasks", [other.name for other in assignment.tasks].index(task.name)),
        f"{task.name} could not be set with any of {MAX_REDRAWS} sets of numbers drawn from your ranges. {reason}",
    )


def _hidden_mistakes(assignment: Assignment, problem: Problem, free: set[str]) -> list[frozenset[str]]:
    """For each mistake that would go unnoticed with these numbers, the names to draw again so that it might show."""
    spots = [spot for task in assignment.judged_tasks for spot in blind_spots(task, problem, assignment.reveal_slips)]
    return [spot.names & free for spot in spots if spot.names & free]


@lru_cache(maxsize=64)
def example_problem(assignment: Assignment) -> Problem | None:
    """The worked example, seed 0, if it can be drawn. It is shared, so it must not be made to remember much."""
    try:
        return pose_problem(assignment, draw_variant(assignment, 0))
    except AssignmentError:
        return None


def rejection_reason(task: Task, problem: Problem) -> str | None:
    """Why the task cannot be set with these numbers, or None if it can."""
    try:
        return task.rejection_reason(problem)
    except ChainError as error:
        return str(error)


def _given(assignment: Assignment, seed: int) -> dict[str, Any]:
    """The values that the file itself gives this seed."""
    given: dict[str, Any] = {}
    for name, parameter in assignment.parameters.items():
        if parameter.example is not None and (seed == 0 or parameter.range is None):
            given[name] = parameter.example
    for name, spec in assignment.inputs.items():
        if spec.example is not None and (seed == 0 or isinstance(spec, Fixed)):
            given[name] = np.array(spec.example, float).tolist()
    if seed == 0 and _arm_choices(assignment):
        given[ARM_CHOICES] = [0] * len(assignment.robot.alternatives)
    return given


def _still_usable(assignment: Assignment, stored: Mapping[str, Any]) -> dict[str, Any]:
    shapes = {name: spec.shape(assignment.chain.n) for name, spec in assignment.inputs.items()}
    shapes |= dict.fromkeys(assignment.parameters, ())
    shapes[ARM_CHOICES] = (len(assignment.robot.alternatives),)
    return {name: value for name, value in stored.items() if shapes.get(name, np.shape(value)) == np.shape(value)}


def _arm_choices(assignment: Assignment) -> list[str]:
    return [ARM_CHOICES] if assignment.robot.alternatives else []


def _arm_inputs(assignment: Assignment) -> tuple[str, ...]:
    return assignment.robot.limits.inputs if assignment.robot.limits else ()


def _draw(assignment: Assignment, values: dict[str, Any], names: Collection[str], key: tuple[int, int]) -> None:
    """Draw `names` into `values`. Each has its own random stream, so a name added to the file changes no other."""
    chain = None
    of_the_arm = [*_arm_choices(assignment), *assignment.parameters, *_arm_inputs(assignment)]
    for name in dict.fromkeys([*of_the_arm, *assignment.inputs]):
        if name not in names:
            continue
        rng = np.random.default_rng([*key, zlib.crc32(f"{assignment.id} {name}".encode())])
        spec = assignment.inputs.get(name)
        try:
            if name == ARM_CHOICES:
                values[name] = rng.integers(assignment.robot.alternatives).tolist()
            elif spec is None:
                values[name] = draw_parameter(assignment.parameters[name], rng)
            elif name in of_the_arm:
                values[name] = Sampler(assignment, name, assignment.chain, rng).draw().tolist()
            else:
                chain = chain or build_chain(assignment, Variant(key[0], values))
                values[name] = Sampler(assignment, name, chain, rng).draw().tolist()
        except CannotDraw as error:
            path: FieldPath = ("parameters" if spec is None else "inputs", name)
            raise FieldError(path, str(error)) from None


def _first_rejected(
    problem: Problem, to_check: list[Task], rejects_small: bool, deadline: float
) -> tuple[Task, str] | None:
    for task in to_check:
        if time.thread_time() > deadline:
            raise FieldError(("tasks",), _TOO_SLOW)
        reason = rejection_reason(task, problem)
        if reason:
            return task, reason
        if rejects_small and task.is_too_small(problem):
            return task, "Its answer is too small for four decimals."
    return None
