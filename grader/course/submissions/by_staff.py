"""Staff hand in for a student, even if the homework has closed or no attempt is left.

Such a submission is first stored as excluded from the mark. A staff action then includes it, so that Undo can exclude
it again and nothing is ever deleted.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime

from sqlalchemy import update
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.actions.recording import staff_action
from grader.course.errors import CourseError
from grader.course.homework.deadlines import local_time
from grader.course.homework.variants import lock_variant
from grader.course.locks import lock
from grader.course.marks.storing import Cause, store_marks
from grader.course.models import Homework, StaffAction, Submission, User, now
from grader.course.people.enrolment_locks import hold_for_upload
from grader.course.submissions import intake, repeats
from grader.reading import Upload


def submit_for(
    session: Session,
    actor: User,
    homework: Homework,
    student: User,
    uploads: Sequence[Upload],
    *,
    received_at: datetime,
    request_key: str | None,
    assigned: Mapping[str, str] | None = None,
    sent_before_as: Submission | None = None,
) -> Submission:
    """Hand in one student's files. Commit, then publish the id. Lateness goes by `received_at`.

    Files that were taken from `sent_before_as` share its attempt.
    """
    check_is_past(received_at)
    lock(session, homework)
    submission = store_excluded(session, homework, student, uploads, received_at, request_key, assigned)
    if submission.action_id or not submission.is_excluded:
        return submission  # the same form was sent twice
    if sent_before_as:
        submission.repeat_of, submission.numbers = repeats.attempt_of(sent_before_as), sent_before_as.numbers
    reason = "Staff chose which values are the answers" if sent_before_as else "Files uploaded by staff"
    include(session, actor, homework, [submission], reason)
    when = local_time(received_at, homework.course.zone)
    summary = f"“{homework.title}” for {student.login}: uploaded submission {submission.id}, as of {when}"
    audit.record(session, actor, homework.course_id, "upload", summary)
    return submission


def store_excluded(
    session: Session,
    homework: Homework,
    student: User,
    uploads: Sequence[Upload],
    received_at: datetime,
    request_key: str | None,
    assigned: Mapping[str, str] | None = None,
) -> Submission:
    """Store a queued submission that is in no mark yet, or find the one that the same request stored before."""
    submission = intake.new_submission(homework, student, uploads, received_at)
    submission.assigned, submission.is_excluded = dict(assigned or {}), True
    hold_for_upload(session, homework.course_id, student, even_if_dropped=True)
    lock_variant(session, homework.id, student.id)
    earlier = intake.sent_already(session, submission, request_key)
    if earlier:
        return earlier
    submission.repeat_of = repeats.with_same_files(session, submission)
    session.add(submission)
    session.flush()
    return submission


def include(session: Session, actor: User, homework: Homework, submissions: Sequence[Submission], reason: str) -> None:
    """Let excluded submissions count, in one staff action. Students read `reason` in their mark's history."""
    with staff_action(session, actor, homework, reason, user_ids={one.user_id for one in submissions}) as effects:
        for submission in submissions:
            submission.is_excluded, submission.zip_id = False, None
    for submission in submissions:
        submission.action_id = effects.action_ids[-1]
    session.flush()


def store_mark_after_grading(session: Session, submission: Submission) -> None:
    """Store the mark of a submission that was included before it was graded, in the name of whoever included it."""
    action = session.get(StaffAction, submission.action_id)
    cause = Cause(action.reason, action.actor_id, action.id) if action else Cause("Files uploaded by staff", None)
    if store_marks(session, [submission.homework], [submission.user_id], cause):
        counting = update(StaffAction).filter_by(id=submission.action_id)
        session.execute(counting.values(marks_moved=StaffAction.marks_moved + 1))


def check_is_past(received_at: datetime) -> None:
    """Staff may say when work was handed in, but not that it will be."""
    if received_at > now():
        raise CourseError("The time of handing in lies in the future. Give the time at which the work was sent.")
