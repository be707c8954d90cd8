"""A staff form shows who moves from what to what before it acts, and what it did can be undone."""

import re
from datetime import timedelta
from html import unescape

import pytest
from sqlalchemy import func, select

from grader.course.homework.terms import terms_of
from grader.course.marks import exports
from grader.course.marks.history import history_of
from grader.course.models import StaffAction, now
from tests.course.marks.desk import BOTH, POSE, Desk
from tests.world import COURSE, HOMEWORK

RULES = "/assignments/1/rules"


@pytest.fixture
def desk(each_world):
    """Out of 4. The student's 4 points came 30 hours after the due time, which costs nothing yet."""
    desk = Desk(each_world, sketch=None)
    desk.due_at = (now() - timedelta(hours=30)).replace(second=0, microsecond=0)
    each_world.set_rules(due_at=desk.due_at, late_days=5)
    desk.hand_in(BOTH)
    desk.instructor = each_world.visitor("instructor")
    return desk


def on_the_clock(desk, moment):
    with desk.acting() as (*_, homework):
        return f"{moment.astimezone(homework.course.zone):%Y-%m-%dT%H:%M}"


def rules(desk, **changes):
    due = on_the_clock(desk, desk.due_at)
    fields = {"published": "y", "due_at": due, "late_days": 5, "counted": "best", "feedback": "full"}
    return fields | {"late_percent_per_day": 0, "form_key": str(changes)} | changes


def text_of(page):
    return " ".join(unescape(re.sub("<[^>]+>", " ", page.text.partition("<main")[2])).split())


def confirm(visitor, preview):
    """Send the preview's form, as a browser would."""
    hidden = re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', preview.text.partition("<main")[2])
    return visitor.client.post(preview.request.path, data={name: unescape(value) for name, value in hidden})


def last_action(desk):
    with desk.acting() as (session, *_):
        return session.scalar(select(func.max(StaffAction.id)))


def undo(desk, action_id=None, visitor=None, **fields):
    return (visitor or desk.instructor).post(f"/changes/{action_id or last_action(desk)}/undo", follow=True, **fields)


def exported(desk):
    with desk.acting() as (session, *_):
        return exports.export(session, COURSE, "tasks")


def history(desk):
    with desk.acting("student") as (session, student, _):
        return [(one.old_score, one.score, one.actor.login) for one in history_of(session, HOMEWORK, student.id)][::-1]


def test_new_rules_are_shown_then_saved_then_undone(desk):
    before = exported(desk)
    preview = desk.instructor.post(RULES, ask_first="", **rules(desk, late_percent_per_day=25))
    assert re.search("Test student .* 4 / 4 2 / 4", text_of(preview))
    assert exported(desk) == before
    assert confirm(desk.instructor, preview).status_code == 303
    assert desk.score() == 2

    preview = undo(desk, ask_first="")
    assert (re.search("2 / 4 4 / 4", text_of(preview)) is not None, desk.score()) == (True, 2)
    confirm(desk.instructor, preview)
    assert exported(desk) == before
    assert history(desk) == [(None, 4, "student"), (4, 2, "instructor"), (2, 4, "instructor")]


def test_a_program_that_posts_the_form_acts_at_once_and_is_recorded(desk):
    assert desk.instructor.post(RULES, **rules(desk, late_percent_per_day=25)).status_code == 303
    assert history(desk)[-1] == (4, 2, "instructor")


def test_a_change_that_moves_nothing_needs_no_confirming(desk):
    assert desk.instructor.post(RULES, ask_first="", **rules(desk, allows_practice="y")).status_code == 303


def test_a_preview_that_is_out_of_date_is_shown_again(desk):
    desk.enrol("ada")
    preview = desk.instructor.post(RULES, ask_first="", **rules(desk, late_percent_per_day=25))
    desk.hand_in(POSE, "ada")
    again = confirm(desk.instructor, preview)
    assert (again.status_code, desk.score(), "Ada" in text_of(again)) == (409, 4, True)
    confirm(desk.instructor, again)
    assert (desk.score(), desk.score("ada")) == (2, 1)


def test_a_double_click_on_confirm_acts_once(desk):
    preview = desk.instructor.post(RULES, ask_first="", **rules(desk, late_percent_per_day=25))
    assert [confirm(desk.instructor, preview).status_code for _ in range(2)] == [303, 303]
    assert len(history(desk)) == 2


def test_undo_marks_later_work_by_the_old_rules(desk):
    desk.enrol("ada")
    desk.instructor.post(RULES, **rules(desk, late_percent_per_day=25))
    desk.hand_in(POSE, "ada")
    undo(desk)
    assert (desk.score(), desk.score("ada")) == (4, 2)


def test_undo_keeps_a_later_change_to_something_else(desk):
    desk.instructor.post(RULES, **rules(desk, late_percent_per_day=25))
    penalty = last_action(desk)
    desk.instructor.post(RULES, **rules(desk, late_percent_per_day=25, max_attempts=3))
    undo(desk, penalty)
    assert (desk.score(), desk.standing().terms.max_attempts) == (4, 3)


def test_undo_never_overwrites_a_later_change_to_the_same_thing(desk):
    desk.instructor.post(RULES, **rules(desk, late_percent_per_day=25))
    first = last_action(desk)
    desk.instructor.post(RULES, **rules(desk, late_percent_per_day=10))
    assert ("changed again afterwards" in undo(desk, first).text, desk.score()) == (True, 3.2)
    undo(desk)
    undo(desk, first)
    assert desk.score() == 4
    assert "undone already" in undo(desk, first).text


def test_a_time_zone_shows_the_deadline_on_both_clocks(desk):
    preview = desk.instructor.post("/courses/1/settings", ask_first="", title="Robotics", time_zone="Asia/Tokyo")
    assert re.search("Test classmate, Test student .* Due .* CES?T; .* Due .* JST", text_of(preview))
    confirm(desk.instructor, preview)
    undo(desk)
    assert desk.standing().terms.homework.course.time_zone == "Europe/Paris"


def test_an_extension_is_undone_and_its_undoing_too(desk):
    desk.instructor.post(RULES, **rules(desk, late_percent_per_day=25))
    student_id = desk.world.user("student").id
    until = on_the_clock(desk, now() + timedelta(days=1))
    desk.instructor.post(f"/assignments/1/students/{student_id}/extension", due_at=until, extra_attempts=0)
    scores = [desk.score()]
    for _ in range(2):
        undo(desk)
        scores.append(desk.score())
    assert scores == [4, 2, 4]
    with desk.acting() as (session, _, homework):
        assert terms_of(session, homework, student_id).is_extended


def test_only_instructors_undo_what_others_did(desk):
    desk.instructor.post(RULES, **rules(desk, late_percent_per_day=25))
    visitors = [desk.world.visitor(login) for login in ("assistant", "student", "other-instructor")]
    assert [undo(desk, visitor=visitor).status_code for visitor in visitors] == [403, 403, 404]
    assert "rules were changed" not in visitors[0].get("/courses/1/changes").text
    assert desk.score() == 2


def test_the_student_sees_the_history_unless_marks_are_held_back(desk):
    desk.instructor.post(RULES, **rules(desk, late_percent_per_day=25))
    student = desk.world.visitor("student")
    assert re.search("4 / 4 → became 2 / 4 .* Test instructor", text_of(student.get("/assignments/1")))
    desk.instructor.post(RULES, **rules(desk, late_percent_per_day=25, feedback_after_close="y"))
    assert "2 / 4" not in text_of(student.get("/assignments/1"))
