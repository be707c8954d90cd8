"""The paths follow Canvas's content_zipper.rb and Moodle's mod/assign/classes/downloader.php."""

import pytest

from grader.course.bulk.lms_names import origins_of, without_upload_numbers
from grader.course.bulk.matching import Matcher
from grader.course.bulk.worksheet import participants_in
from grader.course.errors import CourseError
from grader.course.models import Enrolment, User

PEOPLE = {
    "kim": ("Kim Sample", "501"),
    "zoe": ("Zoë van der Test", "502"),
    "bot": ("Unit 7_2", "503"),
    "two": ("Second Example", "2"),
    "sam1": ("Sam Twin", ""),
    "sam2": ("Sam Twin", ""),
    "umlaut": ("Jörg Müller", ""),
    "noid": ("Noa O'Dummy", ""),
}
STUDENTS = [
    Enrolment(
        user=User(login=login, name=name),
        email=f"{login}@example.invalid",
        lms_login="",
        lms_id=lms_id,
        student_number="",
    )
    for login, (name, lms_id) in PEOPLE.items()
]


def matched(path, worksheet=""):
    match = Matcher(STUDENTS, participants_in(worksheet) if worksheet else {}).match(origins_of(path))
    return match.student and match.student.user.login, match.origin.file_name, match.origin.is_late


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("samplekim_501_9001_a.json", ("kim", "a.json", False)),
        ("submissions/samplekim_LATE_501_9001_hw_2_3_final.m", ("kim", "hw_2_3_final.m", True)),
        ("samplekim_501_text.html", ("kim", "text.html", False)),
        ("vandertestzoë_502_9_T.csv", ("zoe", "T.csv", False)),
        ("marriedname_501_9001_a.json", ("kim", "a.json", False)),
        ("7_2unit_503_9001_a.json", ("bot", "a.json", False)),
        ("unit7_2_503_9001_a.json", ("bot", "a.json", False)),
        ("stranger_777_9001_hw_501_1_a.m", (None, "hw_501_1_a.m", False)),
        ("samplekim_777_9001_a.json", (None, "a.json", False)),
        ("odummynoa_888_9001_a.json", ("noid", "a.json", False)),
        ("LATE_anon_Xk3Lm_9001_a.json", (None, "a.json", True)),
        ("Kim Sample_77_assignsubmission_file/src/a.m", ("kim", "src/a.m", False)),
        ("HW 1/Zoe van der Test_501_assignsubmission_file_/a.m", ("zoe", "a.m", False)),
        ("Sample Kim_77_assignsubmission_file_my_T.csv", ("kim", "my_T.csv", False)),
        ("Kim Sample_77_assignsubmission_onlinetext_/onlinetext.html", ("kim", "onlinetext.html", False)),
        ("Joerg Mueller_5_assignsubmission_file/a.m", ("umlaut", "a.m", False)),
        ("Sam Twin_78_assignsubmission_file/a.m", (None, "a.m", False)),
        ("Participant_79_assignsubmission_file/a.m", (None, "a.m", False)),
    ],
)
def test_who_sent_a_file(path, expected):
    assert matched(path) == expected


def test_the_worksheet_tells_namesakes_apart():
    worksheet = '"ID","Vollständiger Name","E-Mail-Adresse"\r\n"Teilnehmer/in78","Sam Twin",sam2@example.invalid\r\n'
    assert matched("Sam Twin_78_assignsubmission_file/a.m", worksheet)[0] == "sam2"


def test_a_roster_is_not_taken_for_the_worksheet():
    with pytest.raises(CourseError, match="not Moodle's grading worksheet"):
        participants_in("name,email\nKim Sample,kim@example.invalid\n")


def test_only_canvass_own_numbering_is_taken_off():
    assert without_upload_numbers(["T-1.csv", "part-1.m", "part-2.m"]) == ["T.csv", "part-1.m", "part-2.m"]
