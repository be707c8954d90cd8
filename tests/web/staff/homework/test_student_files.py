import csv
import io
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import func, select

from grader.course.bulk import lms_zip
from grader.course.marks.standings import standing_of
from grader.course.models import Homework, Submission, now
from grader.course.models.homework import SubmissionZip, ZippedFile
from grader.course.people import courses
from grader.jobs import chores
from grader.reading import MAX_UPLOAD_BYTES
from tests.course.marks.desk import Desk, pdf
from tests.web.pages import OpenForm
from tests.world import COURSE, HOMEWORK, RIGHT, right_answers

pytestmark = pytest.mark.slow


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, data in files.items():
            archive.writestr(path, data)
    return packed.getvalue()


def upload(world, data, **more):
    instructor = world.visitor("instructor")
    return instructor, instructor.post("/assignments/1/import", zip=(io.BytesIO(data), "submissions.zip"), **more)


def preview(world, files, ask_first=False, **more):
    instructor, response = upload(world, zipped(files), **more)
    form = OpenForm(instructor, response.location, "Discard the zip")
    if not ask_first:
        del form.fields["ask_first"]
    return form


def count(world, model):
    with world.sessions() as session:
        return session.scalar(select(func.count()).select_from(model))


def standing(world, login="student"):
    with world.sessions() as session:
        for submission_id in session.scalars(select(Submission.id)).all():
            world.grade(submission_id)
        return standing_of(session, session.get(Homework, HOMEWORK), world.user(login).id)


def test_the_download_has_the_attempts_that_count_under_safe_names(each_world):
    world = each_world
    with world.sessions.begin() as session:
        session.merge(world.user("student")).name = "../=Zoë"
    best = world.hand_in()
    world.hand_in(right_answers("T"))
    world.hand_in(is_check=True)
    unreadable = world.hand_in(b"?", login="classmate", name="..")
    assistant = world.visitor("assistant")
    archive = zipfile.ZipFile(io.BytesIO(assistant.get("/assignments/1/submissions.zip").data))
    own = f"_._=Zoë (student)/{best.id}/answers.json"
    assert archive.namelist() == [own, f"Test classmate (classmate)/{unreadable.id}/__", "index.csv"]
    assert archive.read(own) == RIGHT
    index = list(csv.DictReader(archive.read("index.csv").decode("utf-8-sig").splitlines()))
    assert [(row["Login"], row["State"]) for row in index] == [("student", "graded"), ("classmate", "unreadable")]
    assert (
        len(zipfile.ZipFile(io.BytesIO(assistant.get("/assignments/1/submissions.zip?every=1").data)).namelist()) == 4
    )


def test_an_upload_for_a_student_is_theirs_and_goes_by_the_time_given(world):
    world.close_yesterday(late_percent_per_day=10)
    form = OpenForm(
        world.visitor("instructor"), f"/assignments/1/students/{world.user('student').id}/upload", "for them"
    )
    assert "lies in the future" in form.send(text=RIGHT.decode(), received_at="2100-01-01T12:00").text
    for _ in range(2):
        assert form.send(text=RIGHT.decode(), received_at="2020-01-01T12:00").status_code == 303
    assert (standing(world).score, count(world, Submission)) == (10, 1)
    assert "for student: uploaded submission 1" in form.visitor.get("/courses/1/audit").text


def test_a_canvas_zip_is_previewed_then_handed_in(each_world):
    world = each_world
    world.set_rules(due_at=datetime(2020, 3, 1, 22, 59, tzinfo=UTC), late_percent_per_day=10)
    with world.sessions.begin() as session:
        courses.enrolment_of(session, COURSE, world.user("student").id).lms_id = "501"
    files = {
        "studenttest_LATE_501_9001_answers-1.json": RIGHT,
        "nicknamed_777_9002_a.json": right_answers("T"),
        "readme.txt": b"",
        "__MACOSX/._studenttest_501_9001_a.json": b"",
    }
    form = preview(world, files)
    assert (form.fields["student:0"], form.fields["student:1"], count(world, Submission)) == ("", "student", 0)
    assert "(readme.txt)" in form.visitor.get(form.action).text
    assert "is chosen in 2 rows" in form.send(**{"student:0": "student"}).text
    assert "goes by “other-student”" in form.send(**{"student:0": "other-student"}).text
    assert "Handed in for 2 of the 2" in form.send(follow=True, **{"student:0": "classmate"}).text
    assert (standing(world).score, len(standing(world, "classmate").attempts)) == (9, 1)
    assert (count(world, SubmissionZip), count(world, ZippedFile)) == (0, 0)


def test_a_moodle_zip_is_matched_by_its_worksheet_and_a_second_import_uses_no_attempt(world):
    worksheet = "Identifiant;Nom complet;Adresse de courriel\nParticipant 42;Other Name;student@example.invalid\n"
    for _ in range(2):
        files = {"Other Name_42_assignsubmission_file_/answers.json": RIGHT}
        assert preview(world, files, worksheet=(io.BytesIO(worksheet.encode()), "w.csv")).send().status_code == 303
    assert (standing(world).score, standing(world).attempts_used) == (10, 1)


def test_a_zip_may_be_larger_than_one_students_upload(world):
    files = {
        "Test classmate_1_assignsubmission_file/video.mp4": bytes(MAX_UPLOAD_BYTES + 2**21),
        "Test student_2_assignsubmission_file/answers.json": RIGHT,
    }
    form = preview(world, files)
    assert "Over 20 MB" in form.visitor.get(form.action).text
    assert "Handed in for 1 of the 2" in form.send(follow=True).text


GOOD = zipped({"Test student_2_assignsubmission_file/answers.json": RIGHT})


@pytest.mark.parametrize(
    ("data", "says"),
    [
        (b"name,email", "not a zip"),
        (GOOD[:-30], "cut short"),
        (zipped({"notes.txt": b""}), "as Canvas or Moodle names them"),
        (GOOD.replace(RIGHT, RIGHT[::-1]), "damaged at"),
        (b"PK\x01\x02" * (lms_zip.MAX_MEMBERS + 1), "holds over"),
    ],
    ids=["text", "cut", "other names", "damaged", "vast"],
)
def test_a_faulty_zip_is_refused_and_leaves_nothing(world, data, says):
    _, response = upload(world, data)
    assert (response.status_code, says in response.text, count(world, SubmissionZip)) == (422, True, 0)


def test_a_zip_that_nobody_confirms_is_forgotten_and_its_preview_confirms_no_other(world):
    files = {"Test student_2_assignsubmission_file/answers.json": RIGHT}
    forgotten = preview(world, files)
    with world.sessions.begin() as session:
        session.get(SubmissionZip, 1).created_at = now() - timedelta(hours=25)
    assert chores.do_round(world.sessions, world.settings, "old zips")
    assert count(world, ZippedFile) == 0
    preview(world, files)
    assert forgotten.send().status_code == 404


@pytest.mark.parametrize("is_marked", [False, True])
def test_the_attempts_that_count_include_the_report(world, is_marked):
    desk = Desk(world)
    world.hand_in(pdf("red"), name="report.pdf")
    world.hand_in(right_answers("T"))
    world.hand_in()
    if is_marked:
        desk.mark(1, "sketch", "Axes")
    archive = zipfile.ZipFile(io.BytesIO(world.visitor("assistant").get("/assignments/1/submissions.zip").data))
    assert [path.partition("/")[2] for path in archive.namelist()[:-1]] == ["1/report.pdf", "3/answers.json"]
