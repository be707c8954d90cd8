"""Ties someone at the single sign-on provider to their account.

The issuer and subject are the tie. An address only finds an account that nobody has used yet, as an invitation to that
address would. Any other account takes its password or a link, once.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.models.people import AccessGrant, Enrolment, Identity, Role, User
from grader.course.people import accounts, courses, enrolment_locks, erasing, grants, members, merging
from grader.course.people.grants import Bearer


@dataclass(frozen=True)
class Visitor:
    """What the provider says of someone. Whatever it does not vouch for is empty."""

    issuer: str
    subject: str
    name: str = ""
    email: str = ""
    login: str = ""


def sign_in(session: Session, visitor: Visitor, proof: Bearer | None = None) -> Bearer | None:
    """What a visitor may open, with `proof` if they have also given a password or a link.

    None if an account that is in use looks like theirs. They must then prove it, or they would end up with two.
    """
    lookalikes = _lookalikes(session, visitor)
    vouched = [_vouched_for(session, visitor, user) for user in lookalikes]
    identity = _find(session, visitor)
    opened_before = _opened_by(session, identity) if identity else None
    proofs = [one for one in (opened_before, proof, *vouched) if one]
    if lookalikes and not proofs:
        return None
    home = _home(session, visitor, proofs)
    if identity is None or identity.user is not home.user:
        identity = _link(session, visitor, home.user, replacing=identity)
    for one in (home, *proofs):
        if one.user is home.user:
            _take_over(session, identity, one)
    _gather(session, home.user, [one for one in proofs if one.user is not home.user])
    if visitor.email:
        _take_over(session, identity, _by_address(home.user, visitor.email))
    return _opened_by(session, identity)


def _opened_by(session: Session, identity: Identity) -> Bearer | None:
    return grants.bearer_of(session, identity.user, is_owner=identity.is_owner, keys=[identity.grant_key])


def _home(session: Session, visitor: Visitor, proofs: Sequence[Bearer]) -> Bearer:
    """The account that a visitor ends with.

    Courses are gathered only in one that they own. With a mere grant, they could wait there for its owner's arrival.
    """
    # An empty account is left by signing in before one's roster came.
    in_use = [one for one in proofs if not _is_empty(session, one.user)]
    if len({one.user for one in in_use}) == 1:
        return in_use[0]
    owned = [one for one in (*in_use, *proofs) if one.is_owner]
    if owned:
        return max(owned, key=lambda one: one.is_admin)
    return Bearer(_new_account(session, visitor, proofs[0].user.name if proofs else ""), is_owner=True)


def _gather(session: Session, owner: User, proofs: Sequence[Bearer]) -> None:
    """Move the courses that these proofs open from someone's other accounts to their own."""
    empty = {one.user for one in proofs if one.is_owner and _is_empty(session, one.user)}
    opened = []
    for proof in proofs:
        opened += [one for one in grants.enrolments_of(session, proof.user) if grants.opens(session, proof, one)]
    # Always in the same order, since each course is locked.
    for duplicate in sorted(set(opened), key=lambda one: (one.course_id, one.id)):
        _bring_over(session, owner, duplicate)
    for user in empty:
        erasing.close_account(session, user)


def _bring_over(session: Session, owner: User, duplicate: Enrolment) -> None:
    """Where the owner is in the course already, a merge that needs judgement is left to its instructor."""
    enrolment_locks.lock_members(session, duplicate)
    kept = courses.enrolment_of(session, duplicate.course_id, owner.id)
    if kept is None:
        kept = Enrolment(course_id=duplicate.course_id, user=owner, role=duplicate.role, active=duplicate.active)
        session.add(kept)
        session.flush()
    # A student who wore a teacher's address in the LMS would from then on launch as that teacher.
    outranks = members.higher_role(Role(kept.role), Role(duplicate.role)) != duplicate.role
    if not (kept.needs_grant or outranks or merging.needs_an_instructor(session, duplicate, kept)):
        merging.move(session, owner, duplicate, kept)


def is_linked(session: Session, user: User) -> bool:
    """Whether anyone reaches this account by single sign-on."""
    return session.scalar(select(Identity.id).where(Identity.user_id == user.id).limit(1)) is not None


def _find(session: Session, visitor: Visitor) -> Identity | None:
    identity = session.scalar(
        select(Identity).where(Identity.issuer == visitor.issuer, Identity.subject == visitor.subject)
    )
    if identity and not _opened_by(session, identity):
        # The only course that it opened has erased them.
        session.delete(identity)
        session.flush()
        return None
    return identity


def _lookalikes(session: Session, visitor: Visitor) -> list[User]:
    """The accounts that have the visitor's login or address, the surest first."""
    known_as = [text for text in (visitor.login, visitor.email) if text]
    listed = select(Enrolment.user_id).where(Enrolment.email == visitor.email)
    alike = User.login.in_(known_as) | (User.email == visitor.email) | User.id.in_(listed)
    users = session.scalars(select(User).where(alike).order_by(User.id))
    return sorted(
        users, key=lambda user: (user.login != visitor.login, not accounts.is_own_address(user, visitor.email))
    )


def _vouched_for(session: Session, visitor: Visitor, user: User) -> Bearer | None:
    """What the provider's word alone opens of an account."""
    ties = session.scalars(select(Identity).where(Identity.user_id == user.id)).all()
    if user.is_admin:
        return None
    if user.login == visitor.login:
        # A university may give a login out again. It then stays with the subject who had it first.
        is_taken = any(tie.is_owner and tie.issuer == visitor.issuer for tie in ties)
        return None if is_taken else Bearer(user, is_owner=True)
    has_password = user.password_hash or any(one.password_hash for one in grants.grants_of(session, user))
    if ties or has_password:
        return None
    return Bearer(user, accounts.is_own_address(user, visitor.email), _by_address(user, visitor.email).grants)


def _by_address(user: User, address: str) -> Bearer:
    """The grant is not stored. `_take_over` stores a copy."""
    return Bearer(user, False, [AccessGrant(user_id=user.id, address=address, holder_was_owner=False)])


def _is_empty(session: Session, user: User) -> bool:
    return not (user.is_admin or user.password_hash or grants.enrolments_of(session, user))


def _new_account(session: Session, visitor: Visitor, known_name: str) -> User:
    free = [login for login in (visitor.login, visitor.email) if login and _is_free(session, login)]
    login = free[0] if free else members.made_up_login("user")
    return accounts.create_user(session, login, known_name or visitor.name or login, visitor.email)


def _is_free(session: Session, login: str) -> bool:
    return session.scalar(select(User.id).where(User.login == login)) is None


def _link(session: Session, visitor: Visitor, user: User, *, replacing: Identity | None) -> Identity:
    if replacing:
        session.delete(replacing)
        session.flush()
    identity = Identity(
        user=user, issuer=visitor.issuer, subject=visitor.subject, is_owner=False, grant_key=grants.new_key()
    )
    session.add(identity)
    audit.record(session, user, None, "sign-on", f"Linked {user.login} to {visitor.subject} at {visitor.issuer}")
    return identity


def _take_over(session: Session, identity: Identity, proof: Bearer) -> None:
    """Let an identity open what a proof to the same account opens."""
    identity.is_owner = identity.is_owner or proof.is_owner
    held = [one for one in grants.grants_of(session, identity.user) if one.key == identity.grant_key]
    opened = {(one.course_id, one.address) for one in held}
    for one in proof.grants:
        if (one.course_id, one.address) not in opened:
            copy = grants.copy_of(one)
            copy.key, copy.password_hash = identity.grant_key, None
            session.add(copy)
