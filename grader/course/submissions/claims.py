"""Whose turn it is: the order of the waiting submissions, and a process's hold on one.

Students take turns. While one of a student's files is being tried, everyone else goes first. When the try ends,
whatever else that student has waiting goes to the back of the queue.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, Update, bindparam, select, update
from sqlalchemy.orm import Session, aliased

from grader.course.models.base import now
from grader.course.models.work import State, Submission
from grader.course.storage.database import STORAGE_ERRORS
from grader.course.submissions.tries import SLOW, TimeLimits


class Claim(NamedTuple):
    """One process's hold on a submission, for one try."""

    submission_id: int
    user_id: int
    holder: str
    tries: int
    crashes: int


def _taking(which: ColumnElement[bool]) -> Update:
    taken = update(Submission).where(which)
    taken = taken.values(tries=Submission.tries + 1, started_at=bindparam("moment"), holder=bindparam("new_holder"))
    return taken.returning(Submission.id, Submission.user_id, Submission.holder, Submission.tries, Submission.crashes)


# These run for every upload, so they are built once.
_IS_QUEUED = Submission.state == State.QUEUED
_IS_FREE = Submission.started_at.is_(None) | (Submission.started_at < bindparam("lease_began"))
_held = aliased(Submission)
_HAVING_THEIR_TURN = select(_held.user_id).where(
    _held.state == State.QUEUED, _held.is_slow == bindparam("slow"), _held.started_at >= bindparam("lease_began")
)
_QUEUE = (
    select(Submission.id)
    .where(_IS_QUEUED, _IS_FREE, Submission.is_slow == bindparam("slow"))
    .order_by(Submission.user_id.in_(_HAVING_THEIR_TURN), Submission.queued_at, Submission.id)
)
_TAKE_FIRST = _taking(Submission.id == _QUEUE.limit(1).with_for_update(skip_locked=True).scalar_subquery())
_TAKE_GIVEN = _taking((Submission.id == bindparam("given")) & _IS_QUEUED & _IS_FREE)
# Skipping locked rows keeps two workers from a deadlock.
_STUDENTS_WAITING = (
    select(Submission.id)
    .where(_IS_QUEUED, Submission.user_id == bindparam("student"), Submission.started_at.is_(None))
    .with_for_update(skip_locked=True)
)
_TO_THE_BACK = update(Submission).where(Submission.id.in_(_STUDENTS_WAITING)).values(queued_at=bindparam("moment"))


def _queue_of(limits: TimeLimits) -> dict[str, bool | datetime]:
    return {"slow": limits.is_slow, "lease_began": now() - limits.lease}


def waiting(session: Session, limits: TimeLimits, *, limit: int) -> Sequence[int]:
    """The first submissions in the queue, of those that no process has claimed."""
    return session.scalars(_QUEUE.limit(limit), _queue_of(limits)).all()


def take_first(session: Session, limits: TimeLimits, holder: str) -> Claim | None:
    """Claim the submission whose turn it is."""
    return _take(session, _TAKE_FIRST, holder, **_queue_of(limits))


def take(session: Session, submission_id: int, holder: str) -> Claim | None:
    """Claim a submission out of turn, unless it has ended or another process has claimed it."""
    return _take(session, _TAKE_GIVEN, holder, given=submission_id, lease_began=now() - SLOW.lease)


def _take(session: Session, statement: Update, holder: str, **values: object) -> Claim | None:
    row = session.connection().execute(statement, {"moment": now(), "new_holder": holder, **values}).first()
    return Claim._make(row) if row else None


def end_turn(session: Session, claim: Claim) -> None:
    """Let other students go before this one's further submissions."""
    session.connection().execute(_TO_THE_BACK, {"student": claim.user_id, "moment": now()})


def give_back(session: Session, claim: Claim) -> None:
    """Put the submission at the back of its queue. The try is not counted, even if its claim has run out meanwhile."""
    session.execute(update(Submission).filter_by(id=claim.submission_id).values(tries=Submission.tries - 1))
    session.execute(_while_held(claim).values(started_at=None, holder=None, queued_at=now()))


def renew(session: Session, claim: Claim) -> None:
    """Say that the holder is still at work, so that no other process takes the submission over. It commits."""
    try:
        session.execute(_while_held(claim).values(started_at=now()))
        session.commit()
    except STORAGE_ERRORS:
        session.rollback()  # the next renewal may get through


def _while_held(claim: Claim) -> Update:
    return update(Submission).filter_by(id=claim.submission_id, holder=claim.holder)


def set_aside(session: Session, claim: Claim) -> None:
    """Move the submission to the slow queue, with the student's other waiting ones, which are likely as slow."""
    give_back(session, claim)
    session.connection().execute(_TO_THE_BACK.values(is_slow=True), {"student": claim.user_id, "moment": now()})


def note_crash(session: Session, holder: str) -> None:
    """The holder's process has died. That counts against its files, whose next try will not be in anybody's way."""
    held = update(Submission).where(_IS_QUEUED, Submission.holder == holder)
    freed = held.values(crashes=Submission.crashes + 1, is_slow=True, started_at=None, holder=None, queued_at=now())
    session.execute(freed)
