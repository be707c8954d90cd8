"""How much one account may store, and how long free checks are kept."""

from datetime import timedelta

from sqlalchemy import bindparam, delete, func, select
from sqlalchemy.orm import Session

from grader.course.errors import CourseError
from grader.course.models.base import now
from grader.course.models.work import Submission, SubmittedFile
from grader.course.settings import Settings
from grader.course.storage.database import Sessions

# For one account in one homework. Checks are counted apart, so that they never stand in the way of handing in.
MAX_BYTES = 200_000_000
MAX_UPLOADS = 1000
# An upload of this size is taken even beyond MAX_BYTES, so that a student can still hand in the answers alone.
SMALL_BYTES = 100_000
CHECKS_KEPT = timedelta(days=14)

_DELETED_IN_A_ROUND = 50
_USED = (
    select(func.count(Submission.id.distinct()), func.coalesce(func.sum(SubmittedFile.size), 0))
    .join(Submission.files)
    .where(Submission.homework_id == bindparam("homework"), Submission.user_id == bindparam("user"))
    .where(Submission.is_check == bindparam("is_check"), ~Submission.is_excluded)
)
_EXPIRED = select(Submission.id).where(Submission.is_check == True, Submission.finished_at < bindparam("cutoff"))  # noqa: E712


def check_room(
    session: Session,
    homework_id: int,
    user_id: int,
    size: int,
    *,
    is_check: bool,
    advice: str = "Send only your answers",
) -> None:
    """Refuse an upload of `size` bytes that would take the account over its quota."""
    uploads, used = session.execute(_USED, {"homework": homework_id, "user": user_id, "is_check": is_check}).one()
    what = "free checks" if is_check else "submissions"
    if uploads >= MAX_UPLOADS:
        way_out = "You can still hand in." if is_check else "Ask your instructor to mark your work by hand."
        raise CourseError(f"You have reached the limit of {MAX_UPLOADS} {what} for this assignment. {way_out}")
    if size > SMALL_BYTES and used + size > MAX_BYTES:
        raise CourseError(
            f"Your {what} for this assignment would take over {MAX_BYTES // 10**6} MB. "
            f"{advice}: an upload of up to {SMALL_BYTES // 1000} kB is still accepted."
        )


def has_expired_checks(session: Session) -> bool:
    """Whether a free check has been kept for long enough."""
    return session.scalar(_EXPIRED.limit(1), {"cutoff": now() - CHECKS_KEPT}) is not None


def delete_expired_checks(sessions: Sessions, _settings: Settings) -> None:
    """Delete a few with their files. A short transaction keeps no upload waiting."""
    with sessions.begin() as session:
        expired = session.scalars(_EXPIRED.limit(_DELETED_IN_A_ROUND), {"cutoff": now() - CHECKS_KEPT}).all()
        session.execute(delete(SubmittedFile).where(SubmittedFile.submission_id.in_(expired)))
        session.execute(delete(Submission).where(Submission.id.in_(expired)))
