"""A new diagnosis is one new file in `slips/`, and then works everywhere."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from grader.assignments import builtin_text
from grader.cli import main
from grader.diagnosis import slips
from grader.diagnosis.registry import known_slips
from grader.diagnosis.slip import DEFINED
from tests.diagnosis.sheets import marked_on
from tests.marking.handing_in import codes
from tests.world import HOMEWORK, RIGHT

GUIDE = (Path(__file__).parents[2] / "docs/contributing.md").read_text(encoding="utf-8")
FROM_THE_GUIDE = re.search(r"## Add a diagnosis.*?```python\n(.*?)```", GUIDE, re.DOTALL)[1]
IN_THE_ARM = """
from grader.diagnosis.slip import Slip


def with_hanging_base(problem):
    return problem.changed(problem.chain.with_parameters(h=-problem.chain.parameters["h"] / 3))


HANGING = Slip(
    "hanging",
    title="Arm hangs from the ceiling",
    credit=0.2,
    message="Your arm hangs below its mount. Put the first link above it.",
    wrong_problem=with_hanging_base,
    kinds=("position", "inverse"),
)
"""
NEW_FILES = {"per_degree": FROM_THE_GUIDE, "hanging": IN_THE_ARM}
PER_DEGREE = json.dumps({"J_skew": np.radians(json.loads(RIGHT)["J_skew"]).tolist()})


@pytest.fixture
def new_file(tmp_path, monkeypatch):
    for code, source in NEW_FILES.items():
        (tmp_path / f"{code}.py").write_text(source, encoding="utf-8")
    known_slips()
    monkeypatch.setattr(slips, "__path__", [*slips.__path__, str(tmp_path)])
    known_slips.cache_clear()
    known_slips()
    yield
    for code in NEW_FILES:
        del DEFINED[code], sys.modules[f"{slips.__name__}.{code}"]


def checked(assignment):
    done = CliRunner().invoke(main, ["check", str(assignment), "-", "--json"], input=PER_DEGREE)
    [task] = [task for task in json.loads(done.stdout)["tasks"] if task["name"] == "J_skew"]
    return [diagnosis["code"] for diagnosis in task["diagnoses"]], task["score"] / task["max_score"]


def test_check_gives_the_new_diagnosis_and_its_credit(new_file):
    assert checked("kr10-jacobian") == (["per_degree"], 0.4)


def test_an_assignment_can_change_its_credit(new_file, tmp_path):
    file = tmp_path / "generous.yaml"
    file.write_text(builtin_text("kr10-jacobian") + "\ncredit: {per_degree: 0.9}\n", encoding="utf-8")
    assert checked(file) == (["per_degree"], 0.9)


@pytest.mark.slow
def test_the_student_sees_its_message_and_the_instructor_its_title(new_file, world):
    submission = world.hand_in(PER_DEGREE.encode())
    assert "per degree of joint motion" in world.visitor("student").get(f"/submissions/{submission.id}/result").text
    assert "Jacobian per degree" in world.visitor("instructor").get(f"/assignments/{HOMEWORK}/dashboard").text


def test_a_slip_in_the_arm_is_found_in_each_kind_of_answer_and_paid_for_once(new_file):
    def tool(q1, q2):
        return [0.7 * np.cos(q2) * np.cos(q1), 0.7 * np.cos(q2) * np.sin(q1), -0.4 / 3 - 0.7 * np.sin(q2)]

    target = tool(0.3, -1.1)
    sheet = {
        "robot": {"ets": "Rz(q1) Tz(h) Ry(q2) Tx(q3)"},
        "parameters": {"h": 0.4},
        "inputs": {"q": [0.43, -0.81, 0.7], "goal": {"kind": "target", "space": "xyz", "example": target}},
        "tasks": [{"name": "p", "kind": "position"}, {"name": "q_ik", "kind": "inverse", "target": "goal"}],
    }
    answers = {"p": tool(0.43, -0.81), "q_ik": [0.3, -1.1, 0.7]}
    for name, answer in answers.items():
        assert codes(marked_on(sheet, {name: answer}, seed=0)[name]) == ["hanging"]
    assert codes(marked_on(sheet, answers, seed=0)["q_ik"]) == ["hanging", "follow_through"]
