"""Which grades come from an older grader than the one that is installed."""

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from grader import marking
from grader.course.models import GRADE_STANDS, Grade, Submission
from grader.course.models.regrades import Regrade, RegradeItem, Stage
from grader.course.regrades.runs import ITEM_SUBMISSION


def count(session: Session, homework_id: int) -> int:
    """How many grades of a homework come from an older grader, apart from those that staff kept in a regrade."""
    was_regraded = exists().where(
        ITEM_SUBMISSION,
        RegradeItem.regrade_id == Regrade.id,
        Regrade.stage == Stage.APPLIED,
        Regrade.grader_version == marking.GRADER_VERSION,
    )
    standing = select(func.count()).join_from(Submission, Grade, GRADE_STANDS)
    older = standing.where(Submission.homework_id == homework_id, Grade.grader_version != marking.GRADER_VERSION)
    return session.scalars(older.where(~was_regraded)).one()
