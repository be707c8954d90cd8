"""The cause that gives several answers is told, whichever of them shows it best."""

import numpy as np
import pytest
from scipy.linalg import expm

from reference import Chain
from reference.rotations import skew
from tests.diagnosis.sheets import formulas, marked_on, said
from tests.marking.handing_in import codes

Q = [0.43, -0.81, 0.27]
SCREWS = {
    "robot": {"ets": "Rz(q1) Tz(0.4) Tx(0.17) Ry(q2) Tx(0.55) Tx(q3) Ry(pi/2)"},
    "conventions": {"twist": "angular_first"},
    "inputs": {"q": Q},
}
AXES = np.array([[0, 0, 1, 0, 0, 0], [0, 1, 0, -0.4, 0, 0.17], [0, 0, 0, 1, 0, 0]]).T
HOME = np.array([[0, 0, 1, 0.72], [0, 1, 0, 0], [-1, 0, 0, 0.4], [0, 0, 0, 1]])
PRODUCT = "screw_exp(S[:, 0] * q[0]) @ screw_exp(S[:, 1] * q[1]) @ screw_exp(S[:, 2] * q[2]) @ M"
SCREWS["tasks"] = formulas(M="home()", S='screw_axes("space")', B="adjoint(inv(M)) @ S", T=PRODUCT)


def exponential(screw, angle):
    return expm(angle * np.block([[skew(screw[:3]), screw[3:, None]], [np.zeros(4)]]))


def product(axes, exponential=exponential):
    return np.linalg.multi_dot([exponential(screw, angle) for screw, angle in zip(axes.T, Q, strict=True)])


def test_a_later_answers_cause_is_tried_on_an_earlier_one_that_shows_too_little():
    ets, lengths = "Rz(q1) Tz(h) Ry(q2) Tx(L) Rx(q3)", {"h": 0.4, "L": 0.55}
    sheet = {"robot": {"ets": f"{ets} Ry(pi/2)"}, "parameters": lengths, "inputs": {"q": Q}}
    sheet["tasks"] = formulas(M="home()", P="pose(q)")
    at_home, at_q = Chain.from_ets(ets, lengths).fk([[0, 0, 0], Q])
    assert "wrong_angle" not in codes(marked_on(sheet, {"M": at_home})["M"])
    got = marked_on(sheet, {"M": at_home, "P": at_q})
    assert codes(got["M"]) == ["wrong_angle"]
    assert got["P"].same_as == "M"


def test_the_sign_of_v_is_not_told_as_a_lever_arm():
    axes = AXES.copy()
    axes[3:, :2] *= -1
    got = marked_on(SCREWS, {"S": axes, "T": product(axes) @ HOME})
    assert codes(got["S"]) == ["wrong_exponential"]
    assert "wrong sign" in said(got["S"])


def test_a_slip_in_the_exponential_is_found_in_a_pose_that_is_made_of_earlier_answers():
    def without_the_screw(screw, angle):
        pose = exponential(screw, angle)
        pose[:3, 3] = angle * screw[3:]
        return pose

    assert "p is θ v" in said(marked_on(SCREWS, {"T": product(AXES, without_the_screw) @ HOME})["T"])


def test_a_sliding_joints_column_is_described_in_no_order():
    axes = AXES.copy()
    axes[:, 2] = np.roll(axes[:, 2], 3)
    got = marked_on(SCREWS, {"S": axes, "T": product(axes) @ HOME})
    assert "v is the joint's axis and ω is zero" in said(got["S"])


ARM = "Rz(q1) Tz(0.35) Ry(q2) Tx(0.8) Ry(q3) Tx(a3)"


def jacobian_of_the_last_mass(offset):
    return Chain.from_ets(ARM, {"a3": 0.6}).jacobian(Q, link=3, point=[offset, 0, 0])[:3]


@pytest.mark.parametrize(("offset", "words"), [(0.3, "offset the wrong way"), (0, "at the origin of its link's frame")])
def test_a_misplaced_mass_is_not_told_as_a_length_or_a_lever_arm(offset, words):
    bodies = [{"mass": 2}, {"mass": 3}, {"mass": 1.5, "centre": ["-a3/2", 0, 0]}]
    task = {"name": "Jv3", "kind": "jacobian", "link": 3, "point": "mass", "rows": "linear"}
    sheet = {"robot": {"ets": ARM, "bodies": bodies}, "parameters": {"a3": 0.6}, "inputs": {"q": Q}, "tasks": [task]}
    got = marked_on(sheet, {"Jv3": jacobian_of_the_last_mass(offset)})["Jv3"]
    assert codes(got) == ["mass_position"]
    assert words in said(got)
    assert "another mistake" not in said(got)
