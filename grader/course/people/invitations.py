"""Who cannot sign in to a course yet, and the mail that invites them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple, TypeVar

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.models import now
from grader.course.models.people import AccessLink, Enrolment, Mail, MailState, User
from grader.course.people import accounts, grants, links, outbox
from grader.course.people.grants import Bearer
from grader.course.people.mail import one_line
from grader.course.people.member_list import ListedMember
from grader.course.settings import Settings

_MAX_RESET_MAILS = 3


Member = TypeVar("Member", Enrolment, ListedMember)


class Invitation(NamedTuple):
    """When someone was last invited."""

    made_at: datetime
    has_expired: bool


@dataclass
class Mailing:
    """What became of each person who was to be mailed."""

    queued: list[Enrolment] = field(default_factory=list)
    mailed_before: list[Enrolment] = field(default_factory=list)
    without_address: list[Enrolment] = field(default_factory=list)


def waiting(session: Session, settings: Settings, members: Sequence[Member]) -> list[Member]:
    """Those active members of one course who cannot sign in to it yet."""
    if not members:
        return []
    able = grants.who_can_enter(session, members[0].course_id, by_password=settings.passwords)
    return [member for member in members if member.active and member.user_id not in able]


def latest_invitations(session: Session, course_id: int, user_ids: Collection[int]) -> dict[int, Invitation]:
    """The last link that was mailed to each of these members' present address, or shown to staff for them."""
    to_member = (Enrolment.course_id == Mail.course_id) & (Enrolment.user_id == Mail.user_id)
    mailed = select(Mail.user_id, Mail.created_at).join(Enrolment, to_member).join(User, User.id == Mail.user_id)
    mailed = mailed.where(Mail.course_id == course_id, Mail.user_id.in_(user_ids), Mail.carries_link)
    mailed = mailed.where(Mail.state != MailState.REFUSED, Mail.address.in_([Enrolment.email, User.email, User.login]))
    shown = select(AccessLink.user_id, AccessLink.expires_at).filter_by(course_id=course_id, used_at=None)
    made = [(sent_at, user_id) for user_id, sent_at in session.execute(mailed)]
    for user_id, expires_at in session.execute(shown.where(AccessLink.user_id.in_(user_ids))):
        made.append((expires_at - links.INVITATION_LIFETIME, user_id))
    return {user_id: Invitation(at, at + links.INVITATION_LIFETIME < now()) for at, user_id in sorted(made)}


def address_for(session: Session, actor: Bearer, member: Enrolment) -> str | None:
    """Where a member's link goes. One that the actor may not see goes to no address of their choosing."""
    return member.email if links.may_see_link(session, actor, member) else accounts.own_address(member.user)


def mail_links(
    session: Session, actor: Bearer, course_id: int, members: Sequence[Enrolment], *, again: bool = False
) -> Mailing:
    """Queue a link for each member. Only `again` sends another to someone who has been sent one."""
    under_way = outbox.links_under_way(session, course_id)
    if again:
        under_way = [one for one in under_way if one.state == MailState.PENDING]
    mailed = {(one.user_id, one.address) for one in under_way}
    mailing, summaries = Mailing(), []
    visible = links.members_whose_link_may_be_seen(session, actor, members)
    addresses = [member.email if member in visible else accounts.own_address(member.user) for member in members]
    for member, address in zip(members, addresses, strict=True):
        if address is None:
            mailing.without_address.append(member)
        elif (member.user_id, address) in mailed:
            mailing.mailed_before.append(member)
        else:
            _queue_invitation(session, actor.user, member, address)
            mailing.queued.append(member)
            summaries.append(f"Mailed a sign-in link for {member.user.login} to {address}")
    audit.record_links(session, actor.user, course_id, summaries)
    return mailing


def _queue_invitation(session: Session, inviter: User, member: Enrolment, address: str) -> None:
    user, title = member.user, one_line(member.course.title)
    text = (
        f"Hello {one_line(user.name)},\n\n"
        f"{one_line(inviter.name)} invites you to “{title}” on Kinegrade, where its homework is handed in."
        f"\n\nYour login is {user.login}. Set up your sign-in here:"
    )
    outbox.queue_link(session, user, member.course_id, address, f"{title}: your Kinegrade account", text)


def mail_reset(session: Session, typed: str) -> None:
    """Queue a reset link for whoever is known by this login or address. Nobody is told whether there is one."""
    for user, address in _reset_addresses(session, accounts.normal_login(typed))[:_MAX_RESET_MAILS]:
        text = (
            f"Hello {one_line(user.name)},\n\nIf you did not ask to reset your password, ignore this message."
            f"\n\nYour login is {user.login}. Set up your sign-in here:"
        )
        outbox.queue_link(session, user, None, address, "Reset your Kinegrade password", text)
        audit.record(session, user, None, "link", f"Mailed a reset link for {user.login} to {address}")


def _reset_addresses(session: Session, typed: str) -> list[tuple[User, str]]:
    found = []
    user = session.scalar(select(User).where(User.login == typed))
    if user:
        addresses = [user.email, typed if accounts.is_email(typed) else None]
        if not any(addresses) and not accounts.has_owner(session, user):
            addresses = [member.email for member in grants.enrolments_of(session, user)]
        found += [(user, address) for address in addresses if address]
    listing = select(Enrolment.user_id).where(Enrolment.email == typed)
    for other in session.scalars(select(User).where((User.email == typed) | User.id.in_(listing)).order_by(User.id)):
        # An owner is reached at the account's address only.
        if other.email == typed or not accounts.has_owner(session, other):
            found.append((other, typed))
    return list(dict.fromkeys(found))
