"""Slips in an author's formula, and the words for them."""

import numpy as np
import pytest

from reference.rotations import from_rotation_vector, skew
from tests.diagnosis.sheets import formulas, marked_on, said

A = np.array([[0.31, -1.27, 0.58], [0.93, 0.44, -0.16], [-0.72, 0.29, 1.13]])
B = np.array([0.47, -0.83, 1.21])
UNIT, TURN = B / np.linalg.norm(B), 0.7
POSE = np.block([[from_rotation_vector(B), A[:, :1]], [np.eye(4)[3]]])
OTHER = np.block([[from_rotation_vector(A[0]), A[:, 1:2]], [np.eye(4)[3]]])
DEFINITIONS = {"A": str(A.tolist()), "b": str(B.tolist()), "T_ab": str(POSE.tolist()), "T_ac": str(OTHER.tolist())}
DEFINITIONS |= {"T_ba": "inv(T_ab)", "R": "T_ab[:3, :3]", "angle": str(TURN)}
SIZE = np.linalg.norm(B)

BUGS = [
    ("solve(A.T, b)", A.T @ B, "`A.T` is not inverted"),
    ("T_ba @ T_ac", POSE @ OTHER, "T_ab instead of T_ba"),
    ("inv(T_ab)", np.block([[POSE[:3, :3].T, -POSE[:3, :3] @ A[:, :1]], [POSE[3]]]), "the position −R p"),
    ("(A + 0.37) @ R", POSE[:3, :3] @ (A + 0.37), "`R` and what belongs before it"),
    ("singular_vectors(A)[:, 2]", np.linalg.svd(A.T)[0][:, 2], "You take V"),
    ("quaternion(R)", [np.cos(SIZE), *(np.sin(SIZE) * UNIT)], "is not divided by `2`"),
    (
        "from_axis_angle(b, angle)",
        np.eye(3) + np.sin(TURN) * skew(UNIT) + (1 - np.cos(TURN)) * skew(UNIT) ** 2,
        "entry by entry",
    ),
    ("sin(b / angle) + cos(b / angle)", np.sin(B) + np.cos(B), "`b` is not divided by `angle`"),
]


@pytest.mark.parametrize(("value", "answer", "words"), BUGS, ids=[bug[0] for bug in BUGS])
def test_a_slip_is_told_from_the_students_side(value, answer, words):
    assert words in said(marked_on({"definitions": DEFINITIONS, "tasks": formulas(x=value)}, {"x": answer})["x"])
