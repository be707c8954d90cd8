"""The Coriolis matrix."""

import numpy as np

from tests.marking.handing_in import result, right, student


def test_christoffels_matrix_can_be_demanded():
    me = student("scara")
    dq = me.numbers["dq"]
    got = result(me, "C", np.outer(right(me, "C") @ dq, dq) / (dq @ dq))
    assert got.status == "wrong"
    assert "right torque" in got.message
