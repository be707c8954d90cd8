"""Accounts, courses and who may do what."""

import secrets
from datetime import datetime
from enum import StrEnum
from zoneinfo import ZoneInfo

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from grader.course.models.base import Base, now


class Role(StrEnum):
    STUDENT = "student"
    ASSISTANT = "assistant"
    INSTRUCTOR = "instructor"


class User(Base):
    __tablename__ = "users"

    login: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    email: Mapped[str | None] = mapped_column(index=True)
    password_hash: Mapped[str | None]
    # Part of every session cookie: replacing it signs the user out everywhere.
    session_key: Mapped[str] = mapped_column(default=secrets.token_urlsafe)
    is_admin: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=now)

    def matches(self, search: str) -> bool:
        return search.strip().casefold() in f"{self.name} {self.login}".casefold()


class Course(Base):
    __tablename__ = "courses"

    title: Mapped[str]
    time_zone: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)


class Enrolment(Base):
    __tablename__ = "enrolments"
    __table_args__ = (UniqueConstraint("course_id", "user_id"),)

    course_id: Mapped[int] = mapped_column(ForeignKey("courses.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    role: Mapped[str]
    # Dropping someone keeps their work.
    active: Mapped[bool] = mapped_column(default=True)
    section: Mapped[str] = mapped_column(default="")
    # Kept as imported, so that Canvas and Moodle recognise the exported gradebook.
    lms_id: Mapped[str] = mapped_column(default="")
    student_number: Mapped[str] = mapped_column(default="")
    lms_login: Mapped[str] = mapped_column(default="")

    course: Mapped[Course] = relationship()
    user: Mapped[User] = relationship(lazy="joined", innerjoin=True)


class AccessLink(Base):
    """An invitation or a password reset. Only the token's hash is kept."""

    __tablename__ = "access_links"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    # Who was shown the link. None when it went to the user's own address or came from the command line.
    holder_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    token_hash: Mapped[str] = mapped_column(unique=True)
    expires_at: Mapped[datetime]
    used_at: Mapped[datetime | None]

    user: Mapped[User] = relationship(foreign_keys=user_id)
    holder: Mapped[User | None] = relationship(foreign_keys=holder_id)


class ApiToken(Base):
    __tablename__ = "api_tokens"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    name: Mapped[str]
    token_hash: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    revoked_at: Mapped[datetime | None]


class AuditEvent(Base):
    __tablename__ = "audit_events"

    course_id: Mapped[int | None] = mapped_column(ForeignKey("courses.id"), index=True)
    # None stands for the command line.
    actor_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    at: Mapped[datetime] = mapped_column(default=now)
    action: Mapped[str]
    summary: Mapped[str]

    actor: Mapped[User | None] = relationship(lazy="joined")


class Secret(Base):
    """Kept in the database so that web machines need no shared disk."""

    __tablename__ = "secrets"

    name: Mapped[str] = mapped_column(unique=True)
    value: Mapped[str]
