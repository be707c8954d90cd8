"""A homework's submissions as one zip, written piece by piece so that no size fills the memory."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.file_names import distinct_names
from grader.course.homework.deadlines import local_time
from grader.course.marks import marking_list
from grader.course.marks.standings import Attempt, Standing, Standings
from grader.course.models import Homework, Submission
from grader.course.models.marks import HandMark
from grader.course.people import courses
from grader.course.spreadsheets import Cell, write_csv
from grader.course.storage.database import Sessions
from grader.course.submissions.intake import sheet_of, uploads_of
from grader.reading import Upload

_INDEX_HEADER = ("Folder", "Name", "Login", "Student number", "Section", "Submission", "Received", "Days late", "State")
# What some file system refuses in a name, or would take for a path.
_UNSAFE = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^[. ]|[. ]$')
_LONGEST_NAME = 100


class _Buffer(io.RawIOBase):
    """Holds what the zip writer has written until it is sent."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, piece: Any, /) -> int:
        self._pieces.append(bytes(piece))
        return len(piece)

    def take(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)


def zip_of(sessions: Sessions, homework_id: int, *, every_attempt: bool) -> Iterator[bytes]:
    """A folder for each student, with the attempts that count or with all of them, and an index.

    It has a session of its own, since it is still being written when the request that asked for it has ended.
    """
    with sessions() as session:
        yield from _pieces(session, session.get_one(Homework, homework_id), every_attempt)


def _pieces(session: Session, homework: Homework, every_attempt: bool) -> Iterator[bytes]:
    standings = Standings(session, [homework])
    index: list[list[Cell]] = [list(_INDEX_HEADER)]
    buffer = _Buffer()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for member in courses.students(session, homework.course_id):
            standing = standings.of(homework, member.user_id)
            attempts = (
                standing.attempts
                if every_attempt
                else _attempts_that_count(session, homework, member.user_id, standing)
            )
            for attempt in attempts:
                folder = f"{_safe(f'{member.user.name} ({member.user.login})')}/{attempt.submission_id}"
                _write_files(session, archive, folder, attempt.submission_id)
                who = [member.user.name, member.user.login, member.student_number, member.section]
                received = local_time(attempt.received_at, homework.course.zone)
                days_late = standing.terms.days_late(attempt.received_at)
                index.append([folder, *who, attempt.submission_id, received, days_late, attempt.state])
                # A slow download must not hold a connection to the database.
                session.commit()
                yield buffer.take()
        archive.writestr("index.csv", write_csv(index))
    yield buffer.take()


def _attempts_that_count(session: Session, homework: Homework, user_id: int, standing: Standing) -> list[Attempt]:
    """The one whose answers count (else the last), and those with work that was marked by hand or waits for that."""
    if not standing.attempts:
        return []
    wanted_ids = {(standing.counted or standing.attempts[-1]).submission_id}
    if standing.manual_tasks and len(standing.attempts) > 1:
        own = (Submission.homework_id == homework.id, Submission.user_id == user_id)
        marked = select(HandMark.submission_id).join(Submission).where(*own, HandMark.points.is_not(None))
        wanted_ids.update(session.scalars(marked.where(HandMark.task.in_(standing.manual_tasks))))
        if standing.is_pending:
            files = marking_list.files_in(marking_list.submissions_in(session, homework.id, user_id))
            for task in standing.pending_tasks:
                holders = [submission.id for submission, _ in marking_list.work_for(task, files)]
                wanted_ids.update(holders[:1] or [standing.attempts[-1].submission_id])
    return [attempt for attempt in standing.attempts if attempt.submission_id in wanted_ids]


def _write_files(session: Session, archive: zipfile.ZipFile, folder: str, submission_id: int) -> None:
    uploads = uploads_of(session, submission_id)
    if sheet := sheet_of(session, submission_id):
        uploads.insert(0, Upload("answer-sheet.txt", sheet.as_text().encode()))
    names = distinct_names(_safe(upload.name) for upload in uploads)
    for name, upload in zip(names, uploads, strict=True):
        archive.writestr(f"{folder}/{name}", upload.data)


def _safe(name: str) -> str:
    return _UNSAFE.sub("_", name[-_LONGEST_NAME:])
