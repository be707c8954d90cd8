"""Every field of an assignment file reads the same spellings, with the same values and the same refusals."""

import math

import numpy as np
import pytest
import sympy
from pydantic import ValidationError

from grader.assignments import AssignmentError, draw_variant, parse_assignment, pose_problem, solve
from grader.expressions import FUNCTIONS, parse, result_type
from grader.problem.fields import Section
from grader.problem.trajectory import follow_trajectory
from reference import Chain, scalars
from tests.expressions.evaluating import value

# Each value is worked out by hand, and lies between 0.01 and 0.2 so that every field allows it.
SPELLINGS = {
    "1/8": 0.125,
    "1.25e-1": 0.125,
    "00.125": 0.125,
    "0.5^3": 0.125,
    "2**-3": 0.125,
    "0.5³": 0.125,
    "0.5.^2 .* 0.5": 0.125,
    "(2^-1)^3": 0.125,
    "0.25 − 0.125": 0.125,
    "0.5(1 - 0.75)": 0.125,
    "-(9 % 4)/8 + 9 // 4 / 8": 0.125,
    "9deg": math.pi / 20,
    "9 deg": math.pi / 20,
    "9*deg": math.pi / 20,
    "9°": math.pi / 20,
    "radians(9)": math.pi / 20,
    "π/20": math.pi / 20,
    "0.05pi": math.pi / 20,
    "np.pi/20": math.pi / 20,
    "pi/4/90deg/4": 0.125,
    "0.125rad": 0.125,
    "cos(60deg)/4": 0.125,
    "np.arctan2(1, 1)/5": math.pi / 20,
    "exp(0)/8": 0.125,
    "log(exp(1))/8": 0.125,
    "ln(exp(1))/8": 0.125,
    "1.25×10^-1": 0.125,
    "hypot(3, 4)/40": 0.125,
    "abs(-1)/ceil(7.5)": 0.125,
    "max(0.1, 0.125)": 0.125,
    "norm([3, 4])/40": 0.125,
    "0.125 if 1 < 2 else 0": 0.125,
    "12.5cm": 0.125,
    "125 mm": 0.125,
    "0.125m": 0.125,
    "5*inch": 0.127,
}
REFUSED = {
    "sqr(2)": "There is no function 'sqr'. Did you mean sqrt?",
    "1/2pi": "can be read in two ways",
    "2 inches": "The unit is written inch",
    "2 +": "Cannot read this",
    "2 * nope": "Nothing is called 'nope'",
}

POSE = "tasks: [{name: a, kind: pose}]"
ARM = "robot: {ets: Rz(q1) Tx(1)}\ninputs: {q: [0], t: [2]}"
TASK = ARM + "\ntasks: [{name: a, %s}]"
BODY = "robot: {ets: Rz(q1), %s}\ninputs: {q: [0]}\n" + POSE


def answer(assignment):
    return solve(assignment, draw_variant(assignment, 0))["a"]


def chain(assignment):
    return pose_problem(assignment, draw_variant(assignment, 0)).chain


def threshold(assignment):
    """The one number that a property's condition compares with."""
    return value(assignment.tasks[0].holds[0].that.split(">", 1)[1])


# For each field: a file with @ in it, and how to find the number again.
FIELDS = {
    "parameter": ("parameters: {L: '@'}\ntasks: [{name: a, kind: formula, value: L}]", answer),
    "range": (f"parameters: {{L: {{range: ['@', 1]}}}}\n{ARM}\n{POSE}", lambda a: a.parameters["L"].range[0]),
    "step": (f"parameters: {{L: {{range: [0, 1], step: '@'}}}}\n{ARM}\n{POSE}", lambda a: a.parameters["L"].step),
    "input": ("inputs: {x: ['@']}\ntasks: [{name: a, kind: formula, value: 'x[0]'}]", answer),
    "ets": ("robot: {ets: 'Rz(q1) Tx(@)'}\ninputs: {q: [0]}\n" + POSE, lambda a: answer(a)[0, 3]),
    "offset": ("robot: {ets: 'Rz(q1 + (@))'}\ninputs: {q: [0]}\n" + POSE, lambda a: math.asin(answer(a)[1, 0])),
    "tool": (BODY % "tool: 'Ty(@)'", lambda a: answer(a)[1, 3]),
    "dh": ("robot: {dh: [[0, '@', 0, 0]]}\ninputs: {q: [0]}\n" + POSE, lambda a: answer(a)[2, 3]),
    "modified_dh": ("robot: {modified_dh: [{a: '@'}]}\ninputs: {q: [0]}\n" + POSE, lambda a: answer(a)[0, 3]),
    "screws": (
        "robot: {screws: {home: [[1,0,0,'@'], [0,1,0,0], [0,0,1,0], [0,0,0,1]], axes: [[0,0,0,0,0,1]]}}\n"
        "inputs: {q: [0]}\n" + POSE,
        lambda a: answer(a)[0, 3],
    ),
    "bodies": (BODY % "bodies: [{mass: 1, inertia: '@'}]", lambda a: chain(a).mass_matrix([0])[0, 0]),
    "gravity": (BODY % "gravity: '@'", lambda a: chain(a).g0),
    "limits": (BODY % "limits: {min: [-1], max: ['@']}", lambda a: chain(a).limits[1][0]),
    "trajectory": (TASK % "kind: twist, trajectory: ['(@) * t']", lambda a: answer(a)[5, 0]),
    "definition": ("definitions: {d: '@'}\ntasks: [{name: a, kind: formula, value: d}]", answer),
    "value": (TASK % "kind: formula, value: '@'", answer),
    "solution": (TASK % "kind: property, shape: [], solution: '@', holds: [answer > 0]", answer),
    "holds": (TASK % "kind: property, shape: [], solution: 1, holds: [{that: 'answer > (@)', message: x}]", threshold),
    "tolerance": (f"tolerance: '@'\n{ARM}\n{POSE}", lambda a: a.tolerance),
    "points": (TASK % "kind: pose, points: '@'", lambda a: a.tasks[0].points),
    "credit": (TASK % "kind: pose, credit: {transposed: '@'}", lambda a: a.tasks[0].credit["transposed"]),
}


def load(body, spelling="", conventions=""):
    return parse_assignment(
        f"format: 1\nid: a\ntitle: A\nconventions: {{{conventions}}}\n{body.replace('@', spelling)}"
    )


@pytest.mark.parametrize("field", FIELDS)
def test_every_field_reads_every_spelling(field):
    body, find = FIELDS[field]
    found = {spelling: float(find(load(body, spelling))) for spelling in SPELLINGS}
    assert found == pytest.approx(SPELLINGS, rel=1e-8)


@pytest.mark.parametrize("field", FIELDS)
def test_every_field_refuses_in_the_same_words(field):
    for spelling, words in REFUSED.items():
        with pytest.raises(AssignmentError, match=r"^line \d+, .*of the expression") as caught:
            load(FIELDS[field][0], spelling)
        assert words in str(caught.value)


@pytest.mark.parametrize("field", ["parameter", "input", "ets", "dh", "screws", "trajectory", "value"])
@pytest.mark.parametrize(("lengths", "expected"), [("centimetres", 7.54), ("millimetres", 75.4), ("inches", 2.968504)])
def test_a_length_is_converted_to_the_unit_of_the_file(field, lengths, expected):
    body, find = FIELDS[field]
    assert find(load(body, "1inch + 0.05m", f"lengths: {lengths}")) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["cm", "m", "inch", "rad"])
def test_a_parameter_hides_the_unit_of_its_name(name):
    def with_parameter(field):
        return load(f"parameters: {{{name}: 3}}\n{FIELDS[field][0]}", f"2{name}")

    assert answer(with_parameter("ets"))[0, 3] == 6
    assert answer(with_parameter("value")) == 6
    with pytest.raises(AssignmentError, match="one of your parameters"):
        with_parameter("limits")


def test_a_name_cannot_be_a_unit_on_one_line_and_a_task_on_the_next():
    with pytest.raises(AssignmentError, match="cm is a unit, but"):
        load("tasks: [{name: a, kind: formula, value: 5cm}, {name: cm, kind: formula, value: a}]")


@pytest.mark.parametrize(
    "spelling", ["30", "30deg", "30*deg", "pi/6", "asin(0.5)", "radians(30)", "10 + 20°", "(pi/6)*rad"]
)
def test_an_angle_in_a_file_in_degrees(spelling):
    assert load(FIELDS["range"][0].replace("1]", "99]"), spelling, "angles: degrees").parameters["L"].range[0] == 30
    assert answer(load(FIELDS["offset"][0], spelling, "angles: degrees"))[1, 0] == pytest.approx(0.5)


def test_a_new_section_reads_the_language_without_asking_for_it():
    class Spring(Section):
        stiffness: float
        coils: tuple[int, ...]

    assert Spring(stiffness="2^-1", coils=["2*3"]) == Spring(stiffness=0.5, coils=(6,))
    with pytest.raises(ValidationError):
        Spring(stiffness=1, coils=["1/2"])


@pytest.mark.parametrize(
    ("formula", "at_two"),
    [("e^t", math.e**2), ("sind(15*t)", 0.5), ("t^2^3", 64), ("sin^2(t)", math.sin(2) ** 2)],
)
def test_a_trajectory_in_the_notation_of_earlier_versions_keeps_its_meaning(formula, at_two):
    assert follow_trajectory([formula], np.array([2.0]))[0] == pytest.approx(at_two)


def test_an_arm_has_every_function_that_works_entry_by_entry():
    entrywise = {name for name, function in FUNCTIONS.items() if function.topic == FUNCTIONS["sin"].topic}
    assert entrywise - scalars.FUNCTIONS.keys() == {"where", "close"}
    assert scalars.FUNCTIONS.keys() <= FUNCTIONS.keys()


@pytest.mark.parametrize(
    "amount",
    [f"{name}({', '.join(['L', '0.2', '0.9'][: f.arguments])})" for name, f in scalars.FUNCTIONS.items()]
    + ["L^(1/2)", "2^L", "((L + 1)^8)^3", "L % 0.25", "2 * 45deg"],
)
def test_an_arms_formulas_agree_with_its_numbers(amount):
    arm = Chain.from_ets(f"Rz(q1) Tx({amount})", {"L": 0.7})
    formula = arm.with_symbols().fk([0])[0, 3]
    assert float(formula.subs(sympy.Symbol("L", real=True), 0.7)) == pytest.approx(arm.fk([0])[0, 3])


@pytest.mark.parametrize("name", ["lambda", "θ₁", "ℓ", "_a"])
def test_the_library_takes_any_name_for_a_parameter(name):
    assert Chain.from_ets(f"Rz(q1) Tx(2 {name} + {name}^2)", {name: 3}).fk([0])[0, 3] == 15


@pytest.mark.parametrize(
    ("expected", "texts"),
    [
        ("count", ["ceil(x)", "2 * ceil(x)", "n + 1", "n**2", "sum(x > 0)", "max(n, 3)", "[rank(x), 6 - n][1]"]),
        ("count", ["where(x > 0, n, 0)", "sum([i * n for i in range(3)])", "x // 2", "concatenate([n, 1])"]),
        ("real", ["x", "n / 2", "0.5 * n", "n * x", "[0, 0, 1]", "[n, x]", "2 ** -n", "mean(n)", "max(n, x)"]),
        ("real", ["poles(x)[:, 0]", "abs(p)", "max(p)", "[n for n in x]"]),
        ("complex", ["roots(x)", "-2 * p", "p / x", "p[:2]", "vstack([p, poles(x)])", "p if x > 0 else -p"]),
    ],
)
def test_a_result_type_is_carried_through_an_expression(expected, texts):
    found = {text: result_type(parse(text), {"n": "count", "p": "complex"}) for text in texts}
    assert found == dict.fromkeys(texts, expected)
