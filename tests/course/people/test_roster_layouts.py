"""Class lists in the layouts of LMSs and registrars. Each has Mo Dove, and nobody else who is enrolled."""

import io

import openpyxl
import pytest

from grader.course.errors import CourseError
from grader.course.people.roster import columns, rows, table
from grader.course.people.roster.vocabulary import Meaning

MO, NED = "mo@example.invalid", "ned@example.invalid"


def workbook(*sheets):
    book = openpyxl.Workbook()
    for lines in sheets:
        sheet = book.create_sheet()
        for line in lines:
            sheet.append(line)
    # As a registrar keeps the zeros of a number.
    sheet["A3"].number_format = "00000"
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def class_list(file, chosen=None):
    read = table.read_table(table.text_of(file if isinstance(file, bytes) else file.encode())[0])
    return rows.read_people(read, columns.understand(read, chosen or {}))


LAYOUTS = {
    "Brightspace": (
        "OrgDefinedId,Username,Last Name,First Name,Role,End-of-Line Indicator\n#00502,#mdove,Dove,Mo,Learner,#\n",
        {"login": "mdove", "student_number": "00502", "role": "student"},
    ),
    "Blackboard": (
        "Last Name\tFirst Name\tUsername\tStudent ID\tLast Access\tAvailability\nDove\tMo\tmdove\t502\t\tYes\n"
        "Ibis\tNed\tnibis\t503\t\tNo\nWren_PreviewUser\tAda\tawren_previewuser\t\t\tYes\n",
        {"login": "mdove", "student_number": "502"},
    ),
    "Canvas's groups": (
        'name,canvas_user_id,user_id,login_id,sections\n"Dove, Mo (they/them)",77,00502,mdove,Lab A\n',
        {"login": "mdove", "lms_id": "77", "student_number": "00502", "section": "Lab A"},
    ),
    "Canvas in German, with a rule below": (
        'Student,ID,SIS Login ID,Section\n Mögliche Punkte,,,\n"Dove, Mo",77,mdove,A\n---,---,---\n',
        {"login": "mdove"},
    ),
    "Moodle's worksheet": (
        f"Identifier,Full name,Email address,Status\nParticipant 12,Mo Dove,{MO},Submitted - Awaiting marking\n",
        {"login": MO},
    ),
    "rows of settings": (f"Last Name,First Name,Email,HW\nDate,,,2-Jan\nPoints,,,10\nDove,Mo,{MO},7\n", {"login": MO}),
    "a web page named .xls": (
        "<html><table><tr><td><table><tr><th>Name<th>Email<th>Status Note"
        f"<tr><td>Dove,<br>Mo<td><a href='#'>{MO}</a><td>&nbsp;<tr><td>Ibis,Ned<td>{NED}<td>Withdrawn</table></table>",
        {"login": MO},
    ),
    "a workbook with a cover": (
        workbook([["Robotics", "Autumn"]], [["Class list"], ["Student No", "Student"], [502, "Mo Dove (00502)"]]),
        {"student_number": "00502"},
    ),
    "hints in the headers": (
        f"Surname,Forename 1,Group project,Lab 1,Groupe TD,Student number again,Mail\nDove,Mo,B+,7,TD1,00502,{MO}\n",
        {"section": "TD1", "student_number": "00502"},
    ),
    "headers that say nothing": (
        f"A;B;C;D\nMo Dove;0123456;{MO};Fixplatz\nNed Ibis;0123457;{NED};Warteliste\n",
        {"login": MO, "student_number": "", "lms_id": ""},
    ),
    "no header": (f"Mo Dove,{MO},\nNed Ibis,{NED},Withdrawn\nMo Dove,{MO},Enrolled\n", {"login": MO, "line": 1}),
    "roles in the site's own words": (
        "name,login,role\nMo Dove,mdove,Student - Full\nNed Ibis,n,Waitlist Student\nA B,a,Demo Student\n"
        "C D,c,Student Assistant\n",
        {"role": "student"},
    ),
    "two addresses": (
        f"Name,Primary email,Advisor email,School email\nMo Dove,a@b.invalid,{NED},{MO}\n",
        {"email": MO},
    ),
    "Chinese": ("序号,学号,姓名\n1,2026502,Mo Dove\n", {"student_number": "2026502"}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_its_one_student(layout):
    file, expected = LAYOUTS[layout]
    [person] = [one for one in class_list(file).people if not one.why_not_enrolled]
    assert person.name == "Mo Dove"
    assert {field: getattr(person, field) for field in expected} == expected


def test_a_name_keeps_its_particle_and_is_not_taken_for_a_footer():
    assert (
        class_list("Achternaam;Tussenvoegsel;Roepnaam;Login\nDuif;van der;Mo;m\n").people[0].name == "Mo van der Duif"
    )
    assert [one.name for one in class_list('name,login\n"Page, Mo",m\nPage 1 of 1,\n').people] == ["Mo Page"]


def test_what_is_not_understood_is_said_and_can_be_set():
    file = f"Surname,Xyz,Email,Status\nDove,Mo,{MO},Provisional\n"
    notes = " ".join(class_list(file).notes)
    assert "No full names" in notes
    assert "“Provisional” is unknown. It counts as enrolled" in notes
    assert class_list(file, {1: Meaning.FIRST_NAME}).people[0].name == "Mo Dove"


@pytest.mark.parametrize("file", [b"PK\x03\x04 cut short", b"\xd0\xcf\x11\xe0", b"%PDF-1.7", b"<html><p>Sign in</p>"])
def test_a_file_without_a_table_says_how_to_save_it(file):
    with pytest.raises(CourseError, match="CSV UTF-8"):
        class_list(file)
