"""Takes a student's numbers from one version of an assignment to another. No database access.

A number is drawn again only if the new version could not be set with it: it has the wrong shape or unit, or a task
would reject it in a fresh draw, as with a target out of reach. A number that is merely outside a new range stays.
"""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from grader.assignments import Assignment, AssignmentError, Task, Variant, complete_variant
from grader.assignments.variants import rejection_reason
from grader.course.homework.comparing import difference
from grader.problem.inputs import Fixed
from grader.problem.probes import Probes, SingularConfiguration
from grader.problem.problem import pose_problem
from grader.problem.setting import ARM_CHOICES


def refit(old: Assignment, new: Assignment, variant: Variant) -> Variant:
    """The numbers that a student gets in the new version. Raises AssignmentError if none can be drawn."""
    if difference(old, new).is_none:
        return variant
    dropped = {*_with_another_meaning(old, new, variant), *_given_anew(old, new)}
    # The inputs of the tasks that fail go first. If that is not enough, all the inputs go, and then the arm too.
    kept = _completed(new, variant, dropped)
    at_fault = _inputs_of_failing_tasks(old, new, kept)
    if kept and at_fault is None:
        return kept
    for more in (at_fault or (), new.inputs.keys()):
        drawn = _completed(new, variant, {*dropped, *more})
        if drawn and _inputs_of_failing_tasks(old, new, drawn) is None:
            return drawn
    return complete_variant(new, Variant(variant.seed, {}))


def as_they_were(old: Assignment, new: Assignment, variant: Variant) -> Variant | None:
    """The same numbers, with any that the new version adds. None if the new version cannot be set with them."""
    if difference(old, new).is_none:
        return variant
    if any(_with_another_meaning(old, new, variant)) or _needs_unseen_numbers(old, new, variant):
        return None
    completed = _completed(new, variant, ())
    if completed is None or changed_names(variant, completed):
        return None
    return completed if _inputs_of_failing_tasks(old, new, completed) is None else None


def changed_names(before: Variant, after: Variant) -> list[str]:
    """The numbers that a student had, and that now have another value. Their arm's build is called "the robot"."""
    names = [name for name, value in before.inputs.items() if after.inputs.get(name, value) != value]
    return ["the robot" if name == ARM_CHOICES else name for name in names]


def _with_another_meaning(old: Assignment, new: Assignment, variant: Variant) -> Iterator[str]:
    """The stored numbers that the new version would take for something other than what they were drawn as."""
    for name in variant.inputs.keys() & {*new.parameters, *new.inputs}:
        was, is_now = old.inputs.get(name), new.inputs.get(name)
        is_other_kind = type(was) is not type(is_now) or getattr(was, "space", None) != getattr(is_now, "space", None)
        # These are drawn to lie on a singularity, which another arm has elsewhere.
        is_tied_to_arm = isinstance(is_now, SingularConfiguration | Probes) and _has_other_geometry(old, new)
        is_known = name in old.inputs or name in old.parameters
        if not is_known or is_other_kind or is_tied_to_arm or _has_other_unit(old, new, name):
            yield name
    if ARM_CHOICES in variant.inputs and old.robot.alternatives != new.robot.alternatives:
        yield ARM_CHOICES


def _needs_unseen_numbers(old: Assignment, new: Assignment, variant: Variant) -> bool:
    """Whether a task that the student has answered may now depend on numbers that they were never given."""
    unseen = {*new.drawn_names, *([ARM_CHOICES] if new.robot.alternatives else [])} - variant.inputs.keys()
    answered = [task for task in new.judged_tasks if task.name in {one.name for one in old.judged_tasks}]
    if any(unseen.intersection(task.inputs) for task in answered):
        return True
    # A task does not say which parameters it uses. A new one can reach it only through something that was edited.
    is_edited = (old.robot, old.definitions) != (new.robot, new.definitions)
    is_edited |= any(task.name in difference(old, new).tasks for task in answered)
    if not is_edited or unseen <= new.inputs.keys():
        return False
    return ARM_CHOICES in unseen or _answers_vary_with_new_numbers(new, variant, answered)


def _answers_vary_with_new_numbers(new: Assignment, variant: Variant, tasks: Sequence[Task]) -> bool:
    """Draw the numbers that the student lacks twice, and see whether any of these tasks' right answers differ."""
    first, second = (_completed(new, Variant(variant.seed + step, variant.inputs), ()) for step in (1, 2))
    if first is None or second is None:
        return True
    problems = pose_problem(new, first), pose_problem(new, second)
    # NaN stands for "no solution", and is the same answer in both.
    return not all(np.array_equal(*(np.nan_to_num(task.solve(one)) for one in problems)) for task in tasks)


def _has_other_geometry(old: Assignment, new: Assignment) -> bool:
    return old.robot != new.robot or bool(set(_given_anew(old, new)) & new.parameters.keys())


def _has_other_unit(old: Assignment, new: Assignment, name: str) -> bool:
    is_angle, is_length = np.any(new.givens.is_angle(name)), np.any(new.givens.is_length(name))
    has_other_angles = old.conventions.angles != new.conventions.angles
    has_other_lengths = old.conventions.lengths != new.conventions.lengths
    return bool((is_angle and has_other_angles) or (is_length and has_other_lengths))


def _given_anew(old: Assignment, new: Assignment) -> Iterator[str]:
    """The values that are the same for everyone, where the edit changes them."""
    for name, parameter in new.parameters.items():
        if parameter.range is None and parameter != old.parameters.get(name):
            yield name
    for name, spec in new.inputs.items():
        if isinstance(spec, Fixed) and spec != old.inputs.get(name):
            yield name


def _completed(assignment: Assignment, variant: Variant, dropped: Collection[str]) -> Variant | None:
    """With new values for what is dropped, missing or of the wrong shape. None if the rest allows no fair ones."""
    kept = {name: value for name, value in variant.inputs.items() if name not in dropped}
    try:
        completed = complete_variant(assignment, Variant(variant.seed, kept))
    except AssignmentError:
        return None
    wanted = {*assignment.parameters, *assignment.inputs, *([ARM_CHOICES] if assignment.robot.alternatives else [])}
    return Variant(variant.seed, {name: value for name, value in completed.inputs.items() if name in wanted})


def _inputs_of_failing_tasks(old: Assignment, new: Assignment, variant: Variant | None) -> set[str] | None:
    """None if every task that the edit reaches can be set with these numbers."""
    if variant is None:
        return set(new.inputs)
    edit = difference(old, new)
    try:
        problem = pose_problem(new, variant)
        reached = [task for task in new.judged_tasks if edit.in_setting or task.name in edit.tasks]
        failing = [task for task in reached if rejection_reason(task, problem)]
    except AssignmentError:
        return set(new.inputs)
    return {name for task in failing for name in task.inputs} if failing else None
