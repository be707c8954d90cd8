"""What a student sends and is shown."""

import io
import json
import re
import zipfile
from datetime import timedelta

import pytest
from sqlalchemy import event
from sqlalchemy.exc import OperationalError

from grader.course.homework import worked_solutions
from grader.course.models import now
from grader.reading import MAX_UPLOAD_BYTES
from tests.world import CASES, RIGHT, right_answers
from web import create_app

pytestmark = pytest.mark.slow

TRANSPOSED = (CASES / "mistakes/transposed.txt").read_bytes()
MARKUP = "<script>alert(1)</script>"


def sent(world, response):
    assert response.status_code == 303
    return world.grade(int(response.location.rpartition("/")[2]))


def test_the_result_is_withheld_until_a_worker_has_it(world):
    student = world.visitor("student")
    response = student.post("/assignments/1", files=(io.BytesIO(RIGHT), "answers.json"))
    assert student.get(f"{response.location}/result").status_code == 202
    assert sent(world, response).checksum in student.get(response.location).text
    assert student.get(f"{response.location}/result").text.count("task correct") == 7


def test_a_megabyte_can_be_pasted(world):
    text = (CASES / "formats/window.txt").read_text() + "\n% a long session\n" * 60_000
    assert sent(world, world.visitor("student").post("/assignments/1", text=text)).state == "graded"


def test_a_refusal_keeps_what_was_pasted(world):
    world.set_rules(max_attempts=1)
    world.hand_in()
    response = world.visitor("student").post("/assignments/1", text="T = my work")
    assert (response.status_code, "no attempts left" in response.text, "T = my work" in response.text) == (
        422,
        True,
        True,
    )


def test_too_large_an_upload_says_that_nothing_was_received(world):
    response = world.visitor("student").post("/assignments/1", files=(io.BytesIO(bytes(2 * MAX_UPLOAD_BYTES)), "a.mat"))
    assert (response.status_code, "Nothing was received" in response.text) == (413, True)


def test_a_failed_commit_says_that_nothing_was_received(world):
    world.app = create_app(world.settings)
    student = world.visitor("student")

    @event.listens_for(world.app_engine, "commit")
    def full_disk(_connection):
        raise OperationalError("COMMIT", None, OSError("database or disk is full"))

    response = student.post("/assignments/1", text="T = 1")
    assert (response.status_code, "Nothing was received" in response.text) == (503, True)


def test_a_check_shows_no_verdict_and_lets_the_student_assign_a_name(world):
    student = world.visitor("student")
    check = world.hand_in(right_answers("T", my_matrix="J_skew"), is_check=True)
    page = student.get(f"/submissions/{check.id}").text
    assert "1 of 7 answers found" in page
    assert '<option value="my_matrix">' in page
    assert not re.search(r"Correct|Partial|Wrong", page)
    again = sent(world, student.post(f"/submissions/{check.id}/again", **{"assign:J_skew": "my_matrix"}))
    assert student.get(f"/submissions/{again.id}").text.count("task correct") == 2


def test_wrong_entries_are_marked_in_words_too(world):
    answers = json.loads(right_answers("T"))
    answers["T"][1][3] = 0.7777
    page = world.visitor("student").get(f"/submissions/{world.hand_in(json.dumps(answers).encode()).id}").text
    assert re.findall(r'class="off">([^<]+)<span class="unseen"> \(wrong\)', page) == ["0.7777"]


@pytest.mark.parametrize(
    ("rules", "has_total", "has_verdict", "has_diagnosis"),
    [
        ({}, True, True, True),
        ({"feedback": "verdicts"}, True, True, False),
        ({"feedback": "score"}, True, False, False),
        ({"feedback": "none"}, False, False, False),
        ({"feedback_after_close": True, "due_at": now() + timedelta(days=9)}, False, False, False),
        ({"feedback_after_close": True, "due_at": now() - timedelta(days=9)}, True, True, True),
    ],
)
def test_the_portal_and_the_api_show_only_the_allowed_feedback(world, rules, has_total, has_verdict, has_diagnosis):
    submission = world.hand_in(TRANSPOSED, name="pasted.txt")
    world.set_rules(**rules)
    student, bearer = world.visitor("student"), {"Authorization": f"Bearer {world.token('student')}"}
    page = student.get(f"/submissions/{submission.id}").text
    shown = ("Score: " in page, bool(re.search("badge (partial|wrong)", page)), 'class="diagnosis"' in page)
    assert shown == (has_total, has_verdict, has_diagnosis)
    assert ("<small>counts</small>" in student.get("/assignments/1").text) == has_total
    result = student.get(f"/api/v1/submissions/{submission.id}", headers=bearer).json
    task = result["tasks"][1]
    assert (result["score"] is not None, task["status"] != "read", bool(task["diagnoses"])) == shown
    assert (student.get("/api/v1/assignments/1", headers=bearer).json["score"] is not None) == has_total


def test_a_classmate_flag_is_for_staff_only(world):
    url = f"/submissions/{world.hand_in(login='classmate').id}"
    assert "Test student" in world.visitor("assistant").get(url).text
    assert "Test student" not in world.visitor("classmate").get(url).text


def test_a_students_text_stays_text(world):
    submission = world.hand_in(right_answers("T", **{MARKUP: "J_skew"}), name='"><img src=x>\r\nX: y.json')
    student, staff = world.visitor("student"), world.visitor("instructor")
    student.post(f"/submissions/{submission.id}/requests", question=MARKUP)
    for page in (student.get(f"/submissions/{submission.id}").text, staff.get("/courses/1/requests").text):
        assert "&lt;script&gt;" in page
        assert not re.search("<script>|<img src=x", page)
    file = staff.get("/files/1")
    assert (file.mimetype, file.headers["Content-Disposition"][:11]) == ("application/octet-stream", "attachment;")


def test_the_kit_holds_the_students_own_numbers(world):
    archive = zipfile.ZipFile(io.BytesIO(world.visitor("student").get("/assignments/1/kit").data))
    [name] = [name for name in archive.namelist() if name.endswith(".json")]
    assert json.loads(archive.read(name)) == json.loads((CASES / "inputs/kr10-jacobian.json").read_text())


def test_the_solution_appears_once_released(world):
    student = world.visitor("student")
    world.close_yesterday()
    assert student.get("/assignments/1/solution").status_code == 404
    world.close_yesterday(solutions_released=True)
    assert student.get("/assignments/1/solution").status_code == 202
    with world.sessions.begin() as session:
        worked_solutions.build(session, 1)
    assert "0.7679" in student.get("/assignments/1/solution").text


@pytest.mark.parametrize("rules", [{"published": False}, {"opens_at": now() + timedelta(days=9)}])
def test_a_homework_that_has_not_opened_is_hidden(world, rules):
    world.set_rules(**rules)
    student = world.visitor("student")
    responses = [
        student.get("/assignments/1"),
        student.get("/assignments/1/kit"),
        student.post("/assignments/1", text="T=1"),
    ]
    assert [response.status_code for response in responses] == [404] * 3


def test_an_untouched_kit_is_told_to_fill_it_in_and_costs_no_attempt(world):
    student = world.visitor("student")
    kit = student.get("/assignments/1/kit").data
    submission = sent(world, student.post("/assignments/1", files=(io.BytesIO(kit), "kit.zip")))
    page = student.get(f"/submissions/{submission.id}").text
    assert (submission.state, "disagree" in page, "Fill it in" in page) == ("unreadable", False, True)


def test_the_problem_comes_first(world):
    headings = re.findall("<h2[^>]*>(.*?)</h2>", world.visitor("student").get("/assignments/1").text)
    assert headings[:3] == ["The problem", "Your numbers", "Your answers"]
