"""Adds people to a course and edits them, without giving its instructors a hold on anyone's other courses.

The actor is a sign-in, or None for the command line.
"""

import secrets
from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.errors import CourseError
from grader.course.models import Course, Enrolment, Role, User
from grader.course.people import accounts, courses, grants, outbox
from grader.course.people.grants import Bearer
from grader.course.people.search import Directory

_RANKS = (Role.STUDENT, Role.ASSISTANT, Role.INSTRUCTOR)
ACCOUNT_FIELDS = ("login", "name")
COURSE_FIELDS = ("email", "section", "student_number", "lms_id", "lms_login")
_LABELS = {"student_number": "student number", "lms_id": "ID in the LMS", "lms_login": "login in the LMS"}


def is_trusted(actor: Bearer | None) -> bool:
    """Whether what the actor says of an account, such as its address, is believed in every course."""
    return actor is None or actor.is_admin


def user_of(actor: Bearer | None) -> User | None:
    """The actor as the audit trail names them."""
    return actor.user if actor else None


def higher_role(first: Role, second: Role) -> Role:
    """The one that may do more."""
    return max(first, second, key=_RANKS.index)


def used_elsewhere(session: Session, course_id: int, users: Collection[User]) -> set[int]:
    """The ids of those accounts that are not this course's alone: another course has them, or they administer."""
    elsewhere = (Enrolment.user_id.in_([user.id for user in users]), Enrolment.course_id != course_id)
    shared = set(session.scalars(select(Enrolment.user_id).where(*elsewhere)))
    return shared | {user.id for user in users if user.is_admin}


def match(
    session: Session, course: Course, *, email: str = "", login: str = "", student_number: str = ""
) -> Enrolment | None:
    """The one member of this course whom these name. To match many, keep a `Directory`."""
    directory = Directory(courses.members(session, course.id))
    return directory.find(email=email, login=login, student_number=student_number)


def made_up_login(stem: str) -> str:
    """A login that no roster will name."""
    return f"{stem}-{secrets.token_hex(4)}"


def add_unlinked(session: Session, course: Course, *, name: str, email: str = "", role: Role) -> Enrolment:
    """Enrol a fresh account for someone whom an LMS sent. Only this course knows their address."""
    login = made_up_login("lms")
    user = accounts.create_user(session, login, name.strip()[: accounts.MAX_NAME_LENGTH] or login, trusted=False)
    member = courses.enrol(session, None, course, user, role)
    address = accounts.normal_login(email)
    member.email = address if accounts.is_email(address) else None
    session.flush()
    return member


def enrol_named(
    session: Session, actor: Bearer | None, course: Course, user: User, role: Role, *, login: str, email: str
) -> Enrolment:
    """Enrol an account that is new to the course, which named it by this login and address."""
    member = courses.enrol(session, user_of(actor), course, user, role)
    if login == user.login:
        member.email = email or member.email
    else:
        member.email = email or login
        member.needs_grant = not accounts.is_own_address(user, member.email)
    return member


def add(session: Session, actor: Bearer, course: Course, *, login: str, name: str, email: str, role: Role) -> Enrolment:
    """Add one person. Someone who is in the course already keeps their role if it is the higher one."""
    login, email = accounts.normal_login(login), accounts.normal_login(email)
    accounts.check_identity(login, name or login, email)
    member = match(session, course, login=login)
    user = member.user if member else accounts.find_user(session, login)
    if user is None:
        user = accounts.create_user(session, login, name or login, email, trusted=is_trusted(actor))
    member = member or courses.enrolment_of(session, course.id, user.id)
    if member is None:
        return enrol_named(session, actor, course, user, role, login=login, email=email)
    if member.active:
        role = higher_role(role, Role(member.role))
    courses.change_member(session, actor.user, member, role, active=True)
    if email:
        change_address(session, member, email)
    return member


def change_address(session: Session, member: Enrolment, address: str | None) -> None:
    """Change where the course writes to a member. They sign in as before, but unused links to the old address end."""
    if member.email and member.email != address:
        grants.keep_after_address_change(session, member)
        outbox.cancel_links(session, member)
    member.email = address


def carry_over(session: Session, actor: Bearer, member: Enrolment, course: Course) -> Enrolment:
    """Enrol a member in a course that the actor has just made, known there just as they were."""
    carried = courses.enrol(session, actor.user, course, member.user, Role(member.role))
    carried.email, carried.needs_grant = member.email, member.needs_grant
    if member.user_id == actor.user.id:
        grants.extend(session, actor, course)
    return carried


def change_role(session: Session, actor: Bearer, member: Enrolment, role: Role, *, active: bool) -> None:
    """Change a member's role, or drop them, from their own page."""
    was_instructor = member.active and member.role == Role.INSTRUCTOR
    courses.change_member(session, actor.user, member, role, active=active)
    if was_instructor and not (active and role == Role.INSTRUCTOR):
        grants.hand_over(session, member, actor)


def editable_fields(session: Session, actor: Bearer, member: Enrolment) -> tuple[str, ...]:
    """What the actor may change of a member."""
    if actor.is_admin:
        return (*ACCOUNT_FIELDS, *COURSE_FIELDS)
    if used_elsewhere(session, member.course_id, [member.user]):
        return COURSE_FIELDS
    # Otherwise an owner could take the login that another course is about to enrol.
    if accounts.has_owner(session, member.user):
        return ("name", *COURSE_FIELDS)
    return (*ACCOUNT_FIELDS, *COURSE_FIELDS)


def value_of(member: Enrolment, field: str) -> str:
    """One of the fields that can be edited."""
    return getattr(member.user if field in ACCOUNT_FIELDS else member, field) or ""


def edit(session: Session, actor: Bearer, member: Enrolment, wanted: dict[str, str]) -> None:
    """Change the given fields of a member. Refuses one that belongs to other courses too."""
    changes = {}
    for field, typed in wanted.items():
        value = accounts.normal_login(typed) if field in ("login", "email") else typed
        if value != value_of(member, field):
            changes[field] = value
    locked = [field for field in changes if field not in editable_fields(session, actor, member)]
    if locked:
        raise CourseError(f"Only an administrator can change the {locked[0]} of {member.user.name}.")
    user = member.user
    accounts.check_identity(changes.get("login", user.login), changes.get("name", user.name), changes.get("email"))
    _refuse_another_members(session, member, changes)
    is_shared = bool(used_elsewhere(session, member.course_id, [user]))
    apply_changes(session, actor, member, changes, is_shared=is_shared)


def _refuse_another_members(session: Session, member: Enrolment, changes: dict[str, str]) -> None:
    login = changes.get("login")
    if login and accounts.find_user(session, login) not in (None, member.user):
        raise CourseError(f"Another account is known as {login}. If it is the same person, add it and merge the two.")
    others = Directory(other for other in courses.members(session, member.course_id) if other is not member)
    for field in ("email", "student_number", "lms_id"):
        other = others.find(**{field: changes.get(field, "")})
        if other:
            raise CourseError(f"{other.user.name} has {changes[field]} already. If it is the same person, merge them.")


def describe(changes: dict[str, str]) -> str:
    """Such as "section → Lab B; student number → 00123"."""
    return "; ".join(f"{_LABELS.get(field, field)} → {value or 'none'}" for field, value in changes.items())


def apply_changes(
    session: Session, actor: Bearer | None, member: Enrolment, changes: dict[str, str], *, is_shared: bool
) -> None:
    """Write changes that have been checked. A shared account keeps its own address."""
    if not changes:
        return
    user = member.user
    audit.record(session, user_of(actor), member.course_id, "roster", f"Updated {user.login}: {describe(changes)}")
    for field, value in changes.items():
        if field == "email":
            change_address(session, member, value or None)
        else:
            setattr(user if field in ACCOUNT_FIELDS else member, field, value)
    if "email" in changes and not is_shared:
        user.email, user.email_trusted = member.email, is_trusted(actor)
    if "login" in changes and not is_trusted(actor):
        # What was vouched for under the old login must not make anyone the owner of the new one.
        user.email_trusted = False
        accounts.spend_links(session, user)
