"""Each student's mark, its history, and the staff actions that can be undone."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from grader.course.models.base import Base, now
from grader.course.models.homework import Homework
from grader.course.models.people import Course, User


class StoredMark(Base):
    """One student's mark in one homework. Only `marks.storing.store_marks` writes it.

    It is read as a `marks.mark.Mark`, which says what each column means.
    """

    __tablename__ = "marks"
    __table_args__ = (UniqueConstraint("homework_id", "user_id"),)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    score: Mapped[float | None]
    out_of: Mapped[float]
    is_excused: Mapped[bool]
    is_overridden: Mapped[bool]
    is_held_down: Mapped[bool]
    days_late: Mapped[int]
    pending_names: Mapped[str]
    counted_id: Mapped[int | None]
    first_graded_id: Mapped[int | None]
    newest_finished_id: Mapped[int]


class MarkChange(Base):
    """One line in the history of a mark. Lines are only ever added."""

    __tablename__ = "mark_changes"
    __table_args__ = (Index(None, "homework_id", "user_id"),)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    at: Mapped[datetime] = mapped_column(default=now)
    # None for the command line and for an upgrade.
    actor_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    # The student can read this, so it names no classmate.
    reason: Mapped[str]
    action_id: Mapped[int | None] = mapped_column(ForeignKey("staff_actions.id"), index=True)
    old_score: Mapped[float | None]
    old_out_of: Mapped[float]
    was_excused: Mapped[bool]
    score: Mapped[float | None]
    out_of: Mapped[float]
    is_excused: Mapped[bool]

    actor: Mapped[User | None] = relationship(foreign_keys=actor_id)


class StaffAction(Base):
    """Something that staff did which can move marks or deadlines. Its `UndoRow`s say how to take it back."""

    __tablename__ = "staff_actions"
    # No id is used twice, or an Undo button left open would take back another action.
    __table_args__ = ({"sqlite_autoincrement": True},)

    course_id: Mapped[int] = mapped_column(ForeignKey("courses.id"), index=True)
    # None if it concerned every homework of the course.
    homework_id: Mapped[int | None] = mapped_column(ForeignKey("homework.id"))
    # The student, if it concerned only one.
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    actor_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    at: Mapped[datetime] = mapped_column(default=now)
    reason: Mapped[str]
    marks_moved: Mapped[int] = mapped_column(default=0)
    # Why it cannot be undone. Empty if it can.
    why_final: Mapped[str] = mapped_column(default="")
    undone_at: Mapped[datetime | None]

    course: Mapped[Course] = relationship()
    homework: Mapped[Homework | None] = relationship()
    user: Mapped[User | None] = relationship(foreign_keys=user_id)
    actor: Mapped[User | None] = relationship(foreign_keys=actor_id)


class UndoRow(Base):
    """One row that a staff action added, changed or deleted."""

    __tablename__ = "undo_rows"

    action_id: Mapped[int] = mapped_column(ForeignKey("staff_actions.id"), index=True)
    # The student whom the row is about, so that erasing them erases this too.
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    table_name: Mapped[str]
    row_id: Mapped[int]
    # The columns that changed. `before` is None for a row that was added, and `after` for one that was deleted.
    before: Mapped[dict[str, Any] | None]
    after: Mapped[dict[str, Any] | None]
