import numpy as np
import pytest

from grader.assignments import draw_variant, parse_assignment, solve
from grader.kinds.base import Task
from grader.marking.understanding import student_at_sheet, understand
from grader.reading import Numbers, parse_value
from tests.ops.classroom import assignment_text

PLANAR = parse_assignment(
    "format: 1\nid: p\ntitle: P\nrobot: {ets: Rz(q1) Tx(0.4) Rz(q2) Tx(0.3)}\n"
    "inputs: {q: {kind: configuration, example: [0.3, 0.5]}}\ntasks: [{name: J, kind: jacobian}]"
)


def filled(entry):
    return str([[entry] * 2] * 6)


def understood(text, **options):
    return understand(student_at_sheet(PLANAR, draw_variant(PLANAR, 0)), PLANAR.tasks[0], parse_value(text), **options)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (filled(0), None),
        (filled(0) + "'", "This is a 2×6 matrix, but the task asks for a 6×2 matrix."),
        ("[1 2 3]", "This is a vector of 3 entries, but the task asks for a 6×2 matrix."),
        (filled(0.37), "Give at least 4 significant digits."),
        (filled(0.3712), None),
        (filled(0.5), None),
        ("[NaN 0; 0 0; 0 0; 0 0; 0 0; 0 0]", "NaN or infinity"),
    ],
)
def test_a_wrong_shape_and_too_few_digits_are_told(text, warning):
    warnings = understood(text).warnings
    assert [warning in one for one in warnings] == ([True] if warning else [])


def test_trailing_zeros_count_as_digits():
    assert not understood(filled(0.37), decimals=4).warnings


def test_an_unknown_symbol_is_named():
    result = understood("[wibble 0; 0 0; 0 0; 0 0; 0 0; cos(q1) 1]")
    assert ("wibble" in result.problem, result.digest) == (True, "")


def test_understanding_neither_solves_nor_checks(monkeypatch):
    assignment = parse_assignment(assignment_text())
    variant = draw_variant(assignment, 7)
    right = solve(assignment, variant)
    monkeypatch.setattr(Task, "solve", None)
    for task in assignment.tasks:
        monkeypatch.setattr(type(task), "check", None)
        results = [
            understand(student_at_sheet(assignment, variant), task, Numbers(np.round(sign * right[task.name], 2)))
            for sign in (1, -1)
        ]
        assert results[0].warnings == results[1].warnings != []
