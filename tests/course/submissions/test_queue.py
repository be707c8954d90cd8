import errno
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from unittest.mock import Mock

import pytest
from sqlalchemy import update
from sqlalchemy.exc import InternalError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError

from grader.course.models import State, Submission, now
from grader.course.submissions import claims, grading, queue, tries
from tests.ops.classroom import BOTH, POSE, Classroom

pytestmark = pytest.mark.slow


def set_columns(room, submission_id, **values):
    with room.sessions.begin() as session:
        session.execute(update(Submission).where(Submission.id == submission_id).values(**values))


def ago(seconds):
    return now() - timedelta(seconds=seconds)


def test_parallel_deliveries_give_one_grade(room):
    submission_id = room.store("ada", BOTH)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: queue.process(room.sessions, submission_id), range(3)))
    assert room.grades(submission_id) == [("upload", 4)]


def test_a_claim_holds_until_its_lease_ends(room):
    submission_id = room.store("ada", POSE)
    set_columns(room, submission_id, tries=1, started_at=ago(10))
    queue.process(room.sessions, submission_id)
    assert room.grades(submission_id) == []
    set_columns(room, submission_id, started_at=ago(31))
    queue.process(room.sessions, submission_id)
    assert room.grades(submission_id) == [("upload", 2)]


def test_a_grader_error_is_a_clear_failure_that_logs_nothing_of_the_file(room, monkeypatch, caplog):
    def quote_the_file(work):
        raise ValueError(work.uploads[0].data)

    monkeypatch.setattr(grading, "evaluate", quote_the_file)
    submission = room.submission(room.hand_in("ada", b"my private notes"))
    assert submission.state == State.FAILED
    assert "no attempt was used" in submission.message
    assert "quote_the_file" in caplog.text
    assert "private notes" not in caplog.text + submission.message


def test_a_reader_cannot_swallow_the_time_limit(room, monkeypatch):
    def catch_everything(work):
        for _ in range(10):
            with suppress(Exception):
                sum(range(10**7))

    monkeypatch.setattr(tries, "SLOW", replace(tries.SLOW, processor_seconds=0.05))
    monkeypatch.setattr(grading, "evaluate", catch_everything)
    assert "took over 0.05 seconds" in room.submission(room.hand_in("ada", BOTH)).message


def turns(room, limits=tries.QUICK):
    """Work through a queue, and return the submissions in the order in which they ended."""
    with room.sessions() as session:
        waiting = claims.waiting(session, limits, limit=100)
        for _ in waiting:
            queue.process_next(room.sessions, limits, "holder")
    ended = [one for one in map(room.submission, waiting) if one.finished_at]
    return [one.id for one in sorted(ended, key=lambda one: one.finished_at)]


def test_students_take_turns(room):
    a1, a2, a3 = [room.store("ada", BOTH, is_check=is_check) for is_check in (False, True, False)]
    b1, b2 = [room.store("bo", BOTH) for _ in range(2)]
    c1 = room.store("cy", BOTH)
    assert turns(room) == [a1, b1, c1, a2, b2, a3]


def test_a_student_whose_file_is_being_tried_lets_the_others_go_first(room):
    _, a2 = [room.store("ada", BOTH) for _ in range(2)]
    b1 = room.store("bo", BOTH)
    with room.sessions.begin() as session:
        claims.take_first(session, tries.QUICK, "a process that has not finished")
    assert turns(room) == [b1, a2]


def test_a_file_that_outlasts_its_quick_try_is_set_aside_with_its_fellows_and_loses_nothing(room, monkeypatch):
    evaluate = grading.evaluate
    monkeypatch.setattr(
        grading, "evaluate", lambda work: time.sleep(0.3 * (work.uploads[0].data == POSE)) or evaluate(work)
    )
    slow, fellow, other = room.store("ada", POSE), room.store("ada", BOTH), room.store("bo", BOTH)
    assert queue.process_next(room.sessions, replace(tries.QUICK, clock_seconds=0.05), "holder") == slow
    assert turns(room) == [other]
    assert turns(room, tries.SLOW) == [slow, fellow]
    assert (room.grades(slow), room.submission(slow).tries) == ([("upload", 2)], 1)


@pytest.mark.parametrize(
    ("step", "error"),
    [
        ("load_work", OperationalError("", None, Exception("disk I/O error"))),
        ("evaluate", OSError(errno.ENOMEM, "the isolated reader cannot be started")),
        ("record", InternalError("", None, Exception("read-only transaction"))),
        ("record", PoolTimeoutError()),
    ],
)
def test_an_outage_uses_no_try(room, monkeypatch, step, error):
    submission_id = room.store("ada", BOTH)
    with monkeypatch.context() as outage:
        outage.setattr(grading, step, Mock(side_effect=error))
        for _ in range(tries.MAX_TRIES + 1):
            with pytest.raises(type(error)):
                queue.process(room.sessions, submission_id)
    queue.process(room.sessions, submission_id)
    assert (room.grades(submission_id), room.submission(submission_id).tries) == ([("upload", 4)], 1)


@pytest.mark.parametrize(("lost_tries", "state"), [(9, State.GRADED), (10, State.FAILED)])
def test_tries_that_were_never_heard_of_again_count_only_in_the_end(room, lost_tries, state):
    submission_id = room.store("ada", BOTH)
    set_columns(room, submission_id, tries=lost_tries, started_at=ago(31))
    assert turns(room) == [submission_id]
    assert room.submission(submission_id).state == state


def test_grading_has_stalled_when_work_waits_and_nothing_ends(room):
    waiting = room.store("ada", BOTH, at=ago(3600))
    with room.sessions() as session:
        assert not queue.is_stalled(session)
        set_columns(room, waiting, stored_at=ago(40))
        assert queue.health(session, room.course_id).is_stalled
        finished = room.hand_in("bo", BOTH, is_check=True)
        assert not queue.is_stalled(session)
        set_columns(room, finished, finished_at=ago(40))
        assert queue.is_stalled(session)
        set_columns(room, waiting, is_slow=True, started_at=ago(15))
        assert not queue.is_stalled(session)


def test_health_counts_one_course_or_all(room):
    other = Classroom.create(room.sessions, "Other")
    set_columns(room, room.store("ada", BOTH), stored_at=ago(100))
    for seconds, state in ((1, State.GRADED), (3, State.GRADED), (8, State.FAILED)):
        start = ago(20)
        submission_id = room.store("ada", BOTH)
        set_columns(room, submission_id, state=state, stored_at=start, finished_at=start + timedelta(seconds=seconds))
    with room.sessions() as session:
        assert queue.health(session, other.course_id) == queue.QueueHealth(0, None, 0, None)
        for health in (queue.health(session), queue.health(session, room.course_id)):
            assert (health.waiting, health.failed, health.median_seconds) == (1, 1, 3)
            assert 100 <= health.oldest_wait_seconds < 200


def test_a_try_that_outlasts_its_lease_keeps_its_claim(room, monkeypatch):
    limits = replace(tries.QUICK, lease=timedelta(seconds=1.2), clock_seconds=60)
    evaluate, offered_to_others = grading.evaluate, []

    def wait_for_a_core(work):
        time.sleep(1.5)
        with room.sessions() as session:
            offered_to_others.extend(claims.waiting(session, limits, limit=10))
        return evaluate(work)

    monkeypatch.setattr(grading, "evaluate", wait_for_a_core)
    submission_id = room.store("ada", BOTH)
    queue.process_next(room.sessions, limits, "holder")
    assert (offered_to_others, room.grades(submission_id)) == ([], [("upload", 4)])
