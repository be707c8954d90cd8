"""Invitation and password-reset links. Each expires, works once, and opens no more than its maker could vouch for."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import delete, insert, select, update
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.errors import CourseError
from grader.course.models import now
from grader.course.models.people import AccessGrant, AccessLink, Enrolment, Identity, Role, User
from grader.course.people import accounts, grants
from grader.course.people.grants import Bearer

INVITATION_LIFETIME = timedelta(days=14)
RESET_LIFETIME = timedelta(hours=24)


@dataclass(frozen=True)
class IssuedLink:
    """A new link. Its token exists only here, since the database keeps a hash."""

    token: str
    expires_at: datetime


def may_see_link(session: Session, actor: Bearer, member: Enrolment) -> bool:
    """Whether an instructor may see a link for this member, and could therefore use it."""
    return bool(members_whose_link_may_be_seen(session, actor, [member]))


def members_whose_link_may_be_seen(session: Session, actor: Bearer, members: Sequence[Enrolment]) -> set[Enrolment]:
    """All but administrators, and owners who sign in already and are in a course that the actor does not teach."""
    if actor.is_admin:
        return set(members)
    taught = select(Enrolment.course_id).filter_by(user_id=actor.user.id, role=Role.INSTRUCTOR, active=True)
    has_owner = User.password_hash.is_not(None) | User.id.in_(select(Identity.user_id).where(Identity.is_owner))
    elsewhere = select(Enrolment.user_id).where(Enrolment.course_id.not_in(session.scalars(taught).all()))
    owners = select(User.id).where(User.id.in_([member.user.id for member in members]), has_owner)
    protected = set(session.scalars(owners.where(User.id.in_(elsewhere))))
    ordinary = [member for member in members if not member.user.is_admin]
    return {member for member in ordinary if member.needs_grant or member.user.id not in protected}


def issue_to_show(
    session: Session, holder: Bearer, members: Sequence[Enrolment], *, is_reset: bool
) -> list[IssuedLink]:
    """A link for each of some members of one course, which staff pass on. The caller has checked `may_see_link`."""
    if not members:
        return []
    course_id, expires_at = members[0].course_id, _expiry(is_reset)
    issued = [IssuedLink(secrets.token_urlsafe(32), expires_at) for _ in members]
    held = insert(AccessLink).values(course_id=course_id, holder_id=holder.user.id, holder_was_owner=holder.is_owner)
    rows = [
        {"user_id": member.user_id, "token_hash": accounts.token_hash(link.token)}
        for member, link in zip(members, issued, strict=True)
    ]
    session.connection().execute(held.values(expires_at=expires_at), rows)
    kind = "a reset" if is_reset else "an invitation"
    audit.record_links(session, holder.user, course_id, [f"Made {kind} link for {one.user.login}" for one in members])
    return issued


def issue_to_mail(session: Session, user: User, address: str, *, is_reset: bool) -> IssuedLink:
    """A link that only the reader of this address sees."""
    link = IssuedLink(secrets.token_urlsafe(32), _expiry(is_reset))
    token_hash = accounts.token_hash(link.token)
    session.add(AccessLink(user=user, address=address, token_hash=token_hash, expires_at=link.expires_at))
    return link


def _expiry(is_reset: bool) -> datetime:
    return now() + (RESET_LIFETIME if is_reset else INVITATION_LIFETIME)


def spend_those_held_elsewhere(session: Session, member: Enrolment) -> None:
    """For someone who has just become staff: their next link should come from this course."""
    unspent = select(AccessLink).where(AccessLink.user_id == member.user.id, AccessLink.used_at.is_(None))
    for link in session.scalars(unspent):
        if link.holder and not link.holder.is_admin and not grants.teaches(session, link.holder.id, member.course_id):
            link.used_at = now()


def find(session: Session, token: str) -> AccessLink | None:
    """The link, if it is unspent and would still open something."""
    usable = (AccessLink.used_at.is_(None), AccessLink.expires_at > now())
    link = session.scalar(select(AccessLink).where(AccessLink.token_hash == accounts.token_hash(token), *usable))
    if link is None or _is_for_the_owner(link):
        return link
    if link.holder is None:
        addresses = {member.email for member in grants.enrolments_of(session, link.user)}
        return link if link.address and link.address in addresses else None
    if link.course_id is None:
        return None
    return link if grants.teaches(session, link.holder.id, link.course_id) else None


def _is_for_the_owner(link: AccessLink) -> bool:
    if link.holder:
        return link.holder.is_admin and link.holder_was_owner
    return accounts.is_own_address(link.user, link.address)


def redeem(session: Session, link: AccessLink, password: str | None) -> Bearer:
    """Spend a link, and end the earlier ways into what it opens. Single sign-on uses it without a password."""
    password_hash = None if password is None else accounts.hash_new_password(password)
    unspent = update(AccessLink).where(AccessLink.id == link.id, AccessLink.used_at.is_(None))
    if session.scalar(unspent.values(used_at=now()).returning(AccessLink.id)) is None:
        raise CourseError("This link has just been used. Sign in, or ask for a new one.")
    audit.record(session, link.user, None, "password", f"Used an invitation or reset link for {link.user.login}")
    if _is_for_the_owner(link):
        return _give_the_account(session, link, password_hash)
    bearer = _give_a_grant(session, link, password_hash)
    _end_what_it_replaces(session, bearer)
    return bearer


def _give_the_account(session: Session, link: AccessLink, password_hash: str | None) -> Bearer:
    accounts.shut_everyone_out(session, link.user)
    link.user.password_hash = password_hash
    for member in grants.enrolments_of(session, link.user):
        is_named = member.email == link.address if link.address else member.course_id == link.course_id
        if is_named:
            member.needs_grant = False
    return Bearer(link.user, is_owner=True)


def _give_a_grant(session: Session, link: AccessLink, password_hash: str | None) -> Bearer:
    user, key = link.user, grants.new_key()
    given = AccessGrant(user_id=user.id, key=key, password_hash=password_hash)
    if link.holder:
        given.course_id, given.holder_id, given.holder_was_owner = link.course_id, link.holder_id, link.holder_was_owner
    else:
        given.address = link.address
    session.add(given)
    for member in grants.enrolments_of(session, user):
        grants.follow_holders(session, user, member.course_id)
    return Bearer(user, False, [one for one in grants.grants_of(session, user) if one.key == key])


def _end_what_it_replaces(session: Session, bearer: Bearer) -> None:
    """End each link and password that opens nothing beyond the new grant. Other courses' ways in are left alone."""
    user = bearer.user
    enrolments = grants.enrolments_of(session, user)
    beyond = [member for member in enrolments if not grants.opens(session, bearer, member)]
    courses_beyond = {member.course_id for member in beyond}
    addresses_beyond = {member.email for member in beyond if member.email}

    def is_replaced(way_in: AccessGrant | AccessLink) -> bool:
        return way_in.course_id not in courses_beyond and way_in.address not in addresses_beyond

    for one in grants.grants_of(session, user):
        if one not in bearer.grants and is_replaced(one):
            session.delete(one)
    for link in session.scalars(select(AccessLink).where(AccessLink.user_id == user.id, AccessLink.used_at.is_(None))):
        if is_replaced(link) and not _is_for_the_owner(link):
            link.used_at = now()
    keys_left = select(AccessGrant.key).where(AccessGrant.user_id == user.id)
    left_empty = (Identity.user_id == user.id, ~Identity.is_owner, Identity.grant_key.not_in(keys_left))
    session.execute(delete(Identity).where(*left_empty))
    if not beyond and not user.is_admin:
        user.password_hash = None
        accounts.end_sessions(session, user)
