"""Answer sheets: what a student has filled in so far, and the uploads that they filled it from."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from grader.course.models.base import IDS_NEVER_REUSED, Base, now


class Sheet(Base):
    """One student's answer sheet for one homework, or for practice on it."""

    __tablename__ = "sheets"
    __table_args__ = (UniqueConstraint("homework_id", "user_id", "is_practice"),)

    homework_id: Mapped[int] = mapped_column(ForeignKey("homework.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    is_practice: Mapped[bool]
    # Goes up whenever an answer changes.
    revision: Mapped[int] = mapped_column(default=0)
    # When the student last changed an answer.
    changed_at: Mapped[datetime] = mapped_column(default=now)
    # Of all the answers, or "" while there is none. It becomes the submission's checksum.
    checksum: Mapped[str] = mapped_column(default="")
    # The assignment's version and the student's numbers that the answers were understood with.
    version: Mapped[int]
    seed: Mapped[int]
    inputs: Mapped[dict[str, Any]]
    numbers_changed_at: Mapped[datetime | None]


class AnswerState(StrEnum):
    EMPTY = "empty"
    READ = "read"
    UNSURE = "unsure"  # the student must look at it before it can be handed in
    UNREADABLE = "unreadable"


class SheetAnswer(Base):
    """One answer on a sheet. Each is saved by itself, so that two tabs do not overwrite each other's."""

    __tablename__ = "sheet_answers"
    __table_args__ = (UniqueConstraint("sheet_id", "name"),)

    sheet_id: Mapped[int] = mapped_column(ForeignKey("sheets.id", ondelete="CASCADE"))
    name: Mapped[str]
    state: Mapped[str]
    # The sheet's revision when this answer last changed.
    revision: Mapped[int]
    changed_at: Mapped[datetime]
    # The browser tab that typed it, and that tab's own count of its saves.
    writer: Mapped[str] = mapped_column(default="")
    sequence: Mapped[int] = mapped_column(default=0)
    # A `sheets.entries.Entry`: what was given, and where it came from.
    entry: Mapped[dict[str, Any]]
    # What is marked, in the form of `reading.writing.as_json`.
    value: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    # A `marking.understanding.Understanding`: how the value is shown back.
    understanding: Mapped[dict[str, Any]]
    # The same only for the same answer. "" if there is nothing to mark.
    digest: Mapped[str]
    # The candidate that an upload would put here, if the student agrees.
    offer_id: Mapped[int | None]


class UploadState(StrEnum):
    QUEUED = "queued"
    READ = "read"
    UNDONE = "undone"


class SheetUpload(Base):
    """Files or pasted text that fill a sheet, and what they changed."""

    __tablename__ = "sheet_uploads"
    __table_args__ = IDS_NEVER_REUSED

    sheet_id: Mapped[int] = mapped_column(ForeignKey("sheets.id", ondelete="CASCADE"), index=True)
    created_at: Mapped[datetime] = mapped_column(default=now, index=True)
    # Makes a double click or a retried request one upload.
    request_key: Mapped[str | None]
    state: Mapped[str] = mapped_column(default=UploadState.QUEUED, index=True)
    # As for a submission: its tries, its queue, and the task that has claimed it.
    tries: Mapped[int] = mapped_column(default=0)
    is_slow: Mapped[bool] = mapped_column(default=False)
    holder: Mapped[str | None]
    started_at: Mapped[datetime | None]
    # A `sheets.filling.Effect`.
    effect: Mapped[dict[str, Any]] = mapped_column(default=dict)
    # For each answer that it changed, the entry and the value that Undo puts back.
    replaced: Mapped[dict[str, Any]] = mapped_column(default=dict, deferred=True)


class SheetFile(Base):
    """A file on a sheet. It belongs either to an upload, or to a task that staff mark."""

    __tablename__ = "sheet_files"
    __table_args__ = IDS_NEVER_REUSED

    sheet_id: Mapped[int] = mapped_column(ForeignKey("sheets.id", ondelete="CASCADE"), index=True)
    upload_id: Mapped[int | None] = mapped_column(index=True)
    task: Mapped[str | None]
    name: Mapped[str]
    size: Mapped[int]
    sha256: Mapped[str]
    data: Mapped[bytes] = mapped_column(deferred=True)


class SheetCandidate(Base):
    """A value in an upload that the student may choose as one task's answer. The best has the lowest id."""

    __tablename__ = "sheet_candidates"
    __table_args__ = IDS_NEVER_REUSED

    upload_id: Mapped[int] = mapped_column(ForeignKey("sheet_uploads.id", ondelete="CASCADE"), index=True)
    task: Mapped[str]
    # All that a list of candidates shows of it.
    summary: Mapped[dict[str, Any]]
    # A `reading.matching.offers.Offer`, with the value.
    offer: Mapped[dict[str, Any]] = mapped_column(deferred=True)
