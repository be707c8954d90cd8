"""Any valid choice of DH frames passes, and transforms are judged in the student's own frames."""

from functools import reduce

import numpy as np
import pytest
from numpy import cos, pi, sin

from grader.assignments import build_kit
from reference import Chain
from reference.dh_frames import assign_frames
from tests.authoring import Sheet, refusal, validate

ELBOW = "robot: {ets: Rz(q1) Tz(0.4) Ry(q2) Tx(0.5) Ry(q3) Tx(0.3)}\n"
TABLE = np.array([[0, 0.4, 0, -pi / 2], [0, 0, 0.5, 0], [0, 0, 0.3, 0]])
OTHER = np.array([[pi, 0.4, 0, pi / 2], [pi, 0.2, 0.5, 0], [0, -0.2, 0.3, 0.7]])


def standard(theta, d, a, alpha):
    """Spong, equation 3.10."""
    c, s, ca, sa = cos(theta), sin(theta), cos(alpha), sin(alpha)
    return np.array([[c, -s * ca, s * sa, a * c], [s, c * ca, -c * sa, a * s], [0, sa, ca, d], [0, 0, 0, 1]])


def craig(theta, d, a, alpha):
    """Craig, equation 3.6."""
    c, s, ca, sa = cos(theta), sin(theta), cos(alpha), sin(alpha)
    return np.array([[c, -s, 0, a], [s * ca, c * ca, -sa, -sa * d], [s * sa, c * sa, ca, ca * d], [0, 0, 0, 1]])


def links(table, q):
    return [standard(row[0] + angle, *row[1:]) for row, angle in zip(table, q, strict=True)]


def elbow(options=""):
    return Sheet(ELBOW + f"inputs: {{q: [0.3, -0.7, 1.1]}}\ntasks: [{{name: DH, kind: dh_table, {options}}}]")


@pytest.mark.parametrize(
    "table",
    [
        TABLE.round(4),
        OTHER,
        TABLE + np.c_[[0.3, -0.7, 1.1], np.zeros((3, 3))],
        np.vstack([[0, 0.1, 0, 0], TABLE - np.diag([0.1, 0, 0], 1)[:3]]),
        "[q1 + pi, 0.4, 0, pi/2; q2 + pi, 0, 0.5, 0; q3, 0, 0.3, 0]",
        "[theta1, 0.4, 0, pi/2; -theta2, 0, 0.5, 0; -theta3, 0, 0.3, 0]",
        "[q1, 0.4, 0, -pi/2; q2, 0, 0.2, 0; 0, 0, 0.3, 0; q3, 0, 0.3, 0]",
    ],
    ids=["plain", "other x", "at the given q", "a row for the base", "formulas", "z reversed", "a row in between"],
)
def test_any_valid_frames_pass(table):
    assert elbow().passes(DH=table)


@pytest.mark.parametrize(("row", "column"), [(row, column) for row in range(3) for column in range(4)][:-1])
@pytest.mark.parametrize("base", ["given", "free"])
def test_each_cell_but_the_last_twist_matters(row, column, base):
    table = TABLE.copy()
    table[row, column] += 0.02
    only_moves_frame_0 = base == "free" and (row, column) in ((0, 0), (0, 1))
    assert elbow(f"base: {base}").passes(DH=table) == only_moves_frame_0


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ("[q1, 0.4, 0, pi/2; q2, 0, 0.5, 0; q3, 0, 0.3, 0]", "After row 1, z lies along axis 2, but that joint then"),
        ("[q1, 0.4, 0, -pi/2; q2, 0, 0.3, 0; q3, 0, 0.5, 0]", "Axes 1 to 2 are right. After row 2, z does not lie on"),
        ("[q1, 0.4, 0, -pi/2; q2, 0, 0.5, 0; q3, 0.3, 0, 0]", "the last frame is not at the tool"),
        ("[q1, 0.4, 0, -pi/2; q2, 0, 0.5, 0; q2 + q3, 0, 0.3, 0]", "In row 3, theta must be a constant"),
        ("[q1, 0.4, 0, -pi/2; q2 + sin(q2)^2, 0, 0.5, 0; q3, 0, 0.3, 0]", "In row 2"),
        ("[q1, 0.4, 0, -pi/2; q3, 0, 0.5, 0; q2, 0, 0.3, 0]", "in their order"),
        ("[q1, 0.4, 0, -90; q2, 0, 0.5, 0; q3, 0, 0.3, 0]", "Your angles are in degrees"),
        ("[0, -pi/2, 0.4, q1; 0.5, 0, 0, q2; 0.3, 0, 0, q3]", "Your columns are a, alpha, d, theta"),
        ("[0, 0, 0.4, q1; -pi/2, 0, 0, q2; 0, 0.5, 0, q3; 0, 0.3, 0, 0]", "Your table is in modified DH"),
        (TABLE.T, "Transpose"),
        (TABLE[:2], "should be a 3×4 matrix"),
    ],
)
def test_a_wrong_table_is_told_why(table, says):
    assert not elbow().passes(DH=table)
    assert says in elbow().feedback(DH=table)


def test_a_sliding_joint_may_be_called_d3_and_its_axis_has_no_place():
    sheet = Sheet("""
        robot: {ets: Rz(q1) Tx(L1) Rz(q2) Tx(L2) Tz(-q3)}
        parameters: {L1: {range: [0.4, 0.6]}, L2: {range: [0.2, 0.3]}}
        tasks: [{name: DH, kind: dh_table}]
    """)
    assert sheet.passes(DH="[q1, 0, L1, 0; q2, 0, L2, pi; 0, d_3, 0, 0]")
    assert sheet.passes(DH="[q1, 0, L1, 0; q2, 0, 0, pi; 0, q3, L2, 0]")
    assert "Joint 3 slides" in sheet.feedback(DH="[q1, 0, L1, 0; q2, 0, L2, pi; q3, 0, 0, 0]")


def test_craigs_table_has_a_row_for_the_tool_unless_it_ends_at_the_last_axis():
    rows = [[0, 0, 0.4, 0], [-pi / 2, 0, 0, 0], [0, 0.5, 0, 0]]
    assert elbow("convention: modified").passes(DH=[*rows, [0, 0.3, 0, 0]])
    assert "add a fixed row" in elbow("convention: modified").feedback(DH=rows)
    assert elbow("convention: modified, ends_at: last_axis").passes(DH=rows)


def test_frame_0_is_free_where_the_base_cannot_be_it_but_a_mirror_image_fails():
    sheet = Sheet("robot: {ets: Tz(1) Rx(q1) Tz(0.2) Ry(q2) Ty(0.1) Tx(0.5)}\ntasks: [{name: DH, kind: dh_table}]")
    assert sheet.passes(DH=[[0, 0, 0.2, pi / 2], [pi / 2, 0.1, 0.5, 0]])
    assert not sheet.passes(DH=[[0, 0, 0.2, pi / 2], [pi / 2, -0.1, 0.5, 0]])
    assert "Frame 0 is yours to place" in build_kit(sheet.assignment, sheet.variant)["answers.m"].decode()


def test_the_author_orders_the_columns():
    sheet = elbow("columns: [a, alpha, d, theta]")
    assert sheet.passes(DH=TABLE[:, [2, 3, 1, 0]])
    assert not sheet.passes(DH=TABLE)
    assert "each once" in refusal(ELBOW + "tasks: [{name: DH, kind: dh_table, columns: [a, d]}]")


def random_arm(random):
    factors = []
    for joint in range(1, random.integers(2, 8)):
        for _ in range(random.integers(3)):
            axis = random.choice(list("xyz"))
            turn = f"R{axis}({random.choice([pi / 2, pi, 0.7])})"
            factors.append(turn if random.random() < 0.3 else f"T{axis}({random.uniform(-1, 1):.2f})")
        factors.append(f"{random.choice(list('RRT'))}{random.choice(list('xyz'))}({random.choice(['', '-'])}q{joint})")
    return " ".join([*factors, "Tx(0.1) Tz(0.2)"])


@pytest.mark.parametrize("modified", [False, True])
def test_the_solvers_table_moves_the_tool_as_any_arm_does(modified):
    random = np.random.default_rng(0)
    for _ in range(40):
        arm = Chain.from_ets(random_arm(random))
        table, frame_0 = assign_frames(arm, modified=modified)
        q, rows = random.uniform(-2, 2, arm.n), table.entries.copy()
        rows[range(arm.n), np.where(arm.revolute, 0, 1)] += q
        pose = reduce(np.matmul, [(craig if modified else standard)(*row) for row in rows], frame_0)
        assert pose[:3, 3] == pytest.approx(arm.fk(q)[:3, 3], abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("options", ["", "convention: modified", "base: free, ends_at: last_axis"])
def test_it_can_be_set_on_any_arm(options):
    random = np.random.default_rng(1)
    for _ in range(12):
        validate(f"robot: {{ets: {random_arm(random)}}}\ntasks: [{{name: DH, kind: dh_table, {options}}}]", seeds=1)


@pytest.fixture(scope="module")
def with_poses():
    return Sheet(
        ELBOW
        + "inputs: {q: {kind: configuration}}\ntasks:\n- {name: DH, kind: dh_table}\n"
        + "- {name: A1, kind: dh_pose, link: 1}\n- {name: A2, kind: dh_pose, link: 2, base: 1}\n"
        + "- {name: T, kind: dh_pose}"
    )


def poses_of(table, q):
    A1, A2, A3 = links(table, q)
    return {"A1": A1, "A2": A2, "T": A1 @ A2 @ A3}


def test_transforms_are_judged_in_the_frames_of_the_students_table(with_poses):
    q = with_poses.given.q
    assert with_poses.passes(DH=OTHER, **poses_of(OTHER, q))
    assert with_poses.passes(DH=TABLE, **poses_of(TABLE, q))
    for name, pose in poses_of(TABLE, q).items():
        assert not with_poses.passes(DH=OTHER, **{name: pose})


def test_a_transform_may_be_a_formula(with_poses):
    A2 = "[-cos(q2), sin(q2), 0, -0.5*cos(q2); -sin(q2), -cos(q2), 0, -0.5*sin(q2); 0, 0, 1, 0.2; 0, 0, 0, 1]"
    assert with_poses.passes(DH=OTHER, A2=A2)
    assert not with_poses.passes(DH=OTHER, A2=A2.replace("0.5*sin", "0.5*cos"))


def test_a_wrong_row_is_carried_only_into_the_transforms_that_use_it(with_poses):
    table = OTHER.copy()
    table[1, 2] = 0.45
    results = with_poses.results(DH=table, **poses_of(table, with_poses.given.q))
    assert results["A1"].status == "correct"
    assert [[slip.code for slip in results[name].diagnoses] for name in ("A2", "T")] == [["follow_through"]] * 2


def test_a_table_of_zeros_earns_no_follow_through(with_poses):
    table = np.zeros((3, 4))
    results = with_poses.results(DH=table, **poses_of(table, with_poses.given.q))
    assert sum(result.score for result in results.values()) == 0


def test_without_the_table_the_student_is_asked_for_it(with_poses):
    assert "hand in that table too" in with_poses.feedback(T=poses_of(OTHER, with_poses.given.q)["T"])


def test_a_pose_needs_a_table_before_it():
    assert "tasks[1].table: Name a task of kind dh_table" in refusal(ELBOW + "tasks: [{name: T, kind: dh_pose}]")
