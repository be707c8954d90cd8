"""How an answer on a sheet is understood, before it is handed in.

Everything here goes by the student's value, the shape that is asked for and the tolerance. Nothing checks the answer
or works out the right one, so nothing can hint at right or wrong.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer, without_ones
from grader.assignments import Assignment, Task, Variant, pose_problem
from grader.marking.student import Student
from grader.reading import Formula, Numbers, ReadError, Wanted
from grader.reading.units import Units
from grader.reading.values import Content
from grader.reading.writing.as_latex import value_as_latex
from grader.reading.writing.as_text import cells_as_text, value_as_text

# A class that types at once should not have its problems posed again at each pause.
_STUDENTS_KEPT = 512
# Numbers with more were not rounded by hand.
_MOST_DECIMALS = 12


@dataclass(frozen=True)
class Understanding:
    """What a sheet shows of a value."""

    # The same only for the same answer. "" if the value cannot be an answer to its task.
    digest: str = ""
    # Why it cannot, with the fix.
    problem: str = ""
    warnings: Sequence[str] = ()
    # Such as "4×4 matrix".
    description: str = ""
    # The value in three forms. Each is None where the value is too long for it.
    text: str | None = None
    tex: str | None = None
    cells: list[list[str]] | None = None


def student_at_sheet(assignment: Assignment, variant: Variant) -> Student:
    """The student who has these numbers. Their problem is posed once, however often they type."""
    return _student(assignment, variant.seed, json.dumps(variant.inputs))


@lru_cache(maxsize=_STUDENTS_KEPT)
def _student(assignment: Assignment, seed: int, inputs: str) -> Student:
    variant = Variant(seed, json.loads(inputs))
    return Student(assignment, variant, pose_problem(assignment, variant))


def wanted_for(student: Student, task: Task) -> Wanted:
    """The name and the shape by which reading knows a task's answer."""
    return next(want for want in student.wanted if want.name == task.name)


def units_of(assignment: Assignment) -> Units:
    """The units in which the assignment asks for its answers."""
    return Units(assignment.conventions.lengths, assignment.conventions.angles)


@np.errstate(all="ignore")
def understand(student: Student, task: Task, content: Content, *, decimals: int | None = None) -> Understanding:
    """Parse a value as marking will, and say what came of it.

    `decimals` is the most that the student wrote, or 0 if nothing was rounded. By default the value itself tells.
    """
    spec = student.specs[task.name]
    if isinstance(content, str) and not spec.reads_text:
        return Understanding(problem="This task asks for numbers or a formula, and not for words.", text=content)
    try:
        answer = spec.parse(content, task, student.problem)
    except ReadError as error:
        return Understanding(problem=str(error), text=value_as_text(content))
    if isinstance(content, str) or spec.reads_text:
        words = spec.show(answer).text
        return Understanding(spec.digest(answer), description=words or "", text=words)
    warnings = []
    if isinstance(spec, ArraySpec) and isinstance(answer, ArrayAnswer):
        warnings = [_about_shape(spec, content), _about_entries(spec, answer)]
        if isinstance(content, Numbers):
            warnings.append(_about_digits(content, decimals, task.tolerance))
    return Understanding(
        spec.digest(answer),
        warnings=[warning for warning in warnings if warning],
        description=content.describe(),
        text=value_as_text(content),
        tex=value_as_latex(content),
        cells=cells_as_text(content),
    )


def shape_in_words(shape: Sequence[int | None]) -> str:
    """Such as "a 6×3 matrix". None stands for a side of any length."""
    sides = [side for side in shape if side != 1]
    if not sides:
        return "one number"
    if len(sides) == 1:
        return f"a vector of {sides[0]} entries" if sides[0] is not None else "a list of numbers"
    if len(sides) == 2 and None in sides:
        rows, columns = sides
        if rows is None and columns is None:
            return "a matrix"
        return f"a table with {columns} columns" if rows is None else f"a table with {rows} rows"
    size = "×".join("n" if side is None else str(side) for side in sides)
    article = "an" if size.partition("×")[0] in ("8", "11", "18", "n") else "a"
    return f"{article} {size} {'matrix' if len(sides) == 2 else 'array'}"


def _about_shape(spec: ArraySpec, value: Numbers | Formula) -> str:
    mismatch = f"This is {shape_in_words(value.shape)}, but the task asks for {shape_in_words(spec.shape)}."
    if not spec.fits(value.shape):
        return mismatch
    asked, given = tuple(side for side in spec.shape if side != 1), without_ones(value.shape)
    # A table of samples may lie either way.
    is_turned = spec.sample_axis is None and given != asked and given[::-1] == asked
    return mismatch if is_turned else ""


def _about_entries(spec: ArraySpec, answer: ArrayAnswer) -> str:
    is_no_number = np.isinf(answer.values) if spec.may_be_nan else ~np.isfinite(answer.values)
    return "This holds NaN or infinity. Look for a division by zero." if is_no_number.any() else ""


def _about_digits(value: Numbers, decimals: int | None, tolerance: float) -> str:
    """Whether rounding to so few digits could by itself use up the tolerance."""
    sizes = np.abs(value.array[np.isfinite(value.array)].real)
    # Whole numbers, halves and quarters are mostly exact.
    if decimals == 0 or not (sizes * 4 % 1).any():
        return ""
    # The value may need more decimals than were written, as 1.234e-5 does.
    enough = [count for count in range(1, _MOST_DECIMALS) if np.array_equal(np.round(sizes, count), sizes)]
    if not enough or 0.5 * 10.0 ** -max(enough[0], decimals or 0) <= tolerance * sizes.max():
        return ""
    needed = math.ceil(math.log10(5 / tolerance))
    return f"If you have rounded this, it may have too few digits. Give at least {needed} significant digits."
