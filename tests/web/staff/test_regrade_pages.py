import re

import pytest
from sqlalchemy import func, select, update

from grader.assignments import builtin_text
from grader.course.models import Grade, Homework
from grader.course.models.regrades import Regrade
from grader.course.regrades import batches
from tests.course.marks.desk import BOTH, Desk, assignment_text
from tests.world import COURSE, HOMEWORK

DASHBOARD = f"/assignments/{HOMEWORK}/dashboard"
NOTICE = "1 grade here comes from an older version of the grader"


@pytest.fixture
def old_grade(world):
    world.hand_in()
    with world.sessions.begin() as session:
        session.execute(update(Grade).values(grader_version="1"))


def test_an_instructor_is_led_from_the_notice_of_older_grades_to_a_regrade_that_ends_it(world, old_grade):
    instructor = world.visitor("instructor")
    page = instructor.get(DASHBOARD).text
    assert NOTICE in page
    offer = re.search(r'href="([^"]+)">Preview a regrade', page)[1]
    assert f'<option value="{HOMEWORK}" selected>' in instructor.get(offer).text
    regrade_url = instructor.post(offer, homework_id=HOMEWORK).location
    batches.work_through(world.sessions, batches.claim(world.sessions, 1, holder="test"))
    assert NOTICE in instructor.get(DASHBOARD).text
    instructor.post(f"{regrade_url}/apply")
    assert "older version" not in instructor.get(DASHBOARD).text


def test_an_assistant_is_told_of_older_grades_but_not_offered_the_regrade(world, old_grade):
    page = world.visitor("assistant").get(DASHBOARD).text
    assert (NOTICE in page, "Preview a regrade" in page) == (True, False)


def test_a_double_click_starts_one_regrade(world, old_grade):
    instructor = world.visitor("instructor")
    clicks = [instructor.post(f"/courses/{COURSE}/regrades", form_key="one form") for _ in range(2)]
    assert [click.location for click in clicks] == ["/regrades/1"] * 2
    with world.sessions() as session:
        assert session.scalar(select(func.count(Regrade.id))) == 1


EDIT = f"/assignments/{HOMEWORK}/edit"


def run_workers(world, regrade_url):
    while batch := batches.claim(world.sessions, int(regrade_url.rpartition("/")[2]), holder="test"):
        batches.work_through(world.sessions, batch)


def previewed(page):
    return re.search(r'name="previewed" value="(\w+)"', page)[1]


def test_saving_leads_to_a_preview_that_must_be_seen_for_the_choice_made(world):
    desk, instructor = Desk(world), world.visitor("instructor")
    desk.mark(desk.hand_in(BOTH), "sketch", points=3)
    url = instructor.post(EDIT, text=assignment_text(sketch=8, rubric="[]")).location
    assert "is waiting to be applied" in instructor.get(EDIT).text
    run_workers(world, url)
    page = instructor.get(url).text
    assert ("What should happen to marks given by hand?" in page, "7 / 12" in page) == (True, True)
    page = instructor.post(f"{url}/apply", previewed=previewed(page), hand_marks="scale", follow=True).text
    assert ("No mark has changed yet" in page, "10 / 12" in page, desk.score()) == (True, True, 7)
    instructor.post(f"{url}/apply", previewed=previewed(page), hand_marks="scale")
    assert desk.score() == 10
    page = instructor.post(f"{url}/update", follow=True).text
    assert ("Undo this regrade?" in page, "7 / 8" in page, desk.score()) == (True, True, 10)
    instructor.post(f"{url}/undo", previewed=previewed(page))
    assert desk.score() == 7


def test_a_tab_that_is_out_of_date_cannot_replace_or_discard_a_colleague_s_edit(world):
    world.hand_in()
    instructor, text = world.visitor("instructor"), builtin_text("kr10-jacobian")
    instructor.post(EDIT, text=text.replace("points: 2", "points: 5", 1), based_on=1)
    assert instructor.post(EDIT, text=text.replace("points: 2", "points: 6", 1), based_on=1).status_code == 422
    instructor.post(EDIT, text=text.replace("points: 2", "points: 7", 1), based_on=2)
    assert "Nothing was discarded" in instructor.post(EDIT, discard=1, based_on=2, follow=True).text
    instructor.post(EDIT, discard=1, based_on=3)
    with world.sessions() as session:
        homework = session.get(Homework, HOMEWORK)
        assert (homework.version, homework.proposed_version) == (1, None)
        assert set(session.scalars(select(Regrade.stage))) == {"cancelled"}
