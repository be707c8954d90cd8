"""The rules that tie an assignment's sections to one another."""

import numpy as np

from grader.assignments.assignment import Assignment
from grader.kinds.base import FileErrors, Task
from grader.kinds.input_fields import Reads, input_fields
from grader.problem.drawn import Drawn, Input
from grader.problem.errors import FieldError, FieldPath
from grader.problem.fields import Numbers
from grader.problem.givens import misfit_of_units
from grader.problem.inputs import Fixed, JointVector, RandomPose, Rotation, Target, Times, ToolPose, UnitVector
from reference import Chain


def find_mistakes(assignment: Assignment) -> list[FieldError]:
    """What is wrong with an assignment whose sections are each well formed."""
    found = [*_in_limits(assignment), *_in_alternatives(assignment)]
    for name, spec in assignment.inputs.items():
        found += [(("inputs", name, *path), problem) for path, problem in _in_input(spec, assignment.chain)]
    for index, task in enumerate(assignment.tasks):
        found += [(("tasks", index, *path), problem) for path, problem in _in_task(task, assignment)]
    if not assignment.max_score:
        found.append((("tasks",), "Give at least one task some points."))
    return [FieldError(path, problem) for path, problem in found]


def _in_task(task: Task, assignment: Assignment) -> FileErrors:
    if task.needs_robot and not assignment.has_robot:
        yield ("kind",), "This kind of task needs an arm. Describe one under `robot`."
        return
    yield from [*_in_inputs_read(task, assignment)] or task.file_errors(assignment)


def _in_alternatives(assignment: Assignment) -> FileErrors:
    """Build the arm with each alternative in turn. Combinations of them are left to the self-check."""
    for place, count in enumerate(assignment.robot.alternatives):
        for choice in range(1, count):
            try:
                other = assignment.arm_with((0,) * place + (choice,))
            except FieldError as error:
                yield error.path, f"With one of the alternatives: {error.problem}"
                return
            if (other.joints, other.revolute) != (assignment.chain.joints, assignment.chain.revolute):
                yield ("robot",), "Every alternative must have the same joints, in the same order and of the same type."
                return


def _in_limits(assignment: Assignment) -> FileErrors:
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
        yield ("robot", "limits"), "Each joint's min must be below its max, for every value that can be drawn."


def _in_input(spec: Input, chain: Chain) -> FileErrors:
    if spec.needs_robot and not chain.n:
        yield ("kind",), "This kind of input needs a `robot`. Without one, use number, array, rotation or pose."
        return
    shape = spec.shape(chain.n)
    misfit = misfit_of_units(spec.unit, shape)
    if misfit:
        yield ("unit",), misfit
    if spec.example is not None:
        yield from _in_example(spec.example, shape, ("example",))
    if isinstance(spec, Drawn) and spec.range and len(spec.range) not in (1, spec.range_count(chain.n)):
        each = "joints" if spec.needs_robot else "entries"
        yield ("range",), f"Give one range [low, high], or one for each of the {spec.range_count(chain.n)} {each}."
    if isinstance(spec, Target) and shape[-1] > chain.n:
        yield ("space",), f"An arm of {chain.n} joints cannot set {shape[-1]} coordinates. Choose a smaller space."


def _in_example(value: Numbers, shape: tuple[int, ...], path: FieldPath) -> FileErrors:
    """The parts of an input's value that have the wrong shape, such as one row that is too short."""
    if not shape:
        if isinstance(value, tuple):
            yield path, "Expected a number."
    elif not isinstance(value, tuple) or len(value) != shape[0] or not value:
        rows = "".join(f"{side} rows of " for side in shape[:-1])
        yield path, f"Expected {rows}{shape[-1] or 'some'} numbers."
    else:
        for index, entry in enumerate(value):
            yield from _in_example(entry, shape[1:], (*path, index))


def _in_inputs_read(task: Task, assignment: Assignment) -> FileErrors:
    for field, reads in input_fields(task).items():
        name = getattr(task, field)
        if name not in assignment.inputs:
            yield (
                (field,),
                f"There is no input {name[:40]!r}. The inputs are: {', '.join(assignment.inputs) or 'none'}.",
            )
        elif not _holds(assignment.inputs[name], reads, assignment.chain.n):
            wanted = "be of kind target, or a list of two or three coordinates"
            yield (field,), f"The input {name} must {wanted if reads.holds == 'target' else f'hold {reads.holds}'}."


def _holds(spec: Input, reads: Reads, n: int) -> bool:
    shape = spec.shape(n)
    if reads.holds == "target":
        return isinstance(spec, Target)
    if reads.holds == "times":
        return isinstance(spec, Times | Fixed) and len(shape) == 1
    if isinstance(spec, Target | Times | Rotation | UnitVector | RandomPose | ToolPose) and not isinstance(spec, Fixed):
        return False
    return shape == (n,) or (reads.holds == "rows of joint values" and shape[1:] == (n,))
