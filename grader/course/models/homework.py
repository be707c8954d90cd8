"""An assignment as set in a course, and what belongs to each student in it."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from grader.course.models.base import Base, now
from grader.course.models.people import Course, User


class Counted(StrEnum):
    BEST = "best"
    LAST = "last"


class Feedback(StrEnum):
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

    course: Mapped[Course] = relationship(lazy="joined", innerjoin=True)


class HomeworkVersion(Base):
    """Never changed: an edit adds the next one."""

    __tablename__ = "homework_versions"
    __table_args__ = (UniqueConstraint("homework_id", "number"),)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    number: Mapped[int]
    author_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[datetime] = mapped_column(default=now)
    text: Mapped[str]

    author: Mapped[User | None] = relationship()


class StoredVariant(Base):
    """A student's own numbers. A new version may add inputs, and never changes one."""

    __tablename__ = "variants"
    __table_args__ = (UniqueConstraint("homework_id", "user_id"),)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    seed: Mapped[int]
    # The latest version that the inputs and telltales were completed for.
    version: Mapped[int]
    # Drawn for a preview by staff and not yet seen by the student, so an edit may still draw it anew.
    provisional: Mapped[bool] = mapped_column(default=False)
    inputs: Mapped[dict[str, Any]]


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
    __tablename__ = "extensions"
    __table_args__ = (UniqueConstraint("homework_id", "user_id"),)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    due_at: Mapped[datetime | None]
    extra_attempts: Mapped[int] = mapped_column(default=0)


class WorkedSolution(Base):
    """A solution page for one student's numbers. A worker fills it in, since its plots take seconds."""

    __tablename__ = "worked_solutions"
    __table_args__ = (UniqueConstraint("homework_id", "user_id", "version"),)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    version: Mapped[int]
    requested_at: Mapped[datetime | None]
    compressed_page: Mapped[bytes | None]
