from itertools import product

import numpy as np
import pytest

from grader.assignments import AssignmentError, load_assignment
from tests.kinds.asking import SEVEN_JOINTS, Asked, sheet

LIMITS = [-2.9, -1.8, -2.9, -3.1, -2.9, 0, -2.9], [2.9, 1.8, 2.9, -0.1, 2.9, 3.7, 2.9]


@pytest.fixture(scope="module")
def seven():
    return Asked(sheet(SEVEN_JOINTS, {"kind": "workspace", "space": "xyz"}, limits=LIMITS))


def cloud(me, count, limits=LIMITS):
    return me.arm.fk(np.random.default_rng(7).uniform(*limits, (count, me.arm.n)))[:, :3, 3].round(4)


@pytest.mark.slow
def test_a_random_sample_of_a_seven_joint_arm_passes(seven):
    assert seven.passes(cloud(seven, 5000))


@pytest.mark.slow
@pytest.mark.parametrize(
    "spoil",
    [
        lambda points: points[:200],
        lambda points: points[points[:, 1] > 0],
        lambda points: points * 0.9,
        lambda points: points * 1.05,
        lambda points: np.vstack([points, [[0, 0, -0.8]]]),
    ],
    ids=["thin", "half", "short", "long", "one stray point"],
)
def test_a_spoilt_sample_fails(seven, spoil):
    assert not seven.passes(spoil(cloud(seven, 5000)))


@pytest.mark.slow
def test_a_joint_whose_limits_meet_goes_round():
    limits = [-1.57, -1.57, -np.pi], [1.57, 1.57, np.pi]
    arm = "Rx(q1) Ty(0.05) Ry(q2) Tz(-0.16) Ry(q3) Tz(-0.16)"
    me = Asked(sheet(arm, {"kind": "workspace", "space": "xyz"}, limits=limits))
    assert me.passes(cloud(me, 5000, limits))


def test_only_a_sliding_joint_needs_limits():
    assert sheet("Rz(q1) Tx(0.5) Rz(q2) Tx(0.3)", {"kind": "workspace"})
    with pytest.raises(AssignmentError, match="needs joint limits"):
        sheet("Rz(q1) Tx(q2)", {"kind": "workspace"})


@pytest.mark.parametrize("second_length", [0.3, 0.37, 0.45])
def test_another_length_is_not_taken_for_other_limits(second_length):
    q1, q2 = np.array(list(product(np.linspace(-2.6, 2.8, 40), repeat=2))).T
    tips = 0.5 * np.exp(1j * q1) + second_length * np.exp(1j * (q1 + q2))
    result = Asked(load_assignment("planar-2r"), 0).result(np.column_stack([tips.real, tips.imag]), "workspace")
    [diagnosis] = result.diagnoses
    assert diagnosis.code == "wrong_length"
    assert f"L2 = {second_length}" in diagnosis.message
