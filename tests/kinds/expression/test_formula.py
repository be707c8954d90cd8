"""What an author writes in a line gets all that a built-in kind has."""

import numpy as np
import pytest
from numpy import pi
from scipy.spatial.transform import Rotation

from grader.assignments import build_kit
from grader.solutions import solution_page
from tests.authoring import Sheet, refusal
from tests.sheets import by_hand as hand

STATICS = """
    robot: {ets: Rz(q1) Tx(L1) Rz(q2) Tx(L2)}
    parameters: {L1: {range: [0.5, 0.7]}, L2: {range: [0.2, 0.4]}}
    inputs:
      q: {kind: configuration}
      F: {kind: array, shape: [2], range: [-20, 20]}
    tasks:
      - {name: J, kind: jacobian, rows: [vx, vy]}
      - name: tau
        kind: formula
        prompt: The torques that press with `F`.
        method: By virtual work.
        value: J.T @ F
        points: 4
        mistakes: [{value: -J.T @ F, message: That is what the load does., credit: 0.25}]
"""
TAU = "[-(L1*s1 + L2*s12)*{0} + (L1*c1 + L2*c12)*{1}; -L2*s12*{0} + L2*c12*{1}]"


@pytest.fixture(scope="module")
def statics():
    return Sheet(STATICS)


def jacobian(given, q=None):
    return hand.jacobian([(0, 0, given.L1, 0), (0, 0, given.L2, 0)], given.q if q is None else q)[:2]


def test_numbers_and_formulas_pass(statics):
    given = statics.given
    assert statics.passes(tau=(jacobian(given).T @ given.F).round(4))
    for force in (("F1", "F2"), ("Fx", "Fy"), [f"({part})" for part in given.F]):
        assert statics.passes(tau=TAU.format(*force))


def test_a_formula_must_hold_at_other_values_of_each_symbol(statics):
    given = statics.given
    assert not statics.passes(tau=TAU.format(f"(F1^2/({given.F[0]}))", "F2"))
    assert "not at other" in statics.feedback(tau=TAU.format("F1", "F2").replace("s1 ", f"sin({given.q[0]}) "))
    assert statics.result(tau=TAU.format("F1", "F3")).status == "unreadable"


def test_a_foreseen_mistake_gets_the_authors_words_and_credit(statics):
    result = statics.result(tau=-jacobian(statics.given).T @ statics.given.F)
    assert (result.score, [one.message for one in result.diagnoses]) == (1, ["That is what the load does."])


def test_naming_an_earlier_task_gives_follow_through(statics):
    wrong = jacobian(statics.given) + np.diag([0.123, 0])
    assert statics.codes(J=wrong, tau=wrong.T @ statics.given.F) == ["follow_through"]
    assert statics.passes(tau=jacobian(statics.given).T @ statics.given.F)
    assert statics.result(J=np.eye(2), tau=statics.given.F).score == 0


def test_follow_through_works_from_formula_to_formula(statics):
    J = "[-(L1*s1 + L2*s12), -L2*s12; L1*c1 + L2*c12, L2*c12 + L2*c1]"
    assert "follow_through" in statics.codes(J=J, tau=TAU.format("F1", "F2").replace("]", " + L2*c1*F2]"))


def test_a_slip_in_the_arm_is_found_by_working_the_expression_out_on_it():
    sheet = Sheet("""
        robot: {ets: Rz(q1) Tz(0.4) Ry(q2) Tx(0.5) Ry(q3) Tx(0.3)}
        inputs: {q: {kind: configuration}, F: {kind: array, shape: [6], range: [-9, 9]}}
        tasks: [{name: tau, kind: formula, value: jacobian(q).T @ F}]
    """)
    table, given = [(0, 0.4, 0, -pi / 2), (0, 0, 0.5, 0), (0, 0, 0.3, 0)], sheet.given
    assert sheet.passes(tau=hand.jacobian(table, given.q).T @ given.F)
    assert sheet.codes(tau=hand.jacobian(table, np.radians(given.q)).T @ given.F) == ["degrees"]
    assert sheet.codes(tau=hand.jacobian(table, given.q).T @ np.roll(given.F, 3)) == ["rows_swapped"]


@pytest.mark.parametrize(
    ("up_to", "right", "wrong"),
    [
        ("sign", [[-1, -2], [-3, -5]], [[-1, 2], [-3, 5]]),
        ("column_signs", [[-1, 2], [-3, 5]], [[-1, -2], [3, 5]]),
        ("scale", [[-0.5, -1], [-1.5, -2.5]], [[0, 0], [0, 0]]),
        ("turns", [[1 + 2 * pi, 2], [3, 5 - 4 * pi]], [[1 + pi, 2], [3, 5]]),
        ("order", [[3, 5], [1, 2]], [[1, 2], [1, 2]]),
        ("[order, turns]", [[3, 5 - 2 * pi], [1, 2]], [[5, 3], [2, 1]]),
    ],
)
def test_up_to_allows_that_freedom_and_no_other(up_to, right, wrong):
    text = "tasks: [{name: y, kind: formula, value: [[1, 2], [3, 5]], up_to: %s}]"
    assert Sheet(text % up_to).passes(y=right)
    assert not Sheet(text % up_to).passes(y=wrong)
    assert not Sheet(text % "[]").passes(y=right)


def test_a_later_task_builds_on_the_students_own_choice():
    sheet = Sheet("""
        inputs: {x: [4, 9]}
        tasks:
          - {name: root, kind: formula, value: sqrt(x), also: [-sqrt(x)]}
          - {name: cube, kind: formula, value: root**3}
    """)
    assert sheet.passes(root=[-2, -3], cube=[-8, -27])
    assert not sheet.passes(root=[-2, 3])


IN_TIME = """
    inputs: {a: {kind: number, range: [1, 2]}, t: %s}
    tasks:
      - {name: x, kind: formula, value: '[a * t**2, sin(t)]', times: t}
      - {name: v, kind: formula, value: 'derivative(x, t)'}
      - {name: R, kind: formula, value: Rz(a * t), times: t}
"""


@pytest.mark.parametrize("times", ["{kind: times}", "[0, 0.5, 1, 2, 3]"])
def test_with_times_a_table_or_formulas_in_t_pass(times):
    sheet = Sheet(IN_TIME % times)
    a, t = sheet.given.a, sheet.given.t
    assert sheet.passes(x=np.c_[a * t**2, np.sin(t)], v=np.c_[2 * a * t, np.cos(t)].T)
    assert sheet.passes(x="[a*t^2; sin(t)]", v=f"[{2 * a}*t, cos(t)]")
    vanishing = "*".join(f"(t - {time})" for time in t)
    assert not sheet.passes(x=f"[a*t^2 + {vanishing}; sin(t)]")
    assert sheet.codes(x="[a*t^3; sin(t)]", v="[3*a*t^2; cos(t)]") == ["follow_through"]


def test_a_matrix_for_each_time_may_lie_as_numpy_or_as_matlab_keeps_it():
    sheet = Sheet(IN_TIME % "{kind: times}")
    R = Rotation.from_rotvec(np.outer(sheet.given.a * sheet.given.t, [0, 0, 1])).as_matrix()
    assert sheet.passes(R=R)
    assert sheet.passes(R=np.moveaxis(R, 0, -1))
    assert sheet.passes(R="[cos(a*t), -sin(a*t), 0; sin(a*t), cos(a*t), 0; 0, 0, 1]")
    R[3, 0, 1] += 0.1
    assert not sheet.passes(R=R)
    assert "In number 4, check entry (1, 2)" in sheet.feedback(R=R)


def test_like_units_share_a_scale():
    sheet = Sheet("""
        conventions: {lengths: millimetres}
        robot: {ets: Rz(q1) Tx(500)}
        inputs: {q: [0.3]}
        tasks: [{name: y, kind: formula, value: '[position(q)[0], q[0]]'}]
    """)
    assert sheet.passes(y=[477.9, 0.3])
    assert not sheet.passes(y=[477.668, 0.31])


def test_the_kit_has_the_prompt_and_not_the_expression(statics):
    script = build_kit(statics.assignment, statics.variant)["answers.m"].decode()
    assert "% tau: The torques that press with F.\ntau = [];" in script
    assert "J.T" not in script


@pytest.mark.slow
def test_the_worked_solution_has_the_method_the_expression_and_the_value(statics):
    page = solution_page(statics.assignment, statics.variant)
    torque = jacobian(statics.given).T @ statics.given.F
    assert all(words in page for words in ("By virtual work.", "tau = J.T @ F", f"{abs(torque[0]):.4f}"))


@pytest.mark.parametrize(
    ("tasks", "says"),
    [
        ("{name: a, kind: formula, value: b}, {name: b, kind: formula, value: x}", "tasks[1].value: Nothing is called"),
        ("{name: a, kind: formula, value: sqrt(-x)}", "a could not be set with any"),
        ("{name: a, kind: formula, value: x, mistakes: [{value: '[x, x]', message: m}]}", "mistakes[1].value"),
        ("{name: a, kind: formula, value: atan2(x, 1)}", "Put the whole value in single quotes"),
        ("{name: a, kind: formula, value: x, times: x}", "must be an input of kind times"),
    ],
)
def test_the_self_check_refuses_what_cannot_be_marked(tasks, says):
    assert says in refusal(f"inputs: {{x: {{kind: number, range: [1, 2]}}}}\ntasks: [{tasks}]")


def test_numbers_are_drawn_again_until_there_is_a_value():
    text = "inputs: {x: {kind: number, range: [-2, 2]}}\ntasks: [{name: y, kind: formula, value: sqrt(x)}]"
    assert all(Sheet(text, seed).given.x > 0 for seed in range(8))
