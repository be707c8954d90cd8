"""Tolerances, shapes, formulas, credit and follow-through, one rule at a time."""

import numpy as np
import pytest

from tests.marking.handing_in import codes, result, results, student, task_of

RRP_JV = """[-(a2 + d3)*sin(q1)*cos(q2), -(a2 + d3)*cos(q1)*sin(q2), cos(q1)*cos(q2);
              (a2 + d3)*cos(q1)*cos(q2), -(a2 + d3)*sin(q1)*sin(q2), sin(q1)*cos(q2);
              0, -(a2 + d3)*cos(q2), -sin(q2)"""
RRP_J = RRP_JV + "; 0, -sin(q1), 0; 0, cos(q1), 0; 1, 0, 0]"


def right(me, name):
    return me.answer(task_of(me, name))


@pytest.mark.parametrize(("share", "status"), [(0.9e-3, "correct"), (1.1e-3, "wrong")])
def test_the_tolerance_is_a_share_of_the_largest_entry_of_like_units(share, status):
    me = student("kr10-jacobian")
    jacobian = right(me, "J_skew")
    jacobian[1, 4] += share * np.abs(jacobian[:3]).max()
    got = result(me, "J_skew", jacobian)
    assert got.status == status
    assert got.wrong_entries == (() if status == "correct" else ((1, 4),))


def test_a_heading_of_zero_may_be_pasted_as_a_whole_turn():
    me = student("planar-3r")
    me = me.but(inputs=me.inputs | {"q": [1.38, -1.03, -0.35]})
    assert result(me, "X", [*right(me, "X")[:2], 6.2832]).status == "correct"


def test_zeros_do_not_pass_for_a_small_answer():
    got = result(student("rx90"), "dx", np.zeros(6))
    assert (got.status, got.score) == ("wrong", 0)


@pytest.mark.parametrize(("imaginary", "status"), [(1e-14, "correct"), (1e-4, "wrong")])
def test_only_a_real_imaginary_part_fails(imaginary, status):
    me = student("planar-2r")
    x, y = right(me, "p")
    assert result(me, "p", f"[{x}+{imaginary}i, {y}]").status == status


def test_a_wrong_shape_is_told_the_right_one():
    got = result(student("rrp"), "T", np.eye(3))
    assert got.message == "This should be a 4×4 matrix, but it is a 3×3 matrix."


def test_a_formula_may_hold_the_lengths_as_symbols_or_as_numbers():
    me = student("rrp")
    with_numbers = RRP_J.replace("a2", str(me.inputs["a2"])).replace("d3", "q3")
    answers = {"J_skew": RRP_J, "J_num": with_numbers, "det_Jv": "-cos(q2)*(a2 + d3)^2"}
    assert {got.status for got in results(me, answers).values()} == {"correct"}


@pytest.mark.parametrize("slip", ["abs(cos(q2))", "sqrt(1 - sin(q2)^2)", "cos({q2})"])
def test_a_formula_that_is_right_only_near_the_students_configuration_fails(slip):
    me = student("rrp")
    got = result(me, "det_Jv", f"-{slip.format(q2=me.inputs['q'][1])}*(a2 + d3)^2")
    assert got.status == "wrong"
    assert "right at your own numbers" in got.message


def test_a_singular_family_must_be_singular_throughout():
    me = student("kr10-jacobian")
    assert result(me, "q_wrist", "[q1, q2, q3, q4, 0, q6]").status == "correct"
    assert result(me, "q_wrist", "[q1, q2, q3, 0, q5, q6]").status == "wrong"


def test_two_slips_earn_the_product_of_their_credits():
    me = student("kr10-jacobian")
    got = result(me, "J_skew", me.but(misread={"d6": 0}).answer(task_of(me, "J_skew")).T)
    assert codes(got) == ["transposed", "tool_offset_missing"]
    assert (got.status, got.score) == ("partial", got.max_score * 0.5 * 0.5)


def test_a_task_can_set_its_own_credit():
    me = student("ur5")
    got = results(me, {"J": right(me, "J").T, "J_tool": right(me, "J_tool").T})
    assert [one.score / one.max_score for one in got.values()] == [0.25, 0.5]


def test_a_wrong_length_is_named_with_the_value_used():
    me = student("kr10-jacobian")
    got = result(me, "T", me.but(misread={"a2": 0.777}).answer(task_of(me, "T")))
    assert codes(got) == ["wrong_length"]
    assert "a2 = 0.777" in got.diagnoses[0].message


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
    mass, gravity = right(me, "M") + 0.3, nudged(right(me, "g")) * 1.1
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


def test_a_slip_in_the_model_is_paid_for_once():
    me = student("kr10-jacobian")
    slipped = me.but(misread={"a2": 0.777})
    got = results(me, {name: right(slipped, name) for name in ("T", "J_skew")})
    assert codes(got["J_skew"]) == ["wrong_length", "follow_through"]
    assert [one.score / one.max_score for one in got.values()] == [0.25, 0.5]


def test_one_unreadable_answer_does_not_spoil_the_others():
    me = student("rrp")
    got = results(me, {"T": right(me, "T"), "det_Jv": "Lfoo*cos(q2)"})
    assert [one.status for one in got.values()] == ["correct", "unreadable"]
    assert "Lfoo" in got["det_Jv"].message


def test_giving_up_on_a_reachable_target_is_wrong():
    me = student("planar-3r")
    solutions = right(me, "q_ik")
    solutions[np.isfinite(solutions[:, 0]).argmax()] = np.nan
    assert result(me, "q_ik", solutions).status != "correct"


def test_the_two_paths_are_not_each_other():
    me = student("planar-3r")
    got = results(me, {"path": right(me, "path_opt"), "path_opt": right(me, "path")})
    assert "not the minimum-norm path" in got["path"].message
    assert "φ does not end 10 % below" in got["path_opt"].message


def test_christoffels_matrix_can_be_demanded():
    me = student("scara")
    dq = me.numbers["dq"]
    got = result(me, "C", np.outer(right(me, "C") @ dq, dq) / (dq @ dq))
    assert got.status == "wrong"
    assert "right torque" in got.message
