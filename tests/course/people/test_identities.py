"""Which account someone from the single sign-on provider ends up with."""

import pytest
from sqlalchemy import func, select

from grader.course.models import Course, Role, User
from grader.course.people import accounts, courses, grants, identities, links, members
from grader.course.people.identities import Visitor
from tests.course.people.steps import add, import_roster, shown_link, use
from tests.world import COURSE, PASSWORD

pytestmark = pytest.mark.slow

ISSUER = "https://login.example.invalid"
MO = "mo@example.invalid"


def arrive(world, subject="s1", *, password_of=None, link=None, issuer=ISSUER, **claims):
    """The login and the courses that they get, or None if they must first prove an account theirs."""
    with world.sessions.begin() as session:
        proof = password_of and accounts.authenticate(session, password_of, PASSWORD)
        if link:
            proof = links.redeem(session, links.find(session, link.removeprefix("/access/")), None)
        bearer = identities.sign_in(session, Visitor(issuer, subject, **claims), proof)
        return bearer and (bearer.user.login, {course.id for course, _ in grants.courses_of(session, bearer)})


def count_accounts(world):
    with world.sessions() as session:
        return session.scalar(select(func.count(User.id)))


@pytest.mark.parametrize(
    ("roster", "claims"),
    [(f"login,email\nmo,{MO}\n", {"email": MO}), ("login\nmo\n", {"login": "mo"}), (f"email\n{MO}\n", {"email": MO})],
)
@pytest.mark.parametrize("roster_first", [True, False])
def test_someone_on_a_roster_ends_with_one_account(world, roster, claims, roster_first):
    before = count_accounts(world)
    if not roster_first:
        assert arrive(world, **claims)[1] == set()
    for course in (1, 2):
        import_roster(world, course, roster)
    assert arrive(world, **claims)[1] == {1, 2}
    assert count_accounts(world) == before + 1


def test_two_rosters_that_name_someone_differently_give_one_account(world):
    add(world, 1, "mo")
    add(world, 2, MO)
    assert arrive(world, login="mo", email=MO) == ("mo", {1, 2})
    assert world.user(MO) is None


def test_the_subject_is_the_tie_whatever_becomes_of_the_address(world):
    add(world, 1, MO)
    assert arrive(world, email=MO) == arrive(world, email="married@example.invalid") == (MO, {1})
    assert arrive(world, "the next holder of the address", email=MO) is None
    assert arrive(world, issuer="https://elsewhere.example.invalid", email=MO) is None


def test_an_address_alone_opens_no_account_in_use(world):
    add(world, 1, MO)
    use(world, shown_link(world, 1, MO), PASSWORD)
    assert arrive(world, email=MO) is None
    assert arrive(world, email="instructor@example.invalid") is None
    assert arrive(world, login="admin") is None
    assert arrive(world, email=MO, password_of=MO) == arrive(world) == (MO, {1})


def test_an_invitation_ties_someone_whose_address_is_not_verified(world):
    add(world, 1, "mo")
    before = count_accounts(world)
    assert arrive(world)[1] == set()
    assert arrive(world, link=shown_link(world, 1, "mo")) == arrive(world) == ("mo", {1})
    assert count_accounts(world) == before


def test_an_instructor_who_signs_on_as_their_student_gets_no_further(world):
    add(world, 2, "mo", "assistant", email=MO)
    import_roster(world, 1, "login,email\nmo,trap@example.invalid\n")
    assert arrive(world, "thief", email="trap@example.invalid") == ("mo", {1})
    assert arrive(world, link=shown_link(world, 2, "mo"), email=MO) == ("mo", {2})
    assert arrive(world, "thief") == ("mo", {1})
    # Linking an account of their own takes along only the course that they had.
    assert arrive(world, "thief", password_of="classmate") == ("classmate", {1})
    assert arrive(world) == ("mo", {2})


def sent_by_an_lms(world, course, email):
    with world.sessions.begin() as session:
        member = members.add_unlinked(session, session.get(Course, course), name="Mo", email=email, role=Role.STUDENT)
        return member.user.login


@pytest.mark.parametrize("signs_on_between", [True, False])
def test_the_accounts_that_two_lms_courses_made_become_one(each_world, signs_on_between):
    before = count_accounts(each_world)
    first = sent_by_an_lms(each_world, 1, MO)
    if signs_on_between:
        assert arrive(each_world, email=MO) == (first, {1})
    sent_by_an_lms(each_world, 2, MO)
    assert arrive(each_world, email=MO) == arrive(each_world, email=MO) == (MO, {1, 2})
    assert count_accounts(each_world) == before + 1


def test_a_student_who_wears_a_teachers_address_is_not_merged_into_them(world):
    assert arrive(world, password_of="instructor") == ("instructor", {1})
    impostor = sent_by_an_lms(world, 1, "teacher@example.invalid")
    arrive(world, email="teacher@example.invalid")
    with world.sessions() as session:
        assert impostor in [one.user.login for one in courses.students(session, COURSE)]


def test_two_accounts_that_cannot_be_merged_do_not_stop_a_sign_in(world):
    assert arrive(world, password_of="student") == ("student", {1})
    second = sent_by_an_lms(world, 1, MO)
    for login in ("student", second):
        world.store(login=login)
    assert arrive(world, email=MO) == ("student", {1})
    assert world.user(second)


def test_an_administrator_keeps_their_powers_on_linking(world):
    add(world, 1, MO)
    arrive(world, email=MO)
    assert arrive(world, email=MO, password_of="admin") == arrive(world) == ("admin", {1, 2})
