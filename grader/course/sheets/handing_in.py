"""Turns a sheet into a submission, which keeps the answers as they were shown and the files that they came from."""

import hashlib
from collections.abc import Mapping
from datetime import datetime

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session, undefer

from grader.course import audit, locks
from grader.course.errors import CourseError
from grader.course.file_names import distinct_names
from grader.course.homework import practice
from grader.course.homework.deadlines import local_time
from grader.course.homework.terms import terms_of
from grader.course.homework.variants import lock_variant
from grader.course.models import Submission, SubmittedFile, User
from grader.course.models.sheets import AnswerState, Sheet, SheetAnswer, SheetFile, SheetUpload, UploadState
from grader.course.people.enrolment_locks import hold_for_upload
from grader.course.sheets import files
from grader.course.sheets.comparing import EarlierAttempts, digests_of
from grader.course.sheets.editing import text_of
from grader.course.sheets.entries import LockedSheet, entry_of
from grader.course.sheets.filling import Effect
from grader.course.sheets.opening import OpenSheet, lock
from grader.course.submissions import by_staff, intake, quotas, repeats
from grader.marking.stored_sheet import StoredAnswer, StoredSheet

_NOT_CONFIRMED = "This answer was not marked, because we were unsure how to read it and you had not confirmed it."
_WITHOUT_UPLOADS = "Remove the uploads from your sheet, which leaves the answers as they are"
# These run for every hand-in, so they are built once.
_WAITING = select(SheetUpload.id).filter_by(sheet_id=bindparam("sheet"), state=UploadState.QUEUED).limit(1)
_WITH_CONTENTS = (
    select(SheetFile)
    .where(SheetFile.id.in_(bindparam("files")))
    .order_by(SheetFile.id)
    .options(undefer(SheetFile.data))
)
_VALUES = select(SheetAnswer.name, SheetAnswer.value).filter_by(sheet_id=bindparam("sheet"))


class StaleSheet(CourseError):
    """The sheet has changed since it was shown to whoever hands it in."""

    def __init__(self) -> None:
        super().__init__(
            "Nothing was handed in, because the sheet has changed since this page showed it, perhaps in another tab. "
            "Look at it as it is now, and hand it in again."
        )


def hand_in(
    session: Session, sheet: OpenSheet, *, revision: int | None, received_at: datetime, request_key: str | None = None
) -> Submission:
    """Store the sheet as a queued submission. Commit, then publish its id. A practice sheet becomes a practice run.

    `revision` is the sheet's revision as the student saw it. With None, the sheet is handed in as it is now.
    """
    locked = lock_to_hand_in(session, sheet)
    _check_is_as_seen(locked, revision)
    return hand_in_locked(locked, sheet, received_at=received_at, request_key=request_key)


def lock_to_hand_in(session: Session, sheet: OpenSheet) -> LockedSheet:
    """Keep the sheet and the student's attempts as they are, so that a page can check the cost before it hands in."""
    hold_for_upload(session, sheet.homework.course_id, sheet.user)
    lock_variant(session, sheet.homework.id, sheet.user.id)
    return lock(session, sheet)


def hand_in_locked(
    locked: LockedSheet, sheet: OpenSheet, *, received_at: datetime, request_key: str | None = None
) -> Submission:
    """The second half of `hand_in`, after `lock_to_hand_in`."""
    session, homework, user = locked.session, sheet.homework, sheet.user
    terms = terms_of(session, homework, user.id)
    submission = _new_submission(locked, sheet, received_at)
    if sheet.is_practice:
        if not (sheet.is_staff or terms.offers_practice(received_at)):
            raise CourseError("This assignment offers no practice at the moment.")
        submission.is_check, submission.practice = True, practice.start_run(terms, sheet.student.variant, received_at)
    if earlier := intake.sent_already(session, submission, request_key):
        return earlier
    if refusal := why_not_ready(
        sheet, locked.answers, is_reading=locked.has_uploads and is_reading(session, locked.row)
    ):
        raise CourseError(refusal)
    if not sheet.is_practice:
        _link_to_earlier_attempts(session, sheet, submission)
        if not sheet.is_staff:
            intake.check_allowed(session, terms, submission)
    size = sum(file.size for file in submission.files)
    quotas.check_room(session, homework.id, user.id, size, is_check=submission.is_check, advice=_WITHOUT_UPLOADS)
    session.add(submission)
    session.flush()
    return submission


def hand_in_for(
    session: Session, actor: User, sheet: OpenSheet, *, revision: int | None, received_at: datetime | None = None
) -> Submission:
    """Staff hand in a student's sheet, in an action that can be undone. Commit, then publish the id.

    Lateness goes by `received_at`, which by default is when the student last changed the sheet. An answer that is
    still unsure is not marked, since only the student can say what they meant.
    """
    homework, student = sheet.homework, sheet.user
    locks.lock(session, homework)
    hold_for_upload(session, homework.course_id, student, even_if_dropped=True)
    lock_variant(session, homework.id, student.id)
    locked = lock(session, sheet)
    _check_is_as_seen(locked, revision)
    received_at = received_at or locked.row.changed_at
    by_staff.check_is_past(received_at)
    if sheet.is_practice or not digests_of(sheet, locked.answers):
        raise CourseError(f"The sheet of {student.name} has no answer that could be marked.")
    for earlier in repeats.latest_attempts(session, homework.id, student.id)[:1]:
        if earlier.action_id and (earlier.checksum, earlier.received_at) == (locked.row.checksum, received_at):
            return earlier  # the same form was sent twice
    submission = _new_submission(locked, sheet, received_at)
    submission.is_excluded = True
    _link_to_earlier_attempts(session, sheet, submission)
    session.add(submission)
    session.flush()
    by_staff.include(session, actor, homework, [submission], "Answer sheet handed in by staff")
    when = local_time(received_at, homework.course.zone)
    summary = f"“{homework.title}” for {student.login}: handed in their answer sheet, as of {when}"
    audit.record(session, actor, homework.course_id, "upload", summary)
    return submission


def is_reading(session: Session, row: Sheet) -> bool:
    """Whether a worker has still to open one of the sheet's uploads."""
    return session.scalar(_WAITING, {"sheet": row.id}) is not None


def why_not_ready(sheet: OpenSheet, answers: Mapping[str, SheetAnswer], *, is_reading: bool) -> str:
    """What on the sheet itself keeps its student from handing it in, or ""."""
    if is_reading:
        return "Your files are still being read. Wait for that, or remove the upload, and then hand in."
    if unsure := names_in_state(sheet, answers, AnswerState.UNSURE):
        return f"We are unsure how to read {', '.join(unsure)}. Confirm or correct that, and then hand in."
    if not digests_of(sheet, answers):
        return "There is no answer on the sheet that could be marked. Type your answers in, or upload your files."
    return ""


def names_in_state(sheet: OpenSheet, answers: Mapping[str, SheetAnswer], state: AnswerState) -> list[str]:
    """The tasks whose answers are in this state, in their order."""
    states = {name: answer.state for name, answer in answers.items()}
    return [task.name for task in sheet.assignment.tasks if states.get(task.name, AnswerState.EMPTY) == state]


def _check_is_as_seen(locked: LockedSheet, revision: int | None) -> None:
    if revision is not None and revision != locked.row.revision:
        raise StaleSheet


def _link_to_earlier_attempts(session: Session, sheet: OpenSheet, submission: Submission) -> None:
    earlier, digests = EarlierAttempts(session, sheet), submission.digests or {}
    judged = {task.name: digests[task.name] for task in sheet.assignment.judged_tasks if task.name in digests}
    submission.first_given_in = earlier.first_given_in(judged) or None
    if repeated := earlier.repeated_by(digests):
        submission.repeat_of = repeats.attempt_of(repeated)
        submission.first_given_in = repeated.first_given_in


def _new_submission(locked: LockedSheet, sheet: OpenSheet, received_at: datetime) -> Submission:
    value_of = {row.name: row.value for row in locked.session.execute(_VALUES, {"sheet": locked.row.id})}
    given = [locked.answers[task.name] for task in sheet.assignment.tasks if task.name in locked.answers]
    answers = {one.name: _stored(one, value_of[one.name]) for one in given if one.state != AnswerState.EMPTY}
    return Submission(
        homework=sheet.homework,
        homework_id=sheet.homework.id,
        user=sheet.user,
        user_id=sheet.user.id,
        received_at=received_at,
        is_check=False,
        checksum=locked.row.checksum,
        assigned={},
        sheet=StoredSheet(answers, _configurations(locked)).to_json(),
        digests=digests_of(sheet, locked.answers),
        files=_files(locked, sheet),
    )


def _configurations(locked: LockedSheet) -> dict[str, list[float]]:
    """The joint values in the uploads that the answers came from. A newer one replaces its namesake."""
    configurations: dict[str, list[float]] = {}
    if in_use := files.uploads_in_use(locked):
        effects = select(SheetUpload.effect).where(SheetUpload.id.in_(in_use)).order_by(SheetUpload.id)
        for effect in locked.session.scalars(effects):
            configurations |= Effect(**effect).configurations
    return configurations


def _stored(answer: SheetAnswer, value: dict[str, object] | None) -> StoredAnswer:
    entry = entry_of(answer)
    problem = _NOT_CONFIRMED if answer.state == AnswerState.UNSURE else entry.problem or answer.understanding["problem"]
    return StoredAnswer(
        value=value if answer.state == AnswerState.READ else None,
        problem=problem,
        text=text_of(answer),
        tex=answer.understanding["tex"],
        description=answer.understanding["description"],
        origin=entry.origin,
        label=entry.label or answer.name,
        source=entry.file or "the answer sheet",
        page=entry.page,
    )


def _files(locked: LockedSheet, sheet: OpenSheet) -> list[SubmittedFile]:
    """The work for each task that staff mark, and then the uploaded files."""
    file_ids = _ids_of_files_to_keep(locked, sheet)
    submitted = [
        SubmittedFile(name=file.name, size=file.size, sha256=file.sha256, data=file.data, task=file.task)
        for file in (locked.session.scalars(_WITH_CONTENTS, {"files": file_ids}) if file_ids else ())
    ]
    for task in sheet.assignment.tasks:
        text = entry_of(locked.answers.get(task.name)).typed.strip().encode()
        if task.marked_by_hand and text:
            sha256 = hashlib.sha256(text).hexdigest()
            submitted.append(
                SubmittedFile(name=f"{task.name}.md", size=len(text), sha256=sha256, data=text, task=task.name)
            )
    submitted.sort(key=lambda file: file.task is None)
    for file, name in zip(submitted, distinct_names(file.name for file in submitted), strict=True):
        file.name = name
    return submitted


def _ids_of_files_to_keep(locked: LockedSheet, sheet: OpenSheet) -> list[int]:
    """Of the uploaded files, the newest of each name, and older ones from an upload that some answer came from."""
    by_hand = {task.name for task in sheet.assignment.tasks if task.marked_by_hand}
    every_file = files.files_of(locked.session, locked.row) if by_hand or locked.has_uploads else ()
    if not every_file:
        return []
    undone = select(SheetUpload.id).filter_by(sheet_id=locked.row.id, state=UploadState.UNDONE)
    undone_ids = set(locked.session.scalars(undone))
    newest = {file.name: file for file in every_file if file.upload_id and file.upload_id not in undone_ids}
    in_use = files.uploads_in_use(locked)
    uploaded = {file.sha256: file for file in every_file if file.upload_id in in_use or newest.get(file.name) is file}
    return [file.id for file in every_file if file.task in by_hand] + [file.id for file in uploaded.values()]
