"""Merging two accounts that both have work, and merging while work comes in."""

import html
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import select

from grader.course.actions import undoing
from grader.course.errors import CourseError
from grader.course.homework.terms import terms_of
from grader.course.marks import reviews
from grader.course.marks.history import history_of
from grader.course.models import Extension, Homework, StaffAction, Submission, now
from grader.course.models.homework import Accommodation
from grader.course.people import courses, erasing, merging
from grader.course.people.grants import Bearer
from grader.course.submissions import grading
from grader.course.submissions.intake import submit
from grader.reading import Upload
from tests.course.lms.term import override
from tests.course.marks.desk import BOTH, POSE, Desk
from tests.course.people.steps import page_of
from tests.course.people.test_members import merge, score
from tests.world import COURSE, HOMEWORK, RIGHT

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("goes", "stays"), [("student", "classmate"), ("classmate", "student")])
def test_each_submission_keeps_the_numbers_that_it_was_made_for(world, goes, stays):
    graded, waiting = world.hand_in().id, world.store(RIGHT + b" ")
    for_other_numbers = world.hand_in(login="classmate").id
    assert merge(world, goes, stays).status_code == 303
    world.grade(waiting)
    with world.sessions() as session:
        work = [
            grading.load_work(session, session.get(Submission, one)) for one in (graded, waiting, for_other_numbers)
        ]
        lines = [line.reason for line in history_of(session, HOMEWORK, world.user(stays).id)]
    assert [grading.evaluate(one).report.score == 10 for one in work] == [True, True, False]
    assert score(world, stays) == 10
    assert f"Handed in (in the other account, {goes})" in lines


def test_the_preview_shows_both_accounts_and_changes_nothing(world):
    override(world, "student", 4)
    override(world, "classmate", 7)
    instructor, url = world.visitor("instructor"), f"{page_of(world, 1, 'student')}/merge"
    fields = {"into": world.user("classmate").id, "ask_first": "1"}
    page = html.unescape(instructor.post(url, **fields).text)
    assert "student is 4 / 10, and the other account's is 7 / 10. After the merge it is 7 / 10" in page
    assert ("is final" in page, "1 mark: 0 down, 1 up" in page) == (True, True)
    assert score(world, "student") == 4
    confirmed = re.search(r'name="confirmed_preview" value="(\w+)"', page)[1]
    assert instructor.post(url, **fields, confirmed_preview=confirmed).status_code == 303
    assert (world.user("student"), score(world, "classmate")) == (None, 7)


def test_the_more_generous_extension_and_accommodation_stay(world):
    due_at = now().replace(microsecond=0)
    world.set_rules(due_at=due_at, max_attempts=1)
    with world.sessions.begin() as session:
        for login, days, attempts in (("student", 9, 0), ("classmate", 2, 3)):
            who = {"user_id": world.user(login).id, "extra_attempts": attempts}
            session.add(Extension(homework_id=HOMEWORK, due_at=due_at + timedelta(days=days), **who))
            session.add(Accommodation(course_id=COURSE, extra_days=days - 1, **who))
    merge(world, "student", "classmate")
    with world.sessions() as session:
        terms = terms_of(session, session.get(Homework, HOMEWORK), world.user("classmate").id)
    assert (terms.due_at, terms.accommodation.extra_days, terms.max_attempts) == (due_at + timedelta(days=9), 8, 7)


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([("student", 8), ("classmate", 3)], 8),
        ([("classmate", 8), ("student", 3)], 8),
        ([("classmate", 8), ("student", 9), ("student", None)], 8),
    ],
)
def test_the_higher_override_in_force_stays(world, steps, expected):
    for login, points in steps:
        override(world, login, points)
    merge(world, "student", "classmate")
    assert score(world, "classmate") == expected


@pytest.mark.parametrize("is_other_marked", [True, False])
def test_the_higher_mark_by_hand_stays_and_unseen_work_waits(world, is_other_marked):
    desk = Desk(world)
    desk.enrol("mo")
    older, newer = desk.hand_in(BOTH, "mo"), desk.hand_in(POSE)
    desk.mark(newer, "sketch", points=1, comment="No axes")
    if is_other_marked:
        desk.mark(older, "sketch", points=3)
    merge(world, "mo", "student")
    assert (desk.score(), desk.standing().is_pending) == ((4 + 3, False) if is_other_marked else (4 + 1, True))
    assert "No axes" in world.visitor("student").get(f"/submissions/{older if is_other_marked else newer}").text


def test_no_earlier_undo_brings_back_the_removed_account(world):
    with world.sessions.begin() as session:
        teacher, student = (session.merge(world.user(login)) for login in ("instructor", "student"))
        for points in (5, None):
            reviews.override(session, teacher, session.get(Homework, HOMEWORK), student, points, "A test")
    merge(world, "student", "classmate")
    with world.sessions() as session:
        actions = session.scalars(select(StaffAction).where(StaffAction.user_id.is_not(None))).all()
        assert len(actions) == 3
        for action in actions:
            with pytest.raises(CourseError, match="cannot be undone"):
                undoing.undo(session, None, action)
            session.rollback()


def remove_student(world, how):
    with world.sessions.begin() as session:
        actor = Bearer(session.merge(world.user("instructor")), is_owner=True)
        goes, stays = (courses.enrolment_of(session, COURSE, world.user(one).id) for one in ("student", "classmate"))
        if how == "merge":
            merging.merge(session, actor, goes, stays)
        elif how == "erase":
            erasing.erase(session, actor, goes)
        else:
            courses.change_member(session, None, goes, "student", active=False)


def upload(session, user):
    return submit(session, session.get(Homework, HOMEWORK), user, [Upload("a.json", RIGHT)], received_at=now())


@pytest.mark.parametrize("how", ["merge", "erase", "drop"])
def test_an_upload_is_refused_once_its_account_has_left(each_world, how):
    with each_world.sessions() as session:
        user = session.merge(each_world.user("student"))
        remove_student(each_world, how)
        with pytest.raises(CourseError, match="no longer in this course"):
            upload(session, user)


def test_a_merge_waits_for_an_upload_that_is_not_committed_yet(each_world):
    with each_world.sessions() as session, ThreadPoolExecutor(1) as pool:
        receipt = upload(session, session.merge(each_world.user("student"))).id
        has_ended = threading.Event()
        merged = pool.submit(remove_student, each_world, "merge")
        merged.add_done_callback(lambda _: has_ended.set())
        assert not has_ended.wait(0.5)
        session.commit()
        merged.result()
    assert each_world.grade(receipt).user_id == each_world.user("classmate").id
    assert score(each_world, "classmate") == 10


def test_work_that_is_being_graded_counts_for_the_kept_account(world, monkeypatch):
    world.hand_in(b"T = 1", "classmate", "a.txt")
    evaluate = grading.evaluate

    def merge_meanwhile(work):
        if world.user("student"):
            remove_student(world, "merge")
        return evaluate(work)

    monkeypatch.setattr(grading, "evaluate", merge_meanwhile)
    world.hand_in()
    assert score(world, "classmate") == 10
