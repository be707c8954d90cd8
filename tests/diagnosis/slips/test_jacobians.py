"""A Jacobian along the wrong axes."""

import numpy as np

from tests.marking.handing_in import codes, result, right, student


def test_a_jacobian_that_is_left_in_the_base_frame():
    me = student("rx90")
    got = result(me, "J3", right(me, "J"))
    assert (codes(got), got.score) == (["base_frame"], got.max_score / 4)


def test_a_jacobian_that_is_rotated_the_wrong_way():
    me = student("rx90")
    rotation = me.arm.pose(me.numbers["q"], 3)[:3, :3]
    got = result(me, "J3", np.kron(np.eye(2), rotation) @ right(me, "J"))
    assert (codes(got), got.score) == (["inverse_rotation"], got.max_score / 4)
