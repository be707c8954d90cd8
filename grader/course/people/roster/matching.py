"""Finds the account that each person of a class list has already.

A login or an address names one account everywhere. A student number counts only if the name fits too.
An LMS's ID counts only within its course.
"""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.errors import CourseError
from grader.course.models import Enrolment, User
from grader.course.people.roster.rows import Person
from grader.course.people.search import name_words


def same_number(first: str, second: str) -> bool:
    """A spreadsheet drops leading zeros."""
    return first.lstrip("0").lower() == second.lstrip("0").lower()


def _differ(first: str, second: str) -> bool:
    return bool(first and second) and not same_number(first, second)


def _names_agree(person: Person, user: User) -> bool:
    """One name holds the other, as with a middle name, or one of the two is not known."""
    listed, known = name_words(person.name), name_words(user.name)
    return user.name == user.login or listed <= known or known <= listed


class _MemberIndex:
    """A course's members, by each thing that a class list may call them."""

    def __init__(self, members: Sequence[Enrolment]) -> None:
        self._by_login: dict[str, list[Enrolment]] = defaultdict(list)
        self._by_number: dict[str, list[Enrolment]] = defaultdict(list)
        self._by_name: dict[frozenset[str], list[Enrolment]] = defaultdict(list)
        for member in members:
            self._by_login[member.user.login].insert(0, member)
            for alias in filter(None, (member.lms_login.lower(), member.email)):
                self._by_login[alias].append(member)
            for number in filter(None, (member.student_number, member.lms_id)):
                self._by_number[number.lstrip("0").lower()].append(member)
            self._by_name[name_words(member.user.name)].append(member)

    def find(self, person: Person) -> Enrolment | None:
        for login in (person.lms_login.lower(), person.email):
            if self._by_login.get(login):
                return self._by_login[login][0]
        for number in filter(None, (person.student_number, person.lms_id)):
            for member in self._by_number.get(number.lstrip("0").lower(), []):
                if _are_one_person(person, member):
                    return member
        return next((member for member in self.namesakes(person) if _login_matches_address(person, member)), None)

    def namesakes(self, person: Person) -> list[Enrolment]:
        return self._by_name.get(name_words(person.name), []) if person.name else []


def _are_one_person(person: Person, member: Enrolment) -> bool:
    """Whether two who share some number are one person."""
    if _differ(person.student_number, member.student_number):
        return False
    if _names_agree(person, member.user):
        return True
    # People change a name, but keep part of it and their student number.
    is_same_student = bool(person.student_number and member.student_number)
    return is_same_student and not name_words(person.name).isdisjoint(name_words(member.user.name))


def _login_matches_address(person: Person, member: Enrolment) -> bool:
    """Whether one list calls a namesake mdove, and the other mdove@example.edu."""
    if _differ(person.student_number, member.student_number) or (person.email and member.email):
        return False
    listed = person.email or person.lms_login.lower()
    known = member.email or member.user.login
    return listed.partition("@")[0] == known.partition("@")[0]


def find_accounts(
    session: Session, members: Sequence[Enrolment], people: Sequence[Person], notes: list[str]
) -> list[User | None]:
    """Each person's account, if they have one. Adds a note wherever a newcomer resembles a member."""
    in_class = _MemberIndex(members)
    logins = [person.login for person in people]
    by_login = {user.login: user for user in session.scalars(select(User).where(User.login.in_(logins)))}
    by_address = _accounts_by_address(session, [person.email or person.login for person in people])
    users = []
    for person in people:
        member = in_class.find(person)
        user = member.user if member else by_login.get(person.login)
        is_only_a_number = not person.lms_login and not person.email
        if user and not member and is_only_a_number and not _names_agree(person, user):
            user = None
        users.append(user or by_address.get(person.email or person.login))
    _refuse_shared_identities(people, users)
    listed = {user.id for user in users if user}
    for person, user in zip(people, users, strict=True):
        unlisted = [member.user.login for member in in_class.namesakes(person) if member.user_id not in listed]
        if user is None and unlisted and not person.why_not_enrolled:
            notes.append(
                f"Line {person.line}: {person.name} gets a new account, but {unlisted[0]} has the same name. "
                "If they are one person, merge them afterwards under People."
            )
    return users


def _accounts_by_address(session: Session, addresses: Sequence[str]) -> dict[str, User]:
    """Where several accounts have an address, the one that is known to own it."""
    with_address = select(User).where(User.email.in_(addresses))
    surest_last = (User.login == User.email, User.email_trusted, User.id.desc())
    return {str(user.email): user for user in session.scalars(with_address.order_by(*surest_last))}


def _refuse_shared_identities(people: Sequence[Person], users: Sequence[User | None]) -> None:
    first_line: dict[object, int] = {}
    for person, user in zip(people, users, strict=True):
        for identity in filter(None, (user, person.email, person.student_number)):
            if first_line.setdefault(identity, person.line) != person.line:
                raise CourseError(
                    f"Lines {first_line[identity]} and {person.line} share an email address, student number or "
                    "account. Delete or correct one."
                )
