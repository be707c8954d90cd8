"""What instructors do, and what it costs the database."""

import io
import random
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest
from sqlalchemy import event

from grader.assignments import builtin_text
from grader.course import demo
from grader.course.demo.answers import made_up_file
from grader.course.homework import editing
from grader.course.homework.variants import variant_of
from grader.course.models import Homework, Role, now
from grader.course.people import accounts, courses
from grader.course.settings import Settings
from grader.course.submissions.intake import submit
from tests import world as worlds
from tests.world import HOMEWORK, right_answers

pytestmark = pytest.mark.slow

RULES = {"published": "y", "late_days": "2", "late_percent_per_day": "10", "counted": "last", "feedback": "full"}


def homework(world):
    with world.sessions() as session:
        return session.get(Homework, HOMEWORK)


def test_dates_are_typed_and_shown_on_the_courses_clock(each_world):
    instructor = each_world.visitor("instructor")
    assert instructor.post("/assignments/1/rules", due_at="2030-07-01T23:59", **RULES).status_code == 303
    assert homework(each_world).due_at == datetime(2030, 7, 1, 21, 59, tzinfo=UTC)
    assert 'value="2030-07-01T23:59"' in instructor.get("/assignments/1/rules").text
    assert "due time none → Mon 1 Jul 2030, 23:59 CEST" in instructor.get("/courses/1/audit").text


@pytest.mark.parametrize(
    ("fields", "says"),
    [
        ({"due_at": "2030-03-31T02:30"}, "does not exist"),
        ({"due_at": "0030-03-01T12:00"}, "looks like a typing mistake"),
        ({"due_at": "2030-01-01T12:00", "opens_at": "2030-01-02T12:00"}, "after the opening"),
        ({"late_percent_per_day": "nan"}, "between 0 and 100"),
        ({"max_attempts": "0"}, "between 1 and 1000"),
    ],
)
def test_faulty_rules_are_refused(world, fields, says):
    response = world.visitor("instructor").post("/assignments/1/rules", **RULES | fields)
    assert (response.status_code, says in response.text, homework(world).counted) == (422, True, "best")


def test_an_edit_is_validated_and_becomes_a_new_version(world):
    instructor, text = world.visitor("instructor"), builtin_text("kr10-jacobian")
    faulty = instructor.post("/assignments/1/edit", text=text.replace("kind: pose", "kind: posture"), based_on="1")
    assert (faulty.status_code, "line" in faulty.text.lower(), "kind: posture" in faulty.text) == (422, True, True)
    edited = text.replace("title: KUKA", "title: Our")
    assert "not saved yet" in instructor.post("/assignments/1/edit", text=edited, validate="1").text
    assert homework(world).version == 1
    instructor.post("/assignments/1/edit", file=(io.BytesIO(edited.encode("utf-16")), "a.yaml"), based_on="1")
    assert (homework(world).version, homework(world).title[:3]) == (2, "Our")
    assert instructor.get("/assignments/1/versions/1").text == text


def test_only_a_draft_without_work_can_be_deleted(each_world):
    instructor = each_world.visitor("instructor")
    each_world.hand_in()
    each_world.set_rules(published=False)
    assert "no submissions or marks" in instructor.post("/assignments/1/delete", follow=True).text
    instructor.post("/courses/1/assignments/new", builtin="planar-2r")
    assert instructor.get("/assignments/3").status_code == 200  # the preview stores numbers
    assert "draft is deleted" in instructor.post("/assignments/3/delete", follow=True).text
    assert [instructor.get(f"/assignments/{number}").status_code for number in (1, 3)] == [200, 404]


def test_those_who_have_not_handed_in_can_be_written_to(world):
    world.hand_in()
    page = world.visitor("assistant").get("/assignments/1/students?missing=1").text
    assert ">classmate@example.invalid</pre>" in page


def test_staff_see_a_task_with_any_students_numbers(world):
    url = f"/assignments/1?as={world.user('student').id}"
    assert "d4 = 0.515" in world.visitor("assistant").get(url).text
    assert world.visitor("classmate").get(url).status_code == 404
    assert world.visitor("assistant").get(f"/assignments/1?as={world.user('other-student').id}").status_code == 404


def test_a_regrade_request_is_answered_with_a_new_mark(each_world):
    student, assistant = each_world.visitor("student"), each_world.visitor("assistant")
    url = f"/submissions/{each_world.hand_in(right_answers('T')).id}"
    assert [student.post(f"{url}/requests", question="Why?").status_code for _ in range(2)] == [303, 422]
    assert "1 regrade request" in assistant.get("/courses/1").text
    assert assistant.post("/requests/1", reply="You are right", score="11").status_code == 422
    assert assistant.post("/requests/1", reply="You are right", score="6.5").status_code == 303
    assert "final mark to 6.5: You are right" in student.get(url).text
    assert "2 → 6.5. You are right" in each_world.visitor("instructor").get("/courses/1/audit?search=student").text


def test_a_dropped_student_loses_access_and_keeps_their_work(world):
    instructor, student = world.visitor("instructor"), world.visitor("student")
    url = f"/submissions/{world.hand_in().id}"
    instructor.post(f"/courses/1/people/{world.user('student').id}", role="student")
    assert (student.get(url).status_code, instructor.get(url).status_code) == (404, 200)


def test_a_course_keeps_its_last_instructor(world):
    url = f"/courses/1/people/{world.user('instructor').id}"
    assert "only instructor" in world.visitor("instructor").post(url, role="student", active="y").text


@pytest.mark.parametrize(
    "url",
    [
        "/submissions/99999999999999999999",
        "/assignments/1?as=99999999999999999999",
        "/courses/1/audit?page=99999999999999999999&search=%00%25",
        "/assignments/1/students?band=x&day=never&page=-1",
    ],
)
def test_odd_addresses_are_no_server_error(each_world, url):
    assert each_world.visitor("instructor").get(url).status_code in (200, 404)


def student_with_one_attempt(world):
    """A student's page depends on their own attempts, so both classes get one who has the same."""
    with world.sessions.begin() as session:
        homework, user = session.get(Homework, 5), accounts.create_user(session, "newcomer", "Made-up newcomer")
        user.password_hash = worlds.password_hash()
        courses.enrol(session, None, homework.course, user, Role.STUDENT)
        variant = variant_of(session, homework, user.id, seed=0)
        upload = made_up_file(editing.assignment_of(session, homework), variant, 1.0, random.Random(0))
        submission = submit(session, homework, user, [upload], received_at=now(), is_staff=True)
    world.grade(submission.id)
    return SimpleNamespace(login=user.login, password=worlds.PASSWORD)


def query_counts(folder, students, submissions):
    with worlds.opened(Settings(data=folder, database_url=None, broker_url=None)) as world:
        instructor, *_ = demo.fill(world.sessions, students, submissions)
        student = student_with_one_attempt(world)
        statements, counts = [], {}
        event.listen(world.app_engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
        course = [
            f"/courses/1{page}" for page in ("", "/gradebook", "/people", "/requests", "/audit", "/export/canvas")
        ]
        homework = [f"/assignments/5/{page}" for page in ("dashboard", "students", "flags", "students/3")]
        for login, urls in ((instructor, course + homework), (student, ["/", "/assignments/5"])):
            visitor = world.visitor()
            visitor.sign_in(login.login, login.password)
            for url in urls:
                visitor.get(url)  # the first visit may draw the numbers
                statements.clear()
                assert visitor.get(url).status_code == 200
                counts[url] = len(statements)
        return counts


def test_the_number_of_queries_does_not_grow_with_the_class(tmp_path):
    assert query_counts(tmp_path / "large", 12, 40) == query_counts(tmp_path / "small", 3, 10)
