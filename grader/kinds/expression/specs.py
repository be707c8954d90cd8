"""The answer spec of an expression's value: which of its entries are of like units, and which are angles."""

import numpy as np

from grader.answers.array_spec import ArraySpec, array_spec_of
from grader.expressions import Defined, ExpressionError, ExpressionScope, OverTimes, units
from grader.expressions.scope import Definition
from grader.expressions.tracing import units_of
from grader.kinds.expression.base import ExpressionTask
from grader.kinds.expression.earlier_answers import units_of_spec
from grader.kinds.expression.links import Written
from grader.problem.fields import MAX_JOINTS
from grader.problem.givens import misfit_of_units, stated_units
from grader.problem.names import is_batch
from grader.problem.problem import Problem
from reference.batch import Array

_POSE_BLOCKS = np.array([[0, 0, 0, 1]] * 3 + [[2, 2, 2, 2]])


def spec_of_value(task: ExpressionTask, written: Written, problem: Problem, value: Array) -> ArraySpec:
    """The answer spec for an expression, whose value on this problem is `value`."""
    if task.batch_size(problem):
        value = value[0]
    is_open = _has_their_rows(task, written, problem)
    is_table = is_open or bool(written.times)
    row = value[0] if is_table else value
    found = traced_units(task, written, problem, row.shape)
    # Units that nobody stated would leave a pose's rotation and position in one block.
    is_pose = row.shape == (4, 4) and np.allclose(row[3], [0, 0, 0, 1]) and not task.unit
    if is_pose:
        found = np.where(_POSE_BLOCKS == 1, units.LENGTH, units.PLAIN)
    blocks = _POSE_BLOCKS if is_pose else np.unique(found.round(6), return_inverse=True)[1].reshape(row.shape)
    return ArraySpec(
        (None, *row.shape) if is_open else value.shape,
        lengths=found.real,
        angles=found == units.ANGLE,
        blocks=blocks,
        sample_axis=0 if is_table else None,
    )


def _has_their_rows(task: ExpressionTask, written: Written, problem: Problem) -> bool:
    """Whether the value has a row for each row, or each step, of a table whose length the student picks."""
    names = task.open_tables(problem)
    if not names or written.times:
        return False
    # The solver's tables decide it, since a student's may be as short as a vector that does not depend on them.
    own = _at_own_numbers(task, problem)
    solvers = Problem(own.assignment, own.chain, {name: own.inputs[name] for name in own.assignment.inputs})
    rows = task.value_of(written.expression, solvers).shape[1:2]
    lengths = [len(task.links.earlier[name].solve(solvers)) for name in names]
    return any(length > MAX_JOINTS and rows in ((length,), (length - 1,), (length - 2,)) for length in lengths)


def _at_own_numbers(task: ExpressionTask, problem: Problem) -> Problem:
    own = {name: problem.inputs[name][0] for name in task.inputs if is_batch(problem, name)}
    return problem.changed(inputs=own) if own else problem


def traced_units(task: ExpressionTask, written: Written, problem: Problem, shape: tuple[int, ...]) -> Array:
    """The units of a value of this shape, or of one row if it is a table. Raises ExpressionError.

    They are the same for every student, and tracing them costs an evaluation, so they are kept with the links.
    """
    misfit = misfit_of_units(task.unit, shape)
    if misfit:
        raise ExpressionError(f"`unit` does not fit this value. {misfit}", written.expression.text, 0)
    if task.unit:
        return stated_units(task.unit, shape, problem.chain)
    known = task.links.traced_units
    if shape not in known:
        single = _at_own_numbers(task, problem)
        scope = task.scope(single)
        if written.times:
            scope = scope.inner({written.times: single.inputs[written.times][-1:]})
        found = _Tracing(task, single, scope).of_definition(Defined(written.expression))
        known[shape] = (found if found.size == np.prod(shape) else found[0]).reshape(shape)
    return known[shape]


class _Tracing:
    """Follows names back through definitions and earlier tasks."""

    def __init__(self, task: ExpressionTask, problem: Problem, scope: ExpressionScope) -> None:
        self.task, self.problem, self.scope = task, problem, scope
        self._known: dict[str, units.Units] = {}

    def of_definition(self, definition: Definition) -> Array:
        scope = self.scope
        if isinstance(definition, OverTimes):
            scope = scope.inner({definition.times: self.problem.inputs[definition.times][-1:]})
            definition = definition.at_one_time
        assert isinstance(definition, Defined)
        return units_of(definition.expression, scope, self.of_name)

    def of_name(self, name: str) -> units.Units:
        if name not in self._known:
            self._known[name] = self._find(name)
        return self._known[name]

    def _find(self, name: str) -> units.Units:
        links, givens = self.task.links, self.problem.assignment.givens
        if name in links.earlier:
            earlier = links.earlier[name]
            if isinstance(earlier, ExpressionTask) and name in links.definitions and not earlier.unit:
                return self._of_written(name)
            return units_of_spec(array_spec_of(earlier, self.problem), self.problem)
        if name in links.definitions:
            return self._of_written(name)
        return units.PLAIN if name == links.times else givens.units.get(name, units.PLAIN)

    def _of_written(self, name: str) -> units.Units:
        try:
            return self.of_definition(self.task.links.definitions[name])
        except ValueError:
            # It has a value only within a loop or a lambda.
            return units.PLAIN
