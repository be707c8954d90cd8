"""Assignments unlike the built-in ones, from the instructor's preview to the student's feedback."""

import io
import re
import zipfile

import pytest

from grader.assignments import builtin_ids
from grader.assignments.builtin_guide import FIRST_COURSE
from tests.web.pages import OpenForm

pytestmark = pytest.mark.slow

NEW = "/courses/1/assignments/new"
HEAD = "format: 1\nid: own\ntitle: Own\n"
ARM = "robot: {ets: Rz(q1) Tx(2) Rz(q2) Tx(1)}\n"
NO_ROBOT = "inputs: {v: [3, 4]}\ntasks: [{name: n, kind: formula, value: norm(v)}]"
IN_DEGREES = """conventions: {angles: degrees, lengths: millimetres}
robot: {ets: Rz(q1) Tx(200) Rz(q2) Tx(100)}
inputs: {q: [0, 90]}
tasks: [{name: p, kind: position, space: xy}]"""
PROPERTY = """inputs: {v: [3, 4]}
tasks: [{name: u, kind: property, shape: [2], solution: '[-4, 3]',
         holds: ['abs(answer @ v) < 0.001', 'norm(answer) > 1']}]"""
BY_HAND = "tasks: [{name: essay, kind: manual, prompt: Why?}]"


def published(world, body):
    """Previews, adds and publishes it as assignment 3. Returns the preview."""
    instructor = world.visitor("instructor")
    preview = instructor.post(NEW, text=HEAD + body, preview="1")
    assert preview.status_code == 200, preview.text
    rules_url = OpenForm(instructor, NEW, "Add it as a draft", preview.text).send().location
    OpenForm(instructor, rules_url, "Save the rules").send(published="y")
    return preview.text


def feedback(world, student, text):
    location = student.post("/assignments/3", text=text).location
    world.grade(int(location.rpartition("/")[2]))
    return student.get(location).text


def words(page):
    return " ".join(re.sub(r"<[^>]+>", "", page).split())


@pytest.mark.parametrize(
    ("body", "numbers", "answer"),
    [
        (NO_ROBOT, "v = [3, 4];", "n = 5"),
        (PROPERTY, "v = [3, 4];", "u = [8 -6]"),
        (IN_DEGREES, "q = [0, 90];", "p = [200 100]"),
    ],
    ids=["formula", "property", "degrees"],
)
def test_the_preview_the_page_and_the_kit_agree_and_a_right_answer_passes(world, body, numbers, answer):
    preview, student = published(world, body), world.visitor("student")
    for page in (preview, student.get("/assignments/3").text):
        assert numbers in page
        assert ('class="robot"' in page) == ("robot:" in body)
        assert ("Units are millimetres, degrees" in page) == (body == IN_DEGREES)
        assert ("Units are metres, radians" in page) == (body != IN_DEGREES)
    kit = zipfile.ZipFile(io.BytesIO(student.get("/assignments/3/kit").data))
    assert numbers in kit.read("answers.m").decode()
    assert 'class="card task correct"' in feedback(world, student, answer)


def test_work_that_is_all_marked_by_hand_has_no_kit_and_waits(world):
    published(world, BY_HAND)
    student = world.visitor("student")
    assert not re.search("starter kit|Fill in your answers|Units are", student.get("/assignments/3").text)
    assert "Staff still have to mark essay" in words(feedback(world, student, "Because it is so."))


@pytest.mark.slow
def test_every_built_in_is_offered_and_has_a_preview_a_task_page_and_a_kit(world):
    instructor = world.visitor("instructor")
    offered = re.findall(r'name="builtin" value="([^"]+)"', instructor.get(NEW).text)
    assert (sorted(offered), tuple(offered[: len(FIRST_COURSE)])) == (list(builtin_ids()), FIRST_COURSE)
    for name in offered:
        assert "The questions" in instructor.get(f"{NEW}?builtin={name}").text
        task_url = instructor.post(NEW, builtin=name).location.removesuffix("/rules")
        assert "Your answers" in instructor.get(task_url).text
        assert instructor.get(f"{task_url}/kit").mimetype == "application/zip"


def test_the_example_to_start_from_is_added_as_it_stands(world):
    form = OpenForm(world.visitor("instructor"), f"{NEW}?example=1", "Check and add")
    page = form.send(follow=True).text
    assert ("saved as a draft" in page, "notice warn" in page) == (True, False)


def test_an_author_is_warned_of_degrees_taken_for_radians_and_not_refused(world):
    text = HEAD + "robot: {dh: [{alpha: 90, d: 1}, {a: 1}]}\ninputs: {q: [0.3, 0.4]}\ntasks: [{name: T, kind: pose}]"
    instructor = world.visitor("instructor")
    for page in (
        instructor.post(NEW, text=text, preview="1"),
        instructor.post(NEW, text=text, follow=True),
        instructor.post("/assignments/3/edit", text=text, validate="1"),
    ):
        assert page.status_code == 200
        assert re.search(r"notice warn[^>]*>[^<]*line 4[^<]*degrees", page.text, re.IGNORECASE)


def test_one_slip_behind_two_tasks_is_told_as_one(world):
    tasks = "tasks: [{name: T, kind: pose}, {name: p, kind: position}, {name: J, kind: jacobian}]"
    published(world, ARM + "inputs: {q: [0.5, 0.7]}\n" + tasks)
    # By hand, with the elbow turned the wrong way: the angles from the base are 0.5 and -0.2.
    text = "T = [0.9801 0.1987 0 2.7352; -0.1987 0.9801 0 0.7602; 0 0 1 0; 0 0 0 1]\np = [2.7352 0.7602 0]"
    page = words(feedback(world, world.visitor("student"), text))
    assert "One mistake causes the errors in T, p. Fix the mistake in T first. Not right yet: J." in page
