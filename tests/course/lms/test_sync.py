"""The roster follows the LMS."""

import pytest

from grader.course.people import courses
from tests.course.lms.campus import linked_campus
from tests.world import COURSE

pytestmark = pytest.mark.slow


def roster(world):
    with world.sessions() as session:
        return [(one.user.name, one.role if one.active else "dropped") for one in courses.members(session, COURSE)]


@pytest.mark.parametrize("flavour", ["moodle", "canvas"])
def test_people_come_and_go_over_several_pages_and_staff_stay(world, flavour):
    with linked_campus(world, flavour) as campus:
        lms = campus.lms
        lms.add("newcomer")
        lms.add("observer", "Mentor")
        lms.add("assistant", "Instructor", listed_as="Learner")
        campus.sync()
        expected = {
            "Test assistant": "assistant",
            "Test classmate": "student",
            "Test instructor": "instructor",
            "Test newcomer": "student",
            "Test student": "student",
        }
        assert roster(world) == list(expected.items())

        campus.launch("assistant")
        del lms.people["classmate"], lms.people["instructor"]
        lms.people["newcomer"]["status"] = "Inactive"
        lms.people["student"]["email"] = "changed@example.invalid"
        campus.sync()
        assert roster(world) == list((expected | {"Test classmate": "dropped", "Test newcomer": "dropped"}).items())

        lms.add("classmate")
        lms.add("newcomer", "Instructor")
        campus.sync()
        assert roster(world) == list((expected | {"Test newcomer": "instructor"}).items())


def test_an_outage_or_an_empty_list_drops_nobody_and_is_reported(world):
    with linked_campus(world) as campus:
        assert "does not list 2 students" in campus.page()
        campus.sync()
        before = roster(world)
        campus.lms.is_down = True
        campus.sync()
        assert "roster could not be read. The LMS answered 503" in campus.page()
        campus.lms.is_down = False
        campus.lms.people.clear()
        campus.sync()
        assert ("lists nobody" in campus.page(), roster(world)) == (True, before)
