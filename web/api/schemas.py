"""What version 1 of the API answers. Fields may be added; none is ever removed or changed."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from grader.course import models


class Error(BaseModel):
    error: str = Field(description="The cause and the fix.")


class Course(BaseModel):
    id: int
    title: str
    time_zone: str
    role: Literal["student", "assistant", "instructor"]


class CourseList(BaseModel):
    courses: list[Course]


class Assignment(BaseModel):
    id: int
    title: str
    max_score: float
    opens_at: datetime | None
    due_at: datetime | None = Field(description="With the caller's extension.")
    closes_at: datetime | None = Field(description="The end of the late days.")
    attempts_left: int | None = Field(description="Null when there is no limit.")
    score: float | None = Field(description="The caller's mark. Null when there is none or it is withheld.")
    pending: list[str] = Field(description="The tasks that staff still have to mark. `score` is the mark so far.")
    excused: bool
    submissions: list[int] = Field(description="The ids of the caller's submissions, oldest first.")


class AssignmentList(BaseModel):
    assignments: list[Assignment]


class MarkChange(BaseModel):
    at: datetime
    reason: str
    by: str | None = Field(description="The name of whoever caused it. Null for a command or an upgrade.")
    old_score: float | None
    old_max_score: float
    was_excused: bool
    score: float | None
    max_score: float
    excused: bool


class AssignmentDetail(Assignment):
    answers: list[str] = Field(description="The names to hand in.")
    inputs: dict[str, Any] = Field(description="The caller's own numbers.")
    notes: list[str] = Field(description="In Markdown: the caller's own arm, units, and how answers are laid out.")
    history: list[MarkChange] = Field(
        description="Each change of the caller's mark, newest first. Empty while the mark is withheld."
    )


class Diagnosis(BaseModel):
    code: str
    message: str


class RubricItem(BaseModel):
    text: str
    points: float


class ByHand(BaseModel):
    rubric: list[RubricItem] = Field(description="The items that this answer was given.")
    comment: str


class Candidate(BaseModel):
    name: str = Field(description="What to send as the field `assign:ANSWER` to choose this value.")
    source: str = Field(description="The file that holds it.")
    page: int | None
    description: str
    preview: str
    is_likely: bool


class Task(BaseModel):
    name: str
    status: Literal["correct", "partial", "wrong", "missing", "unreadable", "read", "pending"] = Field(
        description="`read`: found, but not shown as right or wrong. `pending`: staff still have to mark it."
    )
    score: float | None
    max_score: float
    message: str
    diagnoses: list[Diagnosis]
    candidates: list[Candidate] = Field([], description="Values that may be this answer, if none had its name.")
    by_hand: ByHand | None = Field(None, description="What staff added. `score` includes it.")


class Receipt(BaseModel):
    id: int
    assignment_id: int
    received_at: datetime
    checksum: str = Field(
        description="SHA-256 of the file; for several, of their hexadecimal digests in a row. "
        "For a sheet, a digest of its answers."
    )
    is_check: bool
    state: Literal["queued", "graded", "read", "unreadable", "failed"]
    message: str


def receipt_fields(submission: models.Submission) -> dict[str, Any]:
    """What a `Receipt` holds of a stored submission."""
    names = ("id", "received_at", "checksum", "is_check", "state", "message")
    return {"assignment_id": submission.homework_id} | {name: getattr(submission, name) for name in names}


class Submission(Receipt):
    days_late: int
    score: float | None = Field(description="After any late penalty. Null until graded, or when withheld.")
    max_score: float
    tasks: list[Task]
    notes: list[str] = Field(description="Files that could not be read.")


class SheetCandidate(BaseModel):
    id: int = Field(description="What to send as the field `choose:ANSWER` to choose this value.")
    label: str
    source: str
    description: str
    preview: str


class SheetAnswer(BaseModel):
    state: Literal["empty", "read", "unsure", "unreadable"] = Field(
        description="An `unsure` answer must be confirmed or changed before the sheet is handed in."
    )
    text: str = Field(description="What was typed, or the value from an upload. Empty if that is too long to write.")
    source: str = Field(description="`typed`, or where in the uploads the value was found.")
    message: str = Field(description="Why it is unsure or unreadable.")
    warnings: list[str] = Field(description="About its shape or its digits.")
    revision: int
    files: list[str] = Field(description="Of a task that staff mark.")
    offered: int | None = Field(description="The candidate that an upload would put here, if it is chosen.")
    candidates: list[SheetCandidate] = Field(description="The values in the uploads that could be this answer.")


class Sheet(BaseModel):
    reading: bool = Field(description="True while a worker has still to open some upload.")
    revision: int = Field(description="Goes up whenever an answer changes.")
    answers: dict[str, SheetAnswer]
    notes: list[str] = Field(description="What could not be read in the latest upload.")
    cost: str = Field(description="What handing in would cost, or why the sheet cannot be handed in.")


class Marks(BaseModel):
    login: str
    name: str
    scores: list[float | None] = Field(description="In the order of `assignment_ids`.")
    pending: list[int] = Field(description="The ids of the assignments in which staff still have to mark a task.")
    excused: list[int] = Field(description="The ids of those that the student is excused from.")


class Gradebook(BaseModel):
    assignment_ids: list[int]
    students: list[Marks]
