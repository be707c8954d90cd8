"""Inverse kinematics by hand, with a bug."""

import numpy as np
import pytest

from tests.diagnosis.sheets import marked_on, said
from tests.marking.handing_in import codes, pasted, saved

X, Y, Z, D1, A2 = 0.83, -0.41, 1.57, 0.9, 0.65
SHEET = {
    "robot": {"ets": "Rz(q1) Tz(d1) Ry(q2) Tx(a2) Tx(q3)"},
    "parameters": {"d1": D1, "a2": A2},
    "inputs": {"p": {"kind": "target", "space": "xyz", "example": [X, Y, Z]}},
}


def solutions(x=X, y=Y, height=Z - D1, a2=A2):
    r, turn, tilt = np.linalg.norm([x, y, height]), np.arctan2(y, x), np.arctan2(-height, np.hypot(x, y))
    ahead = [[turn, tilt, r - a2], [turn + np.pi, np.pi - tilt, r - a2]]
    return np.array([*ahead, [turn, tilt + np.pi, -r - a2], [turn + np.pi, -tilt, -r - a2]])


def result_of(q, kind="all_solutions", form=saved):
    return marked_on(SHEET | {"tasks": [{"name": "q_ik", "kind": kind, "target": "p"}]}, {"q_ik": q}, form, seed=0)[
        "q_ik"
    ]


@pytest.mark.parametrize("form", [saved, pasted])
@pytest.mark.parametrize(
    ("bug", "code", "words"),
    [
        ({"height": Z}, "wrong_length", "d1 is left out"),
        ({"a2": 0}, "wrong_length", "a2 is left out"),
        ({"height": D1 - Z}, "joint_sign", "Joint 2"),
        ({"x": Y, "y": X}, "wrong_target", "x and y swapped"),
    ],
)
def test_the_arm_or_target_that_was_solved_for_is_named(bug, code, words, form):
    for got in (result_of(solutions(**bug), form=form), result_of(solutions(**bug)[0], "inverse", form)):
        assert codes(got) == [code]
        assert words in said(got)
        assert got.score == 0.25


def test_a_slip_in_one_solution_of_four_earns_nothing():
    got = result_of(solutions(a2=0)[:1])
    assert (codes(got), got.score) == (["wrong_length"], 0)


def test_without_a_cause_the_right_joints_and_coordinates_are_named():
    got = result_of(solutions() + np.array([0.321, 0, 0]))
    assert not got.diagnoses
    assert "joints 2 and 3 are right" in got.message
    assert "The tool's z is right" in got.message


def test_random_joint_values_get_no_cause():
    for q in np.random.default_rng(0).uniform(-2, 2, (20, 4, 3)).round(2):
        assert not result_of(q).diagnoses
