"""The same answers sent again use no further attempt.

A repeat is stored and graded like any submission, by the assignment as it then stands. It only shares the attempt of
the submission that its `repeat_of` names.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Select, bindparam, func, select
from sqlalchemy.orm import Session

from grader.course.marks.new_work import has_new_document
from grader.course.models import Counted, Grade, State, Submission, SubmittedFile
from grader.marking.report import same_answers

# Neither a free check, nor excluded from the mark.
IS_HANDED_IN = ~Submission.is_check & ~Submission.is_excluded
# An upload holds its attempt while it waits, and gives it back if it cannot be read or graded.
COSTS_ATTEMPT = (State.QUEUED, State.GRADED)
# Enough for any limit on attempts in use, and it bounds the work where there is no limit.
_MOST_COMPARED = 20
_LATEST_ATTEMPTS = (
    select(Submission)
    .filter_by(homework_id=bindparam("homework"), user_id=bindparam("user"))
    .where(IS_HANDED_IN, Submission.state.in_(COSTS_ATTEMPT))
    .order_by(Submission.received_at.desc(), Submission.id.desc())
    .limit(_MOST_COMPARED)
)
_WITH_THAT_FILE = (
    select(Submission.id)
    .filter_by(homework_id=bindparam("homework"), user_id=bindparam("user"))
    .join(Submission.files)
    .where(SubmittedFile.name == bindparam("name"), SubmittedFile.sha256 == bindparam("digest"))
    .limit(1)
)


def attempts_used(session: Session, homework_id: int, user_id: int) -> int:
    """A submission and its repeats count once."""
    attempt = func.coalesce(Submission.repeat_of, Submission.id)
    query = _attempts(homework_id, user_id).with_only_columns(func.count(attempt.distinct()))
    return session.scalars(query).one()


def attempt_number(session: Session, submission: Submission) -> int | None:
    """Which of its student's attempts a submission is, counted from 1. None if it uses no attempt."""
    own_attempt = attempt_of(submission)
    if own_attempt is None or submission.is_check or submission.is_excluded:
        return None
    attempt = func.coalesce(Submission.repeat_of, Submission.id)
    so_far = _attempts(submission.homework_id, submission.user_id).where(attempt <= own_attempt)
    return session.scalars(so_far.with_only_columns(func.count(attempt.distinct()))).one()


def sharing_its_attempt(session: Session, submission: Submission) -> Sequence[Submission]:
    """The waiting and graded submissions of the same attempt, with this one among them."""
    is_same = func.coalesce(Submission.repeat_of, Submission.id) == (submission.repeat_of or submission.id)
    return session.scalars(_attempts(submission.homework_id, submission.user_id).where(is_same)).all()


def latest_attempts(session: Session, homework_id: int, user_id: int) -> Sequence[Submission]:
    """A student's latest submissions that are graded or waiting, newest first."""
    return session.scalars(_LATEST_ATTEMPTS, {"homework": homework_id, "user": user_id}).all()


def attempt_of(submission: Submission) -> int | None:
    """The id that stands for a submission's attempt. One in which no answer was found holds none."""
    if submission.state not in COSTS_ATTEMPT:
        return None
    return submission.repeat_of or submission.id


def with_same_files(session: Session, submission: Submission) -> int | None:
    """The attempt that a submission which is not stored yet repeats byte for byte."""
    file = submission.files[0]
    sent = {"homework": submission.homework_id, "user": submission.user_id, "name": file.name, "digest": file.sha256}
    if session.scalar(_WITH_THAT_FILE, sent) is None:
        return None  # the usual case, found without loading each earlier submission's files
    for earlier in _repeatable(session, submission):
        if _has_same_files(earlier, submission) and earlier.assigned == submission.assigned:
            return attempt_of(earlier)
    return None


def latest_if_same_files(session: Session, submission: Submission) -> Submission | None:
    """The student's latest hand-in, if a submission which is not stored yet has the very same files."""
    own = select(Submission).filter_by(homework_id=submission.homework_id, user_id=submission.user_id)
    latest = session.scalar(own.where(IS_HANDED_IN).order_by(Submission.id.desc()).limit(1))
    return latest if latest and _has_same_files(latest, submission) else None


def note_same_answers(session: Session, submission: Submission, report: dict[str, Any]) -> None:
    """Give back the attempt of a submission that has just been graded, if other bytes held the same answers.

    A workspace or a notebook that is saved again differs in its time stamps. Whether the answers are right plays no
    part, or the number of attempts left would give away a verdict that is held back.
    """
    # A sheet's cost was settled when it was handed in.
    if submission.is_sheet or submission.repeat_of or submission.homework.max_attempts is None:
        return
    has_task_for_a_marker = any(task["status"] == "pending" for task in report["tasks"])
    for earlier in _repeatable(session, submission):
        if earlier.state != State.GRADED or not same_answers(report_of(session, earlier), report):
            continue
        if not (has_task_for_a_marker and has_new_document(submission.files, earlier.files)):
            submission.repeat_of, submission.first_given_in = attempt_of(earlier), earlier.first_given_in
            return


def report_of(session: Session, submission: Submission) -> dict[str, Any]:
    """The report of the grade that stands, else what was read, else nothing."""
    if not submission.grade_number:
        return submission.reading or {}
    standing = select(Grade.report).filter_by(submission_id=submission.id, number=submission.grade_number)
    report: dict[str, Any] = session.scalars(standing).one()
    return report


def _attempts(homework_id: int, user_id: int) -> Select[Submission]:
    own = (Submission.homework_id == homework_id, Submission.user_id == user_id)
    return select(Submission).where(*own, IS_HANDED_IN, Submission.state.in_(COSTS_ATTEMPT))


def _repeatable(session: Session, submission: Submission) -> Sequence[Submission]:
    """Where the last attempt counts, going back to older answers changes the mark. So that is a new attempt."""
    query = _attempts(submission.homework_id, submission.user_id)
    if submission.id is not None:
        query = query.where(Submission.id < submission.id)
    count = 1 if submission.homework.counted == Counted.LAST else _MOST_COMPARED
    return session.scalars(query.order_by(Submission.received_at.desc(), Submission.id.desc()).limit(count)).all()


def _has_same_files(earlier: Submission, submission: Submission) -> bool:
    """A sheet's files do not say what its answers were, so sending them is no repeat of the sheet."""
    return not earlier.is_sheet and _files_of(earlier) == _files_of(submission)


def _files_of(submission: Submission) -> list[tuple[str, str]]:
    """A file's name can say which answer it holds, so the names count too."""
    return sorted((file.name, file.sha256) for file in submission.files)
