"""The rules that tie an assignment's sections to one another."""

from collections.abc import Iterator

import numpy as np

from grader.assignments import tasks
from grader.assignments.assignment import Assignment
from grader.assignments.errors import FieldError, FieldPath
from grader.assignments.inputs import Drawn, Fixed, Input, JointVector, Target, Times
from grader.assignments.trajectory import follow_trajectory
from grader.reading import ReadError
from reference import Chain
from reference.singularities import singularity_kinds
from reference.spaces import space_rows

MAX_WORKSPACE_POINTS = 20_000
Mistakes = Iterator[tuple[FieldPath, str]]


def find_mistakes(assignment: Assignment) -> list[FieldError]:
    try:
        chain = assignment.chain
    except FieldError as error:
        return [error]
    found = [*_clashing_names(assignment), *_in_limits(assignment)]
    for name, spec in assignment.inputs.items():
        found += [(("inputs", name, *path), problem) for path, problem in _in_input(spec, chain)]
    for index, task in enumerate(assignment.tasks):
        mistakes = [*_in_inputs_read(task, assignment)] or [*_in_task(task, assignment)]
        found += [(("tasks", index, *path), problem) for path, problem in mistakes]
    if not assignment.max_score:
        found.append((("tasks",), "Give at least one task some points."))
    return [FieldError(path, problem) for path, problem in found]


def _clashing_names(assignment: Assignment) -> Mistakes:
    for name in assignment.inputs.keys() & assignment.parameters.keys():
        yield ("inputs", name), f"{name} is a parameter already. Choose another name."
    taken = {*assignment.parameters, *assignment.inputs}
    for index, task in enumerate(assignment.tasks):
        for field, name in [("name", task.name), *(("aliases", alias) for alias in task.aliases)]:
            if name in taken:
                yield ("tasks", index, field), f"{name} names an input or another answer already. Choose another name."
            taken.add(name)


def _in_limits(assignment: Assignment) -> Mistakes:
    limits, n = assignment.robot.limits, assignment.chain.n
    if limits is None:
        return
    spans = []
    for field, side in (("min", limits.min), ("max", limits.max)):
        spec = assignment.inputs.get(side) if isinstance(side, str) else Fixed(kind="fixed", example=side)
        if not isinstance(spec, Fixed | JointVector) or spec.shape(n) != (n,) or any(_in_input(spec, assignment.chain)):
            yield ("robot", "limits", field), f"Give {n} numbers, or name an input of kind vector that holds them."
            return
        drawn = np.broadcast_to(spec.range, (n, 2)).T if isinstance(spec, JointVector) else np.empty((0, n))
        spans.append(np.array([*drawn, *([spec.example] if spec.example else [])]))
    if (spans[0].max(axis=0) >= spans[1].min(axis=0)).any():
        yield ("robot", "limits"), "Each joint's min must be below its max, whatever is drawn."


def _in_input(spec: Input, chain: Chain) -> Mistakes:
    shape = spec.shape(chain.n)
    if spec.example is not None and (np.array(spec.example, dtype=object).shape != shape or 0 in shape):
        rows = f"{shape[0]} rows of " if len(shape) == 2 else ""
        yield ("example",), f"Expected {rows}{shape[-1] or 'some'} numbers."
    if isinstance(spec, Drawn) and spec.range and len(spec.range) not in (1, 1 if isinstance(spec, Times) else chain.n):
        yield ("range",), f"Give one range [low, high], or one for each of the {chain.n} joints."
    if isinstance(spec, Target) and shape[-1] > chain.n:
        yield ("space",), f"An arm of {chain.n} joints cannot set {shape[-1]} coordinates. Choose a smaller space."


def _in_inputs_read(task: tasks.Task, assignment: Assignment) -> Mistakes:
    for field, reads in task.reads.items():
        name = getattr(task, field)
        if name not in assignment.inputs:
            yield (
                (field,),
                f"There is no input {name[:40]!r}. The inputs are: {', '.join(assignment.inputs) or 'none'}.",
            )
        elif not _holds(assignment.inputs[name], reads, assignment.chain.n):
            wanted = "be of kind target" if reads.holds == "target" else f"hold {reads.holds}"
            yield (field,), f"The input {name} must {wanted}."


def _holds(spec: Input, reads: tasks.Reads, n: int) -> bool:
    if reads.holds == "target" or isinstance(spec, Target):
        return reads.holds == "target" and isinstance(spec, Target)
    if reads.holds == "times" or isinstance(spec, Times):
        return reads.holds == "times" and isinstance(spec, Times | Fixed) and len(spec.shape(n)) == 1
    return spec.shape(n) == (n,) if reads.holds == "joint values" else spec.shape(n)[-1] == n


def _in_task(task: tasks.Task, assignment: Assignment) -> Mistakes:
    chain = assignment.chain
    has_limits = assignment.robot.limits is not None or bool(np.isfinite(chain.limits).all())
    for field in ("link", "frame"):
        if isinstance(frame := getattr(task, field, None), int) and frame > chain.n:
            yield (field,), f"A frame is a number from 0 (the base) to {chain.n}, or tool."
    match task:
        case tasks.DynamicsTask() | tasks.Jacobian(point="mass") if not chain.bodies:
            yield ("kind",), "This needs masses. Give `robot.bodies`, one for each link."
        case tasks.Jacobian(point="mass", link=0 | "tool"):
            yield ("link",), f"Say which link's mass is meant, from 1 to {chain.n}."
        case tasks.Determinant() if len(task.rows) != chain.n:
            yield ("rows",), f"A determinant needs a square matrix: choose {chain.n} rows, one for each joint."
        case tasks.Singularity() if task.type not in (kinds := [*singularity_kinds(chain), "any"]):
            yield ("type",), f"This arm has no {task.type} singularity. Use one of: {', '.join(kinds)}."
        case tasks.Twist():
            yield from _in_trajectory(task, chain)
        case tasks.AllSolutions() if assignment.inputs[task.target].shape(chain.n) != (chain.n,):
            yield ("target",), f"Solutions can be listed only for one target of {chain.n} coordinates, one a joint."
        case tasks.CentredPath() | tasks.Workspace() if not has_limits:
            yield ("kind",), "This needs joint limits. Give `robot.limits`."
        case tasks.CentredPath() if len(space_rows(task.space)) >= chain.n:
            yield ("space",), "The arm has no joint to spare in this space, so there is no null space to use."
        case tasks.Workspace() if task.grid**chain.n > MAX_WORKSPACE_POINTS:
            yield ("grid",), f"A grid of {task.grid} values a joint has over {MAX_WORKSPACE_POINTS:,} points. Lower it."


def _in_trajectory(task: tasks.Twist, chain: Chain) -> Mistakes:
    if len(task.trajectory) != chain.n:
        yield ("trajectory",), f"Give a formula in t for each of the {chain.n} joints."
        return
    for index, formula in enumerate(task.trajectory):
        try:
            follow_trajectory([formula], np.array([0.7]))
        except ReadError as error:
            yield ("trajectory", index), str(error)
