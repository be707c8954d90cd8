"""Batch regrades. New results wait here, beside the grades, until someone applies them."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from grader.course.models.base import Base, now
from grader.course.models.homework import Homework
from grader.course.models.people import Course, User


class Stage(StrEnum):
    """How far a regrade has come."""

    RUNNING = "running"
    READY = "ready"
    APPLIED = "applied"
    UNDONE = "undone"
    CANCELLED = "cancelled"


class Regrade(Base):
    """One run of the grader over stored submissions."""

    __tablename__ = "regrades"

    # What it covers. None stands for all.
    course_id: Mapped[int | None] = mapped_column(ForeignKey("courses.id"), index=True)
    homework_id: Mapped[int | None] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    # None stands for the command line.
    author_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[datetime] = mapped_column(default=now)
    stage: Mapped[str] = mapped_column(default=Stage.RUNNING, index=True)
    applied_at: Mapped[datetime | None]
    never_lower: Mapped[bool] = mapped_column(default=False)
    # Judges everything again, reusing no stored verdict.
    afresh: Mapped[bool] = mapped_column(default=False, server_default=false())
    # The grader that it began with.
    grader_version: Mapped[str | None]
    # Set when Apply or Undo was pressed while some work had yet to be graded: who pressed it, and what they chose.
    # Whoever grades the last of that work carries it out.
    decision: Mapped[dict[str, Any] | None]

    course: Mapped[Course | None] = relationship()
    homework: Mapped[Homework | None] = relationship()
    user: Mapped[User | None] = relationship(foreign_keys=user_id)
    author: Mapped[User | None] = relationship(foreign_keys=author_id)


class RegradePart(Base):
    """One homework in a regrade. The two versions differ if the regrade takes up a proposed edit."""

    __tablename__ = "regrade_parts"
    __table_args__ = (UniqueConstraint("regrade_id", "homework_id"),)

    regrade_id: Mapped[int] = mapped_column(ForeignKey("regrades.id"))
    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    old_version: Mapped[int]
    new_version: Mapped[int]
    # Students' numbers are tried on the new version in the order of their ids. This is the last id that was tried.
    numbers_tried_through: Mapped[int] = mapped_column(default=0)
    are_numbers_tried: Mapped[bool] = mapped_column(default=False)
    # For each student whose numbers change, by their id, the names of those numbers.
    changed_numbers: Mapped[dict[str, Any]] = mapped_column(default=dict)
    # Once it is applied: the record of the marks that moved, and of the rows that Undo puts back.
    action_id: Mapped[int | None] = mapped_column(ForeignKey("staff_actions.id"))

    homework: Mapped[Homework] = relationship()

    @property
    def is_edit(self) -> bool:
        """Whether applying it switches the version."""
        return self.old_version != self.new_version


class Result(StrEnum):
    """What a regrade has found for one submission."""

    PENDING = "pending"
    CLAIMED = "claimed"
    SAME = "same"  # nothing to record
    NEW = "new"  # a new grade, or a new reason why there is none
    FAILED = "failed"  # what the submission had stays


class RegradeItem(Base):
    """One submission in a regrade: what it had at the start, and what it would get."""

    __tablename__ = "regrade_items"
    __table_args__ = (UniqueConstraint("submission_id", "regrade_id"), Index(None, "regrade_id", "result", "id"))

    regrade_id: Mapped[int] = mapped_column(ForeignKey("regrades.id"))
    submission_id: Mapped[int] = mapped_column(ForeignKey("submissions.id"))
    result: Mapped[str] = mapped_column(default=Result.PENDING)
    tries: Mapped[int] = mapped_column(default=0)
    crashes: Mapped[int] = mapped_column(default=0, server_default="0")
    is_slow: Mapped[bool] = mapped_column(default=False, server_default=false())
    holder: Mapped[str | None]
    claimed_at: Mapped[datetime | None]

    old_state: Mapped[str]
    old_message: Mapped[str]
    old_number: Mapped[int]
    old_score: Mapped[float | None]

    state: Mapped[str | None]
    message: Mapped[str] = mapped_column(default="")
    # What differs, task by task, or why the grader failed.
    reason: Mapped[str] = mapped_column(default="")
    version: Mapped[int | None]
    grader_version: Mapped[str | None]
    score: Mapped[float | None]
    max_score: Mapped[float | None]
    task_scores: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    # Dropped once the regrade is applied or cancelled.
    verdicts: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    report: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    # Left out when the regrade was applied, since it would have lowered a grade.
    withheld: Mapped[bool] = mapped_column(default=False)
    # The submission keeps its old grade, but cut down to what the new version's tasks are worth.
    is_capped: Mapped[bool] = mapped_column(default=False, server_default=false())
    # Handed in after the regrade's edit was applied, and graded by the version before it so that it can be undone.
    is_for_undo: Mapped[bool] = mapped_column(default=False, server_default=false())
