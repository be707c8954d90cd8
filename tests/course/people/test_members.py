"""Adding, finding, editing, merging and erasing people."""

import html
import re

import pytest
from sqlalchemy import func, select

from grader.course import audit
from grader.course.homework.variants import variant_of
from grader.course.marks import reviews
from grader.course.marks.standings import standing_of
from grader.course.models import Base, Enrolment, Extension, Homework, Submission, User
from grader.course.people import courses, search
from grader.course.regrades import runs
from tests.course.people.steps import add, import_roster, opened, page_of, shown_link, use
from tests.world import COURSE, HOMEWORK, PASSWORD

pytestmark = pytest.mark.slow

ROSTER = """\
name,email,student number,section,id
Zoë Søren-Łuk,zoe@example.invalid,00123,Lab A,501
Seán O’Dove,sean@example.invalid,00456,Lab B,502
Kim Lee,kim1@example.invalid,00789,Lab B,503
Kim Lee,kim2@example.invalid,00790,Lab B,504
"""


def member(world, login, course=COURSE):
    with world.sessions() as session:
        return courses.enrolment_of(session, course, world.user(login).id)


def everything_stored(world):
    with world.sessions() as session:
        return "\n".join(str(session.execute(select(table)).all()) for table in Base.metadata.sorted_tables)


def score(world, login):
    with world.sessions() as session:
        return standing_of(session, session.get(Homework, HOMEWORK), world.user(login).id).score


def merge(world, goes, stays):
    return world.visitor("instructor").post(f"{page_of(world, 1, goes)}/merge", into=world.user(stays).id)


def erase(world, login, by="instructor"):
    return world.visitor(by).post(f"{page_of(world, 1, login)}/erase", login=login)


@pytest.mark.parametrize("named", ["assistant", "Assistant@example.invalid"])
def test_adding_one_person_never_demotes(world, named):
    add(world, 1, named, "student")
    assert member(world, "assistant").role == "assistant"
    add(world, 1, named, "instructor")
    add(world, 1, named, "assistant")
    assert member(world, "assistant").role == "instructor"


def test_search_and_matching(world):
    import_roster(world, 1, ROSTER)
    with world.sessions() as session:
        everyone = courses.members(session, COURSE)
    expected = {"zoe soren-luk": "501", "ŁUK, Zoe": "501", "o'dove sean": "502", "0045": "502", "lab a": "501"}
    expected |= {"kim lab b": "503 504", "kim2@": "504", "nobody": ""}
    for typed, ids in expected.items():
        assert " ".join(one.lms_id for one in everyone if search.matches(one, typed)) == ids, typed
    directory = search.Directory(everyone)
    assert directory.find(name="ODove, Sean").lms_id == "502"
    assert directory.find(name="Kim Lee") is None
    assert directory.find(name="Kim Lee", email="KIM2@example.invalid").lms_id == "504"
    assert directory.find() is None
    assert "Seán" in world.visitor("instructor").get("/courses/1/people?search=00456").text


def test_details_are_edited_and_a_clash_is_refused(world):
    import_roster(world, 1, ROSTER)
    instructor, details = world.visitor("instructor"), f"{page_of(world, 1, 'zoe@example.invalid')}/details"
    for clash in ({"login": "student"}, {"student_number": "00456"}, {"email": "not an address"}, {"name": ""}):
        assert instructor.post(details, **clash).status_code == 422
    assert instructor.post(details, name="Zoë Dove", login="ZDove", section="").status_code == 303
    edited = member(world, "zdove")
    assert (edited.user.name, edited.section, edited.student_number) == ("Zoë Dove", "", "00123")


def test_a_page_left_open_undoes_no_later_change(each_world):
    instructor, page = each_world.visitor("instructor"), page_of(each_world, 1, "student")
    details, membership = map(
        html.unescape, re.findall(r'name="drawn_with"[^>]* value="(.*?)"', instructor.get(page).text)
    )
    instructor.post(f"{page}/details", section="Lab B")
    instructor.post(page, role="student")
    instructor.post(f"{page}/details", drawn_with=details, name="Mo Dove", section="")
    instructor.post(page, drawn_with=membership, role="assistant", active="y")
    edited = member(each_world, "student")
    assert (edited.user.name, edited.section, edited.role, edited.active) == ("Mo Dove", "Lab B", "assistant", False)


def test_a_merge_moves_work_with_the_numbers_that_it_was_done_on(each_world):
    world = each_world
    world.store(request_key="same")
    world.hand_in()
    world.store(b"T = 1", "classmate", "a.txt", request_key="same", is_check=True)
    with world.sessions.begin() as session:
        for login, attempts in (("student", 1), ("classmate", 2)):
            session.add(Extension(homework_id=HOMEWORK, user_id=world.user(login).id, extra_attempts=attempts))
    assert merge(world, "student", "classmate").status_code == 303
    assert world.user("student") is None
    assert score(world, "classmate") == 10
    # The right answers for the first account's numbers are right for the merged one.
    assert world.hand_in(login="classmate").state == "graded"
    with world.sessions() as session:
        standing = standing_of(session, session.get(Homework, HOMEWORK), world.user("classmate").id)
        assert standing.score_of(standing.attempts[-1]) == 10
        assert session.scalar(select(func.count(Submission.id))) == 4
        assert session.scalars(select(Extension.extra_attempts)).all() == [2]


def test_the_staff_whom_a_merged_instructor_invited_stay_in(world):
    add(world, 1, "helper", "assistant")
    helper = use(world, shown_link(world, 1, "helper"), PASSWORD)
    add(world, 1, "other-instructor", "instructor")
    world.visitor("admin").post(f"{page_of(world, 1, 'instructor')}/merge", into=world.user("other-instructor").id)
    assert world.user("instructor") is None
    add(world, 2, "helper", "assistant")
    assert opened(helper) == {1}


def test_work_that_is_still_queued_follows_a_merge_and_ends_with_an_erasure(world):
    add(world, 1, "mo")
    merged, erased = world.store(), world.store(login="classmate")
    merge(world, "student", "mo")
    erase(world, "classmate")
    assert world.grade(erased) is None
    assert (world.grade(merged).state, score(world, "mo")) == ("graded", 10)


def test_erasing_a_login_that_is_a_word_spares_the_rest_of_the_trail(world):
    assert erase(world, "student").status_code == 303
    assert "Enrolled Test classmate (classmate) as student" in everything_stored(world)


def test_erasing_leaves_no_trace_and_no_harm(each_world):
    world = each_world
    import_roster(world, 1, "login,name,email,student number\nmdov,Moe Dovv,mo@example.invalid,00778\n")
    details = f"{page_of(world, 1, 'mdov')}/details"
    world.visitor("instructor").post(details, login="mdove", name="Mo Dove", student_number="00777")
    world.visitor("instructor").post(f"{page_of(world, 1, 'mdove')}/link")
    world.token("mdove")
    world.hand_in(b"T = 1 % the secret work", "mdove", "a.txt")
    world.hand_in(login="mdove")
    world.hand_in()
    with world.sessions.begin() as session:
        user, homework = session.merge(world.user("mdove")), session.get(Homework, HOMEWORK)
        runs.start(session, None, course=homework.course, homework=homework, user=user)
        audit.record(session, None, COURSE, "extension", "Gave Mo Dove and Test student two days")
        audit.record(session, None, COURSE, "request", "Answered the regrade request of mdove on “J”: Was in hospital")
        audit.record(session, None, COURSE, "request", "Wrote to Mo Dove, in some new wording: Was in hospital")
        audit.record(session, None, COURSE, "override", "“Jacobian” for mdove: 2 → 7. Was in hospital")
    assert world.visitor("instructor").post(f"{page_of(world, 1, 'mdove')}/erase", login="m").status_code == 422
    assert erase(world, "mdove").status_code == 303
    stored = everything_stored(world)
    assert [
        trace for trace in ("mdov", "Dov", "mo@", "'0077", " 0077", "secret work", "hospital") if trace in stored
    ] == []
    assert "Gave an erased person and Test student two days" in stored
    assert score(world, "student") == 10


def test_erasing_keeps_other_courses_and_the_marks_that_staff_gave(world):
    add(world, 1, "other-student")
    with world.sessions.begin() as session:
        for homework in session.scalars(select(Homework)).all():
            variant_of(session, homework, world.user("other-student").id)
        assistant, student = (session.merge(world.user(login)) for login in ("assistant", "student"))
        reviews.override(session, assistant, session.get(Homework, HOMEWORK), student, 7, "By hand")
    assert {erase(world, login).status_code for login in ("other-student", "assistant")} == {303}
    assert opened(world.visitor("other-student")) == {2}
    assert score(world, "student") == 7
    with world.sessions() as session:
        assert session.get(User, assistant.id).name == "Erased person"
        assert session.scalar(select(Enrolment).where(Enrolment.user_id == assistant.id)) is None
    assert world.visitor().sign_in("assistant").status_code == 401


@pytest.mark.parametrize("by", ["instructor", "admin"])
def test_the_only_instructor_cannot_be_erased(world, by):
    assert erase(world, "instructor", by).status_code == 422
    assert member(world, "instructor").active
