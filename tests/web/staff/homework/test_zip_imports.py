"""An import is shown before it counts, can be undone, and changes nothing the second time."""

import io
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import select

from grader.course.actions import undoing
from grader.course.marks.history import history_of
from grader.course.models import Grade, StaffAction, Submission, now
from grader.course.models.homework import SubmissionZip
from grader.jobs import chores
from tests.web.pages import OpenForm
from tests.web.staff.homework.test_student_files import count, preview, standing
from tests.world import HOMEWORK, RIGHT, right_answers

pytestmark = pytest.mark.slow

FILES = {"Test student_2_assignsubmission_file/answers.json": RIGHT}
DUE = datetime(2020, 3, 1, 22, 59, tzinfo=UTC)


def who_is_who(world, files=FILES, status=None):
    text = f"Identifier,Full name,Status\nParticipant 2,Test student,{status}\n"
    worksheet = {"worksheet": (io.BytesIO(text.encode()), "w.csv")} if status else {}
    return preview(world, files, ask_first=True, **worksheet)


def marks_page(world, form, **changes):
    """The form that confirms, and its page."""
    url = form.send(**changes).location
    standing(world)  # grades what is waiting
    page = form.visitor.get(url).text
    return OpenForm(form.visitor, url, "Confirm and save", page), page


def undo_last(world):
    with world.sessions.begin() as session:
        undoing.undo(session, None, session.scalars(select(StaffAction).order_by(StaffAction.id.desc())).first())


def history(world):
    with world.sessions() as session:
        changes = history_of(session, HOMEWORK, world.user("student").id)
        return [(change.score, change.actor and change.actor.login) for change in changes]


def test_an_import_is_shown_then_counts_and_can_be_undone(each_world):
    world = each_world
    world.set_rules(max_attempts=2)
    world.hand_in(right_answers("T"))
    form = who_is_who(world)
    assert form.visitor.get(form.send().location).status_code == 202
    confirm, page = marks_page(world, form)
    assert "2 / 10" in page and "10 / 10" in page
    student = world.visitor("student")
    assert (standing(world).score, standing(world).attempts_used, count(world, Submission)) == (2, 1, 2)
    assert [student.get(url).status_code for url in ("/submissions/2", "/files/2")] == [404, 404]
    assert "the student cannot see them" in form.visitor.get("/submissions/2").text
    assert (
        len(zipfile.ZipFile(io.BytesIO(form.visitor.get("/assignments/1/submissions.zip?every=1").data)).namelist())
        == 2
    )

    assert confirm.send().status_code == 303
    assert history(world) == [(10, "instructor"), (2, "student")]
    assert "Attempt 2 of 2" in student.get("/submissions/2").text
    undo_last(world)
    assert (standing(world).score, standing(world).attempts_used, count(world, Submission)) == (2, 1, 2)
    assert not chores.do_round(world.sessions, world.settings, "old zips")
    assert world.hand_in().repeat_of is None


def test_a_hand_in_after_the_preview_has_it_shown_again(world):
    confirm, _ = marks_page(world, who_is_who(world))
    world.hand_in(right_answers("T"))
    assert (confirm.send().status_code, standing(world).score) == (409, 2)


def test_a_corrected_match_replaces_the_first(world):
    form = who_is_who(world)
    marks_page(world, form)
    confirm, _ = marks_page(world, form, **{"student:0": "classmate"})
    confirm.send()
    assert (len(standing(world).attempts), len(standing(world, "classmate").attempts), count(world, Submission)) == (
        0,
        1,
        1,
    )


def test_the_same_zip_changes_nothing_the_second_time_even_from_another_tab(world):
    first, second = (marks_page(world, who_is_who(world))[0] for _ in range(2))
    first.send()
    assert "here already: 1" in second.send().text
    assert "Handed in for 0 of the 1" in preview(world, FILES).send(follow=True).text
    assert (len(standing(world).attempts), len(history(world))) == (1, 1)


def test_a_post_that_does_not_ask_imports_at_once_in_the_instructors_name(world):
    preview(world, FILES).send()
    assert (standing(world).score, history(world)) == (10, [(10, "instructor")])
    undo_last(world)
    assert standing(world).score is None


def test_an_upload_for_one_student_names_who_did_it_and_can_be_undone(world):
    world.visitor("instructor").post(f"/assignments/1/students/{world.user('student').id}/upload", text=RIGHT.decode())
    assert (standing(world).score, history(world)) == (10, [(10, "instructor")])
    undo_last(world)
    assert (standing(world).score, count(world, Submission)) == (None, 1)


def test_a_late_students_time_comes_from_moodles_worksheet(world):
    world.set_rules(due_at=DUE, late_percent_per_day=10)
    form = who_is_who(world, status="Submitted for grading - 2 days 3 hours late - ")
    assert form.fields["time_0"] == "2020-03-04T02:59"
    marks_page(world, form)[0].send()
    assert (standing(world).score, standing(world).days_late) == (7, 3)


def test_lateness_in_another_language_is_asked_about(world):
    world.set_rules(due_at=DUE, late_percent_per_day=10)
    form = who_is_who(world, status="Abgegeben - 3 Stunden zu spät - ")
    assert "Say when Test student 2 handed in" in form.send().text
    marks_page(world, form, time_0="2020-03-02T02:59")[0].send()
    assert standing(world).score == 9


def test_an_import_that_is_never_confirmed_leaves_nothing(each_world):
    marks_page(each_world, who_is_who(each_world))
    with each_world.sessions.begin() as session:
        session.get(SubmissionZip, 1).created_at = now() - timedelta(hours=25)
    assert chores.do_round(each_world.sessions, each_world.settings, "old zips")
    assert [count(each_world, model) for model in (SubmissionZip, Submission, Grade)] == [0, 0, 0]
