"""One bug in a plain program for each way that a slip is found, and what the student must be told."""

from functools import cache

import pytest

from tests.diagnosis.programs import (
    KR10,
    MOTION,
    ORIENTATION,
    PUMA,
    RRP,
    RX90,
    SCREWS,
    STANFORD,
    THREE_LINKS,
    TWO_LINKS,
    answers_with,
    marked,
    told,
)

# The program, the answer that is handed in, the code and some words of its diagnosis, and the change to the source.
IN_THE_CHAIN = [
    (KR10, "T", "joint_sign", "Joint 3 (q3) moves", "Ry(q[2])", "Ry(-q[2])"),
    (KR10, "T", "joint_sign", "Joint 5 (q5)", "Ry(q[2])", "Ry(-q[2])", "Ry(q[4])", "Ry(-q[4])"),
    (KR10, "T", "wrong_axis", "Joint 4 (q4) acts about z", "Rx(q[3])", "Rz(q[3])"),
    (KR10, "T", "factor_order", "comes before", "Tx(a1) @ Ry(q[1])", "Ry(q[1]) @ Tx(a1)"),
    (KR10, "T", "factor_order", "on the left", "T4 @ Ry(q[4])", "Ry(q[4]) @ T4"),
    (KR10, "T", "wrong_joint_value", "Joint 6 moves by the value of joint 4", "Rx(q[5])", "Rx(q[3])"),
    (KR10, "J_skew", "wrong_joint_value", "Joint 3 (q3) is not at its", "Ry(q[2])", "Ry(q[2] + 0.123)"),
    (KR10, "T", "wrong_angle", "joint 2 (q2) is off by a quarter", "Ry(q[1])", "Ry(q[1] - np.pi / 2)"),
    (KR10, "T", "tool_offset_missing", "d6", "T6 @ Tx(d6)", "T6"),
    (KR10, "T", "wrong_length", "a2 = 0.77 instead", "Tz(a2) @ Ry", "Tz(0.77) @ Ry"),
    (KR10, "T", "not_a_rotation", "Entry (2, 3) of your Rx", "cos(t), -sin(t), 0], [0", "cos(t), sin(t), 0], [0"),
    (KR10, "T", "matrix_entry", "Entry (4, 1) of your Tx", "A[0, 3] = d", "A[3, 0] = d"),
    (PUMA, "T", "matrix_entry", "Entry (2, 4) of your DH matrix", "a * sin(theta)", "a * sin(alpha)"),
    (PUMA, "T", "factor_count", "link 5's transform instead of link 2's", "[A1, A2,", "[A1, A5,"),
    (PUMA, "T", "dh_convention", "In row 2", "dh(q[1], 0, a2, 0)", "dh(q[1], 0, 0, a2)"),
    (PUMA, "J", "dh_convention", "another order", "def dh(theta, d, a, alpha)", "def dh(a, alpha, d, theta)"),
    (PUMA, "T", "wrong_angle", "row 2, alpha", "a2, 0)", "a2, 0.4)"),
    (PUMA, "T", "degrees", "taken as degrees", "A1 =", "q = np.radians(q)\nA1 ="),
    (
        RX90,
        "J",
        "factor_order",
        "on the left",
        "A @ link(alpha[j], d[j], q[j], r[j])",
        "link(alpha[j], d[j], q[j], r[j]) @ A",
    ),
    (STANFORD, "T", "joint_type", "Joint 3", "[-pi / 2, q[2],", "[q[2] - pi / 2, 0,"),
    (
        TWO_LINKS,
        "p",
        "absolute_angles",
        "joint 2",
        "cos(q1 + q2), L1 * sin(q1) + L2 * sin(q1 + q2)",
        "cos(q2), L1 * sin(q1) + L2 * sin(q2)",
    ),
    (THREE_LINKS, "M", "mass_position", "at the origin", "o[i + 1] + R[i] @ centres[i]", "o[i + 1]"),
]
IN_THE_COLUMNS = [
    (PUMA, "J", "frame_off_by_one", "axis of the next joint", "z = Ts[i]", "z = Ts[i + 1]"),
    (KR10, "J_skew", "frame_off_by_one", "Column 4 uses the axis of joint 5", "T4[:3, 0]", "T5[:3, 1]"),
    (KR10, "J_skew", "wrong_joint_axis", "Column 3 uses", "T3[:3, 1], T4[:3, 0]", "T3[:3, 2], T5[:3, 1]"),
    (PUMA, "J", "wrong_joint_axis", "one link's own", "z = Ts[i]", "z = [Ts[0], A1, A2, A3, A4, A5][i]"),
    (PUMA, "J", "wrong_joint_origin", "the base frame", "T[:3, 3] - o", "T[:3, 3]"),
    (KR10, "J_skew", "wrong_joint_origin", "ends at the next joint", "p - o[i]", "[*o, p][i + 1] - o[i]"),
    (KR10, "J_skew", "cross_order", "wrong sign", "p - o[i]", "o[i] - p"),
    (STANFORD, "J", "joint_type", "the joint slides", "i == 2", "False"),
    (THREE_LINKS, "M", "later_joints_kept", "come after", "range(i + 1)", "range(3)"),
]
IN_THE_RECIPE = [
    (KR10, "J_num", "rotation_not_undone", "dR/dq itself", " @ T[:3, :3].T", ""),
    (
        KR10,
        "J_num",
        "wrong_derivative",
        "Entry (1, 1) of your derivative of Ry",
        "[[-sin(t), 0, cos",
        "[[sin(t), 0, cos",
    ),
    (THREE_LINKS, "M", "elementwise_product", "Jv is multiplied", "Jv.T @ Jv", "Jv.T * Jv"),
    (THREE_LINKS, "M", "inertia_frame", "not rotated", "R @ inertias[i] @ R.T", "inertias[i]"),
    (THREE_LINKS, "M", "rotation_energy_missing", "point masses", " + Jw.T @ R @ inertias[i] @ R.T @ Jw", ""),
    (THREE_LINKS, "M", "wrong_terms", "Only link 3", "M +=", "M ="),
    (THREE_LINKS, "M", "wrong_mass", "mass of link 1", "[m1, m2, m3]", "[m1, m1, m3]"),
    (THREE_LINKS, "C", "christoffel_half_missing", "½", "0.5 * (", "("),
    (THREE_LINKS, "C", "wrong_terms", "index of dq", "dq[k]", "dq[k - 1]"),
    (THREE_LINKS, "g", "gravity_sign", "wrong sign", "g +=", "g -="),
    (THREE_LINKS, "g", "wrong_gravity", "along x", "Jv[2]", "Jv[0]"),
    (THREE_LINKS, "tau", "wrong_terms", "C·dq is left out", " + C @ dq", ""),
    (SCREWS, "T", "wrong_exponential", "v of every screw axis", "-np.cross", "np.cross"),
    (SCREWS, "T", "wrong_exponential", "(θ − sin θ) [ω]² v", "t - sin(t)", "t + sin(t)"),
    (SCREWS, "Js", "wrong_exponential", "R [p] instead of [p] R", "skew(p) @ R", "R @ skew(p)"),
    (SCREWS, "T", "factor_count", "home pose M is missing", "T = T @ M", ""),
    (RRP, "twist", "wrong_trajectory", "Joint 2 has the wrong rate", "-2 * sin", "-sin"),
    (MOTION, "q_cubic", "wrong_trajectory", "term in t^3", "a3 = -2", "a3 = -2.7"),
    (MOTION, "q_quintic", "wrong_trajectory", "another start or end", "q0 + s * (qf - q0)", "0.3 + s * qf"),
    (MOTION, "q_quintic", "wrong_trajectory", "timing is wrong", "u = x / tf", "u = sin(x)"),
]
IN_AN_AUTHORS_FORMULA = [
    (PUMA, "tau", "wrong_terms", "`J` is not transposed", "J.T @ F", "J @ F"),
    (PUMA, "tau", "joint_sign", "Joint 2", "dh(q[1]", "dh(-q[1]"),
    (TWO_LINKS, "K", "wrong_terms", "not divided by `2`", "0.5 * dq", "dq"),
    (ORIENTATION, "in_b", "wrong_terms", "brackets", "R.T @ (b - p)", "R.T @ b - p"),
    (ORIENTATION, "R", "wrong_function", "Ry instead of Rx", "Rx(angles[2])", "Ry(angles[2])"),
    (
        ORIENTATION,
        "R",
        "factor_order",
        "reverse order",
        "Rz(angles[0]) @ Ry(angles[1]) @ Rx(angles[2])",
        "Rx(angles[2]) @ Ry(angles[1]) @ Rz(angles[0])",
    ),
    (
        MOTION,
        "q_quintic",
        "wrong_trajectory",
        "cubic instead of quintic",
        "10 * u**3 - 15 * u**4 + 6 * u**5",
        "3 * u**2 - 2 * u**3",
    ),
]
OF_A_NEARBY_QUESTION = [
    (RX90, "J3", "other_frame", "axes of frame 4", "frames[2]", "frames[3]"),
    (RX90, "J3", "inverse_rotation", "angular part", "R.T @ J[3:]", "R @ J[3:]"),
    (STANFORD, "T3", "other_frame", "pose of frame 4", "frames[3]", "frames[4]"),
    (KR10, "T", "other_configuration", "rounded to one decimal", "T1 =", "q = q.round(1)\nT1 ="),
    (KR10, "J_skew", "space_twist", "base's origin", "p - o[i]", "-o[i]"),
]
IN_THE_STRUCTURE = [
    (KR10, "J_num", "sign_flipped", "row 5", "S[0, 2]", "S[2, 0]"),
    (KR10, "J_skew", "wrong_order", "In rows 4, 5 and 6", "J_skew[3:, i]", "J_skew[3:, i - 1]"),
    (THREE_LINKS, "M", "wrong_factor", "too small", "return M", "return M / 2"),
    (KR10, "T", "wrong_offset", "added to every entry", "# step: axes", "T = T + d6"),
    (KR10, "J_skew", "entries_missing", "zero in", "for i in range(6):\n    J_skew", "for i in range(5):\n    J_skew"),
    (TWO_LINKS, "M", "single_entry", "entry (1, 1)", "2 * m2 * L1", "m2 * L1"),
    (RRP, "J_pd", "single_row", "row 1", "[[-r * s1 * c2, -r * c1 * s2,", "[[r * c2, s2,"),
    (RRP, "J_pd", "single_column", "column 2", "-r * c1 * s2", "s2", "-r * s1 * s2", "c2"),
    (RRP, "J_pd", "partly_right", "angular part is right", "-r * s1 * c2", "0.1", "-r * s1 * s2", "0.2"),
]
BUGS = IN_THE_CHAIN + IN_THE_COLUMNS + IN_THE_RECIPE + IN_AN_AUTHORS_FORMULA + OF_A_NEARBY_QUESTION + IN_THE_STRUCTURE


@cache
def result_of_bug(bug):
    program, name, _, _, *changes = bug
    return marked(program, {name: answers_with(program, *changes)[name]})[name]


@pytest.mark.parametrize("bug", BUGS, ids=lambda bug: f"{bug[2]}: {bug[3]}")
def test_a_bug_is_told_from_one_answer_alone(bug):
    _, _, code, words, *_ = bug
    result = result_of_bug(bug)
    assert words in told(result).get(code, ""), told(result)
    assert 0 < result.score < result.max_score
