"""PDFs from real programs. The expected values are worked out from the sources beside the files."""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from grader.cli import main
from grader.reading import Formula, Scope, Unreadable
from grader.reading.names import plain
from tests.reading.helpers import DDQ, DQ, Q, reading_of

CASES = Path(__file__).parents[2] / "cases" / "pdf"
a1, a2, d1, d3, m1, g = 0.3, 0.56, 0.4, 0.2, 2.5, 9.81
CONSTANTS = {"a1": a1, "a2": a2, "d1": d1, "d3": d3, "m1": m1, "g0": g}
SCOPE = Scope(("q1", "q2", "q3"), Q[None], DQ[None], DDQ[None], CONSTANTS)
(q1, q2, q3), (c1, c2, c3), (s1, s2, s3) = Q, np.cos(Q), np.sin(Q)
c12, s12, pi, root3 = np.cos(q1 + q2), np.sin(q1 + q2), np.pi, np.sqrt(3)
WRAPPED = a1 * a2 * (s2 * c1 + s2 * c3 - s3 * c1) + d3 * a2 * s2 * c1 - a1 * d3 * s2
LONG_ROW = [0.3502, 0.9502, 0.1502, 0.2502, 0.5]

READ = {
    "homework": {
        "DH": [[q1, d3, 0, pi / 2], [q2 + pi / 2, 0, a2, -pi / 2], [q3, 0, 0.25, 0]],
        "A1": [[c1, -s1], [s1, c1]],
        "A2": [[c2, -s2], [s2, c2]],
        "A3": [[1, 0, a1], [0, 1, 2], [0, 0, 1]],
        "p": [0.25, -0.5, 1.2],
        "z0": [0, 0, 1],
        "w": [1, -2, 3.5],
        "v": [[1, -2], [3, 4]],
        "tau1": m1 * a1**2 * DDQ[0] + m1 * g * a1 * c1 / 2 - a2 * s2 * (DQ[0] * DQ[1] + DQ[1] ** 2 / 2),
        "tau2": (a1 + a2) ** 2 * np.cos(q1 / 2),
        "detJv": a1 * a2 * s2,
        "J": [[a1 / 2, -(a2**2) / 3], [1 / (1 + a1 / 2), 1.2e-3]],
        "E": [[0, 1], [-1, 25]],
        "K": [[0.5, -1.25], [2, 3.5]],
        "x": a1 * c1 + a2 * c2,
        "phi": np.arctan2(a1, a2),
        "theta3": pi / 4,
        "Jomega^0": [[root3 / 2, -0.5], [0.5, root3 / 2]],
        "P": [[1, 2], [3, 4]],
        "Q": [[5, 6], [7, 8], [9, 1]],
        "f": WRAPPED,
        "U": [[0.9502, *LONG_ROW], [1.9502, *LONG_ROW]],
        "Y": [[1200, 1], [2, 3000]],
        "H": [[c1, 0], [1, s1]],
    },
    "notebook": {
        "M": [[a2 * c12**2 / 2, root3 * np.sin(q1 / 2)], [0, a2 * DQ[0] ** 2]],
        "J": [[0.5, -1.25], [0, 1]],
        "c121": -m1 * a2 * s2,
        "u": a2 * c1 * (1 + s2 + c2) - 3,
        "B": [[a2**2 * c1, -s12 / 2], [0.5, d1]],
        "N": [[a2 * c1, -s12], [a2 * s1, -c12]],
        "w": [1, -2, 3],
        "y": [a2, -d1, 0],
    },
    "live": {
        "T": [[0.5, -1.25], [0, 1]],
        "J": [[-a2 * s1, c12], [1, c12 + a1**2]],
        "S": [[a1 * c1, 0], [a2**2, 1]],
        "R": [[0.5, -1.25], [0, 1]],
        "f": 2 * WRAPPED + 12344 * a1 * a2 * s2 * c1,
    },
    "pasted": {
        "T": [[0.5, -1.25], [0, 1], [2, 3]],
        "J": [[-a2 * s1, c12**2], [q3 / 2, 1]],
        "Jv": [[a2 * c1, 0], [-a2 * s1, 1]],
        "detJ": a2**2 * s2,
        "Pe": [0.25, -0.5, 1.5],
        "R30": [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
        "DH": [[q1, 0.4, 0.025, -pi / 2], [q2 - pi / 2, 0, 0.56, 0]],
        "K": [[c1, -s1], [0, 1], [2, 3], [a2, 1]],
    },
    "browser": {
        "J": [[np.hypot(a2, 1), 0], [1, -DQ[0]], [2, 3], [4, 5]],
        "T": [[root3 / 2, a2], [1, 2], [3, 4]],
    },
    "equation": {"T": [[root3 / 2, -(DQ[0] ** 2)], [1.5, c1], [3, 4]]},
    "eqn": {"T": [[0.5, c1], [-1.25, a2**2], [3, 0.5]], "d": np.hypot(a1, 1) * s2},
    "typst": {
        "T": [[c1, -s1, a2 * c12], [s1, c1, d1 / 2], [0, 0, 1], [0.5, -1.25, np.sqrt(0.5)]],
        "v": [DQ[0], -2 * DQ[1] ** 2],
        "tau1": m1 * a2**2 * DDQ[0] + m1 * a2 * c1,
        "DH": [[q1, d1, 0, pi / 2], [q2, 0, a2, 0]],
    },
}
REFUSED = {
    "homework": {
        "D": "determinant",
        "N": "cut short",
        "u": "more than one way",
        "k": "no partner",
        "S": "rows and columns",
        "L": "rows and columns",
        "Z": "rows and columns",
        "W": "off the edge",
        "O": "off the edge",
        "X": "more than one way",
        "V": "more than one way",
        "r": "another unit",
    },
    "notebook": {"F": "no partner", "G": "more than one way", "z": "rows and columns"},
    "live": {"B": "cut short", "W": "off the edge", "V": "off the edge", "M": "picture"},
}


@cache
def values_in(file):
    reading = reading_of((CASES / "producers" / f"{file}.pdf").read_bytes(), "report.pdf")
    return {plain(found.name): found.value for found in reading.found}


def each(table):
    return [(file, name) for file, answers in table.items() for name in answers]


@pytest.mark.parametrize(("file", "name"), each(READ))
def test_it_is_read(file, name):
    value = values_in(file)[name]
    assert not isinstance(value, Unreadable), value.message
    actual = value.evaluate(SCOPE)[0] if isinstance(value, Formula) else value.array
    np.testing.assert_allclose(actual.squeeze(), np.array(READ[file][name], float), atol=1e-12, strict=True)


@pytest.mark.parametrize(("file", "name"), each(REFUSED))
def test_it_is_refused_with_its_cause(file, name):
    assert REFUSED[file][name] in values_in(file)[name].message


@pytest.mark.parametrize("case", json.loads((CASES / "cases.json").read_text()), ids=lambda case: case["file"])
def test_a_report_is_graded(case):
    done = CliRunner().invoke(main, ["check", case["assignment"], str(CASES / case["file"]), "--json"])
    if "says" in case:
        assert done.exit_code == 2
        assert re.search(case["says"], done.stderr)
    else:
        tasks = json.loads(done.stdout)["tasks"]
        assert {task["name"] for task in tasks if task["status"] == "correct"} == set(case["correct"])
