"""Under `angles: degrees`, a formula's text alone says which unit it is in, for the preview and for the grade."""

import json
from functools import cache

import pytest

from grader.marking import inspect
from grader.reading import Upload
from tests.authoring import Sheet

TEXT = """
conventions: {angles: degrees}
parameters: {L: 0.5, r: 0.1}
robot: {ets: Rz(q1) Tx(L) Rz(q2) Tx(0.3)}
inputs:
  q: {kind: configuration, example: [20, 40]}
  dq: {kind: vector, example: [10, 30], range: [5, 40]}
  v: {kind: number, example: 2, range: [1, 3]}
  t: {kind: times, example: [0, 0.5, 1, 1.5, 2]}
tasks:
  - {name: heading, kind: formula, value: 'q[0] + q[1] + 90*deg'}
  - {name: bent, kind: formula, value: 'q[0] + 22.5*deg'}
  - {name: x, kind: formula, value: 'L * cos(q[0] + 30*deg)'}
  - {name: bearing, kind: formula, value: 'atan2(L, r) - q[0]'}
  - {name: speed, kind: formula, value: '(jacobian(q) @ dq)[0] + 0.3 * sin(q[0] + q[1]) * (dq[0] + dq[1])'}
  - {name: spin, kind: formula, value: v / r, unit: angle}
  - {name: ramp, kind: formula, value: '30*deg * t**2', unit: angle}
  - {name: pose, kind: position, space: xya}
  - {name: DH, kind: dh_table}
"""


@cache
def sheet():
    return Sheet(TEXT, seed=0)


def previewed(name, formula):
    upload = Upload("answers.json", json.dumps({name: formula}).encode())
    report = inspect(sheet().assignment, sheet().variant, [upload])
    return next(result for result in report.tasks if result.name == name)


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("heading", "q1 + q2 + 90"),
        ("heading", "theta1 + theta2 + pi/2"),
        ("heading", "q1 + q2 + 1.5708"),
        ("heading", "q1 + q2 + 90°"),
        ("heading", "180 - (90 - q1 - q2)"),
        ("heading", "(2*q1 + 2*q2 + 180)/2"),
        ("heading", "q1 + q2 + deg2rad(90)"),
        ("heading", "q1 + q2 + rad2deg(pi/2)"),
        ("bent", "q1 + 22.5"),
        ("bent", "q1 + 22.5°"),
        ("bent", "q1 + pi/8"),
        ("bent", "q1 + rad2deg(0.3927)"),
        ("x", "L*cos(q1 + pi/6)"),
        ("x", "L*cos(q1 + 30°)"),
        ("x", "L*cos(q1 + 0.5236)"),
        ("x", "L*cosd(q1 + 30)"),
        ("x", "L*cos(q1 + 30)"),
        ("x", "L*cos(pi*(q1 + 30)/180)"),
        ("x", "L*cos(q1*pi/180 + pi/6)"),
        ("x", "L*cos(deg2rad(q1 + 30))"),
        ("x", "0.5*cos(0.017453*q1 + 0.5236)"),
        ("x", "L*(sqrt(3)*c1 - s1)/2"),
        ("bearing", "atan2(L, r) - q1"),
        ("bearing", "atan2d(L, r) - q1"),
        ("bearing", "atan(L/r)*180/pi - q1"),
        ("bearing", "78.69 - q1"),
        ("speed", "-L*sin(q1)*dq1"),
        ("speed", "-L*sind(q1)*dq1*pi/180"),
        ("speed", "-L*s1*dq1"),
        ("speed", "-L*s1*deg2rad(dq1)"),
        ("spin", "v/r"),
        ("spin", "180*v/(pi*r)"),
        ("ramp", "30*t^2"),
        ("ramp", "pi*t^2/6"),
        ("pose", "[L*cos(q1) + 0.3*cos(q1 + q2), L*sin(q1) + 0.3*sin(q1 + q2), q1 + q2]"),
        ("pose", "[L*cos(q1) + 0.3*cos(q1 + q2), L*sind(q1) + 0.3*sind(q1 + q2), q1 + q2 + 360]"),
        ("DH", "[q1 + 180, 0, -L, 0; q2 - 180, 0, 0.3, 0]"),
        ("DH", "[q1 + pi, 0, -L, 0; q2 - pi, 0, 0.3, 0]"),
    ],
)
def test_a_right_formula_passes_in_either_unit_and_is_previewed_as_it_is_graded(name, formula):
    result = sheet().result(**{name: formula})
    assert result.status == "correct", result.message
    assert previewed(name, formula).answer == result.answer


def test_the_preview_shows_degrees():
    assert previewed("heading", "q1 + q2 + 90").answer.rows == [[pytest.approx(20 + 40 + 90)]]


def test_a_students_own_definitions_are_read_with_the_formula():
    upload = Upload("log.txt", b"a = q1 + q2\nheading = a + q1 - q1 + 90\n")
    [heading, *_] = inspect(sheet().assignment, sheet().variant, [upload]).tasks
    assert heading.answer.rows == [[pytest.approx(150)]]


def test_a_wrong_formula_is_diagnosed_in_its_own_unit():
    assert sheet().codes(heading="-(q1 + q2 + 90)") == ["sign_flipped"]


def test_one_formula_cannot_hold_two_guesses():
    """In radians this would be right, and in degrees it would be another guess."""
    assert sheet().result(bent="q1 + 0.39275").status == "unreadable"


@pytest.mark.parametrize(
    ("name", "formula", "in_degrees", "in_radians"),
    [
        ("bent", "q1 + 0.5", "20.5", "48.6479"),
        ("heading", "q1 + q2 + 45 + pi/4", "105.785", "2683.31"),
        ("x", "cosd(q1 + pi/6)", "0.936528", "0.999884"),
        ("spin", "v/(2*r)", "10", "572.958"),
    ],
)
def test_where_the_text_cannot_tell_the_student_is_shown_both_readings(name, formula, in_degrees, in_radians):
    result = sheet().result(**{name: formula})
    assert (result.status, result.score) == ("unreadable", 0)
    assert f"{in_degrees} if we read it in degrees, and {in_radians} if we read it in radians" in result.message
    assert previewed(name, formula).message == result.message
