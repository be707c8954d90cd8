import numpy as np
import pytest

from grader.assignments import AssignmentError
from grader.marking.validation import find_warnings, self_check
from tests.kinds.asking import KR10, SEVEN_JOINTS, Asked, sheet

Q = {"q": {"kind": "configuration"}}
ELBOW = -np.arctan2(0.515, 0.025)


def singularity(type, inputs=Q, **fields):
    return sheet(KR10, {"kind": "singularity", "type": type, **fields}, inputs)


def with_joint(q, joint, value):
    return np.where(np.arange(1, len(q) + 1) == joint, value, q)


def test_pinned_joints_must_be_the_students_own():
    assignment = singularity("wrist", pinned=["q2", "q4"])
    me, classmate = Asked(assignment, 1), Asked(assignment, 2)
    mine = with_joint(me.inputs["q"], 5, 0)
    assert me.passes(mine)
    assert me.passes(with_joint(mine + 2 * np.pi, 1, 0.123))
    assert not me.passes(me.inputs["q"])
    assert not classmate.passes(mine)
    zeros = me.result(np.zeros(6))
    assert (zeros.score, zeros.message) == (0, "Keep q2 and q4 as in your own q. Only the other joints may change.")
    assert me.codes(np.degrees(mine)) == ["degrees"]


def test_a_pinned_joints_variable_stands_for_the_students_value():
    me = Asked(singularity("elbow", pinned=["q1", "q2"]))
    assert me.passes("[q1, q2, -atan2(0.515, 0.025), q4, q5, q6]")
    assert not me.passes("[q2, q1, -atan2(0.515, 0.025), q4, q5, q6]")


def test_the_solver_moves_only_the_free_joint():
    me = Asked(singularity("shoulder", pinned=["q1", "q3", "q4", "q5", "q6"]))
    q = me.assignment.tasks[0].compute(me.problem)
    np.testing.assert_array_equal(np.delete(q, 1), np.delete(me.inputs["q"], 1))
    radius = 0.025 + 0.56 * np.sin(q[1]) + 0.025 * np.sin(q[1] + q[2]) + 0.515 * np.cos(q[1] + q[2])
    assert abs(radius) < 1e-9


@pytest.mark.parametrize(
    ("fields", "inputs", "cause"),
    [
        ({"pinned": ["q9"]}, Q, "no joint q9"),
        ({"pinned": [f"q{joint}" for joint in range(1, 7)]}, Q, "at least one joint"),
        ({"pinned": ["q1"]}, {}, "no input 'q'"),
        ({"curves_with": [{"D3": 1}]}, {}, "D3 is not one of the `parameters`"),
    ],
)
def test_a_bad_field_names_its_cause(fields, inputs, cause):
    with pytest.raises(AssignmentError, match=cause):
        singularity("wrist", inputs, **fields)


def test_pinning_the_joint_that_decides_is_reported():
    [problem] = self_check(singularity("wrist", {"q": [0.3, 0.5, 0.8, 1.1, 0.7, 0.4]}, pinned=["q5"]), 1)
    assert "With q5 held, the arm cannot reach" in problem


def test_an_author_is_warned_where_all_zeros_would_pass():
    assert "all zeros" in str(find_warnings(singularity("wrist"), 1)[0])
    assert find_warnings(singularity("wrist", pinned=["q2"]), 1) == []


def test_a_near_miss_is_not_told_its_distance():
    me = Asked(singularity("elbow"))
    told = {me.result([0.3, 0.5, ELBOW + miss, 1, 1, 1]).diagnoses for miss in (0.0123456, 0.0412345, -0.0812345)}
    assert [[diagnosis.code for diagnosis in diagnoses] for diagnoses in told] == [["near_singular"]]


def test_without_tell_near_a_near_miss_looks_like_a_far_one():
    me = Asked(singularity("elbow", tell_near=False))
    near, far = (me.result([0.3, 0.5, ELBOW + miss, 1, 1, 1]) for miss in (0.0123456, 0.7123456))
    assert (near.message, near.diagnoses) == (far.message, far.diagnoses)
    assert near.score == 0


def test_an_arm_that_never_has_full_rank_is_not_singular_everywhere():
    me = Asked(sheet("Rz(q1) Tx(0.5) Rz(q2) Tx(0.4) Rz(q3) Tx(0.3) Rz(q4) Tx(0.2)", {"kind": "singularity"}))
    assert me.passes([0.3, 0, 0, 0.7])
    assert not me.passes([0.3, 0.5, 0.9, 0.7])


def singular_values(arm, probes):
    sigma = np.linalg.svd(arm.jacobian(probes), compute_uv=False)
    return sigma[:, -1] / sigma[:, 0]


@pytest.mark.parametrize(("ets", "mixed"), [(KR10, True), (SEVEN_JOINTS, False), (SEVEN_JOINTS, True)])
def test_probes_have_the_rank_that_numpy_finds(ets, mixed):
    assignment = sheet(ets, {"kind": "rank"}, {"q_probe": {"kind": "probes", "count": 5, "mixed": mixed}})
    for seed in range(3):
        me = Asked(assignment, seed)
        probes = me.inputs["q_probe"]
        ranks = np.linalg.matrix_rank(me.arm.jacobian(probes))
        assert ranks.min() < ranks.max() == 6
        assert me.passes(ranks)
        # Someone who types four decimals gets the same by the stated threshold.
        assert ((singular_values(me.arm, probes.round(4)) < 1e-3) == (ranks < 6)).all()


def test_mixed_probes_are_of_several_kinds_and_their_digits_give_nothing_away():
    assignment = sheet(KR10, {"kind": "rank"}, {"q_probe": {"kind": "probes", "count": 6, "mixed": True}})
    students = [Asked(assignment, seed) for seed in range(6)]
    probes = np.vstack([me.inputs["q_probe"] for me in students])
    is_singular = singular_values(students[0].arm, probes) < 1e-12
    at_wrist, at_elbow = np.abs(np.sin([probes[:, 4], probes[:, 2] - ELBOW])) < 1e-9
    at_shoulder = is_singular & ~at_wrist & ~at_elbow
    assert min(at_wrist.sum(), at_elbow.sum(), at_shoulder.sum()) >= 3
    is_typed = np.isclose(probes, probes.round(2), rtol=0, atol=1e-12) | (np.abs(np.sin(2 * probes)) < 1e-12)
    assert set(is_singular[~is_typed.all(axis=1)]) == {True, False}


def test_ranks_are_clear_on_an_arm_in_millimetres():
    arm = "Rz(q1) Tz(400) Ry(q2) Tz(560) Ry(q3) Tx(515) Rx(q4) Ry(q5) Rx(q6) Tx(90)"
    assignment = sheet(arm, {"kind": "rank"}, {"q_probe": {"kind": "probes"}}, conventions={"lengths": "millimetres"})
    assert self_check(assignment, 2) == []


def test_a_slide_in_millimetres_is_weighed_in_metres():
    arm, conventions = "Rz(q1) Tz(400) Ry(q2) Tx(300) Tx(q3)", {"lengths": "millimetres"}
    me = Asked(sheet(arm, {"kind": "singularity", "type": "folded"}, conventions=conventions))
    assert me.passes([0.3, 0.4, -300.2])
    assert not me.passes([0.3, 0.4, -305])
    solutions = sheet(arm, {"kind": "all_solutions", "target": "p"}, {"p": {"kind": "target"}}, conventions=conventions)
    assert self_check(solutions, 2) == []
