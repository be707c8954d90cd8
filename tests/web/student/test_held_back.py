"""One attempt gives one verdict, and nothing gives one away while feedback is held back."""

import json
import re
from datetime import timedelta

import pytest

from grader.course.errors import CourseError
from grader.course.homework import editing
from grader.course.models import Course, now
from tests.web.student.test_confirming import confirm
from tests.world import COURSE, RIGHT

pytestmark = pytest.mark.slow

T = json.loads(RIGHT)["T"]
SPEED = """format: 1
id: speed
title: Peak speed
inputs: {d: {kind: number, range: [1, 3]}, T: {kind: number, range: [2, 5]}}
tasks: [{name: v, kind: formula, value: 1.5 * d / T}]
"""


def test_an_answer_of_the_wrong_shape_has_had_its_verdict(world):
    world.set_rules(max_attempts=1)
    files = json.dumps({"short": [[1, 2], [3, 4]], "T_whole": T}).encode()
    first = world.hand_in(files, assigned={"T": "short"})
    assert first.state == "graded"
    assert confirm(world, first, T="T_whole") is None
    with pytest.raises(CourseError, match="no attempts left"):
        world.store(files, assigned={"T": "T_whole"})


def test_a_free_choice_cannot_swap_an_answer_that_was_marked(world, monkeypatch):
    world.set_rules(max_attempts=1)
    files = json.dumps({"T": [[0] * 4] * 4, "second_guess": T}).encode()
    first = world.hand_in(files)
    monkeypatch.setattr("grader.course.submissions.confirming.is_free", lambda *_: True)
    second = confirm(world, first, T="second_guess")
    assert (second.state, second.grade_number, "your answer to T" in second.message) == ("unreadable", 0, True)


def all_that_is_shown(world, login, answers):
    """Each page and each answer of the API after these hand-ins, without names, times and figures."""
    student, token = world.visitor(login), {"Authorization": f"Bearer {world.token(login)}"}
    shown = []
    for text in answers:
        page = student.post("/assignments/3", text=text).location
        number = world.grade(int(page.rpartition("/")[2])).id
        assignment = student.get("/api/v1/assignments/3", headers=token).json
        shown.append([assignment[name] for name in ("attempts_left", "score", "history", "pending")])
        submission = student.get(f"/api/v1/submissions/{number}", headers=token).json
        shown.append([submission[name] for name in ("state", "message", "score", "tasks", "notes")])
        for url in (page, "/assignments/3", "/"):
            words = re.sub(r"<[^>]*>|\b[0-9a-f]{64}\b|[\d.]+|student|classmate", " ", student.get(url).text)
            shown.append(words.split())
    return shown


def test_a_right_student_and_a_wrong_one_are_shown_the_same(world):
    rules = editing.Rules(True, max_attempts=5, feedback_after_close=True, due_at=now() + timedelta(days=30))
    with world.sessions.begin() as session:
        editing.set_rules(session, None, editing.add_homework(session, None, session.get(Course, COURSE), SPEED), rules)
    right = all_that_is_shown(world, "student", ["v = 3*d/(2*T)", "v = 3*d/(2*T)\n% again", "v = d/T"])
    wrong = all_that_is_shown(world, "classmate", ["v = 5*d/(2*T)", "v = 5*d/(2*T)\n% again", "v = d/T"])
    assert right == wrong
    assert [shown[0] for shown in right[::5]] == [4, 4, 3]


def test_other_candidates_for_a_wrong_answer_are_held_back_too(world):
    world.set_rules(feedback="none")
    submission = world.hand_in(json.dumps({"T": [[1, 2], [3, 4]], "T_whole": T}).encode(), assigned={"T": "T"})
    student, token = world.visitor("student"), {"Authorization": f"Bearer {world.token('student')}"}
    assert 'type="radio" name="assign:T"' not in student.get(f"/submissions/{submission.id}").text
    assert student.get(f"/api/v1/submissions/{submission.id}", headers=token).json["tasks"][0]["candidates"] == []


def test_the_api_has_the_marks_history_once_the_mark_is_shown(world):
    world.hand_in()
    detail = world.visitor().get("/api/v1/assignments/1", headers={"Authorization": f"Bearer {world.token('student')}"})
    [change] = detail.json["history"]
    assert [change[name] for name in ("old_score", "score", "max_score", "by")] == [None, 10, 10, "Test student"]
