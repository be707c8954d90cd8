"""Inverse kinematics."""

import numpy as np

from grader.assignments import load_assignment
from tests.kinds.asking import Asked
from tests.marking.handing_in import result, right, student


def test_giving_up_on_a_reachable_target_is_wrong():
    me = student("planar-3r")
    solutions = right(me, "q_ik")
    solutions[np.isfinite(solutions[:, 0]).argmax()] = np.nan
    assert result(me, "q_ik", solutions).status != "correct"


def test_right_rows_earn_a_share_and_guesses_do_not():
    me = Asked(load_assignment("rrp"))
    right = me.assignment.tasks[1].solve(me.problem)
    guesses = np.random.default_rng(0).uniform(-3, 3, (6, 3))
    one_mistyped = me.result(np.vstack([right[:3], guesses[:1]]), "q_ik")
    assert (one_mistyped.score, one_mistyped.diagnoses[0].message) == (
        0.75,
        "Rows 1, 2 and 3 are right. Check the rest.",
    )
    assert me.result(np.vstack([right[:3], guesses]), "q_ik").score == 0
    assert [me.result(right[:count], "q_ik").score for count in (1, 2)] == [0.5, 1.0]
