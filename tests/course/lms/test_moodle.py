"""Ways in which a real Moodle accepts a mark and shows another, or refuses one without saying why."""

import pytest

from grader.assignments import builtin_text
from grader.course.homework import editing
from grader.course.lms.messages import LmsPerson
from grader.course.marks import reviews
from grader.course.models import Course
from tests.course.lms.campus import linked_campus
from tests.course.lms.platform import COLUMNS_SCOPE, RESULTS_SCOPE
from tests.course.lms.term import override
from tests.course.marks.desk import Desk
from tests.world import COURSE, right_answers

pytestmark = pytest.mark.slow


@pytest.fixture
def campus(world):
    with linked_campus(world) as linked:
        linked.work()
        yield linked


def test_a_typed_mark_is_reported_until_its_flag_is_cleared(campus, world):
    campus.lms.activities["1"]["lineItem"]["scoreMaximum"] = 100
    campus.lms.page_size = 1
    campus.lms.typed["1", "student"] = 40
    override(world, "classmate", 3.3333)
    override(world, "student", 7)
    campus.settle()
    campus.read_back()
    page = campus.page()
    assert all(words in page for words in ("something else for 1 mark", "The LMS shows 40 / 100.", "Overridden"))
    assert "Test classmate" not in page
    campus.lms.typed.clear()
    campus.sync()
    assert "Overridden" not in campus.page()


def test_marks_still_go_to_an_lms_that_lets_us_read_nothing(world):
    with linked_campus(world) as campus:
        campus.launch("student")
        campus.lms.refused_scopes = {COLUMNS_SCOPE, RESULTS_SCOPE}
        override(world, "student", 7)
        campus.settle()
        campus.read_back()
        assert (campus.lms.marks(), "could not check what the LMS shows" in campus.page()) == ({"student": 7}, True)


@pytest.mark.parametrize("noticed_by", ["sending", "sync"])
def test_marks_follow_select_content(campus, world, noticed_by, monkeypatch):
    override(world, "student", 7)
    campus.settle()
    with world.sessions.begin() as session:
        other = editing.add_homework(session, None, session.get(Course, COURSE), builtin_text("kr10-jacobian"))
        editing.set_rules(session, None, other, editing.Rules(published=True))
        teacher, classmate = (session.merge(world.user(login)) for login in ("instructor", "classmate"))
        reviews.override(session, teacher, other, classmate, 2, "A test")
    campus.settle()
    campus.lms.select_content("1", other.id, "Homework 2")
    received, take_score = [], campus.lms.take_score
    monkeypatch.setattr(campus.lms, "take_score", lambda *sent: received.append(sent[1]) or take_score(*sent))
    if noticed_by == "sending":
        override(world, "student", 9)
    else:
        campus.sync()
    campus.settle()
    assert campus.lms.marks() == {"student": None, "classmate": 2}
    assert {score.get("scoreGiven") for score in received} == {None, 2}


def test_a_partial_mark_never_replaces_a_complete_one(campus, world):
    desk = Desk(world)
    desk.mark(desk.hand_in(right_answers("T")), "sketch", points=3)
    campus.settle()
    second = desk.hand_in(right_answers("T", "J_skew"))
    campus.settle()
    assert campus.lms.marks() == {"student": 2 + 3}
    desk.mark(second, "sketch", points=1)
    campus.settle()
    assert campus.lms.marks() == {"student": 2 + 2 + 1}


def test_nothing_more_is_sent_for_someone_who_turns_out_to_be_staff(campus, world):
    campus.lms.people["classmate"] |= {"role": "Instructor", "listed_as": "Learner"}
    override(world, "classmate", 3)
    campus.work()
    assert "Test classmate" in campus.page()
    campus.launch("classmate")
    campus.let_time_pass()
    campus.work()
    assert (campus.lms.requests, "Test classmate" in campus.page()) == (1, False)


def test_a_locked_column_and_a_deleted_activity_are_named(campus, world):
    campus.lms.locked.add("1")
    override(world, "student", 1)
    campus.work()
    assert "is locked in the LMS" in campus.page()
    del campus.lms.activities["1"]
    override(world, "student", 2)
    campus.work()
    assert "probably deleted" in campus.page()


@pytest.mark.parametrize(
    ("sent", "meant"), [("R&amp;D O&#039;Dove", "R&D O'Dove"), ("&amp;lt;", "&lt;"), ("Print&copy", "Print&copy")]
)
def test_a_name_is_unescaped_once(sent, meant):
    assert LmsPerson.model_validate({"user_id": 1, "name": sent}).full_name == meant
