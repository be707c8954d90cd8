"""The type of most answers: an array, which the student gives as numbers or as a formula."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from grader.answers.arrays import ArrayAnswer, squeezed
from grader.answers.base import AnswerSpec, Display, Question, digest_of
from grader.answers.conventions import inward, outward
from grader.answers.formulas import UnclearAngleUnit, in_conventions
from grader.answers.layout import Layout
from grader.answers.symbols import with_joint_values
from grader.problem.problem import Problem
from grader.reading import Formula, Numbers, ReadError, Unreadable, Value, parse_value
from grader.reading.program import run
from grader.reading.units import Units, asking_for
from reference.batch import Array

SHOWN_ROWS, SHOWN_COLUMNS = 60, 12
# Two spellings of one formula differ by rounding errors, which are far below this share of its largest entry.
_SAME_FORMULA = 1e-9


@dataclass(frozen=True, eq=False)
class ArraySpec(Layout, AnswerSpec):
    """An array of a given shape, with the unit of each entry: `ArraySpec((3,), lengths=1)` is a position."""

    # Other shapes in which the answer may be handed in, such as one column of a table as a formula in t.
    other_shapes: tuple[tuple[int | None, ...], ...] = ()
    # The answer is a list of complex numbers. It is checked as a table of their real and imaginary parts.
    is_complex: bool = False
    # Puts numbers for a formula's symbols, if they are not the task's `states`. Raises ReadError for an unknown one.
    substitute: Callable[[Formula, Problem], ArrayAnswer] | None = None
    notes: tuple[str, ...] = ()

    def fits(self, shape: tuple[int, ...]) -> bool:
        return self.could_be(shape) or any(Layout(other).could_be(shape) for other in self.other_shapes)

    def parse(self, given: Value | str, task: Question, problem: Problem) -> ArrayAnswer:
        if isinstance(given, str):
            with asking_for(Units(self.conventions.lengths, self.conventions.angles)):
                given = parse_value(given)
        if isinstance(given, Unreadable):
            raise ReadError(given.message)
        if isinstance(given, Numbers):
            values = squeezed(inward(given.array[None], self.with_any_samples, self.conventions))
            return ArrayAnswer(task, problem, self.in_real_numbers(values))
        try:
            return self.evaluate(in_conventions(given, self.with_any_samples, problem), task, problem)
        except UnclearAngleUnit as unclear:
            in_degrees, in_radians = (self.evaluate(reading, task, problem) for reading in unclear.readings)
            raise ReadError(unclear.question(self._table(in_degrees), self._table(in_radians))) from None

    def evaluate(self, formula: Formula, task: Question, problem: Problem) -> ArrayAnswer:
        """A formula's values at the student's own numbers, and at hidden ones. Raises ReadError."""
        return self.substitute(formula, problem) if self.substitute else with_joint_values(task, problem, formula)

    def in_real_numbers(self, values: Array) -> Array:
        """A stack of the student's values as it is checked."""
        if self.is_complex and values.ndim == 2:
            return np.stack([values.real, values.imag], axis=-1)
        return values

    def show(self, answer: ArrayAnswer) -> Display:
        """The top left corner of a large table. A formula is shown by its value at the student's own numbers."""
        table = self._table(answer)
        corner = table[:SHOWN_ROWS, :SHOWN_COLUMNS]
        rows = corner.tolist()
        if not np.isfinite(corner).all():
            rows = [[entry if math.isfinite(entry) else None for entry in row] for row in rows]
        shape = table.shape if len(answer.shape) == 2 else answer.shape
        return Display(shape=shape, rows=tuple(rows), is_formula=answer.formula is not None)

    def _table(self, answer: ArrayAnswer) -> Array:
        """The answer at the student's own numbers, in the assignment's conventions and with two axes."""
        table = np.atleast_2d(outward(answer.values[:1].real, self.with_any_samples, self.conventions)[0])
        if table.ndim > 2:
            table = table.reshape(len(table), -1)
        elif self.sample_axis is not None and len(answer.shape) == 2:
            # A table of samples may lie either way, so it is shown the way that the task asks for.
            across = 1 - self.sample_axis
            if table.shape[across] != self.shape[across] == table.shape[self.sample_axis]:
                table = table.T
        return table[:, : table.shape[1] - answer.hidden_samples]

    def digest(self, answer: ArrayAnswer) -> str:
        """Numbers are the same if every entry is. Formulas are if they agree wherever they were evaluated."""
        shape = repr(answer.values.shape).encode()
        if answer.formula is None:
            return digest_of(shape, _as_bytes(answer.values))
        parts = [answer.values]
        if not answer.varies:
            # One value does not say all of a formula: a DH table is checked by where its joint variables stand.
            parts.append(_at_arbitrary_values(answer.formula))
        return digest_of(shape, *(_as_bytes(_without_rounding_errors(part)) for part in parts))

    def write(self, value: Array, problem: Problem) -> Array:
        return outward(np.asarray(value)[None], self, problem.assignment.conventions)[0, ...]


def spec_of(task: Question, problem: Problem) -> AnswerSpec:
    """A task's answer spec, worked out once for each problem. That of an array has the assignment's conventions."""

    def find() -> AnswerSpec:
        spec, conventions = task.answer_spec(problem), problem.assignment.conventions
        return replace(spec, conventions=conventions) if isinstance(spec, ArraySpec) else spec

    return problem.remember(("answer spec", task.name), find)


def array_spec_of(task: Question, problem: Problem) -> ArraySpec:
    """As `spec_of`, where only an array will do. Raises ValueError for any other type of answer."""
    spec = spec_of(task, problem)
    if not isinstance(spec, ArraySpec):
        raise ValueError(f"The answer to {task.name} is not a number or an array, so it cannot be calculated with.")
    return spec


def _as_bytes(values: Array) -> bytes:
    """The same for 0 and −0, for any two NaNs, and for a real number and that number stored as a complex one."""
    parts = np.stack([values.real, values.imag]) if np.iscomplexobj(values) and values.imag.any() else values.real
    return np.where(np.isnan(parts), np.nan, parts + 0.0).tobytes()


def _without_rounding_errors(values: Array) -> Array:
    largest = np.abs(values[np.isfinite(values)]).max(initial=1)
    step = _SAME_FORMULA * 10 ** np.ceil(np.log10(largest) - 0.123)  # off the powers of ten, where entries often lie
    return np.asarray(np.round(values / step) * step)


def _at_arbitrary_values(formula: Formula) -> Array:
    symbols = {name: np.array([0.2 + zlib.crc32(name.encode(errors="replace")) / 2**32]) for name in formula.symbols}
    return run(formula.steps, formula.entries, symbols, 1)
