"""The LMS ends with the marks that students see in the portal."""

import random
from datetime import timedelta

import pytest
from sqlalchemy import func, select

from grader.course.lms import changes, outbox, sending
from grader.course.models import Feedback, now
from grader.course.models.lms import LmsChange
from grader.course.regrades import applying
from tests.course.lms.campus import linked_campus
from tests.course.lms.term import marks_in_portal, override, run_term
from tests.course.marks.desk import Desk, assignment_text
from tests.world import HOMEWORK, right_answers

pytestmark = pytest.mark.slow


@pytest.fixture
def campus(world):
    with linked_campus(world) as linked:
        linked.work()
        yield linked


def after_settling(campus):
    campus.settle()
    return campus.lms.marks()


def test_every_kind_of_change_reaches_the_lms_though_nobody_clicked_the_activity(each_world):
    world = each_world
    with linked_campus(world, "canvas") as campus:
        campus.work()
        world.hand_in()
        assert after_settling(campus) == {"student": 10}
        world.set_rules(due_at=now() - timedelta(hours=5), late_days=3, late_percent_per_day=20)
        assert after_settling(campus) == {"student": 8}
        override(world, "student", 9.5)
        override(world, "classmate", 3)
        assert after_settling(campus) == {"student": 9.5, "classmate": 3}
        override(world, "student", None)
        override(world, "classmate", None)
        assert after_settling(campus) == {"student": 8, "classmate": None}
        assert campus.lms.attempts == {("1", "student"): 1, ("1", "classmate"): 0}


def test_marks_by_hand_a_regrade_and_its_undoing_reach_the_lms(campus, world):
    desk = Desk(world)
    submission_id = desk.hand_in(right_answers("T", "J_skew"))
    assert after_settling(campus) == {}, "the sketch is not marked yet"
    desk.mark(submission_id, "sketch", points=3)
    assert after_settling(campus) == {"student": 2 + 2 + 3}

    desk.propose(assignment_text().replace("kind: pose", "kind: pose, link: 2"))
    regrade_id = desk.start_regrade()
    assert after_settling(campus) == {"student": 7}, "a preview changes nothing"
    desk.decide(regrade_id, applying.apply)
    assert after_settling(campus) == {"student": desk.score()} != {"student": 7}
    desk.decide(regrade_id, applying.undo)
    assert after_settling(campus) == {"student": 7}


def test_a_change_that_is_rolled_back_owes_nothing(campus, world):
    with world.sessions() as session:
        changes.note_student(session, HOMEWORK, world.user("student").id)
        assert session.scalar(select(func.count(LmsChange.id))) == 1
        session.rollback()
        assert session.scalar(select(func.count(LmsChange.id))) == 0


def test_a_hidden_mark_is_sent_when_the_clock_uncovers_it_and_withdrawn_when_hidden_again(campus, world, monkeypatch):
    due_at = now() + timedelta(hours=1)
    world.set_rules(due_at=due_at, feedback_after_close=True)
    world.hand_in()
    assert (after_settling(campus), campus.lms.requests) == ({}, 0)
    for module in (outbox, sending):
        monkeypatch.setattr(module, "now", lambda: due_at + timedelta(seconds=61))
    assert after_settling(campus) == {"student": 10}
    world.set_rules(feedback=Feedback.NONE)
    assert after_settling(campus) == {"student": None}


@pytest.mark.parametrize("fault", [409, 429, 403, 500, 401, "lose the answer"])
def test_what_is_temporary_is_shown_and_tried_again(campus, world, fault):
    campus.lms.faults.append(fault)
    world.hand_in()
    campus.work()
    assert (campus.lms.requests, "The LMS answered" in campus.page()) == (1, True)
    assert after_settling(campus) == {"student": 10}
    assert (campus.pending(), "The LMS answered" in campus.page()) == ([], False)


def test_a_rate_limit_holds_back_the_whole_platform(campus, world):
    campus.lms.faults.append(429)
    override(world, "student", 1)
    override(world, "classmate", 2)
    campus.work()
    assert campus.lms.requests == 1


def test_a_mark_that_arrives_late_cannot_replace_a_newer_one(campus, world):
    override(world, "student", 1)
    campus.settle()
    campus.lms.faults.append("delay")
    override(world, "student", 2)
    campus.work()
    override(world, "student", 1)
    campus.settle()
    assert campus.lms.take_score(*campus.lms.delayed[0])[1] == 409
    assert campus.lms.marks() == {"student": 1}


def test_a_mark_that_changes_while_it_is_being_sent_is_sent_again(campus, world, monkeypatch):
    take_score = campus.lms.take_score

    def change_meanwhile(activity, score):
        if score["scoreGiven"] == 1:
            override(world, "student", 2)
            outbox.reconcile_some(world.sessions)
        return take_score(activity, score)

    monkeypatch.setattr(campus.lms, "take_score", change_meanwhile)
    override(world, "student", 1)
    assert after_settling(campus) == {"student": 2}


def test_a_refusal_is_shown_holds_up_nobody_and_can_be_sent_again(campus, world):
    campus.lms.people["classmate"]["role"] = "Mentor"
    override(world, "classmate", 3)
    world.hand_in()
    assert after_settling(campus) == {"student": 10}
    assert all(words in campus.page() for words in ("Test classmate", ">Refused</span>", "The LMS answered 400"))
    campus.lms.people["classmate"]["role"] = "Learner"
    world.visitor("instructor").post("/courses/1/lms/resend")
    assert after_settling(campus) == {"student": 10, "classmate": 3}


@pytest.mark.parametrize("flavour", ["moodle", "canvas"])
def test_a_class_ends_with_our_marks_whatever_came_between(world, flavour):
    with linked_campus(world, flavour) as campus:
        run_term(campus, students=30, rng=random.Random(1))
        assert campus.lms.marks() == marks_in_portal(world)
        assert len(campus.lms.marks()) == 32
