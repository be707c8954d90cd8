"""What ties courses, people and marks to a learning management system (LMS), which LTI calls a platform."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from grader.course.models.base import Base, now
from grader.course.models.homework import Homework
from grader.course.models.people import Course, User


class LmsKey(Base):
    """A key pair of ours. The one with the highest number signs."""

    __tablename__ = "lms_keys"

    number: Mapped[int] = mapped_column(unique=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    private_pem: Mapped[str]
    public_pem: Mapped[str]


class LmsPlatform(Base):
    """An LMS that an administrator has registered, under the client id that it gave us."""

    __tablename__ = "lms_platforms"
    __table_args__ = (UniqueConstraint("issuer", "client_id"),)

    name: Mapped[str]
    issuer: Mapped[str]
    client_id: Mapped[str]
    deployment_ids: Mapped[str]  # separated by spaces
    login_url: Mapped[str]
    token_url: Mapped[str]
    keys_url: Mapped[str]
    token_audience: Mapped[str] = mapped_column(default="")
    # Names the administrator's link that registered it, so that the link works once.
    invitation: Mapped[str | None] = mapped_column(unique=True)
    # While it is down or asks us to slow down, nothing is sent to it.
    paused_until: Mapped[datetime] = mapped_column(default=now)
    outages_in_a_row: Mapped[int] = mapped_column(default=0)
    trouble: Mapped[str] = mapped_column(default="")


class LmsCourse(Base):
    """The course in the LMS that one of ours belongs to."""

    __tablename__ = "lms_courses"
    __table_args__ = (UniqueConstraint("platform_id", "deployment_id", "context_id"),)

    course_id: Mapped[int] = mapped_column(ForeignKey("courses.id"), unique=True)
    platform_id: Mapped[int] = mapped_column(ForeignKey("lms_platforms.id"))
    deployment_id: Mapped[str]
    context_id: Mapped[str]
    title: Mapped[str]
    members_url: Mapped[str] = mapped_column(default="")
    columns_url: Mapped[str] = mapped_column(default="")
    sync_due_at: Mapped[datetime | None]
    sync_failures: Mapped[int] = mapped_column(default=0)
    synced_at: Mapped[datetime | None]
    sync_report: Mapped[str] = mapped_column(default="")

    course: Mapped[Course] = relationship()
    platform: Mapped[LmsPlatform] = relationship()


class LmsMember(Base):
    """Who a person of the LMS is in one course. It says nothing about any other course."""

    __tablename__ = "lms_members"
    __table_args__ = (UniqueConstraint("course_id", "subject"), UniqueConstraint("course_id", "user_id"))

    course_id: Mapped[int] = mapped_column(ForeignKey("courses.id"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    subject: Mapped[str]

    user: Mapped[User] = relationship()


class LmsActivity(Base):
    """A link in the LMS's course, with the gradebook column that belongs to it."""

    __tablename__ = "lms_activities"
    __table_args__ = (UniqueConstraint("course_id", "resource_link_id"),)

    course_id: Mapped[int] = mapped_column(ForeignKey("courses.id"))
    resource_link_id: Mapped[str]
    title: Mapped[str]
    # None: it opens the course as a whole.
    homework_id: Mapped[int | None] = mapped_column(ForeignKey("homework.id", ondelete="SET NULL"), index=True)
    column_url: Mapped[str] = mapped_column(default="")
    # When to look at everyone's mark again, even if no change was noted.
    review_due_at: Mapped[datetime | None]
    # The column's tag when we last looked. It changes when a teacher selects other content for the activity.
    column_tag: Mapped[str] = mapped_column(default="", server_default=text("''"))
    # When to read the column's marks back from the LMS, and why that failed last time.
    read_back_due_at: Mapped[datetime | None]
    read_back_problem: Mapped[str] = mapped_column(default="", server_default=text("''"))

    homework: Mapped[Homework | None] = relationship()


class LmsChange(Base):
    """A note that marks may have changed, written in the transaction that changed them."""

    __tablename__ = "lms_changes"

    activity_id: Mapped[int] = mapped_column(ForeignKey("lms_activities.id", ondelete="CASCADE"), index=True)
    # None stands for everyone.
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))


class Delivery(StrEnum):
    PENDING = "pending"
    SENT = "sent"
    REFUSED = "refused"
    # The LMS accepted the mark, but its gradebook shows another.
    DIFFERS = "differs"


class LmsScore(Base):
    """The mark that the LMS should show for one student in one activity, and how far it has got."""

    __tablename__ = "lms_scores"
    __table_args__ = (UniqueConstraint("activity_id", "member_id"),)

    activity_id: Mapped[int] = mapped_column(ForeignKey("lms_activities.id", ondelete="CASCADE"))
    member_id: Mapped[int] = mapped_column(ForeignKey("lms_members.id", ondelete="CASCADE"), index=True)
    # None withdraws a mark that was sent.
    score: Mapped[float | None]
    max_score: Mapped[float]
    handed_in_at: Mapped[datetime | None]
    # Counts the changes, so that the answer to an older mark cannot settle a newer one.
    revision: Mapped[int] = mapped_column(default=0)
    delivery: Mapped[str] = mapped_column(default=Delivery.PENDING)
    reason: Mapped[str] = mapped_column(default="")
    tries: Mapped[int] = mapped_column(default=0)
    next_try_at: Mapped[datetime | None] = mapped_column(index=True)
    # The timestamp of the latest request, whether or not it arrived.
    stamped_at: Mapped[datetime | None]
    # The hand-in that the LMS already counts as an attempt.
    known_hand_in_at: Mapped[datetime | None]

    activity: Mapped[LmsActivity] = relationship()
    member: Mapped[LmsMember] = relationship()


class LmsLaunch(Base):
    """A verified launch, kept for the few pages that follow it. The unique nonce is what stops a replay."""

    __tablename__ = "lms_launches"

    platform_id: Mapped[int] = mapped_column(ForeignKey("lms_platforms.id", ondelete="CASCADE"))
    nonce: Mapped[str] = mapped_column(unique=True)
    # Emptied when the launch has done its job.
    ticket_hash: Mapped[str | None] = mapped_column(unique=True)
    claims: Mapped[dict[str, Any] | None]
    expires_at: Mapped[datetime] = mapped_column(index=True)

    platform: Mapped[LmsPlatform] = relationship()
