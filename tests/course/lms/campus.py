"""The tests' small course beside an LMS, and a browser without a window that goes from one to the other."""

import re
from contextlib import contextmanager
from datetime import timedelta
from urllib.parse import parse_qsl, urlsplit

from sqlalchemy import select, update

from grader.course.lms import chore, platforms
from grader.course.models import now
from grader.course.models.lms import LmsActivity, LmsCourse, LmsPlatform, LmsScore
from tests.course.lms.platform import running_lms
from tests.stack import served
from tests.world import COURSE, HOMEWORK

IN_TAB, IN_FRAME = {"Sec-Fetch-Dest": "document"}, {"Sec-Fetch-Dest": "iframe"}


def field(page, name):
    return re.search(rf'name="{name}" value="([^"]+)"', page.text)[1]


def shown(page, element_id):
    return re.search(rf'id="{element_id}"[^>]*>([^<]+)<', page.text)[1]


class Campus:
    def __init__(self, world, lms):
        self.world, self.lms = world, lms

    def register(self):
        with self.world.sessions.begin() as session:
            platforms.register(session, None, self.lms.details, self.world.settings)

    def begin(self, visitor, subject, activity="1"):
        """The form that the LMS would have this visitor's browser post."""
        sent_on = visitor.client.post("/lti/login", data=self.lms.login_request(subject, activity))
        assert sent_on.location.startswith(f"{self.lms.url}/auth?")
        return self.lms.answer(dict(parse_qsl(urlsplit(sent_on.location).query)))

    def finish(self, visitor, form, headers=IN_TAB):
        return visitor.client.post("/lti/launch", data=form, headers=headers, follow_redirects=True)

    def launch(self, subject, activity="1", headers=IN_TAB):
        """A new visitor, and the page that they end on."""
        visitor = self.world.visitor()
        return visitor, self.finish(visitor, self.begin(visitor, subject, activity), headers)

    def send(self, visitor, page, url, headers=IN_TAB, **fields):
        form = {"ticket": field(page, "ticket"), **fields}
        return visitor.client.post(url, data=form, headers=headers, follow_redirects=True)

    def link(self, course_id=COURSE, instructor="instructor", homework_id=HOMEWORK):
        """Link a course by its code, and pick its homework by deep linking."""
        self.lms.add(instructor, "Instructor")
        code = shown(self.world.visitor(instructor).get(f"/courses/{course_id}/lms"), "code")
        visitor, page = self.launch(instructor, "pick")
        page = self.send(visitor, page, "/lti/link", code=code)
        page = self.send(visitor, page, "/lti/pick", assignment=homework_id)
        self.lms.take_picked(field(page, "JWT"))

    def work(self):
        """What a worker would do until nothing is due."""
        for _ in range(200):
            with self.world.sessions() as session:
                if not chore.is_due(session):
                    return
            chore.do_round(self.world.sessions, self.world.settings)
        raise AssertionError("The chore never ends")

    def sync(self):
        with self.world.sessions.begin() as session:
            session.execute(update(LmsCourse).values(sync_due_at=now()))
        self.work()

    def let_time_pass(self):
        """Every pause and every wait for another try is over."""
        past = now() - timedelta(seconds=1)
        with self.world.sessions.begin() as session:
            session.execute(update(LmsPlatform).values(paused_until=past))
            session.execute(update(LmsScore).where(LmsScore.next_try_at > past).values(next_try_at=past))

    def read_back(self):
        """The minute after sending is over."""
        with self.world.sessions.begin() as session:
            planned = update(LmsActivity).where(LmsActivity.read_back_due_at.is_not(None))
            session.execute(planned.values(read_back_due_at=now()))
        self.work()

    def pending(self):
        with self.world.sessions() as session:
            return session.scalars(select(LmsScore).where(LmsScore.delivery == "pending")).all()

    def settle(self):
        for _ in range(500):
            self.work()
            if not self.pending():
                return
            self.let_time_pass()
        raise AssertionError("Marks stay pending")

    def page(self, course_id=COURSE):
        return self.world.visitor("admin").get(f"/courses/{course_id}/lms").text


@contextmanager
def campus_of(world, flavour="moodle"):
    """The LMS knows the portal's addresses, and can fetch its keys."""
    world.settings.lti_private_hosts = "localhost"
    with running_lms(flavour) as lms, served(world.app) as url:
        lms.know_tool_at("http://localhost")
        lms.tool["jwks_uri"] = f"{url}/lti/jwks"
        yield Campus(world, lms)


@contextmanager
def linked_campus(world, flavour="moodle"):
    with campus_of(world, flavour) as campus:
        campus.register()
        campus.lms.add("student")
        campus.lms.add("classmate")
        campus.link()
        yield campus
