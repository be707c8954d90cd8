"""What Hand in will cost. It never depends on whether an answer is right, nor on a mark that is held back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.errors import CourseError
from grader.course.marks.new_work import has_new_document
from grader.course.marks.standings import Standing, standing_of
from grader.course.models import Counted, SubmittedFile
from grader.course.models.sheets import AnswerState, Sheet
from grader.course.sheets.comparing import EarlierAttempts, digests_of
from grader.course.sheets.entries import LockedSheet, answers_of
from grader.course.sheets.files import files_of
from grader.course.sheets.handing_in import is_reading, names_in_state, why_not_ready
from grader.course.sheets.opening import OpenSheet, row_of
from grader.course.submissions import intake


@dataclass(frozen=True)
class Cost:
    """What would happen if the sheet were handed in now."""

    # The sheet's revision that this holds for.
    revision: int
    # Why it cannot be handed in, or "".
    refusal: str
    # The names of the answers that would earn nothing, and of those that must be looked at first.
    empty: Sequence[str]
    unreadable: Sequence[str]
    unsure: Sequence[str]
    is_practice: bool = False
    # The same answers were handed in before, or this is practice.
    is_free: bool = True
    # The attempt that it would use, counted from 1. None if it is free.
    attempt: int | None = None
    max_attempts: int | None = None
    days_late: int = 0
    penalty_percent: float = 0.0
    can_lower: bool = False
    has_earlier_attempt: bool = False

    @property
    def sentence(self) -> str:
        """All of it in one line."""
        if self.refusal:
            return self.refusal
        parts = [self._about_the_attempt()]
        if self.penalty_percent:
            days = "1 day" if self.days_late == 1 else f"{self.days_late} days"
            parts.append(f"It is {days} late, which takes off {self.penalty_percent:g} %.")
        if self.empty:
            parts.append(f"{_listed(self.empty)} {'is' if len(self.empty) == 1 else 'are'} empty.")
        if self.unreadable:
            parts.append(f"{_listed(self.unreadable)} could not be read, and will earn nothing.")
        if self.has_earlier_attempt:
            parts.append("It can lower your mark." if self.can_lower else "It cannot lower your mark.")
        return " ".join(parts)

    def _about_the_attempt(self) -> str:
        if self.is_practice:
            return "Practice is free, and does not count."
        if self.is_free:
            return "You have handed in these answers before, so this uses no attempt."
        if self.max_attempts is None:
            return f"This is attempt {self.attempt}, and there is no limit."
        last = ", your last" if self.attempt == self.max_attempts else ""
        return f"This uses attempt {self.attempt} of {self.max_attempts}{last}."


def cost_of(session: Session, sheet: OpenSheet, at: datetime, locked: LockedSheet | None = None) -> Cost:
    """What handing in the sheet at this moment would cost. A sheet that is `locked` is not loaded again."""
    row = locked.row if locked else row_of(session, sheet)
    answers = locked.answers if locked else answers_of(session, row)
    may_be_reading = locked is None or locked.has_uploads
    not_ready = why_not_ready(sheet, answers, is_reading=may_be_reading and is_reading(session, row))
    states = (AnswerState.EMPTY, AnswerState.UNREADABLE, AnswerState.UNSURE)
    empty, unreadable, unsure = (names_in_state(sheet, answers, state) for state in states)
    if sheet.is_practice:
        judged = {task.name for task in sheet.assignment.judged_tasks}
        return Cost(row.revision, not_ready, [name for name in empty if name in judged], unreadable, unsure, True)
    standing, earlier = standing_of(session, sheet.homework, sheet.user.id), EarlierAttempts(session, sheet)
    digests, terms = digests_of(sheet, answers, with_unsure=True), standing.terms
    is_free = earlier.repeated_by(digests) is not None
    has_new_work = _has_new_document(session, row, standing, earlier, digests)
    # The same answers keep the time at which they first came.
    is_timed_now = has_new_work or not is_free
    refusal = "" if sheet.is_staff else _why_not_allowed(standing, at, is_free=is_free)
    return Cost(
        row.revision,
        refusal or not_ready,
        empty,
        unreadable,
        unsure,
        is_free=is_free,
        attempt=None if is_free else standing.attempts_used + 1,
        max_attempts=terms.max_attempts,
        days_late=terms.days_late(at) if is_timed_now else 0,
        penalty_percent=terms.penalty_percent(at) if is_timed_now else 0.0,
        can_lower=has_new_work or (not is_free and _can_lower(standing, earlier, digests, at)),
        has_earlier_attempt=bool(earlier.submissions),
    )


def _why_not_allowed(standing: Standing, at: datetime, *, is_free: bool) -> str:
    try:
        intake.check_is_open(standing.terms, at)
        if not is_free:
            intake.check_has_attempt(standing.terms, standing.attempts_used)
    except CourseError as refusal:
        return str(refusal)
    return ""


def _has_new_document(
    session: Session, row: Sheet, standing: Standing, earlier: EarlierAttempts, digests: Mapping[str, str]
) -> bool:
    """Whether staff would look for a task's work again, in a new upload, because the task has none of its own."""
    if not earlier.submissions or all(name in digests for name in standing.manual_tasks):
        return False
    sent = select(SubmittedFile).where(SubmittedFile.submission_id.in_(earlier.digests))
    uploaded = [file for file in files_of(session, row) if file.upload_id]
    return has_new_document(uploaded, session.scalars(sent).all())


def _can_lower(standing: Standing, earlier: EarlierAttempts, digests: Mapping[str, str], at: datetime) -> bool:
    if not earlier.submissions:
        return False
    has_nothing_to_lose = standing.is_shown(at) and standing.score == 0 and not standing.is_pending
    if has_nothing_to_lose and all(attempt.grade_id for attempt in standing.attempts):
        return False
    if standing.terms.homework.counted == Counted.LAST:
        return True
    # The best attempt counts, but staff mark the newest work for each of their tasks.
    newest = earlier.submissions[0]
    before = earlier.digests[newest.id]
    changed = [name for name in standing.manual_tasks if digests.get(name) not in (None, before.get(name))]
    return any(name in before or name in standing.manual_marks or not newest.is_sheet for name in changed)


def _listed(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
