"""Brings work into a regrade that was graded after the regrade began, so that a change of version leaves none behind.

Hold the course's lock. No submission is finished meanwhile, and one that is finished later meets the version then in
force: see `submissions.queue`.
"""

import math
import time
from collections.abc import Sequence

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from grader.course.models import Submission
from grader.course.models.regrades import Regrade, RegradeItem, RegradePart, Stage
from grader.course.regrades import examining, runs
from grader.course.regrades.cases import Cases
from grader.course.submissions import tries

_LOADED_AT_ONCE = 200


def catch_up(session: Session, regrade: Regrade, parts: Sequence[RegradePart], seconds_for_files: float) -> bool:
    """Add the newer work and grade it: for Apply or, if the regrade is applied, for Undo. False if some is left.

    Stored verdicts are always scored again. Files are opened for at most `seconds_for_files`, since the lock is held.
    """
    is_for_undo = regrade.stage == Stage.APPLIED
    in_an_edit = Submission.homework_id.in_([part.homework_id for part in parts if part.is_edit])
    own = (RegradeItem.regrade_id == regrade.id, RegradeItem.is_for_undo == is_for_undo)
    regraded_since = exists().where(runs.ITEM_SUBMISSION, in_an_edit, runs.WAS_REGRADED_SINCE)
    if any(part.is_edit for part in parts):
        session.execute(delete(RegradeItem).where(*own, regraded_since), execution_options=runs.NO_SYNC)
        runs.add_newer_items(session, regrade, in_an_edit, is_for_undo=is_for_undo)

    limits = tries.SLOW if seconds_for_files == math.inf else tries.QUICK
    allowance = examining.Allowance(limits, time.monotonic() + seconds_for_files) if seconds_for_files else None
    unfinished = select(RegradeItem.id).where(*own, RegradeItem.result.in_(runs.UNFINISHED))
    item_ids = session.scalars(unfinished.order_by(RegradeItem.id)).all()
    for first in range(0, len(item_ids), _LOADED_AT_ONCE):
        cases = Cases(session, item_ids[first : first + _LOADED_AT_ONCE])
        examining.store(session, [found for case in cases if (found := examining.examine(cases, case, allowance))])
    return session.scalar(unfinished.limit(1)) is None
