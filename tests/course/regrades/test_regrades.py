from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import select, update

from grader import marking
from grader.course import audit
from grader.course.errors import CourseError
from grader.course.homework.variants import variant_of
from grader.course.marks import reviews
from grader.course.models import Course, Homework, State, StoredVariant, now
from grader.course.models.regrades import RegradeItem, Stage
from grader.course.people import accounts
from grader.course.regrades import applying, batches, runs
from grader.course.regrades.choices import Choices
from grader.course.regrades.preview import preview
from grader.course.submissions import grading, tries
from tests.ops.classroom import BOTH, JACOBIAN, MISNAMED, POSE, Classroom, Run

pytestmark = pytest.mark.slow


@pytest.fixture
def reweighted(room):
    """The pose goes from 2 points to 3 and the Jacobian from 2 to 1: Ada gains, Bo loses, Cy keeps 4."""
    ids = [room.hand_in(login, data) for login, data in (("ada", POSE), ("bo", JACOBIAN), ("cy", BOTH))]
    room.edit(pose=3, jacobian=1)
    return ids


def test_preview_then_apply_then_undo(room, reweighted):
    run = Run(room).finish()
    expected = [("bo", 2, 1), ("ada", 2, 3), ("cy", 4, 4)]
    assert run.moves == expected
    assert "J_skew: correct 2/2 → correct 1/1" in run.read(preview).changes[0].rescores[0].reason
    assert room.marks("ada", "bo", "cy") == [2, 2, 4]
    run.do(applying.apply)
    assert room.marks("ada", "bo", "cy") == [3, 1, 4]
    assert run.moves == expected
    run.do(applying.undo)
    assert room.marks("ada", "bo", "cy") == [2, 2, 4]
    assert room.grades(reweighted[0]) == [("upload", 2), ("regrade", 3), ("undo", 2)]
    with room.sessions() as session:
        trail = audit.trail(session, room.course_id, search="regrade", offset=0, limit=9)
        assert [event.summary.split()[0] for event in trail] == ["Undid", "Cancelled", "Applied", "Started", "Started"]
        first, second, third = grading.grades_of(session, room.submission(reweighted[0]))
        assert (first.version, second.version, third.version) == (1, 2, 1)
        assert first.report == third.report != second.report
        assert second.report["score"] == 3


def test_an_unchanged_assignment_adds_no_grade(room):
    graded, unreadable = room.hand_in("ada", BOTH), room.hand_in("ada", b"")
    run = Run(room).finish().do(applying.apply)
    assert run.moves == []
    assert room.grades(graded) == [("upload", 4)]
    assert room.submission(unreadable).state == State.UNREADABLE


def test_never_lower_keeps_the_grades_that_would_fall(room, reweighted):
    run = Run(room).finish().do(applying.apply, choices=Choices(never_lower=True))
    assert room.marks("ada", "bo", "cy") == [3, 2, 4]
    assert ("bo", 2, 2) in run.moves
    run.do(applying.undo)
    assert room.grades(reweighted[1]) == [("upload", 2)]


@pytest.mark.parametrize(("never_lower", "mark"), [(False, 2), (True, 4)])
def test_a_newly_readable_last_attempt_can_lower_a_mark(sessions, never_lower, mark):
    room = Classroom.create(sessions, counted="last")
    room.hand_in("ada", BOTH)
    room.hand_in("ada", MISNAMED)
    room.edit(alias="first")
    run = Run(room).finish()
    assert run.moves == [("ada", 4, 2)]
    run.do(applying.apply, choices=Choices(never_lower=never_lower))
    assert room.marks("ada") == [mark]


def test_the_preview_shows_marks_after_the_late_penalty(sessions):
    room = Classroom.create(sessions, due_at=now() - timedelta(hours=1), late_days=2, late_percent_per_day=25)
    room.hand_in("ada", POSE)
    room.edit(pose=6)
    # 2 points before and 6 after, each less a quarter.
    assert Run(room).finish().moves == [("ada", 1.5, 4.5)]


def test_unreadable_and_failed_uploads_are_graded_and_put_back(room, monkeypatch):
    unreadable = room.hand_in("ada", MISNAMED)
    with monkeypatch.context() as broken:
        broken.setattr(grading, "evaluate", lambda work: 1 / 0)
        failed, failed_and_empty = room.hand_in("bo", BOTH), room.hand_in("cy", b"")
    ids = (unreadable, failed, failed_and_empty)
    before = [(one.state, one.message) for one in map(room.submission, ids)]
    room.edit(alias="first")
    run = Run(room).finish().do(applying.apply)
    assert room.marks("ada", "bo", "cy") == [2, 4, None]
    assert [one.state for one in map(room.submission, ids)] == [State.GRADED, State.GRADED, State.UNREADABLE]
    run.do(applying.undo)
    assert room.marks("ada", "bo") == [None, None]
    assert [(one.state, one.message) for one in map(room.submission, ids)] == before
    room.edit(alias="first")
    Run(room).finish().do(applying.apply)
    assert room.marks("ada", "bo") == [2, 4]


def test_an_override_made_while_it_runs_survives(room, reweighted):
    run = Run(room)
    batch = run.claim()
    with room.sessions.begin() as session:
        teacher, bo = accounts.find_user(session, "teacher"), accounts.find_user(session, "bo")
        reviews.override(session, teacher, session.get(Homework, room.homework_id), bo, 3.5, "Oral exam")
    batches.work_through(room.sessions, batch)
    assert ("bo", 3.5, 3.5) in run.finish().moves
    run.do(applying.apply)
    assert room.marks("bo") == [3.5]
    run.do(applying.undo)
    assert room.marks("bo") == [3.5]


def test_a_grader_failure_keeps_the_old_grade_and_is_listed(room, reweighted, monkeypatch):
    evaluate = grading.evaluate
    monkeypatch.setattr(grading, "evaluate", lambda work: 1 / 0 if work.uploads[0].data == POSE else evaluate(work))
    run = Run(room, afresh=True).finish().do(applying.apply)
    assert room.marks("ada", "bo") == [2, 1]
    [failure] = run.read(preview).failures
    assert (failure.login, failure.reason) == ("ada", "The grader failed on these files (ZeroDivisionError).")


def test_files_that_can_no_longer_be_read_keep_their_grade(room):
    room.edit(alias="first")
    room.hand_in("ada", MISNAMED)
    room.edit()
    run = Run(room).finish().do(applying.apply)
    assert room.marks("ada") == [2]
    assert "can no longer be read" in run.read(preview).failures[0].reason


def test_students_keep_their_numbers(room):
    room.hand_in("ada", BOTH)
    with room.sessions() as session:
        before = session.scalars(select(StoredVariant.inputs)).one()
    room.edit(more_parameters="spare: {example: 0.2, range: [0.1, 0.3]}")
    Run(room).finish().do(applying.apply)
    with room.sessions() as session:
        homework, ada = session.get(Homework, room.homework_id), accounts.find_user(session, "ada")
        assert variant_of(session, homework, ada.id).inputs == {**before, "spare": 0.2}
    assert room.marks("ada") == [4]


def test_a_large_file_is_regraded_like_a_small_one(room):
    room.hand_in("ada", POSE + b" " * 200_000)
    room.edit(pose=3)
    assert Run(room).finish().moves == [("ada", 2, 3)]


def test_scopes(room, reweighted):
    other = Classroom.create(room.sessions, "Other")
    other.hand_in("ada", BOTH)
    room.hand_in("ada", BOTH, is_check=True)
    room.store("ada", BOTH)

    def total(course=None, homework=None, login=None):
        def scope(session):
            return {
                "course": course and session.get(Course, course),
                "homework": homework and session.get(Homework, homework),
                "user": login and accounts.find_user(session, login),
            }

        return Run(room, scope).progress.total

    assert total() == 4
    assert total(course=room.course_id) == 3
    assert total(homework=other.homework_id) == 1
    assert total(login="ada") == 2
    assert total(course=room.course_id, login="ada") == 1
    with pytest.raises(CourseError, match="nothing to regrade"):
        total(course=other.course_id, login="bo")


def test_cancelling_stops_the_work_and_forbids_applying(room, reweighted):
    run = Run(room)
    in_hand = run.claim()
    run.do(runs.cancel)
    batches.work_through(room.sessions, in_hand)
    assert run.stage == Stage.CANCELLED
    with pytest.raises(CourseError, match="is cancelled, so it cannot be applied"):
        run.do(applying.apply)
    assert Run(room).do(runs.cancel).claim() is None


def test_it_cannot_be_applied_early_or_twice(room, reweighted):
    run = Run(room)
    with pytest.raises(CourseError, match="is running"):
        run.do(applying.apply)
    run.finish()
    with ThreadPoolExecutor(2) as pool:
        errors = [click.exception() for click in [pool.submit(run.do, applying.apply) for _ in range(2)]]
    assert {type(error) for error in errors} == {type(None), CourseError}
    assert room.grades(reweighted[0]) == [("upload", 2), ("regrade", 3)]


def test_of_two_regrades_applied_at_once_only_one_counts(room, reweighted):
    both = [Run(room).finish(), Run(room).finish()]
    with ThreadPoolExecutor(2) as pool:
        errors = [click.exception() for click in [pool.submit(run.do, applying.apply) for run in both]]
    [refusal] = filter(None, errors)
    assert "An assignment was edited" in str(refusal)
    assert room.grades(reweighted[0]) == [("upload", 2), ("regrade", 3)]


def test_of_two_regrades_without_an_edit_the_later_is_refused(room, monkeypatch):
    room.hand_in("ada", BOTH)
    monkeypatch.setattr(marking, "GRADER_VERSION", "next")
    first, second = Run(room).finish(), Run(room).finish()
    first.do(applying.apply)
    with pytest.raises(CourseError, match="Another regrade changed"):
        second.do(applying.apply)


def test_a_stale_preview_is_refused_whole(room, reweighted, monkeypatch):
    run = Run(room).finish()
    with monkeypatch.context() as upgraded, pytest.raises(CourseError, match="grader was upgraded"):
        upgraded.setattr(marking, "GRADER_VERSION", "next")
        run.do(applying.apply)
    room.edit(pose=5)
    with pytest.raises(CourseError, match="was replaced or discarded"):
        run.do(applying.apply)
    assert (run.stage, room.marks("ada", "bo")) == (Stage.READY, [2, 2])


def test_regrades_are_undone_newest_first(room, reweighted):
    first = Run(room).finish().do(applying.apply)
    room.edit(pose=5)
    second = Run(room).finish().do(applying.apply)
    with pytest.raises(CourseError, match=f"Regrade {second.id} has changed"):
        first.do(applying.undo)
    second.do(applying.undo)
    assert room.marks("ada") == [3]
    first.do(applying.undo)
    assert room.marks("ada") == [2]


def test_a_dead_process_s_batch_is_taken_up_when_its_lease_ends(room, reweighted):
    run = Run(room)
    assert len(run.claim("dead").item_ids) == 3
    assert run.finish().stage == Stage.RUNNING
    with room.sessions.begin() as session:
        session.execute(update(RegradeItem).values(claimed_at=now() - tries.QUICK.lease))
    assert run.finish().stage == Stage.READY
    assert run.progress == runs.Progress(done=3, failed=0, total=3)


def test_a_slow_batch_hands_back_what_is_left(room, reweighted, monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_SECONDS", 0)
    run = Run(room)
    batches.work_through(room.sessions, run.claim())
    assert run.progress.done == 1
    assert run.finish("another").progress == runs.Progress(done=3, failed=0, total=3)


@pytest.mark.parametrize(
    ("size", "seconds", "next_size"), [(80, 0.1, 160), (320, 0.1, 400), (160, 0.5, 160), (400, 0.9, 80), (0, 0.0, 80)]
)
def test_batches_grow_only_while_they_go_quickly(size, seconds, next_size):
    assert batches.next_size(batches.Batch(1, "holder", tries.QUICK, range(size)), seconds) == next_size


def test_parallel_processes_never_claim_the_same_item(room, monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_SIZE", 2)
    for _ in range(12):
        room.hand_in("ada", POSE)
    run = Run(room)
    with ThreadPoolExecutor(6) as pool:
        claimed = [batch.item_ids for batch in pool.map(run.claim, "abcdef")]
    assert [len(ids) for ids in claimed] == [2] * 6
    assert len({item_id for ids in claimed for item_id in ids}) == 12
