"""One test for each line of docs/security.md on accounts. Course 1's instructor wants into course 2."""

import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from grader.cli import main
from grader.course.models import Course
from grader.course.people import courses, grants
from tests.course.people.steps import (
    add,
    import_roster,
    opened,
    opened_by_token,
    page_of,
    shown_link,
    signed_in,
    token_of,
    use,
)
from tests.world import PASSWORD

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]
STOLEN, OWN = "the instructor's choice", "the person's own choice"
TRAP = "trap@example.invalid"


def claim(world, login, role="student", **fields):
    add(world, 1, login, role, **fields)
    return use(world, shown_link(world, 1, login), STOLEN)


def test_the_page_names_tests_that_exist():
    named = set(re.findall(r"`(test_\w+)`", (ROOT / "docs/security.md").read_text()))
    defined = set()
    for path in (ROOT / "tests").rglob("test_*.py"):
        defined.update(re.findall(r"def (test_\w+)", path.read_text()))
    assert len(named) > 15
    assert named - defined == set()


def test_no_page_takes_powers_from_the_account_alone():
    unsafe = re.compile(r"(me\(\)|g\.user|actor)\.is_admin|courses\.role_in\(")
    sources = [path for path in (ROOT / "web").rglob("*") if path.suffix in (".py", ".html")]
    assert [path.name for path in sources if unsafe.search(path.read_text())] == []


@pytest.mark.parametrize("role", ["student", "assistant", "instructor"])
@pytest.mark.parametrize("claimed_first", [True, False])
def test_a_shown_link_opens_only_its_makers_courses(world, role, claimed_first):
    if not claimed_first:
        add(world, 2, "mo@example.invalid", role)
    thief = claim(world, "mo@example.invalid")
    token = token_of(thief)
    add(world, 2, "mo@example.invalid", role)
    assert opened(thief) == opened_by_token(world, token) == {1}
    assert opened(signed_in(world, "mo@example.invalid", STOLEN)) == {1}
    assert "Other course" not in thief.get("/").text + thief.get("/account").text
    assert "Other course" not in thief.get("/api/v1/courses", headers={"Authorization": f"Bearer {token}"}).text


def test_the_real_person_still_gets_in(world):
    thief = claim(world, "mo")
    add(world, 2, "mo", "assistant")
    person = use(world, shown_link(world, 2, "mo"), OWN)
    assert (opened(person), opened(thief)) == ({2}, {1})


def test_one_password_opens_both_courses_of_a_student(world):
    for course in (1, 2):
        add(world, course, "mo")
        use(world, shown_link(world, course, "mo"), OWN)
    student = signed_in(world, "mo", OWN)
    assert opened(student) == {1, 2}
    student.post("/account/password", current=OWN, password=PASSWORD, again=PASSWORD)
    assert opened(student) == opened(world.visitor("mo")) == {1, 2}
    assert opened(signed_in(world, "mo", OWN)) == set()


def test_one_link_serves_an_instructors_two_courses(world):
    add(world, 2, "instructor", "instructor")
    student = claim(world, "mo")
    add(world, 2, "mo", by="instructor")
    assert opened(student) == {1, 2}


def test_a_claimed_instructor_passes_nothing_on(world):
    false_colleague = claim(world, "colleague", "instructor")
    add(world, 2, "colleague", "instructor")
    add(world, 1, "mo")
    thief = use(world, shown_link(world, 1, "mo", by=false_colleague), STOLEN)
    add(world, 2, "mo")
    assert opened(thief) == {1}


@pytest.mark.parametrize("named", ["mo", TRAP])
def test_a_pass_never_administers(world, mailbox, named):
    thief = claim(world, "mo", email=TRAP)
    unused = shown_link(world, 1, "mo")
    arguments = ["admin", named, "--password-stdin", "--data", str(world.settings.data)]
    assert CliRunner().invoke(main, arguments, input=f"{OWN}\n").exit_code == 0
    assert world.visitor().get(unused).status_code == (410 if named == "mo" else 200)
    assert thief.get("/admin/audit").status_code != 200
    world.visitor().post("/forgot", login="mo")
    by_mail = use(world, mailbox.link_for(TRAP), STOLEN)
    assert opened(by_mail) == {1}
    assert {by_mail.get(page).status_code for page in ("/admin/audit", "/regrades")} == {404}
    assert signed_in(world, named, OWN).get("/admin/audit").status_code == 200


@pytest.mark.parametrize("by", ["instructor", "admin"])
def test_a_roster_leaves_a_shared_account_as_it_is(world, by):
    add(world, 2, "mo", name="Mo Dove", email="mo@example.invalid")
    for _ in range(2):
        import_roster(world, 1, f"login,name,email\nmo,Renamed,{TRAP}\n", by)
    user = world.user("mo")
    assert (user.login, user.name, user.email) == ("mo", "Mo Dove", "mo@example.invalid")


def test_a_mailed_link_opens_only_the_courses_that_list_its_address(world, mailbox):
    add(world, 2, "mo", email="mo@example.invalid")
    import_roster(world, 1, f"login,email\nmo,{TRAP}\n")
    world.visitor().post("/forgot", login="mo")
    assert mailbox.deliver() == ["mo@example.invalid"]
    world.visitor("instructor").post("/courses/1/invitations", mail="1")
    assert opened(use(world, mailbox.link_for(TRAP), STOLEN)) == {1}
    assert opened(use(world, mailbox.link_for("mo@example.invalid"), OWN)) == {2}


def test_an_address_given_first_is_not_believed_later(world, mailbox):
    add(world, 1, "mo@example.invalid", email=TRAP)
    add(world, 2, "mo@example.invalid", "instructor")
    world.visitor().post("/forgot", login="mo@example.invalid")
    assert opened(use(world, mailbox.link_for(TRAP), STOLEN)) == {1}
    assert opened(use(world, mailbox.link_for("mo@example.invalid"), OWN)) == {1, 2}
    assert opened(signed_in(world, "mo@example.invalid", STOLEN)) == set()


def test_wearing_someones_address_gains_nothing(world, mailbox):
    thief = world.visitor("instructor")
    thief.post(f"{page_of(world, 1, 'instructor')}/details", email="mo@example.invalid")
    add(world, 2, "mo@example.invalid", "instructor")
    assert opened(thief) == {1}
    world.visitor("other-instructor").post("/courses/2/invitations", mail="1")
    assert 2 in opened(use(world, mailbox.link_for("mo@example.invalid"), OWN))


def test_taking_someones_login_gains_nothing(world, mailbox):
    instructor = world.visitor("instructor")
    instructor.post(f"{page_of(world, 1, 'instructor')}/details", login="mo")
    assert world.user("mo") is None
    add(world, 1, "accomplice", email=TRAP, by="admin")
    from_the_admin = shown_link(world, 1, "accomplice", by="admin")
    instructor.post(f"{page_of(world, 1, 'accomplice')}/details", login="mo")
    add(world, 2, "mo", "instructor")
    assert world.visitor().get(from_the_admin).status_code == 410
    world.visitor().post("/forgot", login="mo")
    assert opened(use(world, mailbox.link_for(TRAP), STOLEN)) == {1}


def test_a_shared_account_cannot_be_edited(world):
    add(world, 1, "other-student")
    details = f"{page_of(world, 1, 'other-student')}/details"
    world.visitor("instructor").post(details, name="Renamed", login="renamed", email=TRAP)
    user = world.user("other-student")
    assert (user.name, user.email) == ("Test other-student", "other-student@example.invalid")


@pytest.mark.parametrize(("goes", "stays"), [("mo", "other-student"), ("other-student", "mo")])
def test_a_merge_carries_no_way_in(world, goes, stays):
    thief = claim(world, "mo")
    add(world, 1, "other-student")
    merged = world.visitor("instructor").post(f"{page_of(world, 1, goes)}/merge", into=world.user(stays).id)
    assert merged.status_code == 303
    assert 2 not in opened(thief) | opened(signed_in(world, stays, STOLEN))
    assert 2 in opened(world.visitor("other-student"))


def test_a_pass_disturbs_no_other_course(world):
    add(world, 2, "mo")
    person = use(world, shown_link(world, 2, "mo"), OWN)
    token = token_of(person)
    thief = claim(world, "mo")
    assert "script" not in thief.get("/account").text.split("<main")[1]
    assert thief.post("/account/tokens/1/revoke").status_code == 404
    assert thief.post("/account/password", current=OWN, password=PASSWORD, again=PASSWORD).status_code == 422
    assert thief.post("/account/password", current=STOLEN, password=PASSWORD, again=PASSWORD).status_code == 303
    assert [thief.post("/assignments/1", text="").status_code for _ in range(21)][-1] == 429
    assert person.post("/assignments/2", text="T = 1").status_code == 303
    world.visitor("instructor").post(f"{page_of(world, 1, 'mo')}/erase", login="mo")
    assert opened(person) == opened_by_token(world, token) == opened(signed_in(world, "mo", OWN)) == {2}


def test_a_reset_ends_what_it_replaces(world):
    earlier = claim(world, "mo")
    token, unused = token_of(earlier), shown_link(world, 1, "mo")
    add(world, 2, "mo")
    use(world, shown_link(world, 1, "mo"), OWN)
    assert opened(earlier) == opened_by_token(world, token) == opened(signed_in(world, "mo", STOLEN)) == set()
    assert world.visitor().get(unused).status_code == 410


def test_an_administrators_link_takes_the_account_back(world):
    thief = claim(world, "mo")
    add(world, 2, "mo", "instructor", by="admin")
    person = use(world, shown_link(world, 2, "mo", by="admin"), OWN)
    assert (opened(person), opened(thief)) == ({1, 2}, set())


def test_a_removed_instructor_keeps_no_powers(world):
    successor = claim(world, "successor", "instructor")
    assistant, student = claim(world, "helper", "assistant"), claim(world, "mo")
    add(world, 1, "late")
    unused = shown_link(world, 1, "late")
    successor.post(page_of(world, 1, "instructor"), role="instructor")
    assert (opened(assistant), opened(student), opened(successor)) == (set(), {1}, {1})
    assert world.visitor().get(unused).status_code == 410


def test_an_id_means_nothing_in_another_course(world):
    import_roster(world, 1, "ID,Name\n7,Mo Dove\n9,Ned Ibis\n")
    import_roster(world, 2, "ID,Name\n7,Ada Wren\n9,Ned Ibis\n")
    import_roster(world, 1, "Student ID,Name\n1001,Bo Pike\n")
    import_roster(world, 2, "Student ID,Name\n1001,Gil Lark\n")
    with world.sessions() as session:
        first, second = ({one.user_id: one.user.name for one in courses.students(session, n)} for n in (1, 2))
    assert first.keys().isdisjoint(second)
    assert {"Mo Dove", "Bo Pike"} <= set(first.values())
    assert {"Ada Wren", "Gil Lark"} <= set(second.values())


def test_a_launch_opens_one_course(world):
    with world.sessions.begin() as session:
        for login in ("admin", "other-instructor"):
            user = session.merge(world.user(login))
            courses.enrol(session, None, session.get(Course, 1), user, "student")
            launched = grants.for_course(session, user, session.get(Course, 1))
            assert [grants.role_in(session, course, launched) for course in (1, 2)] == ["student", None]
            assert not launched.is_admin
