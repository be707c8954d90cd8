"""Formulas as answers."""

import pytest

from tests.marking.handing_in import result, results, right, student

RRP_JV = """[-(a2 + d3)*sin(q1)*cos(q2), -(a2 + d3)*cos(q1)*sin(q2), cos(q1)*cos(q2);
              (a2 + d3)*cos(q1)*cos(q2), -(a2 + d3)*sin(q1)*sin(q2), sin(q1)*cos(q2);
              0, -(a2 + d3)*cos(q2), -sin(q2)"""
RRP_J = RRP_JV + "; 0, -sin(q1), 0; 0, cos(q1), 0; 1, 0, 0]"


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


def test_one_unreadable_answer_does_not_spoil_the_others():
    me = student("rrp")
    got = results(me, {"T": right(me, "T"), "det_Jv": "Lfoo*cos(q2)"})
    assert [one.status for one in got.values()] == ["correct", "unreadable"]
    assert "Lfoo" in got["det_Jv"].message
