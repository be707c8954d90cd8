"""Workings for determinants, rank, singularities and subspaces."""

from collections.abc import Sequence

import numpy as np

import reference
from grader.assignments import tasks
from grader.solutions import plots
from grader.solutions.blocks import equations, figure, inline, number, numbers_tex, prose, table, tuple_of
from grader.solutions.worksheet import Working, Worksheet
from reference.batch import Array

_SUBSPACES = {
    "null_space": "The columns of $V$ after the first $r$ span the null space",
    "row_space": "The first $r$ columns of $V$ span the row space",
    "range": "The first $r$ columns of $U$ span the range",
    "left_null_space": "The columns of $U$ after the first $r$ span the left null space",
}


def determinant(task: tasks.Determinant, sheet: Worksheet) -> Working:
    yield prose(f"Take the determinant of these rows of the Jacobian at `{task.at}`.")
    yield equations(numbers_tex(sheet.problem.jacobian(task.at)[task.row_numbers]))
    yield from _factored(task.row_numbers, sheet)


def _factored(rows: Sequence[int], sheet: Worksheet) -> Working:
    if _has_determinant(rows, sheet) and sheet.first_time("determinant", *rows):
        yield prose("As a formula, the determinant is a product. Each factor that can vanish is a singularity.")
        yield equations(r"\det J = " + sheet.formulas.tex(sheet.formulas.determinant(rows)))


def _has_determinant(rows: Sequence[int], sheet: Worksheet) -> bool:
    return sheet.formulas.short_determinant and len(rows) == sheet.chain.n


def singular_values(task: tasks.SingularValues, sheet: Worksheet) -> Working:
    yield prose(
        r"In $J = U \Sigma V^T$, the diagonal of $\Sigma$ holds the square roots of the eigenvalues of $J^T J$."
    )
    yield _tests(sheet.inputs[task.at], task.row_numbers, sheet)


def rank(task: tasks.Rank, sheet: Worksheet) -> Working:
    yield prose(r"""
There are three usual tests. At a singularity the determinant is zero, the rank drops, and the smallest singular
value is zero, which makes the condition number $\sigma_{max} / \sigma_{min}$ infinite.
A small determinant alone proves nothing.""")
    yield _tests(sheet.inputs[task.at], task.row_numbers, sheet)


def _tests(configurations: Array, rows: Sequence[int], sheet: Worksheet) -> str:
    lines = []
    for q in np.atleast_2d(configurations):
        tests = reference.rank_tests(sheet.chain.jacobian(q)[list(rows)])
        kinds = ", ".join(reference.singularities_at(sheet.chain, q)) or "singular"
        values = (tests.determinant, tests.rank, tests.singular_values[-1], np.round(tests.condition, 1))
        cells = [inline(number(float(value)).removesuffix("000")) for value in values]
        lines.append((tuple_of(q), *cells, kinds if tests.singular else "regular"))
    volume = r"\det J" if len(rows) == sheet.chain.n else r"\prod \sigma_i"
    return table([inline("q"), inline(volume), "rank", inline(r"\sigma_{min}"), "condition", "kind"], lines)


def singularity(task: tasks.Singularity, sheet: Worksheet) -> Working:
    chain, q = sheet.chain, sheet.answer(task)
    rows = task.row_numbers or reference.singular_rows(chain)
    yield from _factored(rows, sheet)
    condition = reference.singularity_kinds(chain).get(task.type, "its columns no longer give as many directions")
    yield prose(f"The Jacobian loses rank where {condition}.")
    if _has_determinant(rows, sheet) and (factor := sheet.formulas.vanishing_factor(rows, chain, q)) is not None:
        yield equations(sheet.formulas.tex(factor, brief=False) + " = 0")
    yield prose("Any such configuration is right. Here is one, with the three tests.") + _tests(q, rows, sheet)
    yield from _curves(task, sheet)


def _curves(task: tasks.Singularity, sheet: Worksheet) -> Working:
    """In the plane of the two joints that shape the arm, with the first task whose kind shows there."""
    chain, q = sheet.chain, sheet.answer(task)
    if chain.n < 2 or task.type == "wrist" or not sheet.first_time("curves"):
        return
    first = min(1, chain.n - 2)
    plane = chain.joints[first], chain.joints[first + 1]
    curves = {kind: reference.singular_curve(chain, kind, plane, q) for kind in reference.singularity_kinds(chain)}
    if sets := {kind: points for kind, points in curves.items() if len(points)}:
        sets[task.name] = reference.into_limits(chain, q)[None, first : first + 2]
        yield figure(
            f"Where the arm is singular, with the other joints as in {task.name}; and the arm there.",
            plots.scatter("Singular curves", plane, sets, corners=np.array(chain.sampling_range)[:, first : first + 2]),
            plots.arms(f"The arm at {task.name}", chain, q[None]),
        )


def subspace(task: tasks.Subspace, sheet: Worksheet) -> Working:
    tests = reference.rank_tests(sheet.problem.jacobian(task.at)[task.row_numbers])
    yield prose(rf"Write $J = U \Sigma V^T$. Its rank is $r = {tests.rank}$. {_SUBSPACES[task.of]}.")
    yield prose(f"Any other {'orthonormal ' if task.orthonormal else ''}basis of the same space is right too.")
