"""The uploads that wait to be read, and taking one through reading. The time limits are those of submissions.

A sheet's uploads are read one at a time, in the order in which they came. So no student has more than one process.
"""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

from sqlalchemy import Update, bindparam, exists, select, update
from sqlalchemy.orm import Session, aliased

from grader.course.errors import CourseError
from grader.course.models import Homework, User, now
from grader.course.models.sheets import Sheet, SheetFile, SheetUpload, UploadState
from grader.course.sheets import filling, opening
from grader.course.sheets.entries import answers_of, entry_of
from grader.course.storage.database import STORAGE_ERRORS, Sessions
from grader.course.submissions import tries
from grader.reading import Upload

# Tries that were never heard of again, as when the files kill the process that reads them.
MAX_TRIES = 4
_ADVICE = "Upload only the files with your answers, or type the answers in."

_earlier = aliased(SheetUpload)
_IS_NEXT_OF_ITS_SHEET = ~exists().where(
    _earlier.sheet_id == SheetUpload.sheet_id, _earlier.state == UploadState.QUEUED, _earlier.id < SheetUpload.id
)
_IS_FREE = SheetUpload.started_at.is_(None) | (SheetUpload.started_at < bindparam("lease_began"))
_QUEUE = (
    select(SheetUpload.id)
    .where(SheetUpload.state == UploadState.QUEUED, SheetUpload.is_slow == bindparam("slow"))
    .where(_IS_FREE, _IS_NEXT_OF_ITS_SHEET)
    .order_by(SheetUpload.id)
)
_TAKE_FIRST = (
    update(SheetUpload)
    .where(SheetUpload.id == _QUEUE.limit(1).with_for_update(skip_locked=True).correlate(None).scalar_subquery())
    .values(tries=SheetUpload.tries + 1, started_at=bindparam("moment"), holder=bindparam("new_holder"))
    .returning(SheetUpload.id)
)


def _queue_of(limits: tries.TimeLimits) -> dict[str, bool | datetime]:
    return {"slow": limits.is_slow, "lease_began": now() - limits.lease}


def waiting(session: Session, limits: tries.TimeLimits, *, limit: int) -> Sequence[int]:
    """The first uploads in the queue, of those that a process could take now."""
    return session.scalars(_QUEUE.limit(limit), _queue_of(limits)).all()


def read_next(sessions: Sessions, limits: tries.TimeLimits, holder: str) -> SheetUpload | None:
    """Give a try to the upload whose turn it is. Returns the upload of the same sheet that now waits, if one does."""
    with sessions() as session:
        taking = {"moment": now(), "new_holder": holder, **_queue_of(limits)}
        upload_id = session.connection().scalar(_TAKE_FIRST, taking)
        session.commit()  # before the files are opened, so that a try which kills the process is known
        upload = session.get(SheetUpload, upload_id) if upload_id else None
        if upload is None:
            return None
        own = select(SheetUpload).filter_by(sheet_id=upload.sheet_id, state=UploadState.QUEUED).order_by(SheetUpload.id)
        held = update(SheetUpload).filter_by(id=upload_id, holder=holder, state=UploadState.QUEUED)
        _try(session, upload, held, limits)
        session.commit()
        return session.scalar(own.limit(1), execution_options={"populate_existing": True})


def _try(session: Session, upload: SheetUpload, held: Update, limits: tries.TimeLimits) -> None:
    """`held` changes the upload only while this process has it."""
    upload_id = upload.id
    if upload.tries > MAX_TRIES:
        _give_up(session, held, f"Reading stopped {MAX_TRIES} times on these files.")
        return
    if upload.tries > 1 and not limits.is_slow:
        _set_aside(session, held)  # it may have killed a process, and should be in nobody's way if it does so again
        return
    try:
        _read_and_fill(session, upload, held, limits)
    except (Exception, tries.OutOfTime) as error:
        with suppress(*STORAGE_ERRORS):
            session.rollback()
        if tries.is_outage(error):
            # If this fails too, the claim runs out by itself.
            with suppress(*STORAGE_ERRORS):
                session.execute(held.values(tries=SheetUpload.tries - 1, started_at=None, holder=None))
                session.commit()
            raise
        if isinstance(error, tries.OutOfTime) and not limits.is_slow:
            _set_aside(session, held)
        elif isinstance(error, CourseError):
            _give_up(session, held, str(error))
        else:
            _give_up(session, held, tries.report_failure(upload_id, error, subject="sheet upload"))


def _read_and_fill(session: Session, upload: SheetUpload, held: Update, limits: tries.TimeLimits) -> None:
    whose = select(Sheet, Homework, User).join(Homework, Homework.id == Sheet.homework_id)
    whose = whose.join(User, User.id == Sheet.user_id).where(Sheet.id == upload.sheet_id)
    found = session.execute(whose).first()
    if found is None:
        return  # its student was erased
    row, homework, user = found
    sheet = opening.open_sheet(session, homework, user, practice=row.is_practice, is_staff=True)
    choices = {name: entry_of(answer).chosen_key for name, answer in answers_of(session, row).items()}
    stored = select(SheetFile.name, SheetFile.data).filter_by(upload_id=upload.id).order_by(SheetFile.id)
    uploads = [Upload(name, data) for name, data in session.execute(stored)]
    session.commit()  # no lock is held while the files are read
    with tries.time_limit(limits, lambda: _renew(session, held)):
        findings = filling.find(sheet.student, uploads, {name: key for name, key in choices.items() if key})

    session.refresh(homework)
    current = opening.open_sheet(session, homework, user, practice=row.is_practice, is_staff=True)
    locked = opening.lock(session, current)
    if session.scalar(held.values(started_at=now()).returning(SheetUpload.id)) is None:
        return  # it was removed or undone meanwhile, or another process has taken it over
    if (current.assignment, current.student.variant) != (sheet.assignment, sheet.student.variant):
        session.execute(held.values(tries=0, started_at=None, holder=None))  # to be read for the new problem
        return
    filling.fill(locked, upload, findings)


def _renew(session: Session, held: Update) -> None:
    try:
        session.execute(held.values(started_at=now()))
        session.commit()
    except STORAGE_ERRORS:
        session.rollback()  # the next renewal may get through


def _set_aside(session: Session, held: Update) -> None:
    session.execute(held.values(is_slow=True, tries=SheetUpload.tries - 1, started_at=None, holder=None))


def _give_up(session: Session, held: Update, cause: str) -> None:
    effect = filling.Effect(notes=[f"{cause} {_ADVICE}"])
    session.execute(held.values(state=UploadState.READ, effect=vars(effect)))
