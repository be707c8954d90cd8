"""Compares a class list with a course, and applies the difference."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlalchemy.orm import Session

from grader.course.models import Course, Enrolment, Role, User
from grader.course.people import accounts, courses, members
from grader.course.people.grants import Bearer
from grader.course.people.roster import matching
from grader.course.people.roster.rows import ClassList, Person


@dataclass
class PlanEntry:
    """One person in the file, their account and enrolment if they have any, and what would change."""

    person: Person
    user: User | None
    member: Enrolment | None
    role: Role = Role.STUDENT
    # Whether another course uses the account too. A roster then leaves its login, name and address as they are.
    is_shared: bool = False
    # Field -> new value. An empty cell changes nothing.
    updates: dict[str, str] = field(default_factory=dict)

    @property
    def change(self) -> str:
        """What the import would do, in words. Empty if nothing."""
        if self.person.why_not_enrolled:
            return f"drop ({self.person.why_not_enrolled})"
        if self.member is None:
            return f"add as {self.role}"
        changes = [members.describe(self.updates)]
        if not self.member.active:
            changes.insert(0, f"enrol again as {self.role}")
        elif self.role != self.member.role:
            changes.append(f"role → {self.role}")
        return "; ".join(filter(None, changes))


@dataclass(frozen=True)
class Plan:
    """Everything that an import would do."""

    entries: Sequence[PlanEntry]
    # Students of the course whom the file does not list.
    absent: Sequence[Enrolment]
    # Everything in the file that the import will not follow, and why.
    notes: Sequence[str]

    @property
    def summary(self) -> str:
        """Such as "2 new, 1 changed, 30 unchanged"."""
        added = sum(entry.member is None for entry in self.entries)
        same = sum(not entry.change for entry in self.entries)
        return f"{added} new, {len(self.entries) - added - same} changed, {same} unchanged"


def plan_import(session: Session, course: Course, listed: ClassList) -> Plan:
    """What importing would change. It changes nothing itself."""
    unlisted = {member.user_id: member for member in courses.members(session, course.id)}
    notes = list(listed.notes)
    users = matching.find_accounts(session, list(unlisted.values()), listed.people, notes)
    shared = members.used_elsewhere(session, course.id, [user for user in users if user])
    entries = []
    for person, user in zip(listed.people, users, strict=True):
        member = unlisted.pop(user.id, None) if user else None
        is_student = member is not None and member.active and member.role == Role.STUDENT
        if person.why_not_enrolled and not is_student:
            outcome = "is staff, and so stays in the course" if member and member.active else "is left out"
            notes.append(f"Line {person.line}: {person.label} {outcome} ({person.why_not_enrolled}).")
            continue
        entry = PlanEntry(person, user, member, _role_for(person, member))
        if user:
            entry.is_shared = user.id in shared or member is None
            entry.updates = _updates(person, member, is_shared=entry.is_shared) if member else {}
            notes += _what_is_kept(entry, user)
        entries.append(entry)
    absent = [member for member in unlisted.values() if member.active and member.role == Role.STUDENT]
    return Plan(entries, absent, notes)


def _role_for(person: Person, member: Enrolment | None) -> Role:
    """A roster demotes nobody, and gives no dropped member their powers back unless it names them."""
    listed = person.role or Role.STUDENT
    return members.higher_role(listed, Role(member.role)) if member and member.active else listed


def _updates(person: Person, member: Enrolment, *, is_shared: bool) -> dict[str, str]:
    fields = members.COURSE_FIELDS if is_shared else ("name", *members.COURSE_FIELDS)
    updates = {}
    for name in fields:
        listed, known = getattr(person, name), members.value_of(member, name)
        has_lost_zeros = name in ("student_number", "lms_id") and listed == known.lstrip("0")
        if listed and listed != known and not has_lost_zeros:
            updates[name] = listed
    # A registrar's "ID" is the student number. It must not replace the one by which Canvas knows them.
    if member.student_number and matching.same_number(person.lms_id, member.student_number):
        updates.pop("lms_id", None)
    return updates


def _what_is_kept(entry: PlanEntry, user: User) -> list[str]:
    person = entry.person
    notes = []
    if entry.is_shared and person.name and person.name != user.name:
        notes.append(f"Line {person.line}: {user.login} keeps the name “{user.name}”, as other courses use it too.")
    if person.role and person.role != entry.role:
        notes.append(f"Line {person.line}: {person.label} stays {entry.role}. Lower a role on the People page.")
    return notes


def apply_import(session: Session, actor: Bearer | None, course: Course, plan: Plan, *, drop_absent: bool) -> None:
    """Make the planned changes. No actor stands for the command line."""
    author = members.user_of(actor)
    for entry in plan.entries:
        if entry.member is None:
            _add(session, actor, course, entry)
        elif entry.change:
            members.apply_changes(session, actor, entry.member, entry.updates, is_shared=entry.is_shared)
            courses.change_member(session, author, entry.member, entry.role, active=not entry.person.why_not_enrolled)
    if drop_absent:
        for member in plan.absent:
            courses.change_member(session, author, member, Role.STUDENT, active=False)


def _add(session: Session, actor: Bearer | None, course: Course, entry: PlanEntry) -> None:
    person = entry.person
    if entry.user:
        member = members.enrol_named(
            session, actor, course, entry.user, entry.role, login=person.login, email=person.email
        )
    else:
        login = _free_login(session, course, person)
        user = accounts.new_user(login, person.name or login, person.email, trusted=members.is_trusted(actor))
        # A class of new accounts is then written in a few statements, while uploads wait.
        with session.no_autoflush:
            member = courses.enrol_newcomer(session, members.user_of(actor), course, user, entry.role)
        member.email = user.email
    member.section, member.student_number = person.section, person.student_number
    member.lms_id, member.lms_login = person.lms_id, person.lms_login


def _free_login(session: Session, course: Course, person: Person) -> str:
    """The login for a new account. If all we have is an ID of this course, the login includes the course's number."""
    if person.lms_login or person.email:
        return person.login
    local = accounts.normal_login(f"id-{course.id}-{person.student_number or person.lms_id}")
    for login in filter(None, (person.login, local)):
        if accounts.find_user(session, login) is None:
            return login
    return members.made_up_login(local)
