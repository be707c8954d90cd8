"""Credit goes to the parts that took work."""

import numpy as np
import pytest
import yaml

from grader.assignments import Variant, builtin_text, parse_assignment
from grader.marking import grade
from tests.marking.handing_in import codes, report, result, results, right, saved, student


def with_one_entry_off(me):
    jacobian = right(me, "J_skew")
    jacobian[1, 3] += 0.37
    return jacobian


def test_the_more_is_right_the_more_is_earned():
    me = student("kr10-jacobian")
    one_entry = with_one_entry_off(me)
    one_column = one_entry + np.outer([0.11, 0, 0.23, 0.31, 0.17, 0.29], np.eye(6)[3])
    scores = [result(me, "J_skew", answer).score / 2 for answer in (one_entry, one_column)]
    assert 0.7 < scores[0] < 0.75
    assert 0.25 < scores[1] < 0.5


@pytest.mark.parametrize(("credit", "least", "most"), [(0, 0, 0), (1, 1.8, 1.99)])
def test_an_instructor_changes_a_share_or_turns_it_off(credit, least, most):
    me = student("kr10-jacobian")
    sheet = yaml.safe_load(builtin_text("kr10-jacobian")) | {"credit": {"single_entry": credit}}
    assignment = parse_assignment(yaml.safe_dump(sheet, sort_keys=False))
    got = grade(assignment, Variant(1, me.inputs), [saved({"J_skew": with_one_entry_off(me)})])
    assert least <= got.score <= most


def test_zeros_and_ones_earn_nothing_however_many_are_right():
    me = student("rv1a-dynamics")
    jacobian = right(me, "Jw3")
    only_the_free_entries = np.where(jacobian == jacobian.round(), jacobian, 0)
    assert (only_the_free_entries == jacobian).mean() > 0.7
    assert result(me, "Jw3", only_the_free_entries).score == 0


def test_follow_through_needs_a_real_attempt():
    me = student("rx90")
    dq = me.numbers["dq"]
    attempted = right(me, "J") + 0.1 * np.cos(np.arange(36)).reshape(6, 6)
    assert codes(results(me, {"J": attempted, "dx": attempted @ dq})["dx"]) == ["follow_through"]
    for made_up in (np.eye(6), 2.5 * np.eye(6), np.ones((6, 6)), me.dice.normal(size=(6, 6))):
        assert report(me, {"J": made_up, "dx": made_up @ dq}).score == 0


def test_answers_at_other_joint_values_are_not_followed_through():
    me = student("kr10-jacobian")
    other_q = [0.21, 0.52, -0.83, 1.14, 0.45, -0.76]
    theirs = me.but(inputs=me.inputs | {"q": other_q})
    got = results(me, {name: right(theirs, name) for name in ("T", "J_skew")} | {"q_test": other_q})
    assert [(codes(one), one.score) for one in got.values()] == [(["other_configuration"], 0.5)] * 2
