"""What an edit does to the numbers that students have seen, and to the work that they made for them."""

from itertools import accumulate
from math import cos, hypot, sin

from sqlalchemy import delete

from grader.assignments import draw_variant, parse_assignment
from grader.course.homework import practice, variants
from grader.course.homework.refitting import as_they_were, refit
from grader.course.models import Homework, StoredVariant
from grader.course.submissions import queue
from tests.course.marks.desk import Desk
from tests.course.regrades.small_course import HEAD, SmallCourse, sums
from tests.ops.classroom import BOTH, Run


def test_a_submission_is_graded_on_the_numbers_that_it_was_made_for(room):
    graded, queued = room.hand_in("ada", BOTH), room.store("ada", BOTH + b" ")
    with room.sessions.begin() as session:
        user_id = room.submission(graded).user_id
        variants.pin_numbers(session, room.homework_id, user_id)
        session.execute(delete(StoredVariant))
        variants.variant_of(session, session.get(Homework, room.homework_id), user_id, seed=7)
    queue.process(room.sessions, queued)
    on_other_numbers = room.hand_in("ada", BOTH + b"  ")
    assert [room.grades(one)[0][1] for one in (graded, queued, on_other_numbers)] == [4, 4, 0]
    assert Run(room, afresh=True).finish().moves == []


def arm(ets, given="q: {kind: configuration}", task="kind: position", more=""):
    return f"{HEAD}{more}robot: {{ets: {ets}}}\ninputs: {{{given}}}\ntasks: [{{name: p, {task}, points: 5}}]\n"


def solving(ets):
    return arm(ets, "goal: {kind: target, space: xy}, k: {kind: number}", "kind: all_solutions, target: goal")


TWO_JOINTS, THREE_JOINTS = "Rz(q1) Tx(0.5) Rz(q2) Tx(0.4)", "Rz(q1) Tx(0.5) Rz(q2) Tx(0.4) Rz(q3) Tx(0.2)"


def position(q, lengths=(0.5, 0.4, 0.2)):
    links = list(zip(lengths, accumulate(q), strict=False))
    x, y = (sum(length * part(angle) for length, angle in links) for part in (cos, sin))
    return f"p = [{x} {y} 0]"


def test_a_third_joint_draws_again_and_old_work_stays_right_through_apply_and_undo(sessions):
    course = SmallCourse.holding(sessions, arm(TWO_JOINTS))
    ada, bo, _ = course.look("ada"), course.look("bo"), course.look("cy")
    course.answer("ada", position(ada["q"]))
    assert course.propose(arm(THREE_JOINTS).replace("points: 5", "points: 8"))
    assert [(one.login, one.reason) for one in course.preview().new_numbers] == [("ada", "q"), ("bo", "q"), ("cy", "q")]
    assert course.look("ada") == ada
    course.apply()
    course.answer("bo", position(bo["q"]))  # he has not looked since
    assert [len(course.look(login)["q"]) for login in ("ada", "cy")] == [3, 3]
    course.answer("cy", position(course.look("cy")["q"]))
    assert course.shown("ada", "bo", "cy") == "8/8 8/8 8/8"
    assert Run(course, afresh=True).finish().moves == []
    assert [one.login for one in course.preview(undo=True).new_numbers] == ["ada", "cy"]
    course.undo()
    assert (course.shown("ada", "bo", "cy"), course.look("ada")) == ("5/5 5/5 5/5", ada)


def refitted(old, new):
    before = draw_variant(parse_assignment(old), 5)
    after = refit(parse_assignment(old), parse_assignment(new), before)
    return before.inputs, after.inputs, as_they_were(parse_assignment(old), parse_assignment(new), before)


def test_only_a_target_that_is_out_of_reach_is_drawn_again():
    before, after, for_old_work = refitted(solving("Rz(q1) Tx(5) Rz(q2) Tx(4)"), solving(TWO_JOINTS))
    assert (hypot(*after["goal"]) <= 0.9, after["k"], for_old_work) == (True, before["k"], None)
    before, after, for_old_work = refitted(solving(TWO_JOINTS), solving(TWO_JOINTS.replace("0.4", "0.401")))
    assert before == after == for_old_work.inputs


def test_a_corrected_given_value_reaches_the_student_but_not_their_earlier_work():
    _, after, for_old_work = refitted(sums(x=2), sums(x=3))
    assert (after, for_old_work.inputs) == ({"x": 3}, {"x": 2})


def test_radians_are_not_read_as_degrees():
    before, after, for_old_work = refitted(arm(TWO_JOINTS), arm(TWO_JOINTS, more="conventions: {angles: degrees}\n"))
    assert (after["q"] != before["q"], for_old_work) == (True, None)


def test_old_work_is_not_checked_against_a_length_that_the_student_never_saw():
    own_length = arm(TWO_JOINTS.replace("0.4", "L"), more="parameters: {L: {range: [0.2, 0.6]}}\n")
    before, after, for_old_work = refitted(arm(TWO_JOINTS), own_length)
    assert (after["q"], "L" in after, for_old_work) == (before["q"], True, None)


def test_the_task_page_and_practice_follow_and_the_student_is_told(world):
    student, desk = world.visitor("student"), Desk(world, text=arm(TWO_JOINTS))
    user_id = world.user("student").id
    with desk.acting() as (session, _, homework):
        practice.draw(session, homework, user_id)
    desk.edit(arm(THREE_JOINTS))
    assert "Some of your numbers changed" in student.get("/assignments/1").text
    with desk.acting() as (session, _, homework):
        assert len(practice.numbers_of(session, homework, user_id).inputs["q"]) == 3


def test_old_work_keeps_a_correction_that_was_applied_after_the_student_last_looked(sessions):
    course = SmallCourse.holding(sessions, arm(TWO_JOINTS.replace("0.4", "0.9")))
    course.answer("ada", position(course.look("ada")["q"]))
    course.propose(arm(TWO_JOINTS))
    course.apply()
    assert course.propose(arm(TWO_JOINTS.replace("0.4", "0.7"))), "and this one is replaced, so it must play no part"
    course.propose(arm(THREE_JOINTS))
    course.apply()
    assert course.shown("ada") == "5/5"
