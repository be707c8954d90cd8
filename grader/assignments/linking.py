"""Ties the sections of a well-formed file together: each name to what it stands for, each task to earlier ones."""

from grader.assignments.assignment import Assignment
from grader.expressions import ExpressionError, parse
from grader.kinds.base import FileErrors, Task
from grader.kinds.input_fields import input_fields
from grader.problem.errors import FieldError, FieldPath
from grader.problem.inputs import Fixed
from grader.problem.names import GRAVITY
from reference.units import SYMBOLS


def link(assignment: Assignment) -> tuple[Assignment, list[FieldError]]:
    """The assignment with every name resolved, and the mistakes that were found on the way."""
    try:
        assignment.chain  # noqa: B018 (building the arm is its check)
    except FieldError as error:
        return assignment, [error]
    mistakes = [FieldError(*found) for found in (*_clashing_names(assignment), *_in_definitions(assignment))]
    mistakes = mistakes or [FieldError(*found) for found in _hidden_units(assignment)]
    if mistakes:
        return assignment, mistakes
    assignment = _with_fixed_targets(assignment)
    tasks: dict[str, Task] = {}
    for index, task in enumerate(assignment.tasks):
        if "tolerance" not in task.model_fields_set:
            task = task.model_copy(update={"tolerance": assignment.tolerance})
        try:
            task = task.linked(assignment, tasks)
        except FieldError as error:
            mistakes.append(FieldError(("tasks", index, *error.path), error.problem))
        tasks[task.name] = task
    return assignment.model_copy(update={"tasks": tuple(tasks.values())}), mistakes


def _clashing_names(assignment: Assignment) -> FileErrors:
    for name in sorted(assignment.inputs.keys() & assignment.parameters.keys()):
        yield ("inputs", name), f"{name} is a parameter already. Choose another name."
    taken = {*assignment.parameters, *assignment.inputs}
    for name in sorted(taken & assignment.definitions.keys()):
        yield ("definitions", name), f"{name} is a parameter or an input already. Choose another name."
    taken |= assignment.definitions.keys()
    for index, task in enumerate(assignment.tasks):
        for field, name in [("name", task.name), *(("aliases", alias) for alias in task.aliases)]:
            if name in taken:
                yield ("tasks", index, field), f"{name} names an input or another answer already. Choose another name."
            taken.add(name)


def _in_definitions(assignment: Assignment) -> FileErrors:
    """A definition may name the parameters, the inputs and the definitions above it."""
    known = {*assignment.parameters, *assignment.inputs} | ({GRAVITY} - assignment.definitions.keys())
    for name, text in assignment.definitions.items():
        try:
            parse(text).check_names(known)
        except ExpressionError as error:
            yield ("definitions", name), str(error)
        known.add(name)


def _hidden_units(assignment: Assignment) -> FileErrors:
    """A definition or a task that is named like a unit hides it in the whole file, also above its own line."""
    expressions: list[tuple[FieldPath, str, str]] = [
        (("definitions", name), text, name) for name, text in assignment.definitions.items()
    ]
    for index, task in enumerate(assignment.tasks):
        expressions += [(("tasks", index, *path), text, task.name) for path, text, _ in task.traits.expressions]
    in_order = [*assignment.definitions, *(task.name for task in assignment.tasks)]
    for path, text, owner in expressions:
        for name in parse(text).names & SYMBOLS.keys() & set(in_order[in_order.index(owner) :]):
            yield path, f"{name} is a unit, but this file also gives the name {name} to something else. Rename that."


def _with_fixed_targets(assignment: Assignment) -> Assignment:
    """A plain list that a task takes as its target holds coordinates of the tool."""
    inputs = dict(assignment.inputs)
    for task in assignment.tasks:
        for field, reads in input_fields(task).items():
            name = getattr(task, field)
            spec = inputs.get(name)
            if reads.holds == "target" and isinstance(spec, Fixed):
                inputs[name] = spec.as_target()
    return assignment.model_copy(update={"inputs": inputs})
