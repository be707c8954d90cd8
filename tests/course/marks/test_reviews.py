"""Regrade requests and excusals."""

import pytest

from grader.course.errors import CourseError
from grader.course.marks import reviews
from grader.course.models import RegradeRequest, Submission
from grader.course.regrades import applying
from tests.course.marks.desk import BOTH, NONSENSE, POSE, TRANSPOSED, Desk, assignment_text, pdf


@pytest.fixture
def desk(world):
    return Desk(world, sketch=None)


def grant(desk, submission_id, score, task=None):
    with desk.acting() as (session, actor, _):
        submission = session.get(Submission, submission_id)
        reviews.ask(session, submission, "Why?")
        reviews.answer(session, actor, reviews.requests_on(session, submission)[-1], "Agreed", score, task=task)


@pytest.mark.parametrize("counted", ["best", "last"])
@pytest.mark.parametrize(("score", "task"), [(3, None), (1, "J_skew")])
def test_a_granted_request_does_not_cap_a_better_attempt(desk, counted, score, task):
    desk.world.set_rules(counted=counted)
    grant(desk, desk.hand_in(TRANSPOSED), score, task)
    assert desk.score() == 3
    desk.hand_in(BOTH)
    assert (desk.score(), desk.standing().is_overridden) == (4, False)


@pytest.mark.parametrize("counted", ["best", "last"])
@pytest.mark.parametrize(("score", "task"), [(3, None), (1, "J_skew")])
def test_nor_one_that_came_while_the_request_waited(desk, counted, score, task):
    desk.world.set_rules(counted=counted)
    asked_about = desk.hand_in(TRANSPOSED)
    desk.hand_in(BOTH)
    grant(desk, asked_about, score, task)
    assert desk.score() == 4


def test_a_granted_mark_survives_a_worse_attempt_and_gives_way_to_a_better_regrade(desk):
    grant(desk, desk.hand_in(TRANSPOSED), 3)
    desk.hand_in(NONSENSE)
    assert desk.score() == 3
    desk.edit(assignment_text(sketch=None).replace("transposed: 0", "transposed: 0.75"))
    desk.decide(desk.start_regrade(), applying.apply)
    assert desk.score() == 3.5


def test_a_lowered_mark_stands_over_earlier_attempts_only(desk):
    grant(desk, desk.hand_in(BOTH), 1)
    assert desk.score() == 1
    desk.hand_in(BOTH)
    assert (desk.score(), desk.standing().is_held_down) == (1, True), "the same answers are no new attempt"
    desk.hand_in(POSE)
    assert desk.score() == 2


def test_new_points_for_a_task_keep_its_comment_and_items(world):
    desk = Desk(world)
    submission = desk.hand_in(POSE)
    desk.mark(submission, "sketch", "Axes", comment="No labels")
    grant(desk, submission, 3.5, "sketch")
    line = desk.marks(submission).tasks["sketch"]
    assert (desk.score(), line.mark.comment, [item.text for item in line.given_items]) == (5.5, "No labels", ["Axes"])


def test_a_request_is_answered_once(desk):
    submission = desk.hand_in(POSE)
    with desk.acting() as (session, *_):
        reviews.ask(session, session.get(Submission, submission), "Why?")
    with pytest.raises(CourseError, match="already"), desk.acting() as (slow, slow_actor, _):
        seen_open = slow.get(RegradeRequest, 1)
        with desk.acting("instructor") as (quick, actor, _):
            reviews.answer(quick, actor, quick.get(RegradeRequest, 1), "Yes", 3)
        reviews.answer(slow, slow_actor, seen_open, "No", 1)
    assert desk.score() == 3


def test_an_excused_student_has_no_mark_until_that_is_withdrawn(world):
    desk, student = Desk(world), world.user("student")
    desk.hand_in(POSE)
    with desk.acting() as (session, actor, homework):
        reviews.excuse(session, actor, homework, student, "Illness")
    standing = desk.standing()
    assert (standing.score, standing.is_excused, standing.is_pending) == (None, True, False)
    with desk.acting() as (session, actor, homework):
        reviews.override(session, actor, homework, student, None, "Well again")
    assert (desk.score(), desk.standing().is_excused) == (2, False)


def test_a_report_that_came_in_time_is_not_made_late_by_a_request(desk):
    desk.edit()
    desk.hand_in(pdf("red"), name="report.pdf", received_at=desk.charge_for_lateness())
    grant(desk, desk.hand_in(BOTH), 4, "sketch")
    assert desk.score() == 0.75 * 4 + 4
