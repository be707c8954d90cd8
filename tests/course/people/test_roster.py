import csv
import io

import pytest
from click.testing import CliRunner
from sqlalchemy import func, select

from grader.cli import main
from grader.course.errors import CourseError
from grader.course.marks import exports
from grader.course.models import AuditEvent, Course
from grader.course.people import courses
from grader.course.people.grants import Bearer
from grader.course.people.roster import columns, rows, table
from grader.course.people.roster.plan import apply_import, plan_import
from grader.course.spreadsheets import write_csv
from grader.course.text_files import decode
from tests.world import COURSE, right_answers

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Quiz (12),Current Score
,,,,,Manual Posting,
    Points Possible,,,,,10.00,(read only)
"Exémple, Zoë",501,00123,ZEXAMPLE,Lab A,7.00,70
"Sample, Kim",502,00124,ksample,Lab B,,
"Student, Test",999,,0a1b2c3d4e5f,Lab A,,
"""
MOODLE = """\
"First name";"Last name";"ID number";Institution;Department;"Email address";"Course total (Real)"
Zoë;Exémple;00123;;;Zoe@example.invalid;7,5
Kim;Sample;00124;;;kim@example.invalid;-
"""
NAMES = ["Zoë Exémple", "Kim Sample"]


def class_list(text):
    read = table.read_table(text)
    return rows.read_people(read, columns.understand(read, {}))


def read_roster(text):
    return class_list(text).people


def load(world, text, actor="instructor", drop_absent=False):
    with world.sessions.begin() as session:
        course, who = session.get(Course, COURSE), Bearer(world.user(actor), is_owner=True)
        plan = plan_import(session, course, class_list(text))
        summary = plan.summary
        apply_import(session, who, course, plan, drop_absent=drop_absent)
        return summary


def logins(world):
    with world.sessions() as session:
        return {member.user.login for member in courses.students(session, COURSE)}


def exported(world, layout):
    with world.sessions() as session:
        return list(csv.reader(io.StringIO(exports.export(session, COURSE, layout).decode("utf-8-sig"))))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_canvas_export_is_read_as_saved(encoding, newline):
    people = read_roster(decode(CANVAS.replace("\n", newline).encode(encoding)))
    assert [(one.name, one.login, one.student_number, one.lms_id, one.section) for one in people] == [
        ("Zoë Exémple", "zexample", "00123", "501", "Lab A"),
        ("Kim Sample", "ksample", "00124", "502", "Lab B"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        MOODLE,
        "Class list\n\nName\tE-mail\nZoë Exémple\tzoe@example.invalid\n\t\nKim  Sample \t kim@example.invalid\n",
        "name,email\n\x1b[32mZoë Exémple\x1b[0m,zoe@example.invalid\u200b\nKim Sample\0,kim@example.invalid",
        "sep=;\nPrénom;Nom;Adresse de courriel\nZoë;Exémple;zoe@example.invalid\nKim;Sample;kim@example.invalid",
        "Name,Vorname,E-Mail-Adresse\nExémple,Zoë,zoe@example.invalid\nSample,Kim,kim@example.invalid",
    ],
)
def test_other_layouts_give_the_same_people(text):
    people = read_roster(text)
    assert [one.name for one in people] == NAMES
    assert [one.login for one in people] == ["zoe@example.invalid", "kim@example.invalid"]


def test_a_code_page_is_asked_for_not_guessed():
    with pytest.raises(CourseError, match=r"Line 2 .*cp1252"):
        decode(MOODLE.encode("cp1252"))
    assert [one.name for one in read_roster(decode(MOODLE.encode("cp1252"), "cp1252"))] == NAMES


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("", "empty"),
        ("Kim\nZoë\n", "No header"),
        ("name,email\n", "no people"),
        ("name,email\nKim,\n", "Line 2.*no login"),
        ("name,email\nKim,kim-at-example\n", "Line 2.*not an email"),
        ("name,email\nSample, Kim,kim@example.invalid\n", "Line 2.*more cells"),
        ("name,login\nKim,k\nZoë,K\n", "Line 3.*line 2"),
        ("name,login,role\nKim,k,dean\n", "not a role"),
        ("name,student id\nKim,1.23457E+11\n", "rounded"),
        ('login,name\nk,"Kim\nz,Zoë\n', "unclosed quote"),
    ],
)
def test_a_faulty_roster_names_the_cause(text, says):
    with pytest.raises(CourseError, match=says):
        read_roster(text)


def test_importing_twice_changes_nothing(each_world):
    def events():
        with each_world.sessions() as session:
            return session.scalar(select(func.count(AuditEvent.id)))

    assert load(each_world, CANVAS) == "2 new, 0 changed, 0 unchanged"
    before = events()
    assert load(each_world, CANVAS) == "0 new, 0 changed, 2 unchanged"
    assert events() == before


def test_canvas_and_moodle_lists_of_one_class_are_the_same_people(world):
    load(world, CANVAS)
    assert load(world, MOODLE) == "0 new, 2 changed, 0 unchanged"
    assert world.user("zexample").email == "zoe@example.invalid"


def test_absent_students_are_dropped_only_on_request_and_staff_keep_their_role(world):
    text = "login\nstudent\nassistant\n"
    load(world, text)
    assert logins(world) == {"student", "classmate"}
    load(world, text, drop_absent=True)
    assert logins(world) == {"student"}


def test_a_roster_cannot_redirect_the_mail_of_someone_from_another_course(world):
    load(world, "login,name,email\nother-instructor,Renamed,mine@example.invalid\n")
    user = world.user("other-instructor")
    assert (user.name, user.email) == ("Test other-instructor", "other-instructor@example.invalid")


def test_exports_carry_the_marks_and_the_imported_ids(world):
    load(world, "Student,ID,SIS User ID,SIS Login ID,Section\nTest student,501,00123,STUDENT,Lab A\n")
    world.hand_in(right_answers("T"))
    title = "KUKA KR 10 Jacobian and singularities"
    assert exported(world, "canvas") == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", title],
        ["Points Possible", "", "", "", "", "10"],
        ["Test classmate", "", "", "classmate", "", ""],
        ["Test student", "501", "00123", "STUDENT", "Lab A", "2"],
    ]
    assert exported(world, "moodle")[2] == ["Test student", "00123", "student@example.invalid", "student", "2"]
    assert exported(world, "csv")[2][-2:] == ["2", "2"]


@pytest.mark.parametrize("cell", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "x;=1", 'x;"=1"', "x\n=1", "＝1"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_no_cell_starts_a_formula_whatever_the_spreadsheets_separator(cell, separator):
    text = write_csv([["name", cell]]).decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@＝"))]


def test_the_command_line_previews_imports_and_exports(world, tmp_path):
    def run(*arguments):
        return CliRunner().invoke(main, [*arguments, "--data", str(world.settings.data)])

    file = tmp_path / "class.csv"
    file.write_text(CANVAS)
    assert "Nothing was changed" in run("roster", "Robotics", str(file)).output
    assert "zexample" not in logins(world)
    assert run("roster", "1", str(file), "--apply").exit_code == 0
    assert "Zoë Exémple,501,00123,ZEXAMPLE,Lab A," in run("export", "1", "--format", "canvas").output
    unknown = run("export", "Chemistry")
    assert (unknown.exit_code, "1: Robotics" in unknown.stderr) == (2, True)
