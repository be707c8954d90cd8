"""Tolerances and shapes."""

import numpy as np
import pytest

from tests.marking.handing_in import result, right, student


@pytest.mark.parametrize(("share", "status"), [(0.9e-3, "correct"), (1.1e-3, "partial")])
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
