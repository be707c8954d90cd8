"""An assignment as set in a course, and what belongs to each student in it."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from grader.course.models.base import IDS_NEVER_REUSED, Base, now
from grader.course.models.people import Course, User


class Counted(StrEnum):
    """Which of a student's attempts gives their mark."""

    BEST = "best"
    LAST = "last"


class Feedback(StrEnum):
    """How much of a report a student is shown."""

    FULL = "full"
    VERDICTS = "verdicts"
    SCORE = "score"
    NONE = "none"


class Homework(Base):
    """An assignment file with a course's dates and rules."""

    __tablename__ = "homework"

    course_id: Mapped[int] = mapped_column(ForeignKey("courses.id"), index=True)
    # The current version's number, with the two things that lists show of it.
    version: Mapped[int]
    title: Mapped[str]
    max_score: Mapped[float]
    # The number of the version that waits for its regrade to be applied, if one does.
    proposed_version: Mapped[int | None]
    published: Mapped[bool] = mapped_column(default=False)
    opens_at: Mapped[datetime | None]
    due_at: Mapped[datetime | None]
    late_days: Mapped[int] = mapped_column(default=0)
    late_percent_per_day: Mapped[float] = mapped_column(default=0.0)
    max_attempts: Mapped[int | None]
    counted: Mapped[str] = mapped_column(default=Counted.BEST)
    feedback: Mapped[str] = mapped_column(default=Feedback.FULL)
    feedback_after_close: Mapped[bool] = mapped_column(default=False)
    solutions_released: Mapped[bool] = mapped_column(default=False)
    allows_practice: Mapped[bool] = mapped_column(default=False, server_default=false())

    course: Mapped[Course] = relationship(lazy="joined", innerjoin=True)


class HomeworkVersion(Base):
    """One saved text of an assignment file. It is never changed, and its number is never used again."""

    __tablename__ = "homework_versions"
    __table_args__ = (UniqueConstraint("homework_id", "number"),)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    number: Mapped[int]
    author_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[datetime] = mapped_column(default=now)
    text: Mapped[str]

    author: Mapped[User | None] = relationship()


class StoredVariant(Base):
    """A student's own numbers, as they last saw them."""

    __tablename__ = "variants"
    __table_args__ = (UniqueConstraint("homework_id", "user_id"),)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    seed: Mapped[int]
    # The version that they were shown with. They follow an edit when the student next looks.
    version: Mapped[int]
    # Drawn for a preview by staff and not yet seen by the student, so an edit may still draw it anew.
    provisional: Mapped[bool] = mapped_column(default=False)
    inputs: Mapped[dict[str, Any]]
    # Inputs that an edit replaced, by their version's number. Undoing the edit brings them back.
    earlier_inputs: Mapped[dict[str, Any] | None]
    # When an edit last changed numbers that the student had seen, and which ones, for the notice on their page.
    changed_at: Mapped[datetime | None]
    changed_names: Mapped[str | None]


class Telltale(Base):
    """One student's right answer, indexed by its norm so that a copy of it is found without a scan."""

    __tablename__ = "telltales"
    __table_args__ = (UniqueConstraint("homework_id", "user_id", "task"), Index(None, "homework_id", "task", "norm"))

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    task: Mapped[str]
    norm: Mapped[float]
    entries: Mapped[bytes]  # little-endian doubles


class Extension(Base):
    """One student's own due time and extra attempts, in one homework."""

    __tablename__ = "extensions"
    __table_args__ = (UniqueConstraint("homework_id", "user_id"), IDS_NEVER_REUSED)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    due_at: Mapped[datetime | None]
    extra_attempts: Mapped[int] = mapped_column(default=0)


class Accommodation(Base):
    """More time and attempts for one student in every homework of a course, later ones too."""

    __tablename__ = "accommodations"
    __table_args__ = (UniqueConstraint("course_id", "user_id"), IDS_NEVER_REUSED)

    course_id: Mapped[int] = mapped_column(ForeignKey("courses.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    extra_days: Mapped[int] = mapped_column(default=0)
    extra_attempts: Mapped[int] = mapped_column(default=0)


class Disclosure(Base):
    """A student has been shown their answers, so the homework stays closed to them whatever its dates become."""

    __tablename__ = "disclosures"
    __table_args__ = (UniqueConstraint("homework_id", "user_id"), IDS_NEVER_REUSED)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    at: Mapped[datetime] = mapped_column(default=now)


class PracticeVariant(Base):
    """The numbers that a student is practising on. Drawing again replaces them."""

    __tablename__ = "practice_variants"
    __table_args__ = (UniqueConstraint("homework_id", "user_id"),)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    seed: Mapped[int]
    inputs: Mapped[dict[str, Any]]
    # The version that they were drawn for.
    version: Mapped[int] = mapped_column(server_default="1")


class WorkedSolution(Base):
    """A solution page for one student's numbers. A worker fills it in, since its plots take seconds."""

    __tablename__ = "worked_solutions"
    __table_args__ = (UniqueConstraint("homework_id", "user_id", "version"),)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    version: Mapped[int]
    requested_at: Mapped[datetime | None]
    compressed_page: Mapped[bytes | None]


class SubmissionZip(Base):
    """An LMS's zip of submissions, unpacked and waiting for the instructor to confirm who is who."""

    __tablename__ = "submission_zips"
    # No id is used twice, or a preview left open would confirm another zip.
    __table_args__ = ({"sqlite_autoincrement": True},)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    uploader_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[datetime] = mapped_column(default=now)
    # Who sent files, and whom we take them for. `grader.course.bulk.importing` writes and reads it.
    contents: Mapped[dict[str, Any]]


class ZippedFile(Base):
    """One file of a zip that is waiting."""

    __tablename__ = "zipped_files"
    __table_args__ = (Index(None, "zip_id", "sender"),)

    zip_id: Mapped[int] = mapped_column(ForeignKey("submission_zips.id", ondelete="CASCADE"))
    # The sender's place in the zip's contents.
    sender: Mapped[int]
    name: Mapped[str]
    data: Mapped[bytes]


class SavedForm(Base):
    """A form that was saved a moment ago. Its unique key is what makes a double click one change."""

    __tablename__ = "saved_forms"
    __table_args__ = (UniqueConstraint("user_id", "key"),)

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    key: Mapped[str]
    saved_at: Mapped[datetime] = mapped_column(default=now)
    next_url: Mapped[str]
