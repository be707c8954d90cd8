from datetime import timedelta

import pytest

from grader.course.homework.terms import ClassTerms, terms_of
from grader.course.marks.standings import standing_of
from grader.course.models import Homework, now
from grader.course.people import courses
from tests.world import COURSE, HOMEWORK

pytestmark = pytest.mark.slow

LATER = {"due_at": "2100-01-01T12:00", "extra_attempts": "0"}


def terms(world, login="student"):
    with world.sessions() as session:
        return terms_of(session, session.get(Homework, HOMEWORK), world.user(login).id)


def extend(world, login="student", **fields):
    url = f"/assignments/1/students/{world.user(login).id}/extension"
    return world.visitor("instructor").post(url, follow=True, **LATER | fields)


def can_hand_in(world, login="student"):
    return world.visitor(login).post("/assignments/1", text="T = 1").status_code == 303


@pytest.fixture
def after_the_solution(world):
    world.close_yesterday(solutions_released=True)
    assert world.visitor("student").get("/assignments/1/solution").status_code == 202
    return world


def test_an_extension_does_not_let_in_a_student_who_saw_the_solution(after_the_solution):
    world = after_the_solution
    assert "The assignment stays closed to Test student" in extend(world).text
    assert not can_hand_in(world)
    with world.sessions() as session:
        homework = session.get(Homework, HOMEWORK)
        assert ClassTerms(session, [homework]).of(homework, world.user("student").id).has_closed(now())


def test_nor_does_an_accommodation_or_taking_the_solutions_back(after_the_solution):
    world = after_the_solution
    url = f"/courses/1/accommodations/{world.user('student').id}"
    assert world.visitor("instructor").post(url, extra_days="9", extra_attempts="0").status_code == 303
    assert not can_hand_in(world)
    world.set_rules(due_at=now() + timedelta(days=1))
    assert (can_hand_in(world), can_hand_in(world, "classmate")) == (False, True)
    assert "shown to 1 student" in world.visitor("instructor").get("/assignments/1/rules").text


def test_a_student_who_has_not_seen_the_solution_is_let_in_and_cannot_see_it(after_the_solution):
    world = after_the_solution
    world.visitor("assistant").get(f"/assignments/1/solution?as={world.user('classmate').id}")
    assert "The class has its solutions" in extend(world, "classmate").text
    assert can_hand_in(world, "classmate")
    assert world.visitor("classmate").get("/assignments/1/solution").status_code == 404


def test_the_instructor_can_let_them_in_all_the_same(after_the_solution):
    extend(after_the_solution, despite_answers="on")
    assert can_hand_in(after_the_solution)
    assert "after seeing the answers" in after_the_solution.visitor("instructor").get("/courses/1/audit").text


def test_many_are_extended_by_section_tick_or_list_and_none_loses_time(each_world):
    world = each_world
    world.close_yesterday(max_attempts=1)
    with world.sessions.begin() as session:
        courses.enrolment_of(session, COURSE, world.user("classmate").id).section = "Lab B"
    extend(world, due_at="2101-01-01T12:00")
    instructor = world.visitor("instructor")
    instructor.post("/assignments/1/extensions", sections="Lab B", listed=" STUDENT@example.invalid \n", **LATER)
    assert [terms(world, login).due_at.year for login in ("student", "classmate")] == [2101, 2100]
    instructor.post("/assignments/1/extensions", students=world.user("classmate").id, extra_attempts="2")
    assert [terms(world, login).max_attempts for login in ("student", "classmate")] == [1, 3]
    assert terms(world, "classmate").due_at.year == 2100


@pytest.mark.parametrize(
    ("fields", "says"),
    [
        ({"listed": "student, other-student"}, "goes by “other-student”"),
        ({"students": "6"}, "Nobody is chosen"),
        ({"listed": "student", "due_at": ""}, "Give a due time"),
        ({"listed": "student", "due_at": "2001-01-01T12:00"}, "must end after"),
    ],
)
def test_a_faulty_extension_for_many_changes_nobody(world, fields, says):
    world.close_yesterday()
    response = world.visitor("instructor").post("/assignments/1/extensions", **LATER | fields)
    assert (response.status_code, says in response.text, terms(world).is_extended) == (422, True, False)


def test_an_accommodation_follows_the_deadline_and_lifts_a_penalty(world):
    def score():
        with world.sessions() as session:
            return standing_of(session, session.get(Homework, HOMEWORK), world.user("student").id).score

    world.set_rules(due_at=now() - timedelta(hours=30), late_days=5, late_percent_per_day=10, max_attempts=2)
    world.hand_in()
    assert score() == 8
    url = f"/courses/1/accommodations/{world.user('student').id}"
    world.visitor("instructor").post(url, extra_days="1", extra_attempts="1")
    assert (score(), terms(world).max_attempts, terms(world, "classmate").max_attempts) == (9, 3, 2)
    world.set_rules(due_at=now() - timedelta(hours=2), late_days=5, late_percent_per_day=10)
    assert score() == 10
    world.visitor("instructor").post(url, extra_days="0", extra_attempts="0")
    assert score() == 9
