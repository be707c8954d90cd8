"""A student's changes to one answer: typing it, choosing a value from their uploads, and confirming it.

Each takes `based_on`, the answer's revision as the student saw it. If the answer has changed since, StaleAnswer is
raised and nothing is written. Sending the same change twice is harmless. With None, the change is made regardless.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.assignments import Task
from grader.course.errors import CourseError
from grader.course.models import now
from grader.course.models.sheets import AnswerState, SheetAnswer, SheetCandidate, SheetUpload
from grader.course.sheets import files
from grader.course.sheets.entries import Draft, Entry, LockedSheet, draft_of, draft_of_offer, draft_of_stored, entry_of
from grader.course.sheets.opening import OpenSheet, lock_to_change
from grader.marking.understanding import units_of, wanted_for
from grader.reading import ReadError
from grader.reading.limits import MAX_TYPED_LENGTH
from grader.reading.matching.offers import Offer
from grader.reading.typed import read_cells, read_typed

Grid = Sequence[Sequence[str]]

# Of the text for a task that staff mark.
MAX_TEXT_LENGTH = 5000
_MAX_WRITER_LENGTH = 64
_LARGEST_SEQUENCE = 2**31 - 1
_PLAIN_CELL = re.compile(r"-?[\w.]+")


class StaleAnswer(CourseError):
    """The answer has changed since the student saw it."""

    def __init__(self, name: str) -> None:
        super().__init__(
            f"Your change to {name} was not saved, because that answer was changed in another tab or by an upload. "
            "Look at it as it is now, and make your change again if you still want it."
        )
        self.name = name


def type_answer(
    session: Session,
    sheet: OpenSheet,
    name: str,
    text: str | Grid,
    *,
    based_on: int | None = None,
    writer: str = "",
    sequence: int = 0,
) -> LockedSheet:
    """Save a typed answer, readable or not. The text that the answer already shows changes nothing.

    In place of a text it takes a grid: the text of each field, row by row.
    `writer` names a browser tab, and `sequence` counts its saves. A tab may always replace its own earlier save, even
    if it never got the reply, and a save that arrives after a later one is dropped.
    """
    task = sheet.task(name)
    cells = None if isinstance(text, str) else [[_storable(cell) for cell in row] for row in text]
    text = _checked_text(task, text if isinstance(text, str) else text_of_grid(text))
    if len(writer) > _MAX_WRITER_LENGTH or not 0 <= sequence <= _LARGEST_SEQUENCE:
        raise CourseError("This page sent a change that makes no sense. Reload it.")
    draft = None if task.marked_by_hand else _read(sheet, task, text, cells)
    locked = lock_to_change(session, sheet)
    answer = locked.answers.get(name)
    is_own_save = bool(answer and writer and answer.writer == writer)
    if answer and is_own_save and sequence < answer.sequence:
        return locked
    if text == text_of(answer) or (cells and cells == cells_of(answer)):
        if answer and is_own_save:
            answer.sequence = sequence
            session.flush()
        return locked
    if not is_own_save:
        _check_is_current(name, answer, based_on)
    if draft is None:
        draft = files.draft_with_files(locked, name, text)
    answer = locked.write(name, draft.with_entry(chosen_key=entry_of(answer).chosen_key), now())
    answer.writer, answer.sequence = writer, sequence
    session.flush()
    return locked


def text_of(answer: SheetAnswer | None) -> str:
    """What an answer's box holds: the typed text, or a value from an upload written out if it is short enough."""
    if answer is None:
        return ""
    text: str = answer.entry["typed"] or answer.understanding["text"] or ""
    return text


def cells_of(answer: SheetAnswer | None) -> list[list[str]] | None:
    """What an answer's grid holds: the fields as they were typed, or the value's entries if a grid can hold them."""
    cells: list[list[str]] | None = (answer.entry["cells"] or answer.understanding["cells"]) if answer else None
    return cells


def text_of_grid(cells: Grid) -> str:
    """A grid of fields as one text. An empty field shows as ?, so that it is never taken for 0."""
    if not any(cell.strip() for row in cells for cell in row):
        return ""
    return "[" + ";\n ".join(", ".join(map(_as_entry, row)) for row in cells) + "]"


def _as_entry(cell: str) -> str:
    """Brackets keep `1 -2` one entry. In a field of its own, 0,5 has a decimal comma."""
    cell = re.sub(r"^([-+−]?\d+),(\d+)$", r"\1.\2", cell.strip())
    return cell if _PLAIN_CELL.fullmatch(cell) else f"({cell})" if cell else "?"


def clear(session: Session, sheet: OpenSheet, name: str, *, based_on: int | None = None) -> None:
    """Empty an answer, and forget which value was chosen for it. A task that staff mark keeps its files."""
    task, locked = sheet.task(name), lock_to_change(session, sheet)
    answer = locked.answers.get(name)
    if answer and answer.state != AnswerState.EMPTY:
        _check_is_current(name, answer, based_on)
        locked.write(name, files.draft_with_files(locked, name, "") if task.marked_by_hand else Draft(Entry()), now())
        session.flush()


def choose(session: Session, sheet: OpenSheet, name: str, candidate_id: int, *, based_on: int | None = None) -> None:
    """Put one of the values from the student's uploads in an answer's place. They have looked at it, so it is sure."""
    task, locked = sheet.task(name), lock_to_change(session, sheet)
    own = select(SheetCandidate).join(SheetUpload).where(SheetUpload.sheet_id == locked.row.id)
    candidate = session.scalar(own.where(SheetCandidate.id == candidate_id, SheetCandidate.task == name))
    if candidate is None or task.marked_by_hand:
        raise CourseError(f"That value is no longer among the uploads for {name}. Upload its file again.")
    answer = locked.answers.get(name)
    if answer and answer.state == AnswerState.READ and entry_of(answer).candidate_id == candidate_id:
        return
    _check_is_current(name, answer, based_on)
    offer = Offer.from_json(candidate.offer)
    draft = draft_of_offer(sheet.student, task, offer)
    origin = {"upload_id": candidate.upload_id, "candidate_id": candidate.id}
    locked.write(name, draft.with_entry(doubt="", chosen_key=offer.key, **origin), now())
    session.flush()


def decline_offer(session: Session, sheet: OpenSheet, name: str) -> None:
    """Keep the answer that an upload asked to replace."""
    answer = lock_to_change(session, sheet).answers.get(sheet.task(name).name)
    if answer:
        answer.offer_id = None
        session.flush()


def confirm(session: Session, sheet: OpenSheet, name: str, *, based_on: int | None = None) -> None:
    """The student has looked at an unsure answer, and it is what they mean."""
    task, locked = sheet.task(name), lock_to_change(session, sheet)
    answer = locked.answers.get(name)
    if answer is None or answer.state != AnswerState.UNSURE:
        return
    _check_is_current(name, answer, based_on)
    entry = entry_of(answer)
    sure = replace(entry, doubt="", chosen_key=entry.key or entry.chosen_key)
    locked.write(name, draft_of_stored(sheet.student, task, sure, answer.value), now())
    session.flush()


def _check_is_current(name: str, answer: SheetAnswer | None, based_on: int | None) -> None:
    if based_on is not None and answer is not None and answer.revision != based_on:
        raise StaleAnswer(name)


def _storable(text: str) -> str:
    """The text as both databases can store it, with one kind of line ending."""
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "\ufffd").encode(errors="replace").decode()


def _checked_text(task: Task, text: str) -> str:
    text = _storable(text)
    limit = MAX_TEXT_LENGTH if task.marked_by_hand else MAX_TYPED_LENGTH
    if len(text) > limit:
        raise CourseError(
            f"The text for {task.name} was not saved, because it is over the limit of {limit:,} characters. "
            "Upload it as a file instead."
        )
    return text if text.strip() else ""


def _read(sheet: OpenSheet, task: Task, text: str, cells: list[list[str]] | None) -> Draft:
    if not text:
        return Draft(Entry())
    units = units_of(sheet.assignment)
    try:
        typed = read_cells(cells, units) if cells else read_typed(text, wanted_for(sheet.student, task), units)
        entry = Entry(typed=text, cells=cells, doubt=typed.doubt, decimals=typed.decimals or 0)
        return draft_of(sheet.student, task, entry, typed.value)
    except ReadError as error:
        return Draft(Entry(typed=text, cells=cells, problem=str(error)))
