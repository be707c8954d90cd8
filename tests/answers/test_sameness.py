"""Two answers are the same by what they say. Right or wrong plays no part."""

import json
from functools import cache

import numpy as np
import pytest

from grader.marking import grade, inspect
from grader.marking.report import same_answers
from grader.reading import Upload
from tests.authoring import Sheet

TEXT = """
robot: {ets: Rz(q1) Tx(0.5) Rz(q2) Tx(0.25)}
inputs: {q: [0, 0]}
tasks:
  - {name: p, kind: position, space: xy}
  - {name: DH, kind: dh_table}
  - {name: table, kind: property, shape: [any, 2], solution: '[[1, 1], [2, 2]]', holds: [answer > 0]}
"""
LONG = np.arange(1.0, 201).reshape(100, 2)


@cache
def sheet():
    return Sheet(TEXT)


def report(answers, mark=grade):
    upload = Upload("answers.json", json.dumps(answers).encode())
    return mark(sheet().assignment, sheet().variant, [upload]).to_json()


@pytest.mark.parametrize(
    ("name", "first", "second", "are_same"),
    [
        ("p", [0.75, 0.0], [[0.75], [-0.0]], True),
        ("p", [0.1, None], "[0.1; NaN]", True),
        ("p", [0.75, 0], [0.75001, 0], False),  # both are right
        ("p", [0.1, 0], [0.10001, 0], False),  # both are wrong
        ("p", "[cos(q1 + q2), 0]", "[cos(theta1)*cos(theta2) - s1*s2, 0]", True),
        ("p", "[cos(q1), 0]", "[cos(q2), 0]", False),  # they agree at the student's own q
        ("p", "[cos(q1), 0]", [1, 0], False),
        ("DH", "[q1 0 0.5 0; q2 0 0.25 0]", "[q1 + 0, 0, 1/2, 0; q2, 0, 0.25, 0]", True),
        ("DH", "[q1 0 0.5 0; q2 0 0.25 0]", "[q1 0 0.5 0; -q2 0 0.25 0]", False),
        ("table", LONG.tolist(), [*LONG[:-1].tolist(), [5, 5]], False),  # they differ past the rows that are shown
    ],
)
def test_sameness(name, first, second, are_same):
    assert same_answers(report({name: first}), report({name: second})) is are_same
    assert same_answers(report({name: first}, inspect), report({name: second})) is are_same


def test_one_answer_more_is_not_the_same():
    assert same_answers(report({"p": [1, 2]}), report({"p": [1, 2], "table": [[1, 1]]})) is False


def test_a_report_from_an_earlier_release_cannot_tell():
    old = report({"p": [1, 2]})
    del old["tasks"][0]["answer"]["digest"]
    assert same_answers(old, report({"p": [1, 2]})) is None
