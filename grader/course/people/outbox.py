"""Mail waits in the database until a worker has handed it to the mail server."""

import time
from collections.abc import Sequence
from contextlib import closing
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session

from grader.course.models import now
from grader.course.models.people import Enrolment, Mail, MailState, User
from grader.course.people import links, mail
from grader.course.people.mail import FailureKind, MailFailure
from grader.course.settings import Settings
from grader.course.storage.database import Sessions

CHORE = "mail"
_ROUND_SECONDS = 5
_FIRST_WAIT = timedelta(seconds=10)
_LONGEST_WAIT = timedelta(minutes=15)
_GIVE_UP_AFTER = timedelta(days=3)
_KEEP_FOR = timedelta(days=30)
_NOT_SET_UP = MailFailure(FailureKind.SERVER, "The worker lacks KINEGRADE_SMTP_URL or KINEGRADE_PUBLIC_URL.")


class UnsentMail(NamedTuple):
    """How much of a course's mail has not gone out, and the first few such messages."""

    waiting: int
    refused: int
    # The refused ones come first.
    messages: Sequence[Mail]


def queue_notice(
    session: Session, settings: Settings, member: Enrolment, subject: str, text: str, path: str = ""
) -> None:
    """Tell a member something once this transaction commits. Does nothing without a mail server or an address.

    The subject gains the course's title, and the text a greeting and the address of the portal's page `path`.
    """
    if not (mail.can_send(settings) and member.email):
        return
    paragraphs = [f"Hello {mail.one_line(member.user.name)},", text]
    if path:
        paragraphs.append(address_of(settings, path))
    notice = Mail(user=member.user, course_id=member.course_id, address=member.email)
    notice.subject = f"{member.course.title}: {subject}"
    notice.text = "\n\n".join(paragraphs)
    session.add(notice)


def queue_link(session: Session, user: User, course_id: int | None, address: str, subject: str, text: str) -> None:
    """Queue a message that ends with a link to the account. With no course it is a reset that the user asked for."""
    session.add(Mail(user=user, course_id=course_id, address=address, subject=subject, text=text, carries_link=True))


def cancel_links(session: Session, member: Enrolment) -> None:
    """Drop the course's unsent links to a member's address, which is about to change."""
    to_them = (Mail.user_id == member.user_id, Mail.course_id == member.course_id, Mail.address == member.email)
    session.execute(delete(Mail).where(*to_them, Mail.carries_link, Mail.state == MailState.PENDING))


def address_of(settings: Settings, path: str) -> str:
    """A page of the portal, as a mail names it."""
    return (settings.public_url or "").rstrip("/") + path


def unsent(session: Session, course_id: int, *, limit: int) -> UnsentMail:
    """A course's mail that waits, and each person's last message if that was refused."""
    last_of_each = select(func.max(Mail.id)).where(Mail.course_id == course_id).group_by(Mail.user_id)
    is_refused = (Mail.state == MailState.REFUSED) & Mail.id.in_(last_of_each)
    is_unsent = (Mail.course_id == course_id) & ((Mail.state == MailState.PENDING) | is_refused)
    counts = dict(session.execute(select(Mail.state, func.count()).where(is_unsent).group_by(Mail.state)).all())
    first = session.scalars(
        select(Mail).where(is_unsent).order_by(Mail.state != MailState.REFUSED, Mail.id).limit(limit)
    )
    return UnsentMail(counts.get(MailState.PENDING, 0), counts.get(MailState.REFUSED, 0), first.all())


def links_under_way(session: Session, course_id: int) -> Sequence[Mail]:
    """The course's link mails that wait, or whose link is still good."""
    recent = Mail.created_at > now() - links.INVITATION_LIFETIME
    wanted = (Mail.course_id == course_id, Mail.carries_link, Mail.state != MailState.REFUSED, recent)
    return session.scalars(select(Mail).where(*wanted)).all()


def _next_due(session: Session) -> Mail | None:
    due = select(Mail).where(Mail.state == MailState.PENDING, Mail.due_at <= now())
    # Someone who has asked for a reset is waiting for it, so it goes before a class's invitations.
    return session.scalar(due.order_by(Mail.course_id.is_not(None), Mail.id).limit(1))


def is_due(session: Session) -> bool:
    """Whether a message waits for no retry."""
    return _next_due(session) is not None


def send_due(sessions: Sessions, settings: Settings) -> None:
    """Send for a few seconds. Each outcome is committed before the next message, so none is sent twice."""
    ends_at = time.monotonic() + _ROUND_SECONDS
    with sessions() as session, closing(mail.MailConnection(settings)) as connection:
        session.execute(delete(Mail).where(Mail.state != MailState.PENDING, Mail.created_at < now() - _KEEP_FOR))
        session.commit()
        while time.monotonic() < ends_at:
            message = _next_due(session)
            if message is None:
                return
            failure = _send(session, settings, connection, message) if mail.can_send(settings) else _NOT_SET_UP
            _record(session, message, failure)
            session.commit()


def _send(session: Session, settings: Settings, connection: mail.MailConnection, message: Mail) -> MailFailure | None:
    text = message.text
    if message.carries_link:
        is_reset = message.course_id is None or message.user.password_hash is not None
        link = links.issue_to_mail(session, message.user, message.address, is_reset=is_reset)
        text += f"\n\n{address_of(settings, f'/access/{link.token}')}"
        text += f"\n\nThe link works once, until {link.expires_at:%d %B %Y, %H:%M} UTC."
    # The link must work when it arrives, and no lock is held while the server thinks.
    session.commit()
    return connection.send(message.address, message.subject, text)


def _record(session: Session, message: Mail, failure: MailFailure | None) -> None:
    if failure is None:
        message.state, message.problem = MailState.SENT, ""
        return
    message.problem = failure.reason
    if failure.fault == FailureKind.PERMANENT:
        message.state = MailState.REFUSED
        return
    doublings = min(message.tries, 10)
    message.due_at = now() + min(_FIRST_WAIT * 2**doublings, _LONGEST_WAIT)
    message.tries += 1
    if failure.fault == FailureKind.SERVER:
        # The others wait too. They come up a moment sooner, so that one message cannot block the rest for good.
        others = update(Mail).where(Mail.state == MailState.PENDING, Mail.due_at <= now())
        session.execute(others.values(due_at=message.due_at - timedelta(seconds=1), problem=failure.reason))
    if now() - message.created_at > _GIVE_UP_AFTER:
        message.state = MailState.REFUSED
        message.problem = f"Given up after {_GIVE_UP_AFTER.days} days. {failure.reason}"
