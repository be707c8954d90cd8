"""An edit moves no mark until it is applied, its preview is what then happens, and Undo takes all of it back."""

import pytest
from sqlalchemy import delete

from grader.course.errors import CourseError
from grader.course.homework import editing
from grader.course.marks import by_hand, reviews
from grader.course.marks.exports import export
from grader.course.models import Submission
from grader.course.models.regrades import RegradePart
from grader.course.people import accounts
from grader.course.regrades import proposals
from grader.course.submissions import queue
from tests.course.regrades.small_course import SmallCourse, sums

on_sqlite = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
MANUAL = "kind: manual, prompt: Explain."


@pytest.fixture
def course(sessions):
    return SmallCourse.holding(sessions, sums())


def exported(course):
    with course.sessions() as session:
        return export(session, course.course_id, "tasks")


def override(course, login, score):
    course.look(login)
    with course.sessions.begin() as session:
        student_id = accounts.find_user(session, login).id
    course.act(lambda s, actor, hw: reviews.override(s, actor, hw, s.get(type(actor), student_id), score, "Oral exam"))


def mark(course, submission_id, task, points):
    entries = [by_hand.Entry(task, points=points)]
    course.act(lambda session, actor, _: by_hand.save(session, actor, session.get(Submission, submission_id), entries))


def promised(found):
    return {one.login: f"{one.after:g}/{one.new.out_of:g}" for one in found.changes}


def test_apply_and_undo_take_in_work_from_before_during_and_after(course):
    course.answer("ada", "a = 6")
    before = exported(course)
    assert course.propose(sums(b=16))
    assert (course.shown("ada"), exported(course), course.text) == ("4/10", before, sums())
    course.answer("bo", "b = 14")
    queued = course.store("cy", b"b = 14", name="answers.txt")
    assert course.shown("bo") == "6/10"
    assert promised(course.preview(seconds_for_files=0)) == {"ada": "4/20", "bo": "16/20"}
    course.apply()
    queue.process(course.sessions, queued)
    course.answer("ada", "a = 6\nb = 14")
    assert course.shown("ada", "bo", "cy") == "20/20 16/20 16/20"
    assert promised(course.preview(undo=True)) == {"ada": "10/10", "bo": "6/10", "cy": "6/10"}
    course.undo()
    assert (course.shown("ada", "bo", "cy"), course.text) == ("10/10 6/10 6/10", sums())


def test_where_files_must_be_opened_workers_finish_the_apply_and_the_undo(course):
    course.answer("ada", "b = 16")
    course.propose(sums(b_is="kind: formula, value: 8 * x"))
    course.answer("bo", "b = 16")
    found = course.preview(seconds_for_files=0)
    assert (promised(found), [one.login for one in found.waiting]) == ({"ada": "6/10"}, ["bo"])
    assert course.apply(seconds_for_files=0) is None
    course.answer("cy", "b = 16")
    assert course.shown("ada", "bo", "cy") == "0/10 0/10 0/10"
    course.run_workers()
    course.answer("di", "b = 14")
    assert course.shown("ada", "bo", "cy", "di") == "6/10 6/10 6/10 0/10"
    assert course.undo(seconds_for_files=0) is None
    course.run_workers()
    assert course.shown("ada", "bo", "cy", "di") == "0/10 0/10 0/10 6/10"


@on_sqlite
def test_an_edit_that_can_move_nothing_takes_effect_at_once(course):
    course.look("ada")
    assert not course.propose(sums(b=7)), "nobody has a mark"
    assert course.propose(sums(x=3)), "Ada has seen x"
    course.answer("ada", "a = 6")
    reworded = sums(b=7, b_is="kind: formula, value: 7 * x, prompt: Find b.").replace("title: Small", "title: Sums")
    assert not course.propose(reworded)
    assert course.act(lambda _, __, homework: (homework.title, homework.proposed_version)) == ("Sums", None)
    assert course.propose(reworded + "tolerance: 0.01\n")


@on_sqlite
@pytest.mark.parametrize(
    ("b", "choices", "expected"),
    [
        (16, {}, "9/20 9/20"),
        (16, {"scale_overrides": True}, "18/20 9/20"),
        (12, {"hand_marks": "scale"}, "9/16 14/16"),
        (1, {}, "5/5 5/5"),
    ],
)
def test_overrides_and_marks_by_hand_are_scaled_only_if_asked_and_undo_restores_them(course, b, choices, expected):
    override(course, "ada", 9)
    mark(course, course.answer("bo", "a = 6\nb = 1"), "b", 5)
    before = exported(course)
    course.propose(sums(b=b))
    assert " ".join(marks for _, marks in sorted(promised(course.preview(**choices)).items())) == expected
    assert exported(course) == before
    course.apply(**choices)
    assert course.shown("ada", "bo") == expected
    course.undo()
    assert exported(course) == before


@on_sqlite
def test_an_override_alone_makes_an_edit_wait_and_a_later_one_is_capped_by_undo(course):
    override(course, "ada", 9)
    assert course.propose(sums(b=16))
    course.apply()
    override(course, "bo", 17)
    course.undo()
    assert course.shown("ada", "bo") == "9/10 10/10"


@on_sqlite
def test_a_grade_that_is_kept_never_exceeds_the_new_maximum(course):
    course.answer("ada", "a = 6\nb = 14")
    course.answer("bo", "b = 14")
    course.propose(sums(a=1, b=6, b_is="kind: formula, value: 8 * x"))
    course.apply(never_lower=True)
    assert course.shown("ada", "bo") == "7/7 6/7"
    course.undo()
    assert course.shown("ada", "bo") == "10/10 6/10"


@on_sqlite
def test_a_task_that_turns_manual_does_not_count_twice_and_can_turn_back(course):
    only_b = course.answer("ada", "b = 14")
    course.propose(sums(b_is=MANUAL))
    assert any("b is now marked by hand" in note for note in course.preview().notes)
    course.apply(never_lower=True)
    mark(course, only_b, "b", 5)
    assert course.shown("ada") == "5/10"
    course.undo()
    assert course.shown("ada") == "6/10", "a raise by hand gives way to more automatic points"


@on_sqlite
def test_undo_refuses_to_lose_marks_given_for_a_task_that_the_edit_added(course):
    submission = course.answer("ada", "a = 6")
    course.propose(sums(more=f"  - {{name: c, {MANUAL}, points: 2}}\n"))
    course.apply()
    mark(course, submission, "c", 2)
    with pytest.raises(CourseError, match="staff have marked it by hand since"):
        course.undo()
    assert course.shown("ada") == "6/12"


@on_sqlite
def test_excluded_work_is_regraded_unseen(course):
    excluded = course.answer("ada", "b = 14")
    course.act(lambda session, *_: setattr(session.get(Submission, excluded), "is_excluded", True))
    course.propose(sums(b=16))
    assert [one for change in course.preview().changes for one in change.rescores] == []
    course.apply()
    assert course.grades(excluded)[-1] == ("regrade", 16)


@on_sqlite
def test_a_draft_with_a_waiting_edit_can_be_deleted(course):
    course.look("ada")
    course.act(editing.set_rules, editing.Rules(published=False))
    assert course.act(proposals.propose, sums(x=3))
    course.act(editing.delete_draft)
    assert course.act(lambda _, __, homework: homework) is None


@on_sqlite
def test_a_regrade_that_an_earlier_release_applied_can_be_shown_and_undone(course):
    course.answer("ada", "a = 6\nb = 14")
    course.answer("bo", "a = 6")
    course.propose(sums(a=2, b=3))
    course.apply()
    course.act(lambda session, *_: session.execute(delete(RegradePart)))  # the releases stored none
    assert [(one.before, one.after) for one in course.preview().changes] == [(10, 5), (4, 2)]
    course.undo()
    assert course.shown("ada", "bo") == "5/5 4/5"
