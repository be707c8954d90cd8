"""The files on a sheet, and how many it may hold. A task that staff mark has its own, which are never read."""

from collections.abc import Sequence

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from grader.course.errors import CourseError
from grader.course.models import now
from grader.course.models.sheets import Sheet, SheetCandidate, SheetFile, SheetUpload, UploadState
from grader.course.sheets.entries import Draft, LockedSheet, draft_for_a_marker, entry_of
from grader.course.sheets.opening import OpenSheet, lock_to_change
from grader.course.submissions import intake
from grader.reading import Upload

# For one sheet. Older uploads that no answer came from are deleted to make room.
MAX_BYTES = 60_000_000
UPLOADS_KEPT = 10
MAX_FILES_OF_A_TASK = 20


def attach(session: Session, sheet: OpenSheet, name: str, uploads: Sequence[Upload]) -> None:
    """Add files to a task that staff mark. One that it has already is not added again."""
    if not sheet.task(name).marked_by_hand:
        raise CourseError(f"Staff do not mark {name} by hand, so it takes no files. Upload them to fill the sheet.")
    sent = new_files(uploads)
    if not all(file.size for file in sent):
        raise CourseError("One of these files is empty. Save it again, and choose the new copy.")
    locked = lock_to_change(session, sheet)
    attached = {file.sha256 for file in files_of(session, locked.row) if file.task == name}
    new = {file.sha256: file for file in sent if file.sha256 not in attached}.values()
    if not new:
        return
    if len(attached) + len(new) > MAX_FILES_OF_A_TASK:
        raise CourseError(f"A task takes up to {MAX_FILES_OF_A_TASK} files. Remove some, or put them in one PDF.")
    make_room(locked, sum(file.size for file in new))
    for file in new:
        file.sheet_id, file.task = locked.row.id, name
    session.add_all(new)
    _note_new_files(locked, name)


def detach(session: Session, sheet: OpenSheet, file_id: int) -> None:
    """Remove a file from a task that staff mark. Submissions keep their own copies."""
    locked = lock_to_change(session, sheet)
    file = session.scalar(select(SheetFile).filter_by(id=file_id, sheet_id=locked.row.id))
    if file and file.task:
        session.delete(file)
        _note_new_files(locked, file.task)


def _note_new_files(locked: LockedSheet, name: str) -> None:
    answer = locked.answers.get(name)
    # The tab that is typing the task's text may go on saving it.
    typing = (answer.writer, answer.sequence) if answer else ("", 0)
    answer = locked.write(name, draft_with_files(locked, name, entry_of(answer).typed), now())
    answer.writer, answer.sequence = typing
    locked.session.flush()


def draft_with_files(locked: LockedSheet, name: str, text: str) -> Draft:
    """The answer to a task that staff mark: this text, and the files that the task has."""
    return draft_for_a_marker(text, [file.sha256 for file in files_of(locked.session, locked.row) if file.task == name])


def files_of(session: Session, row: Sheet) -> Sequence[SheetFile]:
    """A sheet's files, oldest first. Their contents are loaded only when they are asked for."""
    return session.scalars(select(SheetFile).where(SheetFile.sheet_id == row.id).order_by(SheetFile.id)).all()


def file_of(session: Session, user_id: int, file_id: int) -> SheetFile | None:
    """A file, if it is on one of this user's sheets."""
    return session.scalar(select(SheetFile).join(Sheet).where(SheetFile.id == file_id, Sheet.user_id == user_id))


def new_files(uploads: Sequence[Upload]) -> list[SheetFile]:
    """Rows for some files, with the names and under the limits of a submission's. They are not stored yet."""
    intake.check_size(uploads)
    files = intake.stored_files(uploads)
    return [SheetFile(name=file.name, size=file.size, sha256=file.sha256, data=file.data) for file in files]


def uploads_in_use(locked: LockedSheet) -> set[int]:
    """The ids of the uploads that some answer came from."""
    return {upload_id for answer in locked.answers.values() if (upload_id := entry_of(answer).upload_id)}


def make_room(locked: LockedSheet, size: int) -> None:
    """Delete the oldest spare uploads until `size` more bytes fit. Refuse if they cannot."""
    session, in_use = locked.session, uploads_in_use(locked)
    files = files_of(session, locked.row)
    finished = select(SheetUpload.id).where(SheetUpload.sheet_id == locked.row.id)
    finished = finished.where(SheetUpload.state != UploadState.QUEUED).order_by(SheetUpload.id)
    spare = [upload_id for upload_id in session.scalars(finished) if upload_id not in in_use]
    needed, to_delete = size + sum(file.size for file in files), []
    while spare and (needed > MAX_BYTES or len(spare) > UPLOADS_KEPT):
        to_delete.append(spare.pop(0))
        needed -= sum(file.size for file in files if file.upload_id == to_delete[-1])
    if needed > MAX_BYTES:
        raise CourseError(
            f"The files on this sheet would take over {MAX_BYTES // 10**6} MB. Remove some, or send smaller ones."
        )
    delete_uploads(session, to_delete)


def delete_uploads(session: Session, upload_ids: Sequence[int]) -> None:
    """Delete uploads with their files and candidates. The answers that came from them keep their values."""
    if upload_ids:
        session.execute(delete(SheetCandidate).where(SheetCandidate.upload_id.in_(upload_ids)))
        session.execute(delete(SheetFile).where(SheetFile.upload_id.in_(upload_ids)))
        session.execute(delete(SheetUpload).where(SheetUpload.id.in_(upload_ids)))
