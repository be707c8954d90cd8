"""Reads a column's marks back from the LMS, to find those that it accepted but does not show.

Moodle flags a mark that a teacher types into its gradebook as overridden. It then accepts ours, and shows its own.
"""

from collections.abc import Mapping
from datetime import timedelta
from itertools import chain
from urllib.parse import urlsplit

from pydantic import TypeAdapter, ValidationError
from pylti1p3.exception import LtiServiceException
from sqlalchemy import Select, select, update
from sqlalchemy.orm import Session

from grader.course.errors import CourseError
from grader.course.http_client import GuardedHttp
from grader.course.lms.connection import RESULTS_SCOPE, LmsConnection, failure_in_words, registration_of
from grader.course.lms.messages import LmsResult
from grader.course.models import now
from grader.course.models.lms import Delivery, LmsActivity, LmsCourse, LmsMember, LmsPlatform, LmsScore
from grader.course.settings import Settings
from grader.course.storage.database import Sessions

# One reading then covers all the marks that were sent in this time.
_DELAY_AFTER_SENDING = timedelta(minutes=1)
_RETRY_AFTER = timedelta(hours=1)
# An LMS may round to two decimals.
_ROUNDING = 0.0051
_RESULT_LIST = "application/vnd.ims.lis.v2.resultcontainer+json"
_RESULTS = TypeAdapter(list[LmsResult])


def plan_after_sending(session: Session, activity_id: int) -> None:
    """Have an activity's column read back soon."""
    soon = now() + _DELAY_AFTER_SENDING
    is_later = LmsActivity.read_back_due_at.is_(None) | (LmsActivity.read_back_due_at > soon)
    session.execute(update(LmsActivity).where(LmsActivity.id == activity_id, is_later).values(read_back_due_at=soon))


def plan_for_course(session: Session, course_id: int) -> None:
    """Have all of a course's columns read back at once."""
    has_column = (LmsActivity.course_id == course_id, LmsActivity.column_url != "")
    session.execute(update(LmsActivity).where(*has_column).values(read_back_due_at=now()))


def _due() -> Select[LmsActivity, LmsPlatform]:
    return (
        select(LmsActivity, LmsPlatform)
        .join(LmsCourse, LmsCourse.course_id == LmsActivity.course_id)
        .join(LmsPlatform, LmsPlatform.id == LmsCourse.platform_id)
        .where(LmsActivity.read_back_due_at <= now(), LmsPlatform.paused_until <= now())
        .order_by(LmsActivity.read_back_due_at)
        .limit(1)
    )


def is_due(session: Session) -> bool:
    """Whether a column waits to be read back."""
    return session.execute(_due()).first() is not None


def read_next(sessions: Sessions, settings: Settings) -> None:
    """Read back the column that has been due for longest, if there is one."""
    with sessions.begin() as session:
        due = session.execute(_due()).first()
        if due is None:
            return
        activity, platform = due
        # Booked as a failure until it is done, so that a reading which kills its worker is put off too.
        activity.read_back_due_at = now() + _RETRY_AFTER
        registration = registration_of(session, platform)
    outcome: dict[str, object] = {"read_back_due_at": None, "read_back_problem": ""}
    try:
        with GuardedHttp(settings) as http:
            results = _fetch_results(LmsConnection(registration, http), activity.column_url)
    except (CourseError, LtiServiceException, ValidationError) as error:
        results, outcome = None, {"read_back_problem": failure_in_words(error)}
    with sessions.begin() as session:
        if results is not None:
            _compare(session, activity.id, results)
        session.execute(update(LmsActivity).where(LmsActivity.id == activity.id).values(outcome))


def _fetch_results(connection: LmsConnection, column_url: str) -> dict[str, LmsResult]:
    column = urlsplit(column_url)
    url = column._replace(path=f"{column.path.rstrip('/')}/results").geturl()
    pages = connection.all_pages(RESULTS_SCOPE, url, _RESULT_LIST)
    return {result.subject: result for result in chain.from_iterable(map(_RESULTS.validate_python, pages))}


def _compare(session: Session, activity_id: int, results: Mapping[str, LmsResult]) -> None:
    accepted = (LmsScore.activity_id == activity_id, LmsScore.delivery.in_([Delivery.SENT, Delivery.DIFFERS]))
    for row, subject in session.execute(select(LmsScore, LmsMember.subject).join(LmsMember).where(*accepted)).all():
        difference = _difference(row, results.get(subject))
        if difference != row.reason:
            # A mark that has changed meanwhile stays queued.
            unchanged = update(LmsScore).filter_by(id=row.id, revision=row.revision)
            session.execute(
                unchanged.values(delivery=Delivery.DIFFERS if difference else Delivery.SENT, reason=difference)
            )


def _difference(row: LmsScore, result: LmsResult | None) -> str:
    """What the LMS shows, if that is not our mark. It may have scaled the mark to its own maximum."""
    if result is None or result.score is None:
        return "" if row.score is None else "The LMS shows no mark."
    if row.score is not None:
        scale = result.out_of / row.max_score if row.max_score else 1.0
        if abs(result.score - row.score * scale) <= _ROUNDING:
            return ""
    return f"The LMS shows {result.score:g} / {result.out_of:g}."
