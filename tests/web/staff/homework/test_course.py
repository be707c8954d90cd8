"""Previewing an assignment, and the end of a term."""

from datetime import UTC, datetime

import pytest

from grader.assignments import builtin_text
from grader.course.homework.editing import homework_of, rules_of
from grader.course.models import Course
from grader.course.people import courses
from tests.web.pages import OpenForm
from tests.world import COURSE

pytestmark = pytest.mark.slow

NEW = "/courses/1/assignments/new"


def titles(world):
    with world.sessions() as session:
        return [homework.title for homework in homework_of(session, COURSE)]


def test_a_preview_adds_nothing_until_asked(world):
    instructor = world.visitor("instructor")
    assert "d4 = 0.515" in instructor.get(f"{NEW}?builtin=kr10-jacobian").text
    text = builtin_text("planar-2r").replace("\ntitle: ", "\ntitle: Our <b> ")
    preview = instructor.post(NEW, text=text, preview="1")
    assert ("The questions" in preview.text, len(titles(world))) == (True, 1)
    form = OpenForm(instructor, NEW, "Add it as a draft", html=preview.text)
    assert "title: Our &lt;b&gt;" in form.send(change="1").text
    assert form.send().status_code == 303
    assert titles(world)[1].startswith("Our <b>")


def test_a_faulty_file_is_not_previewed_and_is_kept(world):
    response = world.visitor("instructor").post(NEW, text="format: 1\nid: mine", preview="1")
    assert (response.status_code, "id: mine" in response.text) == (422, True)


def test_the_time_zone_is_a_list_that_also_takes_an_old_name(world):
    instructor = world.visitor("instructor")
    assert '<option value="America/New_York">America/New York' in instructor.get("/courses/1/settings").text
    assert "not a time zone" in instructor.post("/courses/1/settings", title="A", time_zone="Paris").text
    assert instructor.post("/courses/1/settings", title="A", time_zone="US/Eastern").status_code == 303
    assert OpenForm(instructor, "/courses/1/settings", "Save the course").fields["time_zone"] == "US/Eastern"


def test_a_copy_moves_the_dates_on_the_courses_clock_and_leaves_the_students(each_world):
    world = each_world
    # In Paris, 09:00 on 14 September and 23:59 on 2 October are summer time. 140 days later it is winter.
    dates = {"opens_at": datetime(2026, 9, 14, 7, tzinfo=UTC), "due_at": datetime(2026, 10, 2, 21, 59, tzinfo=UTC)}
    world.hand_in()
    world.set_rules(**dates, max_attempts=4, solutions_released=True, allows_practice=True)
    form = OpenForm(world.visitor("instructor"), "/courses/1/copy", "Make the copy")
    assert form.fields["first_day"] == "2027-09-13"
    assert "looks like a typing mistake" in form.send(title="Spring", first_day="0027-02-01").text
    assert form.send(title="Spring", first_day="2027-02-01").location == "/courses/3"
    with world.sessions() as session:
        [copy] = homework_of(session, 3)
        rules = rules_of(copy)
        assert rules.opens_at == datetime(2027, 2, 1, 8, tzinfo=UTC)
        assert rules.due_at == datetime(2027, 2, 19, 22, 59, tzinfo=UTC)
        assert (rules.published, rules.solutions_released, rules.max_attempts) == (False, False, 4)
        assert [member.user.login for member in courses.members(session, 3)] == ["assistant", "instructor"]
        assert session.get(Course, COURSE).archived_at is None


def test_an_archived_course_is_read_only_until_it_is_reopened(world):
    instructor, student = world.visitor("instructor"), world.visitor("student")
    submission = world.hand_in()
    instructor.post("/courses/1/copy", title="Next", archive="y")
    assert "This course is archived" in student.get(f"/submissions/{submission.id}").text
    assert "Drop files" not in student.get("/assignments/1").text
    assert instructor.get("/courses/1/export/csv").status_code == 200
    bearer = {"Authorization": f"Bearer {world.token('student')}"}
    refused = [
        student.post("/assignments/1", text="T = 1"),
        student.client.post("/api/v1/assignments/1/submissions", data={"text": "T = 1"}, headers=bearer),
        instructor.post("/courses/1/assignments/new", builtin="planar-2r"),
    ]
    assert [response.status_code for response in refused] == [409] * 3
    instructor.post("/courses/1/archive")
    assert student.post("/assignments/1", text="T = 1").status_code == 303
