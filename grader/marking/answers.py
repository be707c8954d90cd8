"""Finds each task's answer in a submission's files. This is the one place where a student's numbers enter judging."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer, squeezed, without_ones
from grader.answers.conventions import inward, outward, readings
from grader.answers.symbols import make_scope
from grader.assignments import Assignment, Problem, Task, Variant, pose_problem
from grader.marking.report import Answer, Unused
from grader.reading import (
    Candidate,
    Formula,
    Found,
    Numbers,
    ReadError,
    Reading,
    Scope,
    Unreadable,
    Upload,
    Value,
    Wanted,
    match,
    read,
)
from grader.reading.errors import LimitError
from grader.reading.units import Units
from reference.batch import Array

SHOWN_ROWS, SHOWN_COLUMNS = 60, 12
_MOST_UNUSED = 200


@dataclass(frozen=True)
class NoAnswer:
    """Why a task has nothing to judge."""

    status: Literal["missing", "unreadable"]
    message: str
    suggestion: str | None = None


class Answers:
    """The values in one submission, matched with the tasks. Raises ReadError if nothing can be read."""

    def __init__(
        self, assignment: Assignment, variant: Variant, uploads: Sequence[Upload], assigned: Mapping[str, str]
    ) -> None:
        reading = _read(assignment, uploads)
        tasks = assignment.judged_tasks
        self.problem = pose_problem(assignment, variant)
        self.forms = {task.name: task.written_spec(self.problem) for task in tasks}
        wanted = [_wanted(task, self.forms[task.name]) for task in tasks]
        self._matching = match(reading, wanted, variant.inputs.keys(), assigned, _own_scope(assignment, self.problem))
        self.notes = reading.notes

    @property
    def unused(self) -> tuple[Unused, ...]:
        """The values that no task took."""
        values = self._matching.unused[:_MOST_UNUSED]
        return tuple(Unused(found.name, found.source, found.value.describe()) for found in values)

    @property
    def spare_configurations(self) -> dict[str, Array]:
        """The values that no task took and that have a number for each joint, by name."""
        spare = {}
        to_radians = self.problem.assignment.conventions.to_radians(self.problem.chain.revolute)
        for found in self._matching.unused[:_MOST_UNUSED]:
            if isinstance(found.value, Numbers) and without_ones(found.value.shape) == (self.problem.chain.n,):
                spare[found.name] = found.value.array.real.ravel() * to_radians
        return spare

    def candidates_for(self, task: Task) -> tuple[Candidate, ...]:
        """What the student may confirm as this answer, if it is missing, ambiguous or misshapen."""
        return self._matching.candidates.get(task.name, ())

    def attempt_at(self, task: Task) -> ArrayAnswer | NoAnswer:
        """The student's answer to a task, as numbers."""
        found = self._matching.answers.get(task.name)
        suggestion = self._matching.suggestions.get(task.name)
        if found is None:
            hint = f" Is it the one that you called {suggestion}?" if suggestion else ""
            return NoAnswer("missing", f"Nothing called {task.name} was found.{hint}", suggestion)
        if isinstance(found.value, Unreadable):
            return NoAnswer("unreadable", found.value.message, suggestion)
        if 0 in found.value.shape:
            return NoAnswer("missing", f"{found.name} is empty. Fill it in before you save.")
        if isinstance(found.value, Numbers):
            spec = _with_any_samples(self.forms[task.name])
            values = squeezed(inward(found.value.array[None], spec, spec.conventions))
            return ArrayAnswer(task, self.problem, task.in_real_numbers(values))
        try:
            return task.evaluate(self._readings(task)[0], self.problem)
        except ReadError as error:
            return NoAnswer("unreadable", str(error))

    def other_attempts_at(self, task: Task) -> list[ArrayAnswer]:
        """Where angles are in degrees, a formula can be meant in a second way that is just as good."""
        try:
            return [task.evaluate(formula, self.problem) for formula in self._readings(task)[1:]]
        except ReadError:
            return []

    def _readings(self, task: Task) -> list[Formula]:
        value = self._matching.answers[task.name].value
        if not isinstance(value, Formula):
            return []
        return readings(value, _with_any_samples(self.forms[task.name]), self.problem)

    def shown(self, submitted: ArrayAnswer) -> Answer:
        """The answer as it is shown back to the student."""
        name = submitted.task.name
        return _shown(submitted, self._matching.answers[name], self.forms[name])


def own_states(assignment: Assignment) -> list[str]:
    """The first configuration, velocity and acceleration that the tasks name."""
    names: list[str] = []
    for task in assignment.tasks:
        names += task.states[len(names) :]
    return names


def _read(assignment: Assignment, uploads: Sequence[Upload]) -> Reading:
    if not assignment.judged_tasks:
        return Reading(())
    conventions = assignment.conventions
    try:
        return read(uploads, Units(conventions.lengths, conventions.angles))
    except LimitError:
        raise
    except ReadError as error:
        # A drawing alone holds no values, and is still work for staff to mark.
        if uploads and any(task.marked_by_hand for task in assignment.tasks):
            return Reading((), tuple(str(error).splitlines()))
        raise


def _own_scope(assignment: Assignment, problem: Problem) -> Scope | None:
    states = [problem.inputs[name][None] for name in own_states(assignment)]
    return make_scope(problem, *states) if states else None


def _wanted(task: Task, spec: ArraySpec) -> Wanted:
    words = f"{task.kind.replace('_', ' ')} {task.prompt}"
    return Wanted(task.name, task.aliases, partial(_fits, task, spec), spec.shape, words)


def _fits(task: Task, spec: ArraySpec, value: Value) -> bool:
    if isinstance(value, Unreadable) or 0 in value.shape:
        return False
    return task.could_be(value.shape, spec)


def _with_any_samples(spec: ArraySpec) -> ArraySpec:
    """A formula in t gives one sample of a table, and is then tested at more samples than were asked for."""
    if spec.sample_axis is None:
        return spec
    return replace(
        spec, shape=tuple(None if axis == spec.sample_axis else side for axis, side in enumerate(spec.shape))
    )


def _shown(submitted: ArrayAnswer, found: Found, spec: ArraySpec) -> Answer:
    table = np.atleast_2d(outward(submitted.values[:1].real, _with_any_samples(spec), spec.conventions)[0])
    if table.ndim > 2:
        table = table.reshape(len(table), -1)
    elif spec.sample_axis is not None and len(submitted.shape) == 2:
        # A table of samples may lie either way, so it is shown the way that the task asks for.
        across = 1 - spec.sample_axis
        if table.shape[across] != spec.shape[across] == table.shape[spec.sample_axis]:
            table = table.T
    table = table[:, : table.shape[1] - submitted.hidden_samples]
    rows = [list(map(_if_finite, row)) for row in table[:SHOWN_ROWS, :SHOWN_COLUMNS].tolist()]
    shape = table.shape if len(submitted.shape) == 2 else submitted.shape
    return Answer(found.name, found.source, shape, rows, submitted.formula is not None, found.page)


def _if_finite(entry: float) -> float | None:
    return entry if math.isfinite(entry) else None
