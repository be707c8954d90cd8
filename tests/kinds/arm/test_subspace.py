import numpy as np
import pytest

from grader.assignments import load_assignment
from tests.kinds.asking import Asked, sheet

ELBOW_ARM = "Rz(q1) Rx(pi/2) Rz(q2) Tx(1) Rz(q3) Tx(0.7)"


@pytest.mark.parametrize(
    ("formula", "is_right"),
    [
        ("[-s1, -c1*s2; c1, -s1*s2; 0, c2]", True),
        # q3 holds the arm in its singularity, so it is not varied.
        ("[-s1, -c1*s23; c1, -s1*s23; 0, c23]", True),
        # The joint that is not named keeps the student's value.
        ("[0, -s2; 1, 0; 0, c2]", True),
        ("[s1, -c1*s2; c1, -s1*s2; 0, c2]", False),
        ("[-s1, -s2; c1, 0; 0, c2]", False),
    ],
)
def test_a_formula_must_hold_wherever_the_rank_stays_the_same(formula, is_right):
    me = Asked(sheet(ELBOW_ARM, {"kind": "subspace", "of": "range", "rows": "linear"}, {"q": [0, 0.6, 0]}))
    result = me.result(formula)
    assert (result.status == "correct") == is_right
    assert is_right or "right at q, but not at other values of q1 and q2" in result.message


def test_a_redundant_arms_null_space_is_tested_at_any_joint_values():
    arm = "Rz(q1) Tx(1) Rz(q2) Tx(1) Rz(q3) Tx(1)"
    me = Asked(sheet(arm, {"kind": "subspace", "of": "null_space", "rows": ["vx", "vy"]}, {"q": [0.2, 0.7, 0.7]}))
    assert me.passes("[s3; -s3 - s23; s2 + s23]")
    assert not me.passes("[s2; -s3 - s23; s2 + s23]")


@pytest.mark.parametrize("seed", [1, 2])
def test_the_wrong_part_of_the_decomposition_is_named(seed):
    me = Asked(load_assignment("rx90"), seed)
    u, sigma, vt = np.linalg.svd(me.arm.jacobian(me.inputs["q_sing"]))
    rank = (sigma > 1e-9).sum()
    assert me.codes(u[:, rank:], "null_J") == ["other_subspace"]
    assert me.codes(vt[rank:].T, "left_null_J") == ["other_subspace"]
    with_other_signs = vt * np.array([1, -1, -1, 1, -1, 1])[:, None]
    assert me.codes(with_other_signs[:, :rank].round(4), "row_J") == ["rows_for_columns"]
    assert me.result(np.eye(6)[:, :rank], "row_J").score == 0
