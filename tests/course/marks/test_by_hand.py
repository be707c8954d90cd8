"""Marks made by hand, and how they meet later attempts, lateness, overrides and regrades."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from grader.course.errors import CourseError
from grader.course.marks import by_hand, reviews
from grader.course.models import Submission
from grader.course.regrades import applying
from tests.course.marks.desk import BOTH, POSE, TRANSPOSED, Desk, assignment_text, pdf, picture

pytestmark = pytest.mark.slow


def progress(desk):
    standing = desk.standing()
    return standing.score, standing.pending_tasks


def test_a_manual_task_is_pending_until_it_has_points(desk):
    assert progress(desk) == (None, [])
    submission = desk.hand_in(BOTH)
    assert progress(desk) == (4, ["sketch"])
    desk.mark(submission, "sketch", comment="Ask the instructor")
    assert progress(desk) == (4, ["sketch"])
    desk.mark(submission, "sketch", "Axes")
    assert progress(desk) == (7, [])
    desk.mark(submission, "sketch", points=0)
    assert progress(desk) == (4, [])
    desk.mark(submission, "sketch")
    assert progress(desk) == (4, ["sketch"])


@pytest.mark.parametrize(
    ("name", "data"), [("sketch.png", picture()), ("scan.pdf", pdf("red")), ("broken.pdf", b"%PDF-1.7 and no more")]
)
def test_work_with_no_answer_in_it_reaches_the_marker(desk, name, data):
    submission = desk.hand_in(data, name=name)
    assert progress(desk) == (0, ["sketch"])
    desk.mark(submission, "sketch", points=3)
    assert progress(desk) == (3, [])


def test_work_that_the_grader_could_not_read_can_be_marked_once_the_task_is_added(world):
    desk = Desk(world, sketch=None)
    submission = desk.hand_in(picture(), name="sketch.png")
    desk.edit()
    assert progress(desk) == (0, ["sketch"])
    desk.mark(submission, "sketch", points=3)
    assert progress(desk) == (3, [])


def test_a_task_cannot_be_adjusted_in_a_submission_without_a_grade(world):
    desk = Desk(world, sketch=None)
    with pytest.raises(CourseError, match="no grade"):
        desk.mark(desk.hand_in(picture(), name="sketch.png"), "T", points=1)


@pytest.mark.parametrize("counted", ["best", "last"])
def test_answers_and_a_drawing_may_come_apart(desk, counted):
    desk.world.set_rules(counted=counted)
    desk.hand_in(BOTH)
    desk.mark(desk.hand_in(picture(), name="sketch.png"), "sketch", points=3)
    assert progress(desk) == (7, [])


def test_a_later_attempt_keeps_the_mark_and_is_looked_at_again(desk):
    first = desk.hand_in(POSE)
    desk.mark(first, "sketch", "Axes")
    second = desk.hand_in(BOTH)
    assert progress(desk) == (7, ["sketch"])
    for seen_through, pending in ((first, ["sketch"]), (second, [])):
        with desk.acting() as (session, actor, _):
            by_hand.save(
                session, actor, session.get(Submission, second), [], confirming=["sketch"], seen_through=seen_through
            )
        assert progress(desk) == (7, pending)


def test_a_submission_that_arrives_while_the_marker_reads_stays_pending(desk):
    first = desk.hand_in(POSE)
    desk.hand_in(BOTH)
    with desk.acting() as (session, actor, _):
        entries = [by_hand.Entry("sketch", points=1)]
        by_hand.save(session, actor, session.get(Submission, first), entries, seen_through=first)
    assert progress(desk) == (5, ["sketch"])


def test_each_part_loses_the_penalty_of_the_submission_that_it_came_in(desk):
    in_time = desk.hand_in(POSE, received_at=desk.charge_for_lateness())
    late = desk.hand_in(BOTH)
    desk.mark(late, "sketch", points=4, work_in=in_time)
    assert desk.score() == 0.75 * 4 + 4
    desk.mark(late, "sketch", points=4, work_in=late)
    assert desk.score() == 0.75 * 4 + 0.75 * 4
    desk.world.set_rules()
    assert desk.score() == 8


@pytest.mark.parametrize("counted", ["best", "last"])
def test_an_adjustment_does_not_hold_back_a_better_attempt(desk, counted):
    desk.world.set_rules(counted=counted)
    desk.mark(desk.hand_in(TRANSPOSED), "J_skew", points=1.5)
    assert desk.score() == 3.5
    desk.hand_in(BOTH)
    assert desk.score() == 4


def test_the_same_answers_sent_again_keep_their_adjustment(desk):
    first = desk.hand_in(BOTH)
    desk.mark(first, "T", points=0.5)
    again = desk.hand_in(BOTH)
    with desk.acting() as (session, *_):
        session.get(Submission, again).repeat_of = first
    assert (desk.score(), desk.result(again).score, desk.standing().attempts_used) == (2.5, 2.5, 1)


def test_an_override_stands_over_marks_by_hand_and_leaves_nothing_pending(desk):
    submission = desk.hand_in(POSE)
    for score, expected in ((5, (5, [])), (None, (3, ["sketch"]))):
        with desk.acting() as (session, actor, homework):
            reviews.override(session, actor, homework, desk.world.user("student"), score, "Oral exam")
        desk.mark(submission, "J_skew", points=1)
        assert progress(desk) == expected


def test_a_regrade_its_preview_and_its_undoing_keep_the_marks(each_world):
    desk = Desk(each_world)
    submission = desk.hand_in(TRANSPOSED)
    desk.mark(submission, "J_skew", points=1, comment="Nearly")
    desk.propose(pose=3, jacobian=1)
    regrade = desk.start_regrade()
    desk.mark(submission, "sketch", "Axes")
    assert desk.moves(regrade) == [(2 + 1 + 3, 3 + 1 + 3)]
    desk.decide(regrade, applying.apply)
    assert (progress(desk), desk.moves(regrade)) == ((7, []), [(6, 7)])
    assert desk.result(submission).tasks[1]["by_hand"]["comment"] == "Nearly"
    desk.decide(regrade, applying.undo)
    assert progress(desk) == (6, [])


@pytest.mark.parametrize(("credit", "expected"), [(0.25, 3), (0.75, 3.5)])
def test_credit_by_hand_and_credit_from_a_regrade_do_not_add_up(desk, credit, expected):
    submission = desk.hand_in(TRANSPOSED)
    desk.mark(submission, "J_skew", new_item=("Only transposed", 1))
    desk.edit(assignment_text().replace("transposed: 0", f"transposed: {credit}"))
    desk.decide(desk.start_regrade(), applying.apply)
    assert (desk.score(), desk.result(submission).score) == (expected, expected)
    desk.mark(submission, "J_skew", points=1)
    assert desk.score() == 3


def test_a_mere_comment_leaves_the_points_to_the_grader(desk):
    submission = desk.hand_in(TRANSPOSED)
    desk.mark(submission, "J_skew", comment="See the notes", new_item=("Transposed", 0))
    assert desk.marks(submission).tasks["J_skew"].has_points_by_hand is False


def test_of_two_markers_who_save_at_once_one_is_told(each_world):
    desk = Desk(each_world)
    first, second = desk.hand_in(POSE), desk.hand_in(BOTH)
    with ThreadPoolExecutor() as pool:
        saves = {
            points: pool.submit(desk.mark, submission, "sketch", by=login, based_on=0, points=points)
            for submission, login, points in ((first, "assistant", 1), (second, "instructor", 3))
        }
    [saved] = [points for points, save in saves.items() if save.exception() is None]
    [refusal] = filter(None, (save.exception() for save in saves.values()))
    assert "marked sketch while you had it open" in str(refusal)
    assert desk.score() == 4 + saved


def test_a_double_click_saves_once(desk):
    submission = desk.hand_in(POSE)
    for _ in range(2):
        desk.mark(submission, "sketch", "Axes", based_on=0, new_item=("Untidy", -0.5))
    line = desk.marks(submission).tasks["sketch"]
    assert (line.revision, line.points, len(line.rubric)) == (1, 2.5, 3)
    with pytest.raises(CourseError, match="while you had it open"):
        desk.mark(submission, "sketch", "Labels", based_on=0)


@pytest.mark.parametrize(
    ("entry", "says"),
    [
        ({"points": 4.5}, "from 0 to 4"),
        ({"points": -1}, "from 0 to 4"),
        ({"points": float("nan")}, "from 0 to 4"),
        ({"comment": "x" * 5001}, "too long"),
        ({"new_item": (" ", 1)}, "Say what"),
        ({"new_item": ("Too much", float("inf"))}, "at most 4"),
        ({"points": 1, "work_in": 2}, "not one of this student's"),
    ],
)
def test_faulty_entries_are_refused(desk, entry, says):
    submission = desk.hand_in(POSE)
    desk.hand_in(POSE, "classmate")
    with pytest.raises(CourseError, match=says):
        desk.mark(submission, "sketch", **entry)
    assert progress(desk) == (2, ["sketch"])


@pytest.mark.parametrize(("feedback", "shown"), [("full", 3), ("verdicts", 3), ("score", None), ("none", None)])
def test_the_feedback_rules_cover_marks_by_hand(desk, feedback, shown):
    desk.world.set_rules(feedback=feedback)
    submission = desk.hand_in(POSE)
    assert desk.result(submission).tasks[2]["status"] == "pending"
    desk.mark(submission, "sketch", "Axes", comment="Label them")
    sketch = desk.result(submission).tasks[2]
    assert (sketch["score"], "Label them" in str(sketch), "Axes" in str(sketch)) == (shown, bool(shown), bool(shown))


def test_only_new_content_puts_marked_work_back_on_the_list(desk):
    report = pdf("red")
    desk.mark(desk.hand_in(report, name="report.pdf"), "sketch", "Axes")
    desk.hand_in(report, name="report (1).pdf")
    desk.hand_in(BOTH)
    assert progress(desk) == (7, [])
    desk.hand_in(pdf("blue"), name="report.pdf")
    assert progress(desk) == (7, ["sketch"])
