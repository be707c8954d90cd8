"""A sheet as its student is shown it. Nothing here says whether an answer is right."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, bindparam, func, select
from sqlalchemy.orm import Session

from grader.assignments import Task
from grader.course.models import Submission
from grader.course.models.sheets import (
    AnswerState,
    Sheet,
    SheetAnswer,
    SheetCandidate,
    SheetFile,
    SheetUpload,
    UploadState,
)
from grader.course.sheets.editing import cells_of, text_of
from grader.course.sheets.entries import LockedSheet, answers_of, entry_of
from grader.course.sheets.files import files_of
from grader.course.sheets.filling import Effect
from grader.course.sheets.opening import OpenSheet, row_of
from grader.course.submissions.intake import sheet_of
from grader.marking.understanding import Understanding, shape_in_words
from grader.reading.places import Place

_MOST_CANDIDATES = 60
_COUNTS = (
    select(SheetCandidate.task, func.count())
    .join(SheetUpload)
    .where(SheetUpload.sheet_id == bindparam("sheet"))
    .group_by(SheetCandidate.task)
)


@dataclass(frozen=True)
class CandidateView:
    """A value in the student's uploads that they may choose as an answer."""

    id: int
    label: str
    description: str
    # None if the value is too long to typeset, or is in words. `preview` is the beginning of its text.
    tex: str | None
    preview: str
    # Whether it has the shape that is asked for.
    fits: bool
    doubt: str
    # Where it stood, with the lines around it or its box on a PDF's page.
    place: Place
    upload_id: int
    # The `SheetFile` that holds it.
    file_id: int | None

    @property
    def source(self) -> str:
        """Such as "log.txt, line 12"."""
        return self.place.describe()


@dataclass(frozen=True)
class AnswerView:
    """One answer, as it would be handed in."""

    task: Task
    state: AnswerState
    revision: int
    # For the answer's box. "" for a value from an upload that is too long to edit.
    text: str
    is_typed: bool
    # "typed", or such as "J in log.txt, line 12". "" for an empty answer.
    source: str
    # Why it is unsure or unreadable.
    message: str
    # About its shape or its digits. It can be handed in all the same.
    warnings: Sequence[str]
    # Such as "4×4 matrix". For an answer in words, the words as they were understood.
    description: str
    tex: str | None
    cells: list[list[str]] | None
    # None in place of a side of any length. None as a whole for words, and for a task that staff mark.
    asked_shape: tuple[int | None, ...] | None
    candidate_id: int | None
    # The value in use, if it came from an upload that is still kept, and how many there are to choose from.
    candidate: CandidateView | None
    candidate_count: int
    # The value that an upload would put in its place, if the student agrees.
    offer: CandidateView | None
    # Of a task that staff mark.
    files: Sequence[SheetFile]

    @property
    def name(self) -> str:
        """The task's name."""
        return self.task.name

    @property
    def is_text(self) -> bool:
        """Whether the answer is given in words."""
        return self.asked_shape is None

    @property
    def asked_for(self) -> str:
        """The shape that is asked for, such as "a 6×3 matrix"."""
        return "" if self.asked_shape is None else shape_in_words(self.asked_shape)


@dataclass(frozen=True)
class HandedInAnswer:
    """One answer in a submission. Its fields are as in `AnswerView`."""

    state: AnswerState
    text: str
    tex: str | None
    description: str
    source: str


@dataclass(frozen=True)
class UploadView:
    """One upload, and what it did. `filling.Effect` explains the lists."""

    id: int
    created_at: datetime
    is_reading: bool
    is_undone: bool
    files: Sequence[SheetFile]
    changed: Sequence[str]
    unchanged: Sequence[str]
    # Those that the student has not decided yet.
    asked: Sequence[str]
    notes: Sequence[str]
    can_undo: bool


@dataclass(frozen=True)
class SheetView:
    """The whole sheet."""

    # To be sent back with Hand in.
    revision: int
    changed_at: datetime
    # In the order of the tasks.
    answers: dict[str, AnswerView]
    # Newest first.
    uploads: list[UploadView]

    @property
    def is_reading(self) -> bool:
        """Whether a worker has still to open some upload."""
        return any(upload.is_reading for upload in self.uploads)


def view(session: Session, sheet: OpenSheet) -> SheetView:
    """The sheet as it is now. Commit afterwards, since it may have been brought up to date with an edit."""
    # Whatever a worker or another tab writes meanwhile must not pass as seen, nor an upload as read before its
    # answers show. So the uploads are loaded first, then the revision, and the answers last.
    row = row_of(session, sheet)
    own = select(SheetUpload).where(SheetUpload.sheet_id == row.id).order_by(SheetUpload.id.desc())
    uploads = session.scalars(own, execution_options={"populate_existing": True}).all()
    row = row_of(session, sheet)
    stored, files = answers_of(session, row), files_of(session, row)
    offers = _offers(session, row, list(stored.values()))
    counts = _candidate_counts(session, row) if uploads else {}
    answers = {
        task.name: _answer(sheet, task, stored.get(task.name), offers, counts, files) for task in sheet.assignment.tasks
    }
    return SheetView(row.revision, row.changed_at, answers, [_upload(one, stored, offers, files) for one in uploads])


def answer(session: Session, sheet: OpenSheet, name: str, locked: LockedSheet | None = None) -> AnswerView:
    """One answer as it is now. Give what `type_answer` has just returned, and the sheet is not loaded again."""
    task, row = sheet.task(name), locked.row if locked else row_of(session, sheet)
    stored = (locked.answers if locked else answers_of(session, row)).get(name)
    counts = _candidate_counts(session, row) if locked is None or locked.has_uploads else {}
    files = files_of(session, row) if task.marked_by_hand else ()
    offers = _offers(session, row, [stored] if stored else [])
    return _answer(sheet, task, stored, offers, counts, files)


def handed_in(session: Session, submission: Submission) -> dict[str, HandedInAnswer]:
    """The answers that a submission's sheet held, as they were shown. Empty if only files were handed in."""
    sheet = sheet_of(session, submission.id) if submission.is_sheet else None
    answers = {}
    for name, one in sheet.answers.items() if sheet else ():
        state = AnswerState.UNREADABLE if one["problem"] else AnswerState.READ
        answers[name] = HandedInAnswer(state, one["text"], one["tex"], one["description"], one["origin"])
    return answers


def candidates(session: Session, sheet: OpenSheet, name: str) -> list[CandidateView]:
    """The values that an answer can be swapped for: the newest upload's first, and the best of those first."""
    return _candidates(session, row_of(session, sheet), SheetCandidate.task == name)


def candidate(session: Session, sheet: OpenSheet, candidate_id: int) -> CandidateView | None:
    """One candidate, if it is on this sheet."""
    return next(iter(_candidates(session, row_of(session, sheet), SheetCandidate.id == candidate_id)), None)


def _candidates(
    session: Session, row: Sheet, which: ColumnElement[bool], most: int = _MOST_CANDIDATES
) -> list[CandidateView]:
    own = select(SheetCandidate).join(SheetUpload).where(SheetUpload.sheet_id == row.id, which)
    files = files_of(session, row)
    views = []
    for one in session.scalars(own.order_by(SheetUpload.id.desc(), SheetCandidate.id).limit(most)):
        place = Place.from_json(one.summary["place"])
        file_id = next((file.id for file in files if file.upload_id == one.upload_id and place.is_in(file.name)), None)
        summary: dict[str, Any] = one.summary | {"place": place}
        views.append(CandidateView(one.id, **summary, upload_id=one.upload_id, file_id=file_id))
    return views


def _offers(session: Session, row: Sheet, answers: Sequence[SheetAnswer]) -> dict[int, CandidateView]:
    """The candidates that these answers hold or are offered, by id."""
    ids = [one for answer in answers for one in (answer.offer_id, entry_of(answer).candidate_id) if one]
    return {one.id: one for one in _candidates(session, row, SheetCandidate.id.in_(ids), len(ids))} if ids else {}


def _candidate_counts(session: Session, row: Sheet) -> dict[str, int]:
    return {task: count for task, count in session.execute(_COUNTS, {"sheet": row.id})}  # noqa: C416 (for mypy)


def _answer(
    sheet: OpenSheet,
    task: Task,
    stored: SheetAnswer | None,
    offers: Mapping[int, CandidateView],
    counts: Mapping[str, int],
    files: Sequence[SheetFile],
) -> AnswerView:
    entry = entry_of(stored)
    understood = Understanding(**stored.understanding) if stored else Understanding()
    spec = sheet.student.specs.get(task.name)
    return AnswerView(
        task=task,
        state=AnswerState(stored.state) if stored else AnswerState.EMPTY,
        revision=stored.revision if stored else 0,
        text=text_of(stored),
        is_typed=bool(entry.typed),
        source=entry.origin,
        message=entry.problem or understood.problem or (entry.doubt if understood.digest else ""),
        warnings=understood.warnings,
        description=understood.description,
        tex=understood.tex,
        cells=cells_of(stored),
        asked_shape=None if spec is None or spec.reads_text else spec.shape,
        candidate_id=entry.candidate_id,
        candidate=offers.get(entry.candidate_id) if entry.candidate_id else None,
        candidate_count=min(counts.get(task.name, 0), _MOST_CANDIDATES),
        offer=offers.get(stored.offer_id) if stored and stored.offer_id else None,
        files=[file for file in files if file.task == task.name],
    )


def _upload(
    upload: SheetUpload,
    answers: Mapping[str, SheetAnswer],
    offers: Mapping[int, CandidateView],
    files: Sequence[SheetFile],
) -> UploadView:
    effect = Effect(**upload.effect)
    own_offer_ids = {offer.id for offer in offers.values() if offer.upload_id == upload.id}
    still_stands = any(entry_of(answers.get(name)).upload_id == upload.id for name in effect.changed)
    return UploadView(
        id=upload.id,
        created_at=upload.created_at,
        is_reading=upload.state == UploadState.QUEUED,
        is_undone=upload.state == UploadState.UNDONE,
        files=[file for file in files if file.upload_id == upload.id],
        changed=effect.changed,
        unchanged=effect.unchanged,
        asked=[name for name in effect.asked if name in answers and answers[name].offer_id in own_offer_ids],
        notes=effect.notes,
        can_undo=upload.state == UploadState.READ and still_stands,
    )
