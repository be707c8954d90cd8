"""Sending the marks that are owed, one request at a time, until the LMS has taken each.

Every request for a student is stamped later than the one before, and the stamp is committed first. A platform
ignores an older stamp, so a request that is delayed on its way can never replace a newer mark.
"""

import time
from collections.abc import Mapping
from datetime import datetime, timedelta
from http import HTTPStatus

import requests
from pylti1p3.assignments_grades import AssignmentsGradesService
from pylti1p3.exception import LtiServiceException
from pylti1p3.grade import Grade
from sqlalchemy import Select, select, update
from sqlalchemy.orm import Session

from grader.course.http_client import GuardedHttp, Unreachable
from grader.course.lms.connection import SCORE_SCOPE, Connection, answer_in_words, registration_of
from grader.course.models import now
from grader.course.models.lms import Delivery, LmsActivity, LmsCourse, LmsPlatform, LmsScore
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


def _due() -> Select[LmsScore, LmsPlatform]:
    return (
        select(LmsScore, LmsPlatform)
        .join(LmsActivity, LmsActivity.id == LmsScore.activity_id)
        .join(LmsCourse, LmsCourse.course_id == LmsActivity.course_id)
        .join(LmsPlatform, LmsPlatform.id == LmsCourse.platform_id)
        .where(LmsScore.next_try_at <= now(), LmsPlatform.paused_until <= now())
        .order_by(LmsScore.next_try_at)
        .limit(1)
    )


def is_due(session: Session) -> bool:
    return session.execute(_due()).first() is not None


def send_some(sessions: Sessions, settings: Settings) -> None:
    """Send for a few seconds, or until nothing is due."""
    deadline = time.monotonic() + ROUND_SECONDS
    with GuardedHttp(settings) as http:
        while time.monotonic() < deadline and _send_next(sessions, http):
            pass


def _send_next(sessions: Sessions, http: GuardedHttp) -> bool:
    with sessions.begin() as session:
        due = session.execute(_due()).first()
        if due is None:
            return False
        owed, platform = due
        owed.stamped_at = max(now(), owed.stamped_at + STAMP_GAP) if owed.stamped_at else now()
        connection = Connection(registration_of(session, platform), http)
        service = AssignmentsGradesService(connection, {"scope": [SCORE_SCOPE], "lineitem": owed.activity.column_url})
        message = _message(owed, owed.stamped_at)
    try:
        service.put_grade(message)
    except Unreachable as error:
        _note_outage(sessions, platform, owed, str(error), wait=timedelta(0))
    except LtiServiceException as error:
        _note_refusal(sessions, platform, owed, error.response)
    else:
        taken = {"delivery": Delivery.SENT, "reason": "", "next_try_at": None, "known_hand_in_at": owed.handed_in_at}
        _note_answer(sessions, platform, owed, taken)
    return True


def _message(owed: LmsScore, stamp: datetime) -> Grade:
    message = Grade().set_user_id(owed.member.subject).set_score_maximum(owed.max_score)
    message.set_timestamp(stamp.isoformat(timespec="milliseconds"))
    if owed.score is None:
        message.set_activity_progress("Initialized").set_grading_progress("NotReady")
    else:
        message.set_score_given(owed.score).set_activity_progress("Completed").set_grading_progress("FullyGraded")
    if owed.handed_in_at:
        message.set_submitted_at(owed.handed_in_at.isoformat(timespec="milliseconds"))
    # Unless told otherwise, Canvas counts every score as one more attempt.
    is_new_attempt = owed.handed_in_at not in (None, owed.known_hand_in_at)
    return message.set_extra_claims(
        {"https://canvas.instructure.com/lti/submission": {"new_submission": is_new_attempt}}
    )


def _note_refusal(sessions: Sessions, platform: LmsPlatform, owed: LmsScore, response: requests.Response) -> None:
    status = response.status_code
    reason = f"The LMS answered {answer_in_words(response)}"
    if status in _PLATFORM_IS_DOWN or "rate limit exceeded" in response.text.lower():
        _note_outage(sessions, platform, owed, reason, wait=_retry_after(response))
        return
    is_stamp_too_old = status == HTTPStatus.BAD_REQUEST and "timestamp" in response.text.lower()
    if status in _WORTH_ANOTHER_TRY or status >= HTTPStatus.INTERNAL_SERVER_ERROR or is_stamp_too_old:
        delivery = Delivery.PENDING
        next_try_at = now() + min(_doubled(FIRST_RETRY, owed.tries), _LONGEST_RETRY)
    else:
        delivery = Delivery.REFUSED
        next_try_at = now() + _doubled(_FIRST_RETRY_OF_REFUSAL, owed.tries)
    has_ended = delivery == Delivery.REFUSED and owed.tries >= _TRIES_OF_REFUSAL
    outcome = {"delivery": delivery, "reason": reason, "tries": owed.tries + 1}
    _note_answer(sessions, platform, owed, outcome | {"next_try_at": None if has_ended else next_try_at})


def _note_answer(sessions: Sessions, platform: LmsPlatform, owed: LmsScore, outcome: Mapping[str, object]) -> None:
    with sessions.begin() as session:
        _settle(session, owed, outcome)
        if platform.outages_in_a_row:
            recovered = update(LmsPlatform).where(LmsPlatform.id == platform.id)
            session.execute(recovered.values(outages_in_a_row=0, trouble=""))


def _note_outage(sessions: Sessions, platform: LmsPlatform, owed: LmsScore, reason: str, wait: timedelta) -> None:
    pause = max(wait, min(_doubled(FIRST_RETRY, platform.outages_in_a_row), _LONGEST_PAUSE))
    with sessions.begin() as session:
        paused = {"paused_until": now() + pause, "outages_in_a_row": platform.outages_in_a_row + 1, "trouble": reason}
        session.execute(update(LmsPlatform).where(LmsPlatform.id == platform.id).values(paused))
        # To the back of the line, in case the fault is this mark's alone.
        _settle(session, owed, {"reason": reason, "next_try_at": now() + pause})


def _settle(session: Session, owed: LmsScore, outcome: Mapping[str, object]) -> None:
    """If the mark has changed meanwhile, the new one stays owed."""
    unchanged = update(LmsScore).where(LmsScore.id == owed.id, LmsScore.revision == owed.revision)
    session.execute(unchanged.values(outcome))


def _doubled(first: timedelta, times: int) -> timedelta:
    return first * (1 << min(times, 12))


def _retry_after(response: requests.Response) -> timedelta:
    seconds = response.headers.get("Retry-After", "")
    is_number = seconds.isdecimal() and len(seconds) < 10
    return min(timedelta(seconds=int(seconds)), _LONGEST_RETRY) if is_number else timedelta(0)
