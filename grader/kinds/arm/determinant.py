"""`determinant`: of as many rows of the Jacobian as the arm has joints."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.traits import Traits
from grader.kinds.arm.from_jacobian import FromJacobian
from grader.kinds.base import FileErrors
from grader.kinds.values import slides
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.rendering.blocks import equations, numbers_tex, prose
from grader.rendering.worksheet import Working, Worksheet
from reference.batch import Array


class Determinant(FromJacobian):
    """Asks for det J, where J is as many rows of the Jacobian as the arm has joints."""

    kind: Literal["determinant"]

    @property
    def traits(self) -> Traits:
        return super().traits._replace(tells_arms_apart=False)

    def file_errors(self, setting: Setting) -> FileErrors:
        n = setting.chain.n
        if len(self.rows) != n:
            yield ("rows",), f"A determinant needs a square matrix: choose {n} rows, one for each joint."

    def answer_spec(self, problem: Problem) -> ArraySpec:
        linear_rows = sum(row < 3 for row in self.row_numbers)
        return ArraySpec((), lengths=linear_rows - slides(problem).sum())

    def made_from(self, rows: Array, problem: Problem) -> Array:
        return np.asarray(np.linalg.det(rows))

    def working(self, sheet: Worksheet) -> Working:
        yield prose(f"Take the determinant of these rows of the Jacobian at `{self.at}`.")
        yield equations(numbers_tex(sheet.problem.jacobian(self.at)[self.row_numbers]))
        yield from factored_determinant(self.row_numbers, sheet)


def factored_determinant(rows: Sequence[int], sheet: Worksheet) -> Working:
    """The determinant of these rows as a formula, unless the page has it or it is too long."""
    if has_short_determinant(rows, sheet) and sheet.first_time("determinant", *rows):
        yield prose("As a formula, the determinant is a product. Each factor that can vanish is a singularity.")
        yield equations(r"\det J = " + sheet.formulas.tex(sheet.formulas.determinant(rows)))


def has_short_determinant(rows: Sequence[int], sheet: Worksheet) -> bool:
    """Whether these rows make a square matrix whose determinant is worth printing."""
    return sheet.formulas.short_determinant and len(rows) == sheet.chain.n
