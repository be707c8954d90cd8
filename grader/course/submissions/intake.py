"""Taking a student's files. They are stored, never opened here."""

import hashlib
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from grader.course.errors import CourseError
from grader.course.file_names import distinct_names
from grader.course.homework.deadlines import Terms, local_time
from grader.course.homework.terms import terms_of
from grader.course.homework.variants import lock_numbers_for_upload
from grader.course.models import Homework, Submission, SubmittedFile, User
from grader.course.people.enrolment_locks import hold_for_upload
from grader.course.submissions import confirming, quotas, repeats
from grader.marking.stored_sheet import StoredSheet
from grader.reading import MAX_FILES, MAX_UPLOAD_BYTES, Upload

_MAX_NAME_LENGTH = 200
# These run for every upload, so they are built once.
_FILES = (
    select(SubmittedFile.name, SubmittedFile.data)
    .where(SubmittedFile.submission_id == bindparam("submission"))
    .order_by(SubmittedFile.id)
)
_SHEET = select(Submission.sheet).where(Submission.id == bindparam("submission"))
_WITH_KEY = select(Submission).filter_by(user_id=bindparam("user"), request_key=bindparam("key"))


def submit(
    session: Session,
    homework: Homework,
    user: User,
    uploads: Sequence[Upload],
    *,
    received_at: datetime,
    is_check: bool = False,
    assigned: Mapping[str, str] | None = None,
    request_key: str | None = None,
    is_staff: bool = False,
    practice: dict[str, Any] | None = None,
    sent_before_as: Submission | None = None,
) -> Submission:
    """Store the files as a queued submission. Commit, then publish its id. Staff may try a homework at any time.

    With `practice` it is a check on those numbers. `sent_before_as` is the submission that the files were taken from.
    """
    submission = new_submission(homework, user, uploads, received_at)
    submission.is_check = is_check or practice is not None
    submission.assigned = dict(assigned or {})
    submission.practice = practice
    hold_for_upload(session, homework.course_id, user)
    submission.numbers = sent_before_as.numbers if sent_before_as else None
    lock_numbers_for_upload(session, homework, user.id)
    earlier = sent_already(session, submission, request_key)
    if earlier:
        return earlier
    size = sum(file.size for file in submission.files)
    quotas.check_room(session, homework.id, user.id, size, is_check=submission.is_check)
    if not submission.is_check:
        _share_attempt(session, submission, sent_before_as)
    if not is_staff and practice is None:
        check_allowed(session, terms_of(session, homework, user.id), submission)
    session.add(submission)
    session.flush()
    return submission


def uploads_of(session: Session, submission_id: int) -> list[Upload]:
    """A stored submission's files."""
    return [Upload(name, data) for name, data in session.execute(_FILES, {"submission": submission_id})]


def sheet_of(session: Session, submission_id: int) -> StoredSheet | None:
    """The answer sheet that a submission keeps, unless only files were handed in."""
    stored = session.scalar(_SHEET, {"submission": submission_id})
    return None if stored is None else StoredSheet(**stored)


def names_and_checksums(uploads: Sequence[Upload]) -> list[tuple[str, str]]:
    """Each file's name and SHA-256 as a submission would store them, in order of name."""
    return sorted((file.name, file.sha256) for file in stored_files(uploads))


def new_submission(homework: Homework, user: User, uploads: Sequence[Upload], received_at: datetime) -> Submission:
    """A submission of these files, which is not stored yet."""
    check_size(uploads)
    files = stored_files(uploads)
    return Submission(
        homework=homework,
        homework_id=homework.id,
        user=user,
        user_id=user.id,
        received_at=received_at,
        is_check=False,
        checksum=_checksum(files),
        assigned={},
        files=files,
    )


def sent_already(session: Session, submission: Submission, request_key: str | None) -> Submission | None:
    """Give the submission its key, and find the one that an earlier try of the same request stored."""
    if not request_key:
        return None
    # With the content in the key, a form that is sent again with other files is a new submission.
    request = (
        request_key,
        submission.homework_id,
        submission.checksum,
        [file.name for file in submission.files],
        submission.practice or submission.is_check,
        sorted(submission.assigned.items()),
    )
    submission.request_key = hashlib.sha256(ascii(request).encode()).hexdigest()
    return session.scalar(_WITH_KEY, {"user": submission.user_id, "key": submission.request_key})


def _share_attempt(session: Session, submission: Submission, earlier: Submission | None) -> None:
    """Confirming a reading, or sending the same files again, is no new attempt."""
    if earlier is None and submission.assigned:
        # `kinegrade submit --use` sends the files again with the choices.
        earlier = repeats.latest_if_same_files(session, submission)
    if earlier and confirming.is_free(session, earlier, submission.assigned, submission.received_at):
        submission.received_at = earlier.received_at
        submission.numbers = earlier.numbers
        submission.repeat_of = repeats.attempt_of(earlier)
    else:
        submission.repeat_of = repeats.with_same_files(session, submission)


def check_size(uploads: Sequence[Upload]) -> None:
    """Refuse an upload that is empty, or over the limits."""
    if not uploads:
        raise CourseError("Nothing was sent. Choose a file or paste your output.")
    if len(uploads) > MAX_FILES:
        raise CourseError(f"That is {len(uploads)} files; the limit is {MAX_FILES}. Send only those with your answers.")
    if sum(len(upload.data) for upload in uploads) > MAX_UPLOAD_BYTES:
        raise CourseError(f"The upload is over {MAX_UPLOAD_BYTES // 10**6} MB. Send only your answers.")


def check_allowed(session: Session, terms: Terms, submission: Submission) -> None:
    """Refuse a student's submission that comes at the wrong time, or for which they have no attempt left."""
    check_is_open(terms, submission.received_at)
    if terms.max_attempts is not None and not (submission.is_check or submission.repeat_of):
        check_has_attempt(terms, repeats.attempts_used(session, submission.homework_id, submission.user_id))


def check_is_open(terms: Terms, at: datetime) -> None:
    """Refuse if the student cannot hand in at this moment."""
    if not terms.has_opened(at):
        raise CourseError("This assignment is not open yet.")
    if terms.disclosed_at and terms.has_closed(at):
        raise CourseError("You can no longer hand in this assignment, because you have been shown its answers.")
    if terms.has_closed(at):
        closes_at = terms.closes_at
        when = f" on {local_time(closes_at, terms.homework.course.zone)}" if closes_at and closes_at < at else ""
        raise CourseError(f"This assignment closed{when}. Ask your instructor for an extension.")


def check_has_attempt(terms: Terms, attempts_used: int) -> None:
    """Refuse if the student has used all their attempts."""
    limit = terms.max_attempts
    if limit is not None and attempts_used >= limit:
        raise CourseError(f"You have no attempts left (the limit is {limit}). Ask your instructor if you need another.")


def stored_files(uploads: Sequence[Upload]) -> list[SubmittedFile]:
    """Namesakes are numbered, so that a student can say which of them holds an answer."""
    names = [_plain_name(upload.name) for upload in uploads]
    return [
        SubmittedFile(
            name=name, size=len(upload.data), sha256=hashlib.sha256(upload.data).hexdigest(), data=upload.data
        )
        for name, upload in zip(distinct_names(names), uploads, strict=True)
    ]


def _plain_name(path: str) -> str:
    base_name = path.replace("\\", "/").rpartition("/")[2]
    return "".join(filter(str.isprintable, base_name))[-_MAX_NAME_LENGTH:] or "upload"


def _checksum(files: Sequence[SubmittedFile]) -> str:
    """One file's own SHA-256, which a student can check; for several, the SHA-256 of their digests in a row."""
    if len(files) == 1:
        return files[0].sha256
    return hashlib.sha256("".join(file.sha256 for file in files).encode()).hexdigest()
