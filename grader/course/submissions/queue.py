"""The queue as the database knows it: taking a submission through grading once, and how well that is going."""

import logging
import statistics
import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import bindparam, exists, func, select, true
from sqlalchemy.orm import Session, joinedload

from grader.course import locks
from grader.course.marks.storing import Cause, store_marks
from grader.course.models import Homework, State, Submission, now
from grader.course.storage import postgres
from grader.course.storage.database import STORAGE_ERRORS, Sessions, engine_of
from grader.course.submissions import by_staff, claims, grading, tries

_log = logging.getLogger(__name__)
_STALLED_AFTER = timedelta(seconds=30)
_RECENT = 100
_ADVICE = (
    "Your files are stored and no attempt was used. Try a smaller file with only your answers, or tell your instructor."
)
_WITH_HOMEWORK = (
    select(Submission)
    .where(Submission.id == bindparam("submission"))
    .options(joinedload(Submission.homework, innerjoin=True))
    .execution_options(populate_existing=True)
)


@dataclass(frozen=True)
class QueueHealth:
    """What the dashboards and the metrics say of the queue."""

    waiting: int
    oldest_wait_seconds: float | None
    failed: int
    # From receipt to result, over the latest uploads.
    median_seconds: float | None
    is_stalled: bool = False


def health(session: Session, course_id: int | None = None) -> QueueHealth:
    """The figures of one course or, by default, of all."""
    in_course = Submission.homework_id.in_(select(Homework.id).where(Homework.course_id == course_id))
    scope = true() if course_id is None else in_course
    waiting, oldest = session.execute(
        select(func.count(), func.min(Submission.stored_at)).where(scope, Submission.state == State.QUEUED)
    ).one()
    has_failed = (Submission.state == State.FAILED) & ~Submission.is_excluded
    failed = session.scalars(select(func.count()).where(scope, has_failed)).one()
    recent = select(Submission.stored_at, Submission.finished_at).where(scope).order_by(Submission.id.desc())
    waits = [(end - start).total_seconds() for start, end in session.execute(recent.limit(_RECENT)) if end]
    return QueueHealth(
        waiting=waiting,
        oldest_wait_seconds=max(0.0, (now() - oldest).total_seconds()) if waiting else None,
        failed=failed,
        median_seconds=statistics.median(waits) if waits else None,
        is_stalled=waiting > 0 and is_stalled(session),
    )


def is_stalled(session: Session) -> bool:
    """Whether work has waited for half a minute, in which nothing was finished and no slow file was begun."""
    since = now() - _STALLED_AFTER
    is_queued = Submission.state == State.QUEUED
    has_waited = exists().where(is_queued, Submission.stored_at < since)
    slow_one_begun = exists().where(is_queued, Submission.is_slow, Submission.started_at > since)
    # Naming both values of `is_check` lets the database use its index.
    one_finished = exists().where(Submission.is_check.in_((False, True)), Submission.finished_at > since)
    return bool(session.scalar(select(has_waited & ~slow_one_begun & ~one_finished)))


def process(sessions: Sessions, submission_id: int) -> None:
    """Grade this submission in this process, unless it is finished or another process has claimed it."""
    with sessions() as session:
        claim = claims.take(session, submission_id, holder=uuid.uuid4().hex)
        if claim:
            _try(session, claim, tries.SLOW)


def process_next(sessions: Sessions, limits: tries.TimeLimits, holder: str) -> int | None:
    """Give a try to the submission whose turn it is. Returns its id if it had to be set aside for the slow queue."""
    # On one connection, since the pool tests a connection each time that it lends it.
    with engine_of(sessions).connect() as connection, sessions(bind=connection) as session:
        claim = claims.take_first(session, limits, holder)
        if claim is None or _try(session, claim, limits):
            return None
        claims.set_aside(session, claim)
        session.commit()
        return claim.submission_id


def _try(session: Session, claim: claims.Claim, limits: tries.TimeLimits) -> bool:
    """Returns whether the submission is finished: graded, unreadable or failed."""
    try:
        return _grade_or_fail(session, claim, limits)
    except (*STORAGE_ERRORS, OSError):
        # If this fails too, the claim runs out by itself.
        with suppress(*STORAGE_ERRORS):
            session.rollback()
            claims.give_back(session, claim)
            session.commit()
        raise


def _grade_or_fail(session: Session, claim: claims.Claim, limits: tries.TimeLimits) -> bool:
    session.commit()  # before the files are opened, so that a try which kills the process is known
    submission = session.scalar(_WITH_HOMEWORK, {"submission": claim.submission_id})
    if submission is None:
        return True  # its student was erased, or its zip discarded
    cause = tries.why_give_up(claim.tries, claim.crashes)
    if cause is None:
        try:
            while True:
                outcome = _evaluate(session, claim, submission, limits)
                with postgres.patience(limits.patience_seconds):
                    if _finish(session, claim, submission, outcome):
                        return True
                _log.info("Grading again: the assignment or its student changed meanwhile")
        except (Exception, tries.OutOfTime) as error:
            if tries.is_outage(error):
                raise
            if isinstance(error, tries.OutOfTime) and not limits.is_slow:
                return False
            session.rollback()
            cause = tries.report_failure(claim.submission_id, error)
    failure = grading.Outcome(State.FAILED, submission.homework.version, message=f"{cause} {_ADVICE}")
    _finish(session, claim, submission, failure)
    return True


def _evaluate(
    session: Session, claim: claims.Claim, submission: Submission, limits: tries.TimeLimits
) -> grading.Outcome:
    work = grading.load_work(session, submission)
    session.commit()  # no lock is held while the files are read
    with tries.time_limit(limits, lambda: claims.renew(session, claim)):
        return grading.evaluate(work)


def _finish(session: Session, claim: claims.Claim, submission: Submission, outcome: grading.Outcome) -> bool:
    """Record the outcome and store the mark. False if the outcome is out of date, and nothing was recorded."""
    graded_for = submission.user_id
    locks.share_course(session, submission.homework.course_id)
    if session.scalar(_WITH_HOMEWORK, {"submission": submission.id}) is None:
        session.commit()
        return True  # its student was erased meanwhile, or its zip discarded
    is_current = (submission.user_id, submission.homework.version) == (graded_for, outcome.version)
    if not is_current and outcome.state is not State.FAILED:
        session.commit()
        return False
    locks.lock_student(session, submission.user_id)
    is_recorded = grading.record(session, submission, outcome)
    if is_recorded and not (submission.is_check or submission.is_excluded):
        _store_mark(session, submission)
    claims.end_turn(session, claim)
    session.commit()
    if is_recorded:
        seconds = round((now() - submission.stored_at).total_seconds(), 3)
        fields = {"submission": submission.id, "state": outcome.state, "tries": claim.tries, "seconds": seconds}
        level = logging.ERROR if outcome.state is State.FAILED else logging.INFO
        _log.log(level, "Finished", extra={"fields": fields})
    return True


def _store_mark(session: Session, submission: Submission) -> None:
    if submission.action_id:
        by_staff.store_mark_after_grading(session, submission)
    else:
        store_marks(session, [submission.homework], [submission.user_id], Cause("Handed in", submission.user_id))
