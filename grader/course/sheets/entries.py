"""What stands in one place of a sheet, and how it is stored."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from grader.assignments import Assignment, Task
from grader.course.models.sheets import AnswerState, Sheet, SheetAnswer
from grader.marking.student import Student
from grader.marking.understanding import Understanding, understand
from grader.reading.matching.offers import Offer
from grader.reading.places import Place
from grader.reading.values import Content
from grader.reading.writing.as_json import value_from_json, value_to_json

_DECIMALS = re.compile(r"(?<=[.,])\d+")
# This runs at each pause in typing, so it is built once.
_ANSWERS = select(SheetAnswer).filter_by(sheet_id=bindparam("sheet")).execution_options(populate_existing=True)


@dataclass(frozen=True)
class Entry:
    """What was given for one answer, apart from its value."""

    # What the student typed. "" for a value from an upload.
    typed: str = ""
    # The fields as they were typed, if that was in a grid.
    cells: list[list[str]] | None = None
    # Why nothing could be read.
    problem: str = ""
    # Why the student must look at the value. "" once they have.
    doubt: str = ""
    # The most decimals that were typed or printed. 0 for an exact value such as 1/5, and None where it is not known.
    decimals: int | None = None
    # For a value from an upload: what it was called, and where it stood.
    label: str = ""
    source: str = ""
    file: str = ""
    page: int | None = None
    upload_id: int | None = None
    candidate_id: int | None = None
    # The `Offer.key` of the value, and of the one that the student last chose. The next upload goes by the choice.
    key: str = ""
    chosen_key: str = ""

    @property
    def origin(self) -> str:
        """Where the answer came from: "typed", or such as "J in log.txt, line 12"."""
        return "typed" if self.typed else self.source and f"{self.label} in {self.source}"


@dataclass(frozen=True)
class Draft:
    """An entry with its value understood, ready to be stored. Making one needs no lock."""

    entry: Entry
    value: dict[str, Any] | None = None
    understanding: Understanding = Understanding()  # noqa: RUF009 (it is frozen)

    @property
    def state(self) -> AnswerState:
        """The state that the answer will have."""
        if self.entry.problem or self.understanding.problem:
            return AnswerState.UNREADABLE
        if not self.understanding.digest:
            return AnswerState.EMPTY
        return AnswerState.UNSURE if self.entry.doubt else AnswerState.READ

    def with_entry(self, **changes: Any) -> "Draft":
        """The same value, with some of the entry's fields changed."""
        return replace(self, entry=replace(self.entry, **changes))


def draft_of(student: Student, task: Task, entry: Entry, content: Content) -> Draft:
    """Raises LimitError for a value that is too large to be stored."""
    value = value_to_json(content)
    return Draft(entry, value, understand(student, task, content, decimals=entry.decimals))


def draft_of_stored(student: Student, task: Task, entry: Entry, value: dict[str, Any] | None) -> Draft:
    """A stored value, understood by the assignment and the numbers as they are now. Its text is not read again."""
    if value is None:
        return Draft(entry)
    content = value_from_json(value)
    return Draft(entry, value, understand(student, task, content, decimals=entry.decimals))


def draft_of_offer(student: Student, task: Task, offer: Offer) -> Draft:
    """A value that was found in an upload."""
    place = offer.place
    entry = Entry(
        doubt=offer.doubt, label=offer.label, source=place.describe(), file=place.file, page=place.page, key=offer.key
    )
    return draft_of(student, task, replace(entry, decimals=_decimals_printed(place)), offer.value)


def _decimals_printed(place: Place) -> int:
    """The most in the lines that hold a value. A saved variable has no lines, and was not rounded by printing."""
    own_lines = place.excerpt.split("\n")[slice(*place.marked)]
    return max(map(len, _DECIMALS.findall(" ".join(own_lines))), default=0)


def draft_for_a_marker(text: str, file_checksums: list[str]) -> Draft:
    """The work for a task that staff mark. None of it is read, so it is never unreadable."""
    is_empty = not text.strip() and not file_checksums
    digest = "" if is_empty else _sha256(text.strip(), *sorted(file_checksums))
    return Draft(Entry(typed=text), None, Understanding(digest))


def entry_of(answer: SheetAnswer | None) -> Entry:
    """An answer's entry, which is empty if the answer was never written."""
    return Entry(**answer.entry) if answer else Entry()


def answers_of(session: Session, sheet: Sheet) -> dict[str, SheetAnswer]:
    """The answers that have ever been written, by name, as they are now."""
    if sheet.id is None:
        return {}
    return {answer.name: answer for answer in session.scalars(_ANSWERS, {"sheet": sheet.id})}


@dataclass
class LockedSheet:
    """A sheet that nobody else can change until the commit."""

    session: Session
    row: Sheet
    assignment: Assignment
    answers: dict[str, SheetAnswer]
    # These come with the lock, which saves two queries at each pause in typing.
    has_seen_answers: bool
    has_uploads: bool

    def write(self, name: str, draft: Draft, at: datetime | None) -> SheetAnswer:
        """Store an answer under a new revision. `at` is when the student changed it, or None if they did not."""
        if name not in self.answers:
            self.answers[name] = SheetAnswer(sheet_id=self.row.id, name=name, changed_at=self.row.changed_at)
            self.session.add(self.answers[name])
        answer = self.answers[name]
        self.row.revision += 1
        answer.revision, answer.writer, answer.sequence, answer.offer_id = self.row.revision, "", 0, None
        answer.entry, answer.value = dict(vars(draft.entry)), draft.value
        answer.understanding = dict(vars(draft.understanding))
        answer.state, answer.digest = draft.state, draft.understanding.digest
        if at:
            answer.changed_at, self.row.changed_at = at, max(at, self.row.changed_at)
        self.update_checksum()
        return answer

    def update_checksum(self) -> None:
        """Bring the sheet's checksum up to date with its answers."""
        self.row.checksum = _checksum_of(self.assignment, self.answers)


def _checksum_of(assignment: Assignment, answers: Mapping[str, SheetAnswer]) -> str:
    names = sorted(task.name for task in assignment.tasks if task.name in answers and answers[task.name].digest)
    return _sha256(*(f"{name} {answers[name].state} {answers[name].digest}" for name in names)) if names else ""


def _sha256(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()
