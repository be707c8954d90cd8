"""A value is stored, written as text and typeset, and stays the same value."""

import json
import random

import numpy as np
import pytest

from grader.reading import Numbers, ReadError, Scope, Upload, Wanted, parse_value, read
from grader.reading.program import OPERATIONS
from grader.reading.typed import read_cells, read_typed
from grader.reading.writing.as_json import value_from_json, value_to_json
from grader.reading.writing.as_latex import value_as_latex
from grader.reading.writing.as_text import cells_as_text, value_as_text

SCOPE = Scope(["q1", "q2"], np.array([[0.3, 0.7], [1.1, 0.2]]), np.array([[2.0, 3], [4, 5]]), constants={"a2": 0.4})


def through_json(value):
    return value_from_json(json.loads(json.dumps(value_to_json(value), allow_nan=False)))


def through_text(value):
    typed = read_typed(value_as_text(value), Wanted("J"))
    assert typed.doubt == ""
    return typed.value


def from_log(text):
    return next(found.value for found in read([Upload("log.txt", text.encode())]).found if found.name == "J")


def random_formula(rng, depth):
    if not depth:
        return rng.choice(["q1", "q2", "a2", "q1'", "2", "-0.25", "1e-7", "pi/2", "s12"])
    shape = rng.choice(["({})+({})", "({})-({})", "({})*({})", "({})/({})", "-({})", "({})^2", "2^({})", "sin({})"])
    return shape.format(random_formula(rng, depth - 1), random_formula(rng, rng.randrange(depth)))


@pytest.mark.parametrize("way", [through_json, through_text])
@pytest.mark.parametrize(
    "array",
    [
        0.1 + 0.2,
        [1, 250],
        [[1, 5], [2, 5]],
        [[1e-300], [-np.pi / 2]],
        [np.nan, -np.inf],
        [1 - 2j, 3e-9j],
        np.ones((2, 3, 4)),
    ],
)
def test_numbers_come_back_exactly(way, array):
    array = np.array(array) * 1.0
    np.testing.assert_array_equal(way(Numbers(array)).array, array, strict=True)


def test_random_formulas_come_back():
    rng = random.Random(1)
    for _ in range(60):
        value = parse_value("[q1, ({}); ({}), ({})]".format(*(random_formula(rng, 4) for _ in range(3))))
        for again in (through_json(value), through_text(value), read_cells(cells_as_text(value)).value):
            np.testing.assert_allclose(again.evaluate(SCOPE), value.evaluate(SCOPE), rtol=1e-9)


@pytest.mark.parametrize("way", [through_json, through_text])
@pytest.mark.parametrize(
    ("log", "expected"),
    [
        ("x0 = cos(q1)\nk = 3\nx1 = k*x0\nJ = [x1*sin(q2), x0]", [3 * np.cos(0.3) * np.sin(0.7), np.cos(0.3)]),
        # The assignment's own a2 goes before a number in the student's file.
        ("a2 = 9\nJ = [a2*cos(q1), 1]", [0.4 * np.cos(0.3), 1]),
        ("T = [cos(q0), 1]\nJ = [cos(q1), 1]", [np.cos(0.7), 1]),
        ("J = [piecewise((q1 < 1) & (q2 >= 0), q2, 5), 1]", [0.7, 1]),
    ],
)
def test_a_formula_keeps_what_its_symbols_mean(way, log, expected):
    np.testing.assert_allclose(way(from_log(log)).evaluate(SCOPE)[0].ravel(), expected)


def test_version_1_loads_for_ever():
    steps = [["symbol", "k"], ["symbol", "q1"], ["cos", 1], ["mul", 0, 2], ["number", "0.5"]]
    formula = {"shape": [2], "entries": [3, 4], "steps": steps, "symbols": ["k", "q1"], "joint_numbers": []}
    stored = {"version": 1, "parts": [{"shape": [], "real": "2.0"}, formula | {"definitions": {"k": 0}}]}
    np.testing.assert_allclose(value_from_json(stored).evaluate(SCOPE)[0], [2 * np.cos(0.3), 0.5])
    assert value_from_json({"version": 1, "text": "A, C"}) == "A, C"
    stored_names = (
        "neg,sin,cos,tan,cot,sec,csc,asin,acos,atan,sinh,cosh,tanh,sind,cosd,tand,asind,acosd,atand,deg2rad,rad2deg,exp,"
        "log,sqrt,abs,sign,conj,real,imag,angle,heaviside,add,sub,mul,div,pow,atan2,atan2d,hypot,<,<=,>,>=,&,|,only if"
    )
    assert set(stored_names.split(",")) <= OPERATIONS.keys()


@pytest.mark.parametrize(
    "change",
    [
        {"steps": [["sin", 0]]},
        {"steps": [["symbol", "q1"], ["eval", 0]]},
        {"steps": [["symbol", "q1"], ["add", 0]]},
        {"entries": [-1]},
        {"shape": [10**9, 10**9]},
        {"definitions": {"q1": 0}},
        {"symbols": [1]},
    ],
)
def test_damaged_json_is_refused(change):
    stored = value_to_json(parse_value("sin(q1)"))
    stored["parts"][0] |= change
    with pytest.raises(ReadError, match="damaged"):
        value_from_json(stored)


def test_what_is_too_large_is_refused_or_left_unwritten():
    with pytest.raises(ReadError, match="300,000"):
        value_to_json(Numbers(np.zeros(300_001)))
    doubling = {"x0": "q1"} | {f"x{n}": f"sin(x{n - 1})*x{n - 1}" for n in range(1, 80)}
    huge = parse_value("x79", doubling)
    assert (value_as_text(huge), value_as_latex(huge), cells_as_text(huge)) == (None, None, None)
    np.testing.assert_array_equal(through_json(huge).evaluate(SCOPE), huge.evaluate(SCOPE))


def test_latex_shows_how_a_formula_was_understood():
    assert value_as_latex(parse_value("1/2*theta1")) == r"0.5 \, \theta_{1}"
    assert value_as_latex(parse_value("[q1/a2*q2; -(q1' - pi/2)^2]")) == (
        r"\begin{bmatrix} \frac{q_{1}}{a_{2}} \, q_{2} \\ -{\left(\dot{q}_{1} - \frac{\pi}{2}\right)}^{2} \end{bmatrix}"
    )
