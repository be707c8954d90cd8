"""Working through a regrade in short batches, which any number of processes may claim side by side.

As with uploads, an item that outlasts its quick try is set aside as slow. So are those of a process that died. Slow
items are taken one at a time, so a file that kills the grader fails alone.
"""

import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import ColumnElement, bindparam, exists, select, update
from sqlalchemy.orm import Session

from grader.course.models import now
from grader.course.models.regrades import Regrade, RegradeItem, Result, Stage
from grader.course.regrades.cases import Case, Cases
from grader.course.regrades.findings import Finding, compare
from grader.course.regrades.runs import UNFINISHED
from grader.course.storage.database import STORAGE_ERRORS, Sessions
from grader.course.submissions import grading, stored_verdicts, tries
from grader.marking import Verdicts

_BATCH_SIZE = 80
# A batch hands back what is left after this long, since an upload may be waiting for its process.
_BATCH_SECONDS = 0.9
_NO_SYNC = {"synchronize_session": False}
_IS_CLAIMED = RegradeItem.result == Result.CLAIMED


@dataclass(frozen=True)
class Batch:
    """The items that one process holds."""

    regrade_id: int
    holder: str
    limits: tries.TimeLimits
    item_ids: Sequence[int]


def _is_pending(limits: tries.TimeLimits) -> ColumnElement[bool]:
    return (RegradeItem.result == Result.PENDING) & (RegradeItem.is_slow == limits.is_slow)


def _is_abandoned(limits: tries.TimeLimits) -> ColumnElement[bool]:
    return _IS_CLAIMED & (RegradeItem.is_slow == limits.is_slow) & (RegradeItem.claimed_at < now() - limits.lease)


def waiting(session: Session, limits: tries.TimeLimits) -> Sequence[int]:
    """The regrades that have something to claim in this queue, or only the finish left to note."""
    own = exists().where(RegradeItem.regrade_id == Regrade.id)
    is_done = ~own.where(RegradeItem.result.in_(UNFINISHED))
    has_work = own.where(_is_pending(limits)) | own.where(_is_abandoned(limits)) | is_done
    return session.scalars(select(Regrade.id).where(Regrade.stage == Stage.RUNNING, has_work)).all()


def claim(
    sessions: Sessions, regrade_id: int, *, holder: str, queues: Sequence[tries.TimeLimits] = (tries.SLOW, tries.QUICK)
) -> Batch | None:
    """The next items to work on, from the first queue that has any, or None if there are none just now."""
    with sessions.begin() as session:
        if session.scalar(select(Regrade.stage).where(Regrade.id == regrade_id)) != Stage.RUNNING:
            return None
        _hand_back(session, regrade_id, _is_abandoned(tries.QUICK) | _is_abandoned(tries.SLOW), is_slow=True)
        for limits in queues:
            item_ids = _take(session, regrade_id, holder, limits)
            if item_ids:
                return Batch(regrade_id, holder, limits, item_ids)
        _finish_if_done(session, regrade_id)
        return None


def _take(session: Session, regrade_id: int, holder: str, limits: tries.TimeLimits) -> Sequence[int]:
    free = (
        select(RegradeItem.id)
        .where(RegradeItem.regrade_id == regrade_id, _is_pending(limits))
        .order_by(RegradeItem.id)
        .limit(1 if limits.is_slow else _BATCH_SIZE)
        .with_for_update(skip_locked=True)
        # Otherwise PostgreSQL may run the query again for each row, and take more than the limit.
        .cte(nesting=True)
        .prefix_with("MATERIALIZED", dialect="postgresql")
    )
    taking = update(RegradeItem).where(RegradeItem.id.in_(select(free.c.id))).returning(RegradeItem.id)
    claimed = taking.values(result=Result.CLAIMED, holder=holder, claimed_at=now(), tries=RegradeItem.tries + 1)
    return session.scalars(claimed, execution_options=_NO_SYNC).all()


def _hand_back(session: Session, regrade_id: int, which: ColumnElement[bool], **values: Any) -> None:
    # Rows that another process has locked are in its care.
    held = select(RegradeItem.id).where(RegradeItem.regrade_id == regrade_id, _IS_CLAIMED, which)
    freed = update(RegradeItem).where(RegradeItem.id.in_(held.with_for_update(skip_locked=True)))
    session.execute(freed.values(result=Result.PENDING, **values), execution_options=_NO_SYNC)


def release(session: Session, regrade_id: int, holders: Collection[str]) -> None:
    """Hand back what these processes hold and have not finished, without counting the try."""
    _hand_back(session, regrade_id, RegradeItem.holder.in_(holders), tries=RegradeItem.tries - 1)


def note_crash(session: Session, regrade_id: int, holder: str) -> None:
    """The holder's process has died. That counts against the items that it held."""
    _hand_back(session, regrade_id, RegradeItem.holder == holder, is_slow=True, crashes=RegradeItem.crashes + 1)


def _finish_if_done(session: Session, regrade_id: int) -> None:
    left = exists().where(RegradeItem.regrade_id == regrade_id, RegradeItem.result.in_(UNFINISHED))
    done = update(Regrade).where(Regrade.id == regrade_id, Regrade.stage == Stage.RUNNING, ~left)
    session.execute(done.values(stage=Stage.READY), execution_options=_NO_SYNC)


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
        _finish_if_done(session, batch.regrade_id)
        session.commit()


def _note_findings(session: Session, batch: Batch) -> None:
    deadline = time.monotonic() + _BATCH_SECONDS
    cases = Cases(session, batch.item_ids)
    rows, new_verdicts = [], {}
    for case in cases:
        finding, verdicts = _examine(session, cases, case, batch)
        rows.append({"item": case.item_id, **finding._asdict()})
        if verdicts:
            new_verdicts[case.submission_id] = verdicts
        if time.monotonic() > deadline:
            break
    if rows:
        still_held = (RegradeItem.id == bindparam("item"), _IS_CLAIMED, RegradeItem.holder == batch.holder)
        session.connection().execute(update(RegradeItem).where(*still_held), rows)
    stored_verdicts.keep(session, new_verdicts)
    if len(rows) < len(batch.item_ids):
        release(session, batch.regrade_id, [batch.holder])
    session.commit()


def _examine(session: Session, cases: Cases, case: Case, batch: Batch) -> tuple[Finding, Verdicts | None]:
    """What the item would get, and its verdicts if any had to be judged."""
    cause = tries.why_give_up(case.tries, case.crashes)
    if cause:
        return Finding(Result.FAILED, reason=cause), None
    try:
        outcome = _outcome(session, cases, case, batch)
        return compare(case, outcome), outcome.new_verdicts
    except (Exception, tries.OutOfTime) as error:
        if tries.is_outage(error):
            raise
        if isinstance(error, tries.OutOfTime) and not batch.limits.is_slow:
            return Finding(Result.PENDING, is_slow=True), None
        session.rollback()
        return Finding(Result.FAILED, reason=tries.report_failure(case.submission_id, error)), None


def _outcome(session: Session, cases: Cases, case: Case, batch: Batch) -> grading.Outcome:
    work = cases.work_without_files(case)
    rescored = grading.rescore(work)
    if rescored:
        return rescored
    work = replace(work, uploads=cases.uploads(case))
    with tries.time_limit(batch.limits, lambda: _renew(session, batch)):
        return grading.evaluate(work)


def _renew(session: Session, batch: Batch) -> None:
    """Say that the batch's holder is still at work, so that no other process takes its items over."""
    held = (RegradeItem.id.in_(batch.item_ids), _IS_CLAIMED, RegradeItem.holder == batch.holder)
    try:
        session.execute(update(RegradeItem).where(*held).values(claimed_at=now()), execution_options=_NO_SYNC)
        session.commit()
    except STORAGE_ERRORS:
        session.rollback()
