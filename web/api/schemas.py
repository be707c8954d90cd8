"""What version 1 of the API answers. Fields may be added; none is ever removed or changed."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field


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
    checksum: str = Field(description="SHA-256 of the file; for several, of their hexadecimal digests in a row.")
    is_check: bool
    state: Literal["queued", "graded", "read", "unreadable", "failed"]
    message: str


class Submission(Receipt):
    days_late: int
    score: float | None = Field(description="After any late penalty. Null until graded, or when withheld.")
    max_score: float
    tasks: list[Task]
    notes: list[str] = Field(description="Files that could not be read.")


class Marks(BaseModel):
    login: str
    name: str
    scores: list[float | None] = Field(description="In the order of `assignment_ids`.")
    pending: list[int] = Field(description="The ids of the assignments in which staff still have to mark a task.")
    excused: list[int] = Field(description="The ids of those that the student is excused from.")


class Gradebook(BaseModel):
    assignment_ids: list[int]
    students: list[Marks]
