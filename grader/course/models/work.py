"""What students hand in, and the grades that it gets."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from grader.course.models.base import Base, now
from grader.course.models.homework import Homework
from grader.course.models.people import User


class State(StrEnum):
    QUEUED = "queued"
    GRADED = "graded"
    READ = "read"  # a free check that is done
    UNREADABLE = "unreadable"
    FAILED = "failed"  # the grader's fault, not the student's


class Submission(Base):
    __tablename__ = "submissions"
    __table_args__ = (
        UniqueConstraint("user_id", "request_key"),
        Index(None, "homework_id", "user_id"),
        Index(None, "is_check", "finished_at"),
    )

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    # Decides lateness. For work that staff hand in for a student, it lies before `stored_at`.
    received_at: Mapped[datetime]
    stored_at: Mapped[datetime] = mapped_column(default=now, nullable=True)
    # A free check of the files: read, never marked.
    is_check: Mapped[bool] = mapped_column(default=False)
    # Kept, but in no mark: staff handed it in, and have not confirmed that yet or have undone it.
    is_excluded: Mapped[bool] = mapped_column(default=False, server_default=false())
    # The zip whose import it waits for. If that import is never confirmed, the submission is deleted with the zip.
    zip_id: Mapped[int | None] = mapped_column(index=True)
    # The staff action that handed it in, if the student did not.
    action_id: Mapped[int | None]
    state: Mapped[str] = mapped_column(default=State.QUEUED, index=True)
    # The number of the grade that stands, or 0.
    grade_number: Mapped[int] = mapped_column(default=0)
    tries: Mapped[int] = mapped_column(default=0)
    # Tries that killed their process.
    crashes: Mapped[int] = mapped_column(default=0, server_default="0")
    # Set aside for the slow queue.
    is_slow: Mapped[bool] = mapped_column(default=False, server_default=false())
    # Its place in the queue.
    queued_at: Mapped[datetime] = mapped_column(default=now)
    # The task that began the latest try.
    holder: Mapped[str | None]
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    checksum: Mapped[str]
    # Makes a double click or a retried request one submission.
    request_key: Mapped[str | None]
    # Answer name -> the variable that the student chose for it.
    assigned: Mapped[dict[str, Any]] = mapped_column(default=dict)
    message: Mapped[str] = mapped_column(default="")
    # A report without verdicts: for a check, or for files that hold values but no answer.
    reading: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    # The earlier submission with the same answers, whose attempt this one shares.
    repeat_of: Mapped[int | None]
    # For a check that is practice: the numbers that it is judged on, in place of the student's own.
    practice: Mapped[dict[str, Any] | None]
    # The numbers that it was made for, once its student has other ones: their version, seed and inputs.
    numbers: Mapped[dict[str, Any] | None]
    # The answer sheet that was handed in, from `StoredSheet.to_json`. It is marked in place of the files.
    sheet: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    # For a sheet: task -> the digest of its answer.
    digests: Mapped[dict[str, Any] | None]
    # Task -> the earlier submission that had the same answer. Staff's points for that answer are kept there.
    first_given_in: Mapped[dict[str, Any] | None]

    homework: Mapped[Homework] = relationship()
    user: Mapped[User] = relationship()
    files: Mapped[list["SubmittedFile"]] = relationship(order_by="SubmittedFile.id")

    @property
    def is_sheet(self) -> bool:
        """Whether an answer sheet was handed in, and not only files."""
        return self.digests is not None

    def id_for_marks(self, task: str) -> int:
        """The id under which staff's points for this automatically marked task are kept, so that they stay with it."""
        earlier_id: int | None = (self.first_given_in or {}).get(task)
        return earlier_id or self.repeat_of or self.id


class SubmittedFile(Base):
    __tablename__ = "submitted_files"

    submission_id: Mapped[int] = mapped_column(ForeignKey("submissions.id"), index=True)
    name: Mapped[str]
    size: Mapped[int]
    sha256: Mapped[str]
    data: Mapped[bytes] = mapped_column(deferred=True)
    # The task that staff mark, if the student put the file with that task on their sheet.
    task: Mapped[str | None]


class StoredVerdicts(Base):
    """What was last judged of a submission, apart from what it is worth. It only saves a regrade's time."""

    __tablename__ = "stored_verdicts"

    submission_id: Mapped[int] = mapped_column(ForeignKey("submissions.id", ondelete="CASCADE"), unique=True)
    verdicts: Mapped[dict[str, Any]]
    # Whether the search for some wrong answer's cause raised an error. A regrade tries it again.
    has_failed_diagnosis: Mapped[bool] = mapped_column(server_default=false(), index=True)


class GradeSource(StrEnum):
    UPLOAD = "upload"
    REGRADE = "regrade"
    UNDO = "undo"
    UPGRADE = "upgrade"  # holds the points that an earlier release showed


class Grade(Base):
    """Only ever added. The unique number is what stops a task that is delivered twice from grading twice."""

    __tablename__ = "grades"
    __table_args__ = (
        UniqueConstraint("submission_id", "number"),
        # Holds all that a gradebook reads.
        Index(None, "submission_id", "number", "score", "version"),
    )

    submission_id: Mapped[int] = mapped_column(ForeignKey("submissions.id"))
    number: Mapped[int]
    source: Mapped[str]
    version: Mapped[int]
    grader_version: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)
    # Before any late penalty, which follows the deadline as it stands.
    score: Mapped[float]
    max_score: Mapped[float]
    # Task -> [status, diagnosis code, ...]: all that the dashboard needs of the report.
    verdicts: Mapped[dict[str, Any]]
    # Task -> score, for each task whose answer was judged.
    task_scores: Mapped[dict[str, Any]] = mapped_column(deferred=True, nullable=True)
    report: Mapped[dict[str, Any]] = mapped_column(deferred=True)


GRADE_STANDS = (Grade.submission_id == Submission.id) & (Grade.number == Submission.grade_number)


class ChoreLease(Base):
    """Keeps two processes from doing the same chore at once."""

    __tablename__ = "chore_leases"

    name: Mapped[str] = mapped_column(unique=True)
    ends_at: Mapped[datetime]
