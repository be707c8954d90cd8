import csv
import io

import pytest
from click.testing import CliRunner

from grader.cli import main
from grader.course.marks import exports, gradebook, reviews
from grader.course.marks.listing import Listing
from grader.course.people import courses
from tests.course.marks.desk import BOTH, POSE, TRANSPOSED
from tests.world import COURSE


@pytest.fixture
def desk(desk):
    """Ada has 2 + 1.5 + 3. Bo is late and not marked: 0.75 × 4. Cy is excused. The two others have nothing."""
    in_time = desk.charge_for_lateness()
    for login, section in (("ada", "Lab B"), ("bo", "Lab A"), ("cy", "Lab B")):
        desk.enrol(login, section)
    submission = desk.hand_in(TRANSPOSED, "ada", received_at=in_time)
    desk.mark(submission, "J_skew", points=1.5)
    desk.mark(submission, "sketch", "Axes")
    desk.hand_in(BOTH, "bo")
    desk.hand_in(POSE, "cy", received_at=in_time)
    with desk.acting() as (session, actor, homework):
        reviews.excuse(session, actor, homework, desk.world.user("cy"), "Illness")
    return desk


def exported(desk, layout, section=""):
    with desk.acting() as (session, *_):
        return list(csv.reader(io.StringIO(exports.export(session, COURSE, layout, section).decode("utf-8-sig"))))


def test_it_sorts_and_narrows(desk):
    expected = {
        Listing(): "ada bo cy classmate student",
        Listing(is_descending=True): "student classmate cy bo ada",
        Listing(order="1"): "bo ada cy classmate student",
        Listing(order="1", is_descending=True): "ada bo cy classmate student",
        Listing(order="total"): "cy classmate student bo ada",
        Listing(order="section"): "classmate student bo ada cy",
        Listing(order="no such column", section="Lab B"): "ada cy",
        Listing(condition="late"): "bo",
        Listing(condition="pending"): "bo",
        Listing(condition="excused"): "cy",
        Listing(search="MATE"): "classmate",
    }
    with desk.acting() as (session, *_):
        book = gradebook.gradebook_of(session, COURSE)
        listed = {way: " ".join(one.user.login for one in way.applied_to(book).students) for way in expected}
        assert listed == expected
        assert [book.possible(book.row(student)) for student in book.students[:3]] == [8, 8, 0]


def test_each_tasks_points_are_exported(desk):
    header, *rows = exported(desk, "tasks")
    columns = ["T", "J_skew", "sketch", "days late", "final mark", "note"]
    assert [name.rpartition(": ")[2] for name in header[5:]] == columns
    assert [row[5:] for row in rows[:4]] == [
        ["2", "1.5", "3", "", "6.5", ""],
        ["2", "2", "", "1", "3", "pending"],
        ["2", "0", "", "", "EX", "excused"],
        ["", "", "", "", "", ""],
    ]


def test_the_other_exports_say_excused_as_their_reader_does(desk):
    marks = {layout: [row[-1] for row in exported(desk, layout, "Lab B")[-2:]] for layout in ("canvas", "moodle")}
    assert marks == {"canvas": ["6.5", "EX"], "moodle": ["6.5", ""]}
    assert exported(desk, "csv")[3][-2:] == ["EX", "0"]


@pytest.mark.parametrize("layout", ["canvas", "moodle"])
def test_work_that_waits_for_a_marker_is_not_sent_to_an_lms_as_final(desk, layout):
    assert exported(desk, layout, "Lab A")[-1][-1] == ""
    command = ["export", "1", "--format", layout, "--data", str(desk.world.settings.data)]
    assert "1 mark is not final" in CliRunner().invoke(main, command).stderr
    instructor = desk.world.visitor("instructor")
    assert "1 mark is not final" in instructor.get("/courses/1/gradebook").text
    assert "not final" not in instructor.get("/courses/1/gradebook?section=Lab+B").text


def test_the_moodle_export_names_a_column_that_everyone_has(desk):
    def run(*options):
        arguments = ["export", "1", "--format", "moodle", "--data", str(desk.world.settings.data), *options]
        return CliRunner().invoke(main, arguments)

    assert "“Username”" in run().stderr
    with desk.acting() as (session, *_):
        for student in courses.students(session, COURSE)[:3]:
            student.student_number = f"00{student.id}"
    assert ("“Username”" in run().stderr, "“ID number”" in run("--section", "Lab B").stderr) == (True, True)
    assert "map from" not in run().stdout
    assert "It has: Lab A, Lab B" in run("--section", "Lab C").stderr
