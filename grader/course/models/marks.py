"""What staff add to the grades, and what is brought to their notice."""

from datetime import datetime

from sqlalchemy import JSON, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from grader.course.models.base import IDS_NEVER_REUSED, Base, now
from grader.course.models.people import User
from grader.course.models.work import Submission


class Override(Base):
    """A student's final mark, or an excusal, set by staff. The latest stands; one with neither withdraws it.

    It lies beside the grades, so no regrade can touch it.
    """

    __tablename__ = "overrides"
    __table_args__ = (Index(None, "homework_id", "user_id"), IDS_NEVER_REUSED)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    author_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[datetime] = mapped_column(default=now)
    score: Mapped[float | None]
    # The homework's points when the score was set.
    out_of: Mapped[float | None]
    # Submissions with a higher id may beat the score. None: it stands over them all.
    covers_through: Mapped[int | None]
    excused: Mapped[bool] = mapped_column(default=False)
    reason: Mapped[str]

    author: Mapped[User] = relationship(foreign_keys=author_id)


class RubricItem(Base):
    """A remark that many students get on one task, with what it adds or takes off."""

    __tablename__ = "rubric_items"

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"), index=True)
    task: Mapped[str]
    text: Mapped[str]
    # Negative for a deduction.
    points: Mapped[float]
    # For an item from the assignment file, what the file says. Staff may have changed `text` and `points` since.
    file_id: Mapped[str | None]
    file_text: Mapped[str | None]
    file_points: Mapped[float | None]
    # For an item that was given to a group of wrong answers, their diagnosis code.
    cause: Mapped[str | None]
    # The row stays, so that the file does not bring the item back and its id is never used again.
    removed: Mapped[bool] = mapped_column(default=False)
    revision: Mapped[int] = mapped_column(default=1)


class RubricStart(Base):
    """Whether the items of a manual task's rubric are added to 0 or to full marks.

    A rubric that has no row yet gets one with its first item.
    """

    __tablename__ = "rubric_starts"
    __table_args__ = (UniqueConstraint("homework_id", "task"), IDS_NEVER_REUSED)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    task: Mapped[str]
    is_full_marks: Mapped[bool]
    # The `rubric_start` of the assignment file, if it has one. Staff may have changed the setting since.
    file_value: Mapped[str | None]


class HandMark(Base):
    """What staff gave one task of one submission. It lies beside the grades, so no regrade can touch it.

    A student has one mark for a manual task, on the submission whose lateness it takes.
    """

    __tablename__ = "hand_marks"
    __table_args__ = (UniqueConstraint("submission_id", "task"), IDS_NEVER_REUSED)

    submission_id: Mapped[int] = mapped_column(ForeignKey("submissions.id"))
    task: Mapped[str]
    # What the rubric's items are added to: the automatic points at the time or, for a manual task, 0 or full marks.
    start: Mapped[float]
    item_ids: Mapped[list[int]] = mapped_column(JSON)
    # What typed points add beyond the items. None if none were typed.
    extra: Mapped[float | None]
    # The sum of the three, kept for the gradebook. None for a mere comment.
    points: Mapped[float | None]
    comment: Mapped[str]
    # The id of the student's newest submission that the marker had before them. 0 for a mark given to a group.
    seen_through: Mapped[int]
    # Submissions that the marker could not see all the same: still queued, in an unconfirmed import, or undone.
    unseen_ids: Mapped[list[int] | None] = mapped_column(JSON(none_as_null=True))
    author_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    updated_at: Mapped[datetime] = mapped_column(default=now)
    revision: Mapped[int]

    author: Mapped[User] = relationship()


class OpenWork(Base):
    """Whose work a marker has on screen, so that a colleague is sent to another student's."""

    __tablename__ = "open_scripts"
    __table_args__ = (UniqueConstraint("homework_id", "marker_id"),)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    marker_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    # The one task that they are marking, or "" for all.
    task: Mapped[str]
    opened_at: Mapped[datetime] = mapped_column(default=now)

    marker: Mapped[User] = relationship(foreign_keys=marker_id)


class RegradeRequest(Base):
    """A student's question on a submission's marks, and its answer."""

    __tablename__ = "regrade_requests"

    submission_id: Mapped[int] = mapped_column(ForeignKey("submissions.id"), index=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    question: Mapped[str]
    answer: Mapped[str | None]
    answered_at: Mapped[datetime | None]
    answered_by_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    # True from the answer until the student opens it.
    is_unread: Mapped[bool] = mapped_column(default=False)

    submission: Mapped[Submission] = relationship()


class ClassmateMatch(Base):
    """An answer that is wrong for its author's numbers and right for a classmate's. For staff only."""

    __tablename__ = "classmate_matches"

    submission_id: Mapped[int] = mapped_column(ForeignKey("submissions.id"), index=True)
    classmate_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    tasks: Mapped[str]

    submission: Mapped[Submission] = relationship()
    classmate: Mapped[User] = relationship()
