"""Working through a regrade in short batches, which any number of processes may claim side by side.

As with uploads, an item that outlasts its quick try is set aside as slow. So are those of a process that died. Slow
items are taken one at a time, so a file that kills the grader fails alone.
"""

import math
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, exists, select, update
from sqlalchemy.orm import Session

from grader.course.errors import CourseError
from grader.course.models import now
from grader.course.models.regrades import Regrade, RegradeItem, Result, Stage
from grader.course.regrades import applying, changed_numbers, examining, runs
from grader.course.regrades.cases import Cases
from grader.course.regrades.runs import NO_SYNC
from grader.course.storage.database import STORAGE_ERRORS, Sessions
from grader.course.submissions import tries

_BATCH_SIZE = 80
_LARGEST_BATCH_SIZE = 400
# A batch hands back what is left after this long, since an upload may be waiting for its process.
_BATCH_SECONDS = 0.9
_IS_CLAIMED = RegradeItem.result == Result.CLAIMED


@dataclass(frozen=True)
class Batch:
    """The items that one process holds. With none, all are graded and only the finish is left."""

    regrade_id: int
    holder: str
    limits: tries.TimeLimits
    item_ids: Sequence[int]


def _is_pending(limits: tries.TimeLimits) -> ColumnElement[bool]:
    return (RegradeItem.result == Result.PENDING) & (RegradeItem.is_slow == limits.is_slow)


def _is_abandoned(limits: tries.TimeLimits) -> ColumnElement[bool]:
    return _IS_CLAIMED & (RegradeItem.is_slow == limits.is_slow) & (RegradeItem.claimed_at < now() - limits.lease)


def waiting(session: Session, limits: tries.TimeLimits) -> Sequence[int]:
    """The regrades that have something to claim in this queue, or only the finish left."""
    own = exists().where(RegradeItem.regrade_id == Regrade.id)
    has_work = own.where(_is_pending(limits)) | own.where(_is_abandoned(limits)) | ~runs.HAS_UNFINISHED_ITEMS
    return session.scalars(select(Regrade.id).where(runs.IS_BUSY, has_work)).all()


def claim(
    sessions: Sessions,
    regrade_id: int,
    *,
    holder: str,
    queues: Sequence[tries.TimeLimits] = (tries.SLOW, tries.QUICK),
    size: int | None = None,
) -> Batch | None:
    """The next work, from the first queue that has any, or None if there is none just now."""
    with sessions.begin() as session:
        if not runs.is_busy(session, regrade_id):
            return None
        _hand_back(session, regrade_id, _is_abandoned(tries.QUICK) | _is_abandoned(tries.SLOW), is_slow=True)
        for limits in queues:
            item_ids = _take(session, regrade_id, holder, limits, size or _BATCH_SIZE)
            if item_ids:
                return Batch(regrade_id, holder, limits, item_ids)
        is_graded = not session.scalar(select(runs.HAS_UNFINISHED_ITEMS).where(Regrade.id == regrade_id))
        return Batch(regrade_id, holder, queues[-1], ()) if is_graded else None


def next_size(last: Batch, seconds: float) -> int:
    """How many items to claim after a batch that took so long. Where they go quickly, claiming is much of the work."""
    if seconds > _BATCH_SECONDS * 2 / 3:
        return _BATCH_SIZE
    growth = 2 if seconds < _BATCH_SECONDS / 3 else 1
    return max(_BATCH_SIZE, min(growth * len(last.item_ids), _LARGEST_BATCH_SIZE))


def _take(session: Session, regrade_id: int, holder: str, limits: tries.TimeLimits, size: int) -> Sequence[int]:
    free = (
        select(RegradeItem.id)
        .where(RegradeItem.regrade_id == regrade_id, _is_pending(limits))
        .order_by(RegradeItem.id)
        .limit(1 if limits.is_slow else size)
        .with_for_update(skip_locked=True)
        # Otherwise PostgreSQL may run the query again for each row, and take more than the limit.
        .cte(nesting=True)
        .prefix_with("MATERIALIZED", dialect="postgresql")
    )
    taking = update(RegradeItem).where(RegradeItem.id.in_(select(free.c.id))).returning(RegradeItem.id)
    claimed = taking.values(result=Result.CLAIMED, holder=holder, claimed_at=now(), tries=RegradeItem.tries + 1)
    return session.scalars(claimed, execution_options=NO_SYNC).all()


def _hand_back(session: Session, regrade_id: int, which: ColumnElement[bool], **values: Any) -> None:
    # Rows that another process has locked are in its care.
    held = select(RegradeItem.id).where(RegradeItem.regrade_id == regrade_id, _IS_CLAIMED, which)
    freed = update(RegradeItem).where(RegradeItem.id.in_(held.with_for_update(skip_locked=True)))
    session.execute(freed.values(result=Result.PENDING, **values), execution_options=NO_SYNC)


def release(session: Session, regrade_id: int, holders: Collection[str]) -> None:
    """Hand back what these processes hold and have not finished, without counting the try."""
    _hand_back(session, regrade_id, RegradeItem.holder.in_(holders), tries=RegradeItem.tries - 1)


def note_crash(session: Session, regrade_id: int, holder: str) -> None:
    """The holder's process has died. That counts against the items that it held."""
    _hand_back(session, regrade_id, RegradeItem.holder == holder, is_slow=True, crashes=RegradeItem.crashes + 1)


def work_through(sessions: Sessions, batch: Batch) -> None:
    """Note what each item would get, and hand back those for which there was no time."""
    with sessions() as session:
        try:
            _note_findings(session, batch)
        except (*STORAGE_ERRORS, OSError):
            # If this fails too, the claim runs out by itself.
            with suppress(*STORAGE_ERRORS):
                session.rollback()
                release(session, batch.regrade_id, [batch.holder])
                session.commit()
            raise
        # In a transaction of its own, so that the last of two parallel batches sees the other's results.
        _finish_if_graded(session, batch.regrade_id)
        session.commit()


def _note_findings(session: Session, batch: Batch) -> None:
    deadline = time.monotonic() + _BATCH_SECONDS
    allowance = examining.Allowance(batch.limits, math.inf, lambda: _renew(session, batch))
    cases, examined = Cases(session, batch.item_ids), []
    for case in cases:
        if found := examining.examine(cases, case, allowance):
            examined.append(found)
        if time.monotonic() > deadline:
            break
    examining.store(session, examined, _IS_CLAIMED, RegradeItem.holder == batch.holder)
    if len(examined) < len(batch.item_ids):
        release(session, batch.regrade_id, [batch.holder])
    session.commit()


def _finish_if_graded(session: Session, regrade_id: int) -> None:
    """Once every item is graded: try the students' numbers, and then do what staff have asked for or wait for them."""
    is_graded = (Regrade.id == regrade_id, ~runs.HAS_UNFINISHED_ITEMS)
    regrade = session.scalar(select(Regrade).where(*is_graded, runs.IS_BUSY))
    if regrade is None:
        return
    if regrade.decision:
        try:
            applying.carry_out_decision(session, regrade)
            return
        except CourseError:
            # Something has changed since the button was pressed. The regrade's page will say what.
            session.rollback()
            regrade.decision = None
            session.commit()
    if part := changed_numbers.untried_part(session, regrade_id):
        changed_numbers.try_some(session, part, _BATCH_SECONDS)
    if changed_numbers.untried_part(session, regrade_id) is None:
        undecided = update(Regrade).where(*is_graded, Regrade.stage == Stage.RUNNING, Regrade.decision.is_(None))
        session.execute(undecided.values(stage=Stage.READY), execution_options=NO_SYNC)


def _renew(session: Session, batch: Batch) -> None:
    """Say that the batch's holder is still at work, so that no other process takes its items over."""
    held = (RegradeItem.id.in_(batch.item_ids), _IS_CLAIMED, RegradeItem.holder == batch.holder)
    try:
        session.execute(update(RegradeItem).where(*held).values(claimed_at=now()), execution_options=NO_SYNC)
        session.commit()
    except STORAGE_ERRORS:
        session.rollback()
