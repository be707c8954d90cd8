"""Follow-through."""

import numpy as np
import pytest

from tests.marking.handing_in import codes, result, results, right, student


def nudged(matrix):
    return matrix + 0.1 * np.cos(np.arange(matrix.size)).reshape(matrix.shape)


def from_own_jacobian(me):
    jacobian = nudged(right(me, "J"))
    rotation = np.kron(np.eye(2), me.arm.pose(me.numbers["q"], 3)[:3, :3].T)
    step = jacobian @ me.numbers["dq"]
    later = {"J3": rotation @ jacobian, "dx": step, "err": right(me, "err") + right(me, "dx") - step}
    return {"J": jacobian}, later


def from_own_singular_jacobian(me):
    jacobian = right(me, "J_sing") @ nudged(np.eye(6))
    _, sigma, rows = np.linalg.svd(jacobian)
    return {"J_sing": jacobian}, {"sigma": sigma, "null_J": rows[5], "row_J": rows[:5].T}


def from_own_dynamics(me):
    mass, gravity = nudged(right(me, "M")), nudged(right(me, "g")) * 1.1
    torque = mass @ me.numbers["ddq"] + right(me, "C") @ me.numbers["dq"] + gravity
    return {"M": mass, "g": gravity}, {"tau": torque}


def from_own_linear_jacobian(me):
    jacobian = nudged(right(me, "J_skew"))
    return {"J_skew": jacobian}, {"det_Jv": np.linalg.det(jacobian[:3])}


@pytest.mark.parametrize(
    ("id", "work"),
    [
        ("rx90", from_own_jacobian),
        ("rx90", from_own_singular_jacobian),
        ("rv1a-dynamics", from_own_dynamics),
        ("rrp", from_own_linear_jacobian),
    ],
)
def test_an_answer_that_follows_from_a_wrong_one_earns_credit_only_beside_it(id, work):
    me = student(id)
    earlier, later = work(me)
    together = results(me, earlier | later)
    assert {together[name].status for name in earlier} == {"wrong"}
    for name in later:
        assert (together[name].status, codes(together[name])) == ("partial", ["follow_through"]), name
        assert together[name].score == together[name].max_score / 2
        assert result(me, name, later[name]).score == 0
