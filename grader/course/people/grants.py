"""Which courses a sign-in opens.

An account's owner reaches all of its courses. Someone who came in by way of an instructor may be that instructor, so
they hold an access grant instead. It opens only that instructor's courses. docs/security.md has the reasons.
"""

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, bindparam, or_, select, union
from sqlalchemy.orm import Session, aliased, lazyload

from grader.course.models.people import AccessGrant, Course, Enrolment, Identity, Role, User

_LAUNCH_KEY_PREFIX = "launch-"


@dataclass(frozen=True)
class Bearer:
    """Whoever is behind a session or a token, and how much of the account they have shown to be theirs."""

    user: User
    is_owner: bool
    grants: Sequence[AccessGrant] = ()

    @property
    def is_admin(self) -> bool:
        """No grant ever gives an administrator's powers."""
        return self.is_owner and self.user.is_admin

    @property
    def keys(self) -> set[str]:
        """What a cookie or token keeps of the grants."""
        return {held.key for held in self.grants}

    def joined_with(self, other: "Bearer") -> "Bearer":
        """Two sign-ins to one account, in one browser."""
        return Bearer(self.user, self.is_owner or other.is_owner, [*self.grants, *other.grants])


def new_key() -> str:
    """A key need not be secret, but must never come back once it is gone."""
    return secrets.token_hex(6)


def grants_of(session: Session, user: User) -> Sequence[AccessGrant]:
    """Every grant to an account, whoever holds it."""
    return session.scalars(select(AccessGrant).where(AccessGrant.user_id == user.id).order_by(AccessGrant.id)).all()


def bearer_of(session: Session, user: User, *, is_owner: bool, keys: Iterable[str]) -> Bearer | None:
    """What a cookie, token or identity is worth today. None when all its grants have been withdrawn."""
    wanted = set(keys)
    held = [one for one in grants_of(session, user) if one.key in wanted] if wanted else []
    return Bearer(user, is_owner, held) if is_owner or held else None


def teaches(session: Session, user_id: int, course_id: int) -> bool:
    """Whether someone is enrolled as an instructor. An administrator need not be."""
    role = select(Enrolment.role).where(Enrolment.user_id == user_id, Enrolment.course_id == course_id)
    return session.scalar(role.where(Enrolment.active)) == Role.INSTRUCTOR


def enrolments_of(session: Session, user: User) -> Sequence[Enrolment]:
    """In every course, those that dropped them too, newest course first."""
    query = select(Enrolment).where(Enrolment.user_id == user.id)
    return session.scalars(query.order_by(Enrolment.course_id.desc())).all()


def opens(session: Session, bearer: Bearer, member: Enrolment) -> bool:
    """Whether a sign-in counts as this member, who is of the same account."""
    if bearer.is_owner and not member.needs_grant:
        return True
    return any(_grant_opens(session, held, member) for held in bearer.grants)


def _grant_opens(session: Session, held: AccessGrant, member: Enrolment) -> bool:
    if held.address is not None:
        return held.address == member.email
    if held.course_id != member.course_id:
        return False
    # An instructor who is removed takes no powers along. Their students are not locked out, though.
    if member.role == Role.STUDENT or held.holder_id is None:
        return True
    return teaches(session, held.holder_id, member.course_id)


# This runs for every request, so it is built once. The user is loaded already.
_ACTIVE_MEMBER = (
    select(Enrolment)
    .filter_by(course_id=bindparam("course"), user_id=bindparam("user"), active=True)
    .options(lazyload(Enrolment.user))
)


def role_in(session: Session, course_id: int, bearer: Bearer) -> Role | None:
    """The role that a sign-in has in a course. An administrator is an instructor everywhere."""
    if bearer.is_admin:
        return Role.INSTRUCTOR
    member = session.scalar(_ACTIVE_MEMBER, {"course": course_id, "user": bearer.user.id})
    return Role(member.role) if member and opens(session, bearer, member) else None


def courses_of(session: Session, bearer: Bearer) -> list[tuple[Course, Role]]:
    """The courses that a sign-in opens, newest first."""
    if bearer.is_admin:
        return [(course, Role.INSTRUCTOR) for course in session.scalars(select(Course).order_by(Course.id.desc()))]
    active = [member for member in enrolments_of(session, bearer.user) if member.active]
    return [(member.course, Role(member.role)) for member in active if opens(session, bearer, member)]


def who_can_enter(session: Session, course_id: int, *, by_password: bool = True) -> set[int]:
    """The user ids of the members who can sign in to a course. This is the rule of `opens`, for a whole class."""
    has_owner: ColumnElement[bool] = Enrolment.user_id.in_(select(Identity.user_id).where(Identity.is_owner))
    if by_password:
        has_owner |= User.password_hash.is_not(None)
    members = select(Enrolment.user_id).where(Enrolment.course_id == course_id)
    owners = members.join(User).where(has_owner, ~Enrolment.needs_grant)

    teaching = aliased(Enrolment)
    instructors = select(teaching.user_id).filter_by(course_id=course_id, role=Role.INSTRUCTOR, active=True)
    is_vouched_for = or_(
        Enrolment.role == Role.STUDENT, AccessGrant.holder_id.is_(None), AccessGrant.holder_id.in_(instructors)
    )
    by_course = AccessGrant.address.is_(None) & (AccessGrant.course_id == course_id) & is_vouched_for
    granted = members.join(AccessGrant, AccessGrant.user_id == Enrolment.user_id)
    granted = granted.where((AccessGrant.address == Enrolment.email) | by_course)
    if not by_password:
        granted = granted.where(AccessGrant.password_hash.is_(None))
    return set(session.scalars(union(owners, granted)))


def for_course(session: Session, user: User, course: Course) -> Bearer:
    """A sign-in to one course, for a member whom that course's LMS has vouched for."""
    launches = (
        AccessGrant.user_id == user.id,
        AccessGrant.course_id == course.id,
        AccessGrant.key.startswith(_LAUNCH_KEY_PREFIX),
    )
    key = session.scalar(select(AccessGrant.key).where(*launches).limit(1))
    if key is None:
        key = _LAUNCH_KEY_PREFIX + new_key()
        session.add(AccessGrant(user_id=user.id, key=key, course_id=course.id))
    return Bearer(user, False, [one for one in grants_of(session, user) if one.key == key])


def extend(session: Session, bearer: Bearer, course: Course) -> None:
    """Let a sign-in into a course that it has just made."""
    password_of_key = {held.key: held.password_hash for held in bearer.grants}
    for key, password_hash in password_of_key.items():
        session.add(AccessGrant(user_id=bearer.user.id, key=key, password_hash=password_hash, course_id=course.id))


def follow_holders(session: Session, user: User, course_id: int) -> None:
    """A link from an instructor also opens the other courses that they teach, so a student needs only one."""
    held = grants_of(session, user)
    keys_done = {one.key for one in held if one.course_id == course_id}
    for one in held:
        # A holder who had only a grant may not be the person who teaches this course.
        if one.key in keys_done or one.holder_id is None or not one.holder_was_owner:
            continue
        if teaches(session, one.holder_id, course_id):
            further = copy_of(one)
            further.course_id = course_id
            session.add(further)
            keys_done.add(one.key)


def keep_after_address_change(session: Session, member: Enrolment) -> None:
    """Call before a member's address changes. Whoever came in by the old address keeps this course, and gains none."""
    held = grants_of(session, member.user)
    keys_done = {one.key for one in held if one.course_id == member.course_id and one.holder_id is None}
    for one in held:
        if one.address is not None and one.address == member.email and one.key not in keys_done:
            for_course_alone = copy_of(one)
            for_course_alone.address, for_course_alone.course_id = None, member.course_id
            session.add(for_course_alone)


def copy_of(held: AccessGrant) -> AccessGrant:
    """A new row that opens the same."""
    return AccessGrant(
        user_id=held.user_id,
        key=held.key,
        password_hash=held.password_hash,
        course_id=held.course_id,
        address=held.address,
        holder_id=held.holder_id,
        holder_was_owner=held.holder_was_owner,
    )


def hand_over(session: Session, leaver: Enrolment, actor: Bearer) -> None:
    """Before an instructor leaves: keep in those staff whom they invited, and who are known not to be locked out.

    One who steps down leaves the course to all of them. One who is removed does not take their remover along.
    """
    invited = select(AccessGrant).where(
        AccessGrant.course_id == leaver.course_id, AccessGrant.holder_id == leaver.user_id
    )
    for one in session.scalars(invited):
        if actor.user.id == leaver.user_id or one in actor.grants:
            one.holder_id = None
