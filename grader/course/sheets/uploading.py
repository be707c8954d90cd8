"""Takes files that are to fill a sheet, and takes back what they changed. They are stored, never opened here."""

import hashlib
from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from grader.course.errors import CourseError
from grader.course.models import now
from grader.course.models.sheets import SheetCandidate, SheetUpload, UploadState
from grader.course.settings import Settings
from grader.course.sheets import files
from grader.course.sheets.entries import Entry, LockedSheet, draft_of_stored, entry_of
from grader.course.sheets.opening import NUMBERS_CHANGED, OpenSheet, lock_to_change
from grader.course.storage.database import Sessions
from grader.reading import Upload

MAX_WAITING = 5
# After this the answers stay, and so do the files in submissions and those for the tasks that staff mark.
KEPT_FOR = timedelta(days=90)
_DELETED_IN_A_ROUND = 50


def add_upload(
    session: Session, sheet: OpenSheet, uploads: Sequence[Upload], *, request_key: str | None = None
) -> SheetUpload:
    """Store the files for a worker to read. Commit, then publish the id."""
    new_files = files.new_files(uploads)
    locked = lock_to_change(session, sheet)
    own = select(SheetUpload).filter_by(sheet_id=locked.row.id)
    if request_key:
        # With the content in the key, a form that is sent again with other files is a new upload.
        request = request_key, [(file.name, file.sha256) for file in new_files]
        request_key = hashlib.sha256(ascii(request).encode()).hexdigest()
        if earlier := session.scalar(own.filter_by(request_key=request_key)):
            return earlier
    waiting = own.filter_by(state=UploadState.QUEUED).with_only_columns(func.count(SheetUpload.id))
    if session.scalars(waiting).one() >= MAX_WAITING:
        raise CourseError(f"Your last {MAX_WAITING} uploads are still being read. Wait for them, and send this again.")
    files.make_room(locked, sum(file.size for file in new_files))
    upload = SheetUpload(sheet_id=locked.row.id, request_key=request_key)
    session.add(upload)
    session.flush()
    for file in new_files:
        file.sheet_id, file.upload_id = locked.row.id, upload.id
    session.add_all(new_files)
    session.flush()
    return upload


def undo(session: Session, sheet: OpenSheet, upload_id: int) -> list[str]:
    """Put back the answers that an upload replaced, and return their names. One that has changed since stays."""
    locked = lock_to_change(session, sheet)
    upload = _own_upload(locked, upload_id)
    if upload is None:
        raise CourseError("That upload is no longer kept, so it cannot be undone.")
    restored = []
    numbers_changed_at = locked.row.numbers_changed_at
    for task in sheet.assignment.judged_tasks:
        before = upload.replaced.get(task.name)
        if before and entry_of(locked.answers.get(task.name)).candidate_id == before["candidate_id"]:
            draft = draft_of_stored(sheet.student, task, Entry(**before["entry"]), before["value"])
            if numbers_changed_at and numbers_changed_at > upload.created_at:
                draft = draft.with_entry(doubt=NUMBERS_CHANGED)
            locked.write(task.name, draft, now())
            restored.append(task.name)
    _withdraw_offers(locked, upload_id)
    upload.state, upload.replaced = UploadState.UNDONE, {}
    session.flush()
    return restored


def remove(session: Session, sheet: OpenSheet, upload_id: int) -> None:
    """Delete an upload's files, also if they are still waiting to be read. The answers stay as they are."""
    locked = lock_to_change(session, sheet)
    if _own_upload(locked, upload_id):
        _withdraw_offers(locked, upload_id)
        files.delete_uploads(session, [upload_id])


def _own_upload(locked: LockedSheet, upload_id: int) -> SheetUpload | None:
    own = select(SheetUpload).filter_by(id=upload_id, sheet_id=locked.row.id)
    return locked.session.scalar(own, execution_options={"populate_existing": True})


def _withdraw_offers(locked: LockedSheet, upload_id: int) -> None:
    candidate_ids = set(locked.session.scalars(select(SheetCandidate.id).filter_by(upload_id=upload_id)))
    for answer in locked.answers.values():
        if answer.offer_id in candidate_ids:
            answer.offer_id = None


def has_old_uploads(session: Session) -> bool:
    """Whether an upload has been kept for long enough."""
    return bool(_old_uploads(session, 1))


def delete_old_uploads(sessions: Sessions, _settings: Settings) -> None:
    """Delete a few. A short transaction keeps no student waiting."""
    with sessions.begin() as session:
        files.delete_uploads(session, _old_uploads(session, _DELETED_IN_A_ROUND))


def _old_uploads(session: Session, limit: int) -> Sequence[int]:
    return session.scalars(select(SheetUpload.id).where(SheetUpload.created_at < now() - KEPT_FOR).limit(limit)).all()
