"""Undo, and the Undo of an Undo, where other things have happened in between."""

import io
import zipfile

import pytest
from sqlalchemy import func, select

from grader.course.actions.undoing import undo
from grader.course.bulk import handing_in, importing
from grader.course.bulk.lms_zip import LmsZip
from grader.course.errors import CourseError
from grader.course.marks import reviews
from grader.course.models import StaffAction, now
from grader.course.models.homework import SubmissionZip
from grader.course.people import accounts, courses, merging
from grader.course.regrades import applying
from grader.course.regrades.choices import Choices
from grader.course.submissions import by_staff, intake, queue
from grader.reading import Upload
from tests.course.marks.desk import POSE, Desk, picture


@pytest.fixture
def desk(world):
    """Out of 8: two answers of 2 points, and a sketch of 4."""
    return Desk(world)


def override(desk, score, reason):
    with desk.acting() as (session, actor, homework):
        reviews.override(session, actor, homework, accounts.find_user(session, "student"), score, reason)


def upload_for(desk, data, name="answers.json", login="student"):
    with desk.acting("instructor") as (session, actor, homework):
        student, uploads = accounts.find_user(session, login), [Upload(name, data)]
        stored = by_staff.submit_for(session, actor, homework, student, uploads, received_at=now(), request_key=None)
    queue.process(desk.world.sessions, stored.id)
    return stored.id


def merge(desk, goes, stays):
    with desk.acting("instructor") as (session, actor, homework):
        users = [accounts.find_user(session, login) for login in (goes, stays)]
        merging.move(session, actor, *(courses.enrolment_of(session, homework.course_id, user.id) for user in users))


def test_an_override_that_is_brought_back_does_not_push_out_a_newer_one(desk):
    override(desk, 3, "first")
    desk.undo("first")
    override(desk, 6, "second")
    desk.undo("Undone")
    assert desk.score() == 6


def test_an_override_that_is_brought_back_fits_the_points_of_today(desk):
    desk.hand_in(POSE)
    override(desk, 8, "oral")
    desk.undo("oral")
    desk.edit(sketch=None)
    desk.undo("Undone")
    assert desk.score() == 4


def test_undoing_an_edit_fits_an_override_that_was_brought_back_since(desk):
    desk.hand_in(POSE)
    override(desk, 8, "oral")
    desk.undo("oral")
    desk.edit(sketch=None)
    desk.propose()
    regrade_id = desk.start_regrade()
    desk.decide(regrade_id, applying.apply)
    desk.undo("Undone")
    desk.decide(regrade_id, applying.undo)
    assert desk.score() == 4


def test_a_mark_by_hand_cannot_be_brought_back_beside_a_newer_one(desk):
    first, second = desk.hand_in(picture(), name="a.png"), desk.hand_in(picture("red"), name="b.png")
    desk.mark(second, "sketch", points=1)
    desk.undo("Marked by hand")
    desk.mark(first, "sketch", points=3)
    with pytest.raises(CourseError, match="changed again afterwards"):
        desk.undo("Undone")
    assert desk.score() == 3


def test_a_mark_by_hand_cannot_be_moved_back_onto_a_newer_one(desk):
    own = desk.hand_in(picture(), name="a.png")
    desk.mark(own, "sketch", points=1)
    uploaded = upload_for(desk, picture("red"), "b.png")
    desk.mark(uploaded, "sketch", points=2, by="instructor")
    with desk.acting() as (session, *_):
        moving = session.scalar(select(func.max(StaffAction.id)))
    desk.undo("uploaded by staff")
    desk.mark(own, "sketch", points=3)
    with pytest.raises(CourseError, match="changed again afterwards"), desk.acting() as (session, actor, _):
        undo(session, actor, session.get(StaffAction, moving))


def test_an_adjustment_stays_in_view_when_the_first_copy_of_the_answers_is_undone(desk):
    upload_for(desk, POSE)
    own = desk.hand_in(POSE)
    desk.undo("uploaded by staff")
    desk.mark(own, "J_skew", points=1)
    assert desk.marks(own).tasks["J_skew"].points == 1
    desk.mark(own, "J_skew", points=2)
    assert desk.score() == 4


def test_a_merge_does_not_keep_the_mark_of_an_undone_upload(desk):
    desk.enrol("twin")
    desk.mark(desk.hand_in(picture(), name="a.png"), "sketch", points=1)
    desk.mark(upload_for(desk, picture("red"), "b.png", "twin"), "sketch", points=4)
    desk.undo("uploaded by staff")
    merge(desk, "twin", "student")
    assert desk.score() == 1


def test_an_import_that_is_confirmed_after_the_marking_waits_for_a_marker(desk):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("Student_1_assignsubmission_file/b.png", picture("red"))
    with desk.world.sessions() as session, desk.acting("instructor") as (_, actor, homework):
        staged = importing.stage(session, actor, homework, LmsZip(stream))
        [imported] = handing_in.prepare(session, staged, {0: handing_in.Choice("student", now())})
        session.commit()
    queue.process(desk.world.sessions, imported)
    desk.mark(desk.hand_in(picture(), name="a.png"), "sketch", points=1)
    assert not desk.standing().is_pending
    with desk.acting("instructor") as (session, actor, _):
        handing_in.confirm(session, actor, session.scalars(select(SubmissionZip)).one())
    assert desk.standing().is_pending
    desk.mark(imported, "sketch", points=2)
    assert not desk.standing().is_pending


def test_marks_that_follow_a_new_rubric_start_from_the_new_full_marks(world):
    desk = Desk(world, rubric="[{id: axes, text: Axes, points: -1}], rubric_start: full_marks")
    desk.mark(desk.hand_in(picture(), name="a.png"), "sketch", "Axes")
    rubric = "[{id: axes, text: Axes, points: -2}], rubric_start: full_marks"
    desk.edit(choices=Choices(hand_marks="follow"), sketch=10, rubric=rubric)
    assert desk.score() == 8


def test_a_kept_grade_and_an_adjustment_together_stay_within_the_maximum(world):
    desk = Desk(world, sketch=None)
    submission = desk.hand_in(POSE)
    desk.edit(choices=Choices(never_lower=True), pose=1, sketch=None)
    desk.mark(submission, "J_skew", points=2)
    assert desk.score() == 3


def test_undoing_an_edit_fits_a_mark_by_hand_that_was_given_since(desk):
    submission = desk.hand_in(picture(), name="a.png")
    desk.propose(sketch=10, rubric="[]")
    regrade_id = desk.start_regrade()
    desk.decide(regrade_id, applying.apply)
    desk.mark(submission, "sketch", points=10)
    desk.decide(regrade_id, applying.undo)
    assert desk.score() == 4


def test_a_mark_by_hand_that_is_brought_back_fits_the_points_of_today(desk):
    desk.mark(desk.hand_in(picture(), name="a.png"), "sketch", points=4)
    desk.undo("Marked by hand")
    desk.edit(sketch=2, rubric="[]")
    desk.undo("Undone")
    assert desk.score() == 2


def test_work_that_was_still_in_the_queue_at_the_marking_waits_for_a_marker(desk):
    with desk.acting("student") as (session, student, homework):
        slow = intake.submit(session, homework, student, [Upload("b.png", picture("red"))], received_at=now()).id
    desk.mark(desk.hand_in(picture(), name="a.png"), "sketch", points=1)
    assert not desk.standing().is_pending
    queue.process(desk.world.sessions, slow)
    assert desk.standing().is_pending
