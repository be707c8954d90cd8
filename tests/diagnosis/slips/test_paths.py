"""Slips in the rule by which a path steps."""

import numpy as np
import pytest

from tests.marking.handing_in import result, student


def path_by(me, step):
    """`step` takes the Jacobian, the planned step of the tool, and the step from where it is to its waypoint."""
    rows = [me.numbers["q_start"]]
    waypoints = np.linspace(*(me.arm.pose(me.numbers[end])[:2, 3] for end in ("q_start", "q_end")), 51)
    for planned, waypoint in zip(np.diff(waypoints, axis=0), waypoints[1:], strict=True):
        q = rows[-1]
        rows.append(q + step(me.arm.jacobian(q)[:2], planned, waypoint - me.arm.pose(q)[:2, 3]))
    return np.array(rows)


@pytest.mark.parametrize(
    ("code", "words", "step"),
    [
        ("no_feedback", "errors add up", lambda J, planned, aimed: np.linalg.pinv(J) @ planned),
        ("wrong_terms", "transpose of J", lambda J, planned, aimed: J.T @ aimed),
        ("wrong_terms", "wrong sign", lambda J, planned, aimed: -np.linalg.pinv(J) @ planned),
    ],
)
def test_a_rule_is_named_if_it_gives_every_row(code, words, step):
    me = student("planar-3r")
    [diagnosis] = result(me, "path", path_by(me, step)).diagnoses
    assert (diagnosis.code, words in diagnosis.message) == (code, True)


def test_a_path_that_strays_for_another_reason_gets_no_advice():
    me = student("planar-3r")
    got = result(me, "path", np.linspace(me.numbers["q_start"], me.numbers["q_end"], 51))
    assert not got.diagnoses
    assert got.message.count(". ") == 0
