"""What a `formula` task is explained by, beyond the slips in its arm: edits of its expression, and its timing."""

from collections import defaultdict
from contextlib import suppress

import numpy as np

from grader.answers.arrays import ArrayAnswer
from grader.checking.verdict import Diagnosis
from grader.diagnosis.slip import WrongAnswers
from grader.diagnosis.slips.calls import ATAN_FOR_ATAN2
from grader.diagnosis.slips.exponentials import slipped_poses
from grader.diagnosis.slips.expressions import Alike, edited
from grader.diagnosis.slips.timing import timing_slip
from grader.expressions import Defined, ExpressionError, Scope, parse
from grader.kinds.expression.base import ExpressedTask
from grader.kinds.expression.links import Written
from grader.problem.problem import Problem
from reference.batch import Array

# The bounds on the work, in the units of `expressions.context`: for all the edits of one task together, and for each
# family of arms.
_MOST_WORK = 40_000
MOST_WORK_ON_ARMS = 80_000
# So many of the definitions that a task uses are edited too.
_MOST_DEFINITIONS = 3


def edited_values(task: ExpressedTask, text: str, problem: Problem) -> WrongAnswers:
    """The value after each edit of the expression `text`, and of the definitions behind it, with a batch axis."""
    expression, scope = parse(text), task.scope(problem)
    if any(function.name == "atan2" for function in task.links.functions):
        with suppress(ExpressionError):
            careless = task.scope(problem)
            careless.context.atan_for_atan2 = True
            yield ATAN_FOR_ATAN2, task.value_of(expression, problem, careless)
    yield from _of_the_exponentials(task, problem)
    alike = _names_alike(task, scope)
    scope.context.max_work = scope.context.work + _MOST_WORK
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


def slip_over_time(task: ExpressedTask, submitted: ArrayAnswer, given: Array, right: Array) -> Diagnosis | None:
    """For a table with a row for each time. `given` and `right` are at the student's own numbers."""
    if not task.links.times or given.size != right.size:
        return None
    times = np.atleast_2d(submitted.problem.inputs[task.links.times])[0]
    rounding = float(submitted.rounding[0].max())
    return timing_slip(times, given.reshape(len(times), -1), right.reshape(len(times), -1), rounding)


def _of_the_exponentials(task: ExpressedTask, problem: Problem) -> WrongAnswers:
    """Where the tool's pose is made of earlier answers, a slip in a student's own exp does not come through the arm."""
    if not any(function.name == "screw_exp" for function in task.links.functions):
        return
    right = task.solve(problem)
    for name in task.inputs:
        q = np.atleast_2d(problem.inputs[name])
        if q.shape[1:] != (problem.chain.n,):
            continue
        poses = problem.chain.fk(q)
        if poses.size == right.size and np.allclose(poses.ravel(), right.ravel()):
            yield from slipped_poses(problem.chain, q)


def _definitions(task: ExpressedTask, problem: Problem) -> list[str]:
    used = [name for name in problem.assignment.definitions if name in task.links.names]
    return used[::-1][:_MOST_DEFINITIONS]


def _names_alike(task: ExpressedTask, scope: Scope) -> Alike:
    by_shape = defaultdict(list)
    for name in sorted(task.links.names):
        # Some names have a value only within a loop.
        with suppress(ValueError):
            by_shape[scope[name].shape[1:]].append(name)
    return tuple(map(tuple, by_shape.values()))
