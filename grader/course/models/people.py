"""Accounts, courses and who may do what."""

import secrets
from datetime import datetime
from enum import StrEnum
from zoneinfo import ZoneInfo

from sqlalchemy import ForeignKey, UniqueConstraint, false, true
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
    # Whether the address came from an administrator or the sign-on provider, and not from an instructor.
    email_trusted: Mapped[bool] = mapped_column(default=False, server_default=false())
    # The owner's password, which opens the whole account. Any other is in an `AccessGrant`.
    password_hash: Mapped[str | None]
    # Part of every session cookie: replacing it signs the user out everywhere.
    session_key: Mapped[str] = mapped_column(default=secrets.token_urlsafe)
    is_admin: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=now)


class Course(Base):
    __tablename__ = "courses"

    title: Mapped[str]
    time_zone: Mapped[str]
    # An archived course can be read, and not changed.
    archived_at: Mapped[datetime | None]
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
    # Where this course reaches them. Another course may have another address for the same account.
    email: Mapped[str | None] = mapped_column(index=True)
    # The course found this account by an untrusted address. Its owner may not be who was meant, and needs a grant.
    needs_grant: Mapped[bool] = mapped_column("needs_pass", default=False, server_default=false())

    course: Mapped[Course] = relationship()
    user: Mapped[User] = relationship(lazy="joined", innerjoin=True)


class AccessGrant(Base):
    """A way into an account that opens only one course, or only the courses that list one address."""

    __tablename__ = "passes"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    # Sessions, tokens and identities name their grants by this. Grants that are held together share it.
    key: Mapped[str]
    password_hash: Mapped[str | None]
    course_id: Mapped[int | None] = mapped_column(ForeignKey("courses.id"), index=True)
    address: Mapped[str | None] = mapped_column(index=True)
    # As on the link that it came from.
    holder_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    holder_was_owner: Mapped[bool] = mapped_column(default=False)


class Identity(Base):
    """Someone at the single sign-on provider, and the account that they sign in to."""

    __tablename__ = "identities"
    __table_args__ = (UniqueConstraint("issuer", "subject"),)

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    issuer: Mapped[str]
    subject: Mapped[str]
    is_owner: Mapped[bool] = mapped_column(default=False)
    grant_key: Mapped[str] = mapped_column("pass_key")

    user: Mapped[User] = relationship()


class AccessLink(Base):
    """An invitation or a password reset. Only the token's hash is kept."""

    __tablename__ = "access_links"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    course_id: Mapped[int | None] = mapped_column(ForeignKey("courses.id"))
    # A link is either mailed to an address or shown to its holder.
    address: Mapped[str | None]
    holder_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    # Whether the holder was signed in as the owner of their own account, and not by a grant.
    holder_was_owner: Mapped[bool] = mapped_column(default=False, server_default=false())
    token_hash: Mapped[str] = mapped_column(unique=True)
    expires_at: Mapped[datetime]
    used_at: Mapped[datetime | None]

    user: Mapped[User] = relationship(foreign_keys=user_id)
    holder: Mapped[User | None] = relationship(foreign_keys=holder_id)
    course: Mapped[Course | None] = relationship()


class ApiToken(Base):
    __tablename__ = "api_tokens"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    name: Mapped[str]
    token_hash: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    revoked_at: Mapped[datetime | None]
    # A token opens what the sign-in that made it opened. The keys are separated by spaces.
    is_owner: Mapped[bool] = mapped_column(default=True, server_default=true())
    grant_keys: Mapped[str | None] = mapped_column("pass_keys")


class EndedSession(Base):
    """A browser session that was signed out. The row is kept for good, so no copy of its cookie ever works again."""

    __tablename__ = "ended_sessions"

    session_id: Mapped[str] = mapped_column(unique=True)


class PendingWipe(Base):
    """A reminder that SQLite's files may still hold the bytes of someone who was erased."""

    __tablename__ = "pending_wipes"

    due_at: Mapped[datetime] = mapped_column(default=now)
    # The database file has been rewritten, and only the write-ahead log is left to empty.
    is_vacuumed: Mapped[bool] = mapped_column(default=False)


class MailState(StrEnum):
    PENDING = "pending"
    SENT = "sent"
    REFUSED = "refused"


class Mail(Base):
    """A message in the outbox."""

    __tablename__ = "outbox"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    course_id: Mapped[int | None] = mapped_column(ForeignKey("courses.id"), index=True)
    address: Mapped[str]
    subject: Mapped[str]
    text: Mapped[str]
    # The link is made as the message is sent, so that no usable one is ever stored.
    carries_link: Mapped[bool] = mapped_column(default=False)
    state: Mapped[str] = mapped_column(default=MailState.PENDING, index=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    due_at: Mapped[datetime] = mapped_column(default=now)
    tries: Mapped[int] = mapped_column(default=0)
    # What the mail server last said, unless it took the message.
    problem: Mapped[str] = mapped_column(default="")

    user: Mapped[User] = relationship()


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
