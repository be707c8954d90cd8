"""A course's own order of twists, units and direction of gravity hold in every kind, on the page and in the kit."""

import json

import modern_robotics as mr
import numpy as np
import pytest
from numpy import cos, pi, sin

from grader.assignments import build_kit
from grader.assignments.notes import conventions_for
from grader.solutions import solution_page
from tests.authoring import Sheet, refusal, validate
from tests.sheets import by_hand as hand

TABLE = [(0, 128, 0, -pi / 2), (pi / 2, 0, 612.7, 0), (0, 0, 571.6, 0)]
ALL_THREE = """
    conventions: {twist: angular_first, angles: degrees, lengths: millimetres}
    robot:
      dh: [{alpha: -90, d: 128}, {theta: 90, a: 612.7}, {a: 571.6}]
      limits: {min: [-170, -170, -170], max: [170, 170, 170]}
    inputs:
      q: {kind: configuration}
      dq: {kind: vector}
      goal: {kind: target}
      v: [10, -20, 30]
    tasks:
      - {name: T, kind: pose}
      - {name: J, kind: jacobian}
      - {name: V, kind: velocity}
      - {name: q_ik, kind: inverse, target: goal}
      - {name: V_again, kind: formula, value: jacobian(q) @ dq}
      - {name: rates, kind: formula, value: 'inv(jacobian(q)[3:]) @ v'}
      - {name: heading, kind: formula, value: 'atan2(position(q)[1], position(q)[0])'}
      - {name: DH, kind: dh_table}
"""


@pytest.fixture(scope="module")
def sheet():
    return Sheet(ALL_THREE)


@pytest.fixture(scope="module")
def right(sheet):
    given = sheet.given
    q = np.radians(given.q)
    T, J = hand.frames(TABLE, q)[-1], hand.jacobian(TABLE, q)
    V = J @ np.radians(given.dq)
    V = np.r_[np.degrees(V[3:]), V[:3]]
    (x, y, z), (upper, lower) = given.goal, (612.7, 571.6)
    elbow = np.arccos((x**2 + y**2 + (z - 128) ** 2 - upper**2 - lower**2) / (2 * upper * lower))
    shoulder = np.arctan2(128 - z, np.hypot(x, y)) - np.arctan2(lower * sin(elbow), upper + lower * cos(elbow))
    return {
        "T": T,
        "J": np.roll(J, 3, axis=0),
        "V": V,
        "q_ik": np.degrees([np.arctan2(y, x), shoulder - pi / 2, elbow]),
        "V_again": V,
        "rates": np.degrees(np.linalg.solve(J[:3], given.v)),
        "heading": np.degrees(np.arctan2(T[1, 3], T[0, 3])),
        "DH": [[0, 128, 0, -90], [90, 0, 612.7, 0], [0, 0, 571.6, 0]],
    }


def test_right_answers_pass_in_the_courses_own_terms(sheet, right):
    assert {name: one.status for name, one in sheet.results(**right).items()} == dict.fromkeys(right, "correct")


def test_the_numbers_are_whole_degrees_and_millimetres(sheet):
    numbers = np.r_[sheet.given.q, sheet.given.dq, sheet.given.goal]
    assert (numbers == numbers.round()).all()
    assert np.abs(numbers).min() > 3


@pytest.mark.parametrize(
    ("name", "slip", "code", "says"),
    [
        ("J", lambda J: np.roll(J, 3, axis=0), "rows_swapped", "ω"),
        ("V_again", lambda V: np.roll(V, 3), "rows_swapped", "ω"),
        ("q_ik", np.radians, "degrees", "Give them in degrees"),
        ("rates", np.radians, "degrees", "Give them in degrees"),
        ("T", lambda T: hand.pose(T[:3, :3], T[:3, 3] / 1000), "millimetres", "Convert them to millimetres"),
    ],
)
def test_the_usual_convention_is_then_the_slip(sheet, right, name, slip, code, says):
    assert sheet.codes(**{name: slip(right[name])}) == [code]
    assert says in sheet.feedback(**{name: slip(right[name])})


def test_millimetres_do_not_drown_the_angular_rows(sheet, right):
    for name in ("J", "V_again"):
        off = right[name].copy()
        off[2] *= 1.01
        assert not sheet.passes(**{name: off})


def test_a_formula_may_think_in_degrees_or_in_radians(sheet):
    assert sheet.passes(DH="[q1, 128, 0, -90; q2 + 90, 0, 612.7, 0; q3, 0, 571.6, 0]")
    assert sheet.passes(DH="[q1, 128, 0, -pi/2; q2 + pi/2, 0, 612.7, 0; q3, 0, 571.6, 0]")
    planar = Sheet("""
        conventions: {angles: degrees}
        robot: {ets: Rz(q1) Tx(2)}
        inputs: {q: [30]}
        tasks: [{name: p, kind: position, space: xy}]
    """)
    assert planar.passes(p="[2*cos(q1), 2*sin(q1)]")
    assert planar.passes(p="[2*cosd(q1), 2*sind(q1)]")


def test_the_page_and_the_kit_say_so(sheet):
    page, kit = conventions_for(sheet.assignment, sheet.variant), build_kit(sheet.assignment, sheet.variant)
    for words in ("millimetres, degrees", r"[\omega;\ v]", "is per radian", "`q`, `dq`, `V`, `q_ik`, `V_again`"):
        assert words in page
    assert "Units are millimetres, degrees and kilograms. A twist has its angular part" in kit["answers.m"].decode()
    assert json.loads(kit["inputs.json"])["q"] == sheet.given.q.tolist()


@pytest.mark.slow
def test_the_worked_solution_gives_the_answers_as_they_are_handed_in(sheet, right):
    page = solution_page(sheet.assignment, sheet.variant)
    assert f"{abs(right['rates'][0]):.4f}" in page
    assert "millimetres, degrees" in page


def test_a_column_of_times_is_not_taken_for_angles():
    sheet = Sheet("""
        conventions: {angles: degrees}
        robot: {ets: Rz(q1) Tx(1) Rz(q2) Tx(1)}
        inputs: {q0: [10, 20], q1_end: {kind: fixed, example: [40, 80], unit: angle}}
        tasks:
          - name: move
            kind: property
            shape: [any, 3]
            solution: 'column_stack([linspace(0, 2, 5), linspace(q0, q1_end, 5)])'
            holds: ['close(answer[-1, 0], 2)', 'close(position(answer[0, 1:]), position(q0))']
    """)
    assert sheet.passes(move=[[0, 10, 20], [1, 30, 30], [2, 40, 80]])


def test_each_entry_may_have_a_unit_of_its_own():
    text = """
        conventions: {angles: degrees}
        inputs: {x: {kind: fixed, example: [2, 60], unit: [length, angle]}}
        tasks: [{name: y, kind: formula, value: '[x[0] * cos(x[1]), 2 * x[1]]'}]
    """
    assert Sheet(text).passes(y=[1, 120])
    assert "inputs.x.unit: The list has 3 units" in refusal(text.replace("[length,", "[length, none,"))


def test_gravity_acts_the_way_that_is_down_in_any_unit():
    text = """
        conventions: {down: [0, -2, 0], lengths: %s}
        robot: {ets: Rz(q1) Tx(%g), bodies: [{mass: 2}]}
        inputs: {q: [0.4]}
        tasks: [{name: G, kind: gravity}, {name: U, kind: formula, value: potential_energy(q)}]
    """
    assert Sheet(text % ("metres", 0.5)).passes(G=9.81 * cos(0.4), U=9.81 * sin(0.4))
    assert Sheet(text % ("millimetres", 500)).passes(G=9.81e6 * cos(0.4), U="2 * g * 500 * sin(q1)")
    assert "conventions.down: Give the direction" in refusal(text.replace("-2", "0") % ("metres", 1))


@pytest.mark.parametrize("frame", ["space", "body"])
@pytest.mark.parametrize("order", ["angular_first", "linear_first"])
def test_an_arm_of_screw_axes_is_their_product_of_exponentials(frame, order):
    axes = np.array([[0, 0, 1, 4, 0, 0], [0, 0, 0, 0, 1, 0], [0.6, 0, -0.8, -1.6, 0.5, -1.2]])
    home = [[-1, 0, 0, 0], [0, 1, 0, 6], [0, 0, -1, 2], [0, 0, 0, 1]]
    written = axes if order == "angular_first" else np.roll(axes, 3, axis=1)
    sheet = Sheet(f"""
        conventions: {{twist: {order}}}
        robot: {{screws: {{home: {home}, axes: {written.tolist()}, frame: {frame}}}}}
        inputs: {{q: {{kind: configuration}}}}
        tasks: [{{name: T, kind: pose}}, {{name: S, kind: formula, value: 'screw_axes("{frame}")'}}]
    """)
    forward = mr.FKinSpace if frame == "space" else mr.FKinBody
    assert sheet.passes(T=forward(home, axes.T, sheet.given.q), S=written.T)


def test_screw_axes_in_the_other_order_are_refused_at_their_row():
    said = refusal("""
        robot:
          screws:
            home: [[1, 0, 0, 2], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
            axes:
              - [0, 0, 0, 0, 0, 1]
              - [0, 0, 1, 0, -0.4, 0]
        tasks: [{name: M, kind: formula, value: home()}]
    """)
    assert said.startswith("line 9, robot.screws.axes[2]:")
    assert "angular" in said


@pytest.mark.slow
@pytest.mark.parametrize("conventions", ["twist: angular_first", "angles: degrees", "lengths: millimetres"])
def test_every_kind_on_an_arm_with_a_slide_passes_its_self_check(conventions):
    m, turn = (1000 if "milli" in conventions else 1), (170 if "degrees" in conventions else 3)
    validate(
        f"""
        conventions: {{{conventions}}}
        robot:
          ets: Rz(q1) Tz({0.4 * m}) Ry(q2) Tx({0.3 * m}) Tx(q3)
          limits: {{min: [-{turn}, -{turn}, 0], max: [{turn}, {turn}, {m}]}}
          bodies: [{{mass: 3, inertia: {0.1 * m * m}}}, {{mass: 2}}, {{mass: 1}}]
        inputs:
          q: {{kind: configuration}}
          dq: {{kind: vector}}
          ddq: {{kind: vector}}
          t: {{kind: times}}
          q_probe: {{kind: probes, rows: linear}}
          p: {{kind: target}}
        tasks:
          - {{name: a, kind: position, space: xyza}}
          - {{name: b, kind: jacobian, rows: [vx, vy, wz], frame: 2}}
          - {{name: c, kind: determinant, rows: linear}}
          - {{name: d, kind: rank, rows: linear}}
          - {{name: e, kind: subspace, of: left_null_space}}
          - {{name: h, kind: twist, trajectory: [t, 2*t, t^2/20]}}
          - {{name: i, kind: inverse, target: p}}
          - {{name: j, kind: coriolis}}
          - {{name: k, kind: torque}}
        """,
        seeds=1,
    )
