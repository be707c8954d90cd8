"""Tests that need the kinds of docs/contributing.md. `test_new_kind.py` runs them, with those kinds in place."""

import io
import json
import subprocess
import sys
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.io import savemat

from grader.assignments import build_kit, draw_variant, parse_assignment
from grader.cli import main
from grader.course.homework import editing
from grader.course.models import Course
from grader.course.submissions.intake import submit
from grader.course.submissions.repeats import attempts_used
from grader.marking import Verdicts, grade, inspect, judge, score, self_check
from grader.marking.report import same_answers
from grader.marking.validation import find_warnings
from grader.reading import Upload
from grader.solutions import solution_page
from tests.authoring import refusal
from tests.world import COURSE

TEXT = """
format: 1
id: lever
title: A lever
robot: {ets: Ry(q1) Tx(0.5)}
inputs: {q: [0.3]}
tasks:
  - {name: tau, kind: statics}
  - name: facts
    kind: quiz
    prompt: What is true of a mass matrix?
    options: [symmetric, constant, positive <definite>]
    right: [A, C]
"""
ASSIGNMENT = parse_assignment(TEXT)
VARIANT = draw_variant(ASSIGNMENT, 0)


def saved(**answers):
    return Upload("answers.json", json.dumps(answers).encode())


def as_mat(**answers):
    file = io.BytesIO()
    savemat(file, answers)
    return Upload("answers.mat", file.getvalue())


def zipped(upload):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(f"homework/{upload.name}", upload.data)
    return Upload("homework.zip", file.getvalue())


def facts_in(*uploads):
    return grade(ASSIGNMENT, VARIANT, uploads).tasks[1]


def test_the_array_kind_takes_numbers_and_formulas_and_is_diagnosed():
    # The tip is at z = -0.5 sin q.
    for answer in (10 * -0.5 * np.cos(0.3), "-5*cos(q1)"):
        assert grade(ASSIGNMENT, VARIANT, [saved(tau=answer)]).tasks[0].status == "correct"
    assert grade(ASSIGNMENT, VARIANT, [saved(tau="5*cos(q1)")]).tasks[0].diagnoses


@pytest.mark.parametrize(
    "upload",
    [
        saved(facts="A, C"),
        saved(facts=["c", "a"]),
        saved(Facts="(A) (C)"),
        as_mat(facts="A, C"),
        zipped(saved(facts="A, C")),
        Upload("pasted.txt", b"facts = A, C\n"),
        Upload("pasted.txt", b"facts = 'c, a'\n"),
        Upload("answers.m", b"tau = 3;\nfacts = 'A, C';\n"),
        Upload("pasted.txt", b">> facts\n\nfacts =\n\n    'A, C'\n\n"),
    ],
    ids=lambda upload: repr(upload.data[:30]) if upload.data.isascii() else upload.name,
)
def test_a_choice_is_read_and_shown_back(upload):
    result = facts_in(upload)
    assert (result.status, result.answer and result.answer.text) == ("correct", "A, C"), result.message
    assert inspect(ASSIGNMENT, VARIANT, [upload]).tasks[1].answer == result.answer


def test_a_wrong_unknown_or_contradictory_choice_earns_nothing():
    assert facts_in(saved(facts="A, B, C")).status == "wrong"
    assert facts_in(saved(facts="A, D")).message == "Give one or more of the letters A, B, C."
    assert "disagree" in facts_in(saved(facts="A, C"), as_mat(facts="B")).message


def test_the_same_choice_is_the_same_answer_right_or_wrong():
    def report(text):
        return grade(ASSIGNMENT, VARIANT, [saved(facts=text)]).to_json()

    assert same_answers(report("A, B"), report("b a"))
    assert not same_answers(report("A, B"), report("B"))


def test_its_verdict_is_stored_and_used_again():
    verdicts = judge(ASSIGNMENT, VARIANT, lambda: [saved(facts="B")])
    stored = Verdicts.from_json(json.loads(json.dumps(verdicts.to_json())))
    assert judge(ASSIGNMENT, VARIANT, pytest.fail, stored=stored) is stored
    assert score(ASSIGNMENT, stored).tasks[1].answer.text == "B"


def test_the_self_check_and_the_worked_solution_know_it():
    assert (self_check(ASSIGNMENT, 2), find_warnings(ASSIGNMENT, 2)) == ([], [])
    assert "facts = A, C" in solution_page(ASSIGNMENT, VARIANT)
    assert "facts" in self_check(parse_assignment(TEXT.replace("[A, C]", "[A, Z]")), 1)[0]


def test_an_expression_cannot_calculate_with_it():
    tasks = "tasks: [{name: a, kind: quiz, options: [x], right: [A]}, {name: b, kind: formula, value: 2 * a}]"
    assert "not a number or an array" in refusal(tasks)


def test_the_kit_lists_the_options_and_hands_in_the_choice(tmp_path):
    script = build_kit(ASSIGNMENT, VARIANT)["answers.py"].decode()
    assert "(B) constant" in script
    (tmp_path / "answers.py").write_text(script.replace("facts = None", "facts = ['A', 'C']"), encoding="utf-8")
    subprocess.run([sys.executable, "answers.py"], cwd=tmp_path, check=True, capture_output=True)
    (tmp_path / "lever.yaml").write_text(TEXT)
    arguments = ["check", str(tmp_path / "lever.yaml"), str(tmp_path / "submission.json"), "--seed", "0"]
    assert "1 / 2" in CliRunner().invoke(main, arguments, catch_exceptions=False).output


def test_the_portal_shows_the_options_and_what_was_read(world):
    with world.sessions.begin() as session:
        homework = editing.add_homework(session, None, session.get(Course, COURSE), TEXT)
        editing.set_rules(session, None, homework, editing.Rules(published=True, max_attempts=3))
    student = world.visitor("student")
    assert "(C) positive &lt;definite&gt;" in student.get(f"/assignments/{homework.id}").text
    user = world.user("student")
    for text in ("b, a", "A, B"):
        with world.sessions.begin() as session:
            where, who = session.merge(homework), session.merge(user)
            submission_id = submit(session, where, who, [saved(facts=text)], received_at=datetime.now(UTC)).id
        world.grade(submission_id)
        assert "was read as: <strong>A, B</strong>" in student.get(f"/submissions/{submission_id}").text
    with world.sessions() as session:
        assert attempts_used(session, homework.id, user.id) == 1

    sheet = f"/assignments/{homework.id}/sheet"
    page = student.post(sheet, follow=True, **{"answer:facts": "c,a"}).text
    receipt = student.post(f"{sheet}/hand-in").location
    world.grade(int(receipt.rpartition("/")[2]))
    for shown in (page, student.get(receipt).text):
        assert "<strong>A, C</strong>" in shown
