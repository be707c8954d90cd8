"""The starter kit, filled in and run as a student would, in Python and in GNU Octave."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import scipy.io
from click.testing import CliRunner

from grader.assignments import build_kit, builtin_text, draw_variant, parse_assignment
from grader.cli import main
from tests.marking.handing_in import student
from tests.released_builtins import RELEASED_IDS

pytestmark = pytest.mark.slow

SEED = 4
needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="GNU Octave is not installed")
PYTHON = "answers.py", "None", [sys.executable]
OCTAVE = "answers.m", "[];", ["octave-cli", "--norc", "--quiet"]
languages = pytest.mark.parametrize(
    "language", [pytest.param(PYTHON, id="python"), pytest.param(OCTAVE, id="octave", marks=needs_octave)]
)


def kinegrade(*arguments):
    return CliRunner().invoke(main, [*map(str, arguments), "--seed", str(SEED)], catch_exceptions=False)


def hand_in(folder, id, language, answers):
    """Each task's result, after these lines of code have taken the places of its answer."""
    name, blank, program = language
    assert kinegrade("kit", id, "-o", folder).exit_code == 0
    script = (folder / name).read_text()
    for answer, code in answers.items():
        assert f"\n{answer} = {blank}\n" in script
        script = script.replace(f"\n{answer} = {blank}\n", f"\n{code}\n")
    (folder / name).write_text(script)
    subprocess.run([*program, name], cwd=folder, env={**os.environ, "PYTHON": sys.executable}, check=True, timeout=300)
    tasks = json.loads(kinegrade("check", id, folder / "submission.json", "--json").stdout)["tasks"]
    return {task["name"]: task for task in tasks}


def statuses(tasks):
    return {name: task["status"] for name, task in tasks.items() if task["status"] != "missing"}


def literal(value, language):
    if language is PYTHON:
        return f"np.array({value.tolist()})".replace("nan", "np.nan")
    return "[" + "; ".join(" ".join(map(repr, row)) for row in np.atleast_2d(value).tolist()) + "];"


@languages
@pytest.mark.parametrize("id", RELEASED_IDS)
def test_a_kit_with_right_numbers_gets_full_marks(tmp_path, id, language):
    answers = {name: f"{name} = {literal(value, language)}" for name, value in student(id, SEED).answers().items()}
    assert statuses(hand_in(tmp_path, id, language, answers)) == dict.fromkeys(answers, "correct")


@languages
def test_the_script_holds_the_students_numbers_and_leaves_out_what_is_blank(tmp_path, language):
    code = {
        PYTHON[0]: "p = [L1*np.cos(q[0]) + L2*np.cos(q.sum()), L1*np.sin(q[0]) + L2*np.sin(q.sum())]",
        OCTAVE[0]: "p = L1*[cos(q(1)); sin(q(1))] + L2*[cos(sum(q)); sin(sum(q))];",
    }
    assert statuses(hand_in(tmp_path, "planar-2r", language, {"p": code[language[0]]})) == {"p": "correct"}


@needs_octave
def test_a_matrix_for_each_time_may_be_a_3d_array_or_a_cell_array(tmp_path):
    tasks = ", ".join(f"{{name: {name}, kind: formula, value: Rz(a*t), times: t}}" for name in "AB")
    file = tmp_path / "turning.yaml"
    file.write_text(f"{{format: 1, id: a, title: A, inputs: {{a: 0.7, t: [1, 2, 3, 4]}}, tasks: [{tasks}]}}")
    turn = "[cos(a*k) -sin(a*k) 0; sin(a*k) cos(a*k) 0; 0 0 1]"
    code = {"A": f"for k = 1:4, A(:, :, k) = {turn}; end", "B": f"for k = 1:4, B{{k}} = {turn}; end"}
    assert statuses(hand_in(tmp_path, file, OCTAVE, code)) == {"A": "correct", "B": "correct"}


SYMPY = {
    "J_pd": """import sympy as sp
q1, q2, d3 = sp.symbols("theta1 theta2 d3")
tip = (sp.Symbol("a2") + d3) * sp.Matrix([sp.cos(q1) * sp.cos(q2), sp.sin(q1) * sp.cos(q2), -sp.sin(q2)])
J_pd = tip.jacobian([q1, q2, d3]).col_join(sp.Matrix([[0, -sp.sin(q1), 0], [0, sp.cos(q1), 0], [1, 0, 0]]))""",
    "det_Jv": "det_Jv = J_pd[:3, :].det()",
    "q_axis": "q_axis = [0, sp.pi / 2, sp.Rational(1, 4)]",
}
SYM = {
    "J_pd": """pkg load symbolic
syms q1 q2 d3 a2
tip = (a2 + d3) * [cos(q1)*cos(q2); sin(q1)*cos(q2); -sin(q2)];
J_pd = [jacobian(tip, [q1 q2 d3]); [0 -sin(q1) 0]; [0 cos(q1) 0]; [1 0 0]];""",
    "det_Jv": "det_Jv = det(J_pd(1:3, :));",
    "q_axis": "q_axis = [0, sym(pi)/2, sym(1)/4];",
}


@languages
def test_symbolic_answers_are_turned_into_text(tmp_path, language):
    if language is OCTAVE and subprocess.run([*OCTAVE[2], "--eval", "pkg load symbolic"]).returncode:
        pytest.skip("Octave's symbolic package is not installed")
    tasks = hand_in(tmp_path, "rrp", language, SYMPY if language is PYTHON else SYM)
    assert statuses(tasks) == dict.fromkeys(SYM, "correct")
    assert tasks["J_pd"]["answer"]["is_formula"]


def test_the_input_files_hold_the_same_numbers(tmp_path):
    kinegrade("kit", "kr10-jacobian", "-o", tmp_path)
    inputs = student("kr10-jacobian", SEED).inputs
    assert json.loads((tmp_path / "inputs.json").read_text()) == inputs
    saved = scipy.io.loadmat(tmp_path / "inputs.mat", squeeze_me=True)
    assert {name: np.asarray(saved[name]).tolist() for name in inputs} == inputs


def test_a_students_work_is_not_overwritten(tmp_path):
    (tmp_path / "answers.m").write_text("T = eye(4);")
    assert kinegrade("kit", "rrp", "-o", tmp_path).exit_code == 2
    assert (tmp_path / "answers.m").read_text() == "T = eye(4);"


def test_an_instructors_text_stays_in_comments():
    edited = parse_assignment(builtin_text("rrp").replace("Spherical arm (RRP)", r'"Arm\nexit(3)\rexit(4)"'))
    kit = build_kit(edited, draw_variant(edited, 0))
    for name, mark in (("answers.m", "%"), ("answers.py", "#")):
        assert [line[0] for line in kit[name].decode().splitlines() if "exit(" in line] == [mark]
