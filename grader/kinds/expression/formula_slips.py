"""What a `formula` task is explained by, beyond the slips in its arm: edits of its expression, and its timing."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from grader.answers.arrays import ArrayAnswer
from grader.checking.verdict import Diagnosis, Verdict
from grader.diagnosis.history import History
from grader.diagnosis.slip import WrongAnswers
from grader.diagnosis.slips.calls import ATAN_FOR_ATAN2
from grader.diagnosis.slips.expressions import SameShapeNames, edited
from grader.diagnosis.slips.timing import timing_slip
from grader.expressions import Defined, ExpressionError, ExpressionScope, parse
from grader.expressions.registry import Function
from grader.kinds.arm.jacobian import Jacobian
from grader.kinds.arm.pose import Pose, Position
from grader.kinds.expression.base import ExpressionTask
from grader.kinds.expression.links import Written
from grader.kinds.values import ValueTask
from grader.problem.problem import Problem
from reference.batch import Array

# The bounds on the work, in the units of `expressions.context`: for all the edits of one task together, and for each
# family of arms.
_MAX_WORK = 40_000
MOST_WORK_ON_ARMS = 80_000
# So many of the definitions that a task uses are edited too.
_MAX_DEFINITIONS = 3
# The kinds whose values authors often write out as formulas.
_BUILT_IN: dict[str, type[ValueTask]] = {"pose": Pose, "position": Position, "jacobian": Jacobian}


def edited_values(task: ExpressionTask, text: str, problem: Problem) -> WrongAnswers:
    """The value after each edit of the expression `text`, and of the definitions behind it, with a batch axis."""
    expression, scope = parse(text), task.scope(problem)
    if any(function.name == "atan2" for function in task.links.functions):
        with suppress(ExpressionError):
            careless = task.scope(problem)
            careless.context.atan_for_atan2 = True
            yield ATAN_FOR_ATAN2, task.value_of(expression, problem, careless)
    alike = _names_alike(task, scope)
    scope.context.max_work = scope.context.work + _MAX_WORK
    for diagnosis, other in edited(text, alike):
        with suppress(ExpressionError):
            yield diagnosis, task.value_of(other, problem, scope)
    for name in _definitions(task, problem):
        # A definition cannot be made of itself, nor of those that are made of it.
        later = {name} | {other for other, sources in task.links.of_names.items() if name in sources}
        usable = tuple(tuple(one for one in names if one not in later) for names in alike)
        for diagnosis, other in edited(problem.assignment.definitions[name], usable):
            if scope.context.work > scope.context.max_work:
                return
            is_plain = isinstance(task.links.definitions[name], Defined)
            changed = task.scope(problem, {name: Written(other, None if is_plain else task.links.times).definition})
            changed.context = scope.context
            with suppress(ExpressionError):
                yield diagnosis, task.value_of(expression, problem, changed)


def slip_over_time(task: ExpressionTask, submitted: ArrayAnswer, given: Array, right: Array) -> Diagnosis | None:
    """The diagnosis of a table with a row for each time. `given` and `right` are at the student's own numbers."""
    if not task.links.times or given.size != right.size:
        return None
    times = np.atleast_2d(submitted.problem.inputs[task.links.times])[0]
    rounding = float(submitted.rounding[0].max())
    return timing_slip(times, given.reshape(len(times), -1), right.reshape(len(times), -1), rounding)


def explain_as_built_in(
    task: ExpressionTask, submitted: ArrayAnswer, seen: Verdict, history: History
) -> Verdict | None:
    """The cause that a built-in kind finds, if the formula's value is the one that this kind asks for.

    An author may write the tool's pose in closed form, or as a product of earlier answers. Altering the arm then does
    not change the formula as it changes a student's answer, so the search on the formula itself misses those slips.
    """
    if submitted.varies or task.traits.is_costly or any(function.uses_arm for function in _own_functions(task)):
        return None
    right = task.solve(submitted.problem)
    joint_inputs = [
        name for name in task.inputs if submitted.problem.inputs[name].shape == (submitted.problem.chain.n,)
    ]
    for at, (kind, kind_class) in product(joint_inputs, _BUILT_IN.items()):
        built_in = kind_class.model_validate({"name": task.name, "kind": kind, "at": at, "tolerance": task.tolerance})
        # The problem is made anew, since it remembers each answer by its task's name.
        problem = submitted.problem.changed()
        value = built_in.solve(problem)
        if value.shape == right.shape and np.allclose(value, right):
            found = built_in.diagnose(replace(submitted, task=built_in, problem=problem), seen, history)
            return found if found.names_a_cause else None
    return None


def _own_functions(task: ExpressionTask) -> list[Function]:
    """The functions that the task's value calls directly, and not through the names that it uses."""
    assert task.written
    return [call.function for call in task.written.expression.calls.values()]


def _definitions(task: ExpressionTask, problem: Problem) -> list[str]:
    used = [name for name in problem.assignment.definitions if name in task.links.names]
    return used[::-1][:_MAX_DEFINITIONS]


def _names_alike(task: ExpressionTask, scope: ExpressionScope) -> SameShapeNames:
    by_shape = defaultdict(list)
    for name in sorted(task.links.names):
        # Some names have a value only within a loop.
        with suppress(ValueError):
            by_shape[scope[name].shape[1:]].append(name)
    return tuple(map(tuple, by_shape.values()))
