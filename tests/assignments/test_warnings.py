"""`validate` warns, and does not refuse, where a file is most likely not what its author meant."""

import numpy as np
import pytest
from click.testing import CliRunner

from grader.cli import main
from tests.authoring import Sheet, warnings_of, whole

PLANAR = "robot: {dh: [{a: 0.7}, {a: 0.4}], bodies: [{mass: 2}, {mass: 3}]}\n"
AT_Q = "inputs: {q: {kind: configuration}}\n"
POSE = "tasks: [{name: T, kind: pose}]"
DOWN = "conventions: {down: [0, -1, 0]}\n"
REACHING = """
    robot: {ets: Rz(q1) Tx(0.7) Rz(q2) Tx(0.4)}
    inputs: {p: {kind: target, space: xy%s}}
    tasks: [{name: q_ik, kind: inverse, target: p}]
"""
HEADING = "inputs: {p: {kind: array, shape: [2]}}\ntasks: [{name: a, kind: formula, value: 'atan2(p[1], p[0])'}]"
SPATIAL = "robot: {ets: Rz(q1) Ry(q2) Tx(0.4), bodies: [{mass: 2}, {mass: 3, inertia: %s}]}\n"
MASS_MATRIX = AT_Q + "tasks: [{name: M, kind: mass_matrix}]"


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("robot: {dh: [{alpha: -90, d: 0.1}, {a: 0.6}]}\n" + AT_Q + POSE, "line 4, robot.dh: The angle -90"),
        ("robot: {ets: Rz(q1) Rx(45) Tx(0.5)}\n" + AT_Q + POSE, "looks like degrees"),
        (PLANAR + "inputs: {q: [30, 45]}\n" + POSE, "line 5, inputs.q: The angle 45"),
        ("inputs: {a: 30}\ntasks: [{name: R, kind: formula, value: Rz(a)}]", "inputs.a: The angle 30"),
        ("tasks: [{name: R, kind: formula, value: Rz(30)}]", "tasks[1].value: The angle 30"),
        ("conventions: {angles: degrees}\ntasks: [{name: c, kind: formula, value: cos(-45)}]", "45deg"),
        ("conventions: {angles: degrees}\nrobot: {dh: [{alpha: 1.5708, a: 0.6}]}\n" + AT_Q + POSE, "like radians"),
        ("robot: {dh: [{a: 612}]}\n" + AT_Q + POSE, "lengths: millimetres"),
        (PLANAR + AT_Q + "tasks: [{name: G, kind: gravity}]", "g(q) is zero everywhere"),
        (PLANAR + AT_Q + "tasks: [{name: U, kind: formula, value: 'torque(q, q, q)'}]", "g(q) is zero everywhere"),
        ("tasks: [{name: x, kind: formula, value: 'integrate(lambda x, t: -x, 1, 2)'}]", "student's own time step"),
        (REACHING % "", "atan(y/x) in place of atan2(y, x)"),
        (
            "conventions: {angles: degrees}\nrobot: {ets: Rz(q1 + sqrt(4)*45) Tx(1)}\ninputs: {q: [20]}\n"
            "tasks: [{name: T, kind: pose}]",
            "write (sqrt(4) * 45)*deg",
        ),
        ("robot: {ets: Rz(q1) Tx(1)}\ninputs: {t: [1]}\ntasks: [{name: V, kind: twist, trajectory: [e^t]}]", "exp(x)"),
        (HEADING, "Add `reveal_slips: true`"),
        (SPATIAL % "1" + MASS_MATRIX, "an inertia that is never rotated"),
        ("robot: {ets: Rz(q1) Tx(a) Rz(q2) Tx(b)}\nparameters: {a: 0.5, b: 0.5}\n" + AT_Q + POSE, "a in place of b"),
        ("tasks: [{name: x, kind: formula, value: 2*2, mistakes: [{value: 2+2, message: m}]}]", "mistake 1 of x"),
        ("tasks: [{name: x, kind: property, shape: [], solution: 1, holds: answer < 2}]", "all zeros"),
    ],
)
def test_it_warns(text, says):
    assert says in warnings_of(text)


@pytest.mark.parametrize(
    "text",
    [
        "robot: {dh: [{alpha: -90deg, d: 0.1}, {a: 0.6}]}\n" + AT_Q + POSE,
        "conventions: {angles: degrees}\nrobot: {dh: [{alpha: -90, a: 0.6}]}\ninputs: {q: [30]}\n" + POSE,
        DOWN + PLANAR + AT_Q + "tasks: [{name: G, kind: gravity}]",
        PLANAR + MASS_MATRIX,
        SPATIAL % "[0.1, 0.2, 0.25]" + MASS_MATRIX,
        "reveal_slips: true\n" + HEADING,
    ],
)
def test_it_is_silent_once_that_is_mended(text):
    assert warnings_of(text) == ""


def test_reveal_slips_draws_numbers_on_which_atan_is_wrong():
    for seed in range(1, 9):
        sheet = Sheet("reveal_slips: true\n" + HEADING, seed)
        x, y = sheet.given.p
        assert sheet.passes(a=np.arctan2(y, x))
        assert not sheet.passes(a=np.arctan(y / x))
    assert all(Sheet(REACHING % "" + "    reveal_slips: true", seed).given.p[0] < 0 for seed in range(1, 9))


def test_it_says_so_where_the_ranges_cannot_show_a_slip():
    text = REACHING % ", range: [0.2, 0.6]" + "    reveal_slips: true"
    assert "For 4 of 4 students" in warnings_of(text)
    assert "Widen the ranges" in warnings_of(text)


def test_the_command_prints_a_warning_and_succeeds(tmp_path):
    file = tmp_path / "weightless.yaml"
    file.write_text(whole(PLANAR + AT_Q + "tasks: [{name: G, kind: gravity}]"))
    result = CliRunner().invoke(main, ["validate", str(file), "--seeds", "2"])
    assert result.exit_code == 0
    assert "Warning, line 6, tasks[1]: g(q) is zero everywhere" in result.output
