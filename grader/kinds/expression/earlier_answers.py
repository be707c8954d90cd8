"""An earlier task's name within an expression: the solver's answer, or the student's own."""

from functools import partial

import numpy as np

from grader.answers.array_spec import ArraySpec, array_spec_of
from grader.answers.arrays import ArrayAnswer, oriented, without_ones
from grader.answers.base import Question
from grader.answers.conventions import fitted_shape, outward
from grader.expressions import Definition, ExpressionScope, OverTimes, Provided
from grader.expressions.units import ANGLE, LENGTH, Units
from grader.kinds.expression.free_symbols import formula_at
from grader.kinds.expression.links import Links
from grader.problem.inputs import Times
from grader.problem.names import is_batch
from grader.problem.problem import Problem
from reference.batch import Array

_COST_OF_SOLVING = 500


def solvers_answer(task: Question, problem: Problem) -> Definition:
    """The solver's answer to an earlier task that is no formula. It is solved again for other inputs."""
    specs = problem.assignment.inputs
    names = frozenset(name for name in task.inputs if not isinstance(specs[name], Times))
    return Provided(names, partial(_solved, task, problem, names), uses_arm=bool(problem.chain.n))


def _solved(task: Question, problem: Problem, names: frozenset[str], scope: ExpressionScope) -> Array:
    if scope.context.chain not in (None, problem.chain):
        problem = problem.changed(scope.context.chain)
    own = {name: problem.inputs[name][0] for name in task.inputs if is_batch(problem, name)}
    single = problem.changed(inputs=own) if own else problem
    spec = array_spec_of(task, single)
    count = scope.batch_size(names)
    values = {name: np.broadcast_to(scope[name], (count, *single.inputs[name].shape)) for name in names}
    if count == 1 and all(np.array_equal(values[name][0], single.inputs[name]) for name in names):
        answers = task.solve(single)[None]
    elif names and names == set(task.states) and task.traits.may_vary:
        scope.context.spend(_COST_OF_SOLVING + 20 * count)
        answers = task.solve(single.changed(inputs=values))
    elif scope.context.arms > 1:
        raise ValueError(f"{task.name} is solved on one arm at a time.")
    else:
        scope.context.spend(_COST_OF_SOLVING * count)
        rows = [{name: value[row] for name, value in values.items()} for row in range(count)]
        answers = np.array([task.solve(single.changed(inputs=row)) for row in rows])
    return in_authors_order(answers, spec, problem)


def in_authors_order(values: Array, spec: ArraySpec, problem: Problem) -> Array:
    """Values as an expression has them: in radians, but with the assignment's own order of a twist."""
    return outward(values, spec, problem.assignment.conventions.model_copy(update={"angles": "radians"}))


def units_of_spec(spec: ArraySpec, problem: Problem) -> Units:
    """The units of an earlier answer, as far as its spec tells them."""
    shape = tuple(side or 1 for side in spec.shape)
    lengths = 0 if spec.lengths is None else spec.lengths
    units = np.broadcast_to(LENGTH * np.asarray(lengths) + ANGLE * np.asarray(spec.angles), shape)
    return in_authors_order(units[None], spec, problem)


def in_its_shape(submitted: ArrayAnswer, problem: Problem) -> Array | None:
    """A student's answer at their own numbers, laid out as the solver's, if it can be."""
    spec = array_spec_of(submitted.task, problem)
    values = submitted.values[:1]
    for turned in (values, oriented(values, submitted.shape[::-1])):
        shape = fitted_shape(spec.shape, without_ones(turned.shape[1:]))
        if shape is not None and np.isfinite(turned).all():
            return np.asarray(in_authors_order(turned.reshape(1, *shape), spec, problem)[0, ...])
    return None


def students_numbers(value: Array, times: str | None, problem: Problem) -> Definition:
    """The numbers that a student gave. Those of a table over `times` are known at their own times only."""
    if times is None:
        return Provided(frozenset(), lambda scope: value[None], uses_arm=False)
    own = np.atleast_2d(problem.inputs[times])[0]

    def at_one_time(scope: ExpressionScope) -> Array:
        rows = np.searchsorted(np.sort(own), scope[times]).clip(max=len(own) - 1)
        rows = np.argsort(own)[rows]
        if len(value) != len(own) or (own[rows] != scope[times]).any():
            raise ValueError("A table of numbers has no value between its times.")
        return np.asarray(value[rows])

    return OverTimes(Provided(frozenset([times]), at_one_time, uses_arm=False), times)


def students_formula(submitted: ArrayAnswer, links: Links, problem: Problem, shape: tuple[int, ...]) -> Definition:
    """The formula that a student gave, which follows its inputs. `shape` is that of its value at one time."""
    formula = submitted.formula
    assert formula is not None

    def compute(scope: ExpressionScope) -> Array:
        values = formula_at(formula, links, problem, {name: scope[name] for name in links.inputs}).real
        return in_authors_order(values.reshape(len(values), *shape), array_spec_of(submitted.task, problem), problem)

    provided = Provided(frozenset(links.inputs), compute, uses_arm=False)
    return OverTimes(provided, links.times) if links.times else provided
