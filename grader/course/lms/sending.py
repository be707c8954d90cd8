"""Sends the marks in the outbox, one request at a time, until the LMS has taken each.

Every request for a student is stamped later than the one before, and the stamp is committed first. A platform
ignores an older stamp, so a request that is delayed on its way can never replace a newer mark.
"""

import time
from collections.abc import Mapping
from datetime import datetime, timedelta
from http import HTTPStatus

import requests
from pydantic import ValidationError
from pylti1p3.assignments_grades import AssignmentsGradesService
from pylti1p3.exception import LtiServiceException
from pylti1p3.grade import Grade
from sqlalchemy import Select, select, update
from sqlalchemy.orm import Session

from grader.course.http_client import GuardedHttp, Unreachable
from grader.course.lms import activities, outbox, reading_back
from grader.course.lms.connection import (
    COLUMNS_SCOPE,
    SCORE_SCOPE,
    LmsConnection,
    NotPermitted,
    answer_in_words,
    registration_of,
)
from grader.course.lms.messages import LineItem
from grader.course.models import now
from grader.course.models.lms import Delivery, LmsActivity, LmsCourse, LmsMember, LmsPlatform, LmsScore
from grader.course.settings import Settings
from grader.course.storage.database import Sessions

ROUND_SECONDS = 5
# Moodle compares timestamps in whole seconds.
STAMP_GAP = timedelta(seconds=1)
FIRST_RETRY = timedelta(seconds=2)
_LONGEST_PAUSE = timedelta(minutes=5)
_LONGEST_RETRY = timedelta(hours=1)
# A refusal may heal by itself, as when an assignment is published in Canvas. These tries span ten days.
_FIRST_RETRY_OF_REFUSAL = timedelta(minutes=15)
_TRIES_OF_REFUSAL = 10
_PLATFORM_IS_DOWN = (429, 502, 503, 504)
_WORTH_ANOTHER_TRY = (401, 408, 409)
_COLUMN = "application/vnd.ims.lis.v2.lineitem+json"


def _due() -> Select[LmsScore, LmsPlatform]:
    is_reconciled = (LmsActivity.homework_id.is_not(None), LmsActivity.review_due_at > now())
    return (
        select(LmsScore, LmsPlatform)
        .join(LmsActivity, LmsActivity.id == LmsScore.activity_id)
        .join(LmsMember, LmsMember.id == LmsScore.member_id)
        .join(LmsCourse, LmsCourse.course_id == LmsActivity.course_id)
        .join(LmsPlatform, LmsPlatform.id == LmsCourse.platform_id)
        .where(LmsScore.next_try_at <= now(), LmsPlatform.paused_until <= now())
        .where(*is_reconciled, outbox.MEMBER_IS_STUDENT)
        .order_by(LmsScore.next_try_at)
        .limit(1)
    )


def is_due(session: Session) -> bool:
    """Whether a mark waits for no retry."""
    return session.execute(_due()).first() is not None


def send_some(sessions: Sessions, settings: Settings) -> None:
    """Send for a few seconds, or until nothing is due."""
    deadline = time.monotonic() + ROUND_SECONDS
    checked_activity_ids: set[int] = set()
    with GuardedHttp(settings) as http:
        while _send_next(sessions, http, checked_activity_ids) and time.monotonic() < deadline:
            pass


def _send_next(sessions: Sessions, http: GuardedHttp, checked_activity_ids: set[int]) -> bool:
    with sessions.begin() as session:
        due = session.execute(_due()).first()
        if due is None:
            return False
        row, platform = due
        row.stamped_at = max(now(), row.stamped_at + STAMP_GAP) if row.stamped_at else now()
        connection = LmsConnection(registration_of(session, platform), http)
        service = AssignmentsGradesService(connection, {"scope": [SCORE_SCOPE], "lineitem": row.activity.column_url})
        message = _message(row, row.stamped_at)
    try:
        if row.activity_id not in checked_activity_ids:
            if not _is_still_its_column(sessions, connection, row.activity):
                return True
            checked_activity_ids.add(row.activity_id)
        service.put_grade(message)
    except Unreachable as error:
        _note_outage(sessions, platform, row, str(error), wait=timedelta(0))
    except LtiServiceException as error:
        _note_refusal(sessions, platform, row, error.response)
    else:
        taken = {"delivery": Delivery.SENT, "reason": "", "next_try_at": None, "known_hand_in_at": row.handed_in_at}
        _note_answer(sessions, platform, row, taken)
    return True


def _is_still_its_column(sessions: Sessions, connection: LmsConnection, activity: LmsActivity) -> bool:
    """Ask the LMS which homework the column is for now, and follow it if that is another one."""
    try:
        answer = connection.make_service_request([COLUMNS_SCOPE], activity.column_url, accept=_COLUMN)
        column = LineItem.model_validate(answer["body"])
    # Where the LMS does not let us look at its columns, launches are all that we can go by.
    except (NotPermitted, ValidationError):
        return True
    except LtiServiceException as error:
        if _is_passing(error.response):
            raise
        return True
    with sessions.begin() as session:
        current = session.get(LmsActivity, activity.id)
        if current is None:
            return False
        activities.follow_tag(session, current, column)
        session.flush()
        return current.homework_id == activity.homework_id


def _message(row: LmsScore, stamp: datetime) -> Grade:
    message = Grade().set_user_id(row.member.subject).set_score_maximum(row.max_score)
    message.set_timestamp(stamp.isoformat(timespec="milliseconds"))
    if row.score is None:
        message.set_activity_progress("Initialized").set_grading_progress("NotReady")
    else:
        message.set_score_given(row.score).set_activity_progress("Completed").set_grading_progress("FullyGraded")
    if row.handed_in_at:
        message.set_submitted_at(row.handed_in_at.isoformat(timespec="milliseconds"))
    # Unless told otherwise, Canvas counts every score as one more attempt.
    is_new_attempt = row.handed_in_at not in (None, row.known_hand_in_at)
    return message.set_extra_claims(
        {"https://canvas.instructure.com/lti/submission": {"new_submission": is_new_attempt}}
    )


def _is_outage(response: requests.Response) -> bool:
    return response.status_code in _PLATFORM_IS_DOWN or "rate limit exceeded" in response.text.lower()


def _is_locked(response: requests.Response) -> bool:
    """This is how Moodle answers for a locked grade."""
    return response.status_code == HTTPStatus.INTERNAL_SERVER_ERROR and response.text.strip() == "[]"


def _is_passing(response: requests.Response) -> bool:
    """Whether the same request may well succeed in a moment."""
    status = response.status_code
    is_stamp_too_old = status == HTTPStatus.BAD_REQUEST and "timestamp" in response.text.lower()
    is_server_fault = status >= HTTPStatus.INTERNAL_SERVER_ERROR and not _is_locked(response)
    return status in _WORTH_ANOTHER_TRY or is_stamp_too_old or is_server_fault or _is_outage(response)


def _refusal_in_words(response: requests.Response) -> str:
    if _is_locked(response):
        return "This grade, or its whole column, is locked in the LMS. Unlock it there, then press “Send all again”."
    if response.status_code == HTTPStatus.NOT_FOUND:
        return "The LMS cannot find this activity, so it was probably deleted. Restore it there, or add it again."
    return f"The LMS answered {answer_in_words(response)}"


def _note_refusal(sessions: Sessions, platform: LmsPlatform, row: LmsScore, response: requests.Response) -> None:
    reason = _refusal_in_words(response)
    if _is_outage(response):
        _note_outage(sessions, platform, row, reason, wait=_retry_after(response))
        return
    if _is_passing(response):
        delivery = Delivery.PENDING
        next_try_at = now() + min(_doubled(FIRST_RETRY, row.tries), _LONGEST_RETRY)
    else:
        delivery = Delivery.REFUSED
        next_try_at = now() + _doubled(_FIRST_RETRY_OF_REFUSAL, row.tries)
    has_ended = delivery == Delivery.REFUSED and row.tries >= _TRIES_OF_REFUSAL
    outcome = {"delivery": delivery, "reason": reason, "tries": row.tries + 1}
    _note_answer(sessions, platform, row, outcome | {"next_try_at": None if has_ended else next_try_at})


def _note_answer(sessions: Sessions, platform: LmsPlatform, row: LmsScore, outcome: Mapping[str, object]) -> None:
    with sessions.begin() as session:
        _settle(session, row, outcome)
        if outcome["delivery"] == Delivery.SENT:
            reading_back.plan_after_sending(session, row.activity_id)
        if platform.outages_in_a_row:
            recovered = update(LmsPlatform).where(LmsPlatform.id == platform.id)
            session.execute(recovered.values(outages_in_a_row=0, trouble=""))


def _note_outage(sessions: Sessions, platform: LmsPlatform, row: LmsScore, reason: str, wait: timedelta) -> None:
    pause = max(wait, min(_doubled(FIRST_RETRY, platform.outages_in_a_row), _LONGEST_PAUSE))
    with sessions.begin() as session:
        paused = {"paused_until": now() + pause, "outages_in_a_row": platform.outages_in_a_row + 1, "trouble": reason}
        session.execute(update(LmsPlatform).where(LmsPlatform.id == platform.id).values(paused))
        # To the back of the queue, in case the fault is this mark's alone.
        _settle(session, row, {"reason": reason, "next_try_at": now() + pause})


def _settle(session: Session, row: LmsScore, outcome: Mapping[str, object]) -> None:
    """If the mark has changed meanwhile, the new one stays queued."""
    unchanged = update(LmsScore).where(LmsScore.id == row.id, LmsScore.revision == row.revision)
    session.execute(unchanged.values(outcome))


def _doubled(first: timedelta, times: int) -> timedelta:
    return first * (1 << min(times, 12))


def _retry_after(response: requests.Response) -> timedelta:
    seconds = response.headers.get("Retry-After", "")
    is_number = seconds.isdecimal() and len(seconds) < 10
    return min(timedelta(seconds=int(seconds)), _LONGEST_RETRY) if is_number else timedelta(0)
