"""A small course, with a second one beside it, for tests of the course and the portal."""

import json
import re
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from functools import cache, cached_property
from pathlib import Path

from sqlalchemy import select
from werkzeug.security import generate_password_hash

from grader.assignments import builtin_text
from grader.course.homework import editing
from grader.course.homework.variants import variant_of
from grader.course.marks.standings import Standings
from grader.course.marks.storing import differences_from_stored
from grader.course.models import Homework, Role, Submission, now
from grader.course.people import accounts, courses
from grader.course.sheets import queue as sheet_queue
from grader.course.storage import schema
from grader.course.storage.database import connect, session_factory
from grader.course.submissions import queue, tries
from grader.course.submissions.intake import submit
from grader.reading import Upload
from web import create_app

CASES = Path(__file__).parent / "cases"
RIGHT = (CASES / "right/kr10-jacobian.json").read_bytes()
PASSWORD = "a made-up password"
COURSE, OTHER_COURSE, HOMEWORK, OTHER_HOMEWORK = 1, 2, 1, 2
MEMBERS = {
    "student": (COURSE, Role.STUDENT),
    "classmate": (COURSE, Role.STUDENT),
    "assistant": (COURSE, Role.ASSISTANT),
    "instructor": (COURSE, Role.INSTRUCTOR),
    "other-student": (OTHER_COURSE, Role.STUDENT),
    "other-instructor": (OTHER_COURSE, Role.INSTRUCTOR),
}


def right_answers(*names, **renamed):
    """Some of the example's right answers as a JSON file; `renamed` maps a new name to an answer."""
    answers = json.loads(RIGHT)
    return json.dumps({new: answers[old] for new, old in ({name: name for name in names} | renamed).items()}).encode()


@cache
def password_hash():
    return generate_password_hash(PASSWORD, "pbkdf2:sha256:1")


def populate(settings):
    """ "student" has the example's numbers, so the example files are right for them alone."""
    with opened(settings) as world, world.sessions.begin() as session:
        made = [courses.create_course(session, None, title, "Europe/Paris") for title in ("Robotics", "Other course")]
        accounts.make_admin(session, "admin", "Test admin", None).password_hash = password_hash()
        for login, (course_id, role) in MEMBERS.items():
            user = accounts.create_user(session, login, f"Test {login}", f"{login}@example.invalid")
            user.password_hash = password_hash()
            courses.enrol(session, None, made[course_id - 1], user, role)
        for course in made:
            added = editing.add_homework(session, None, course, builtin_text("kr10-jacobian"))
            editing.set_rules(session, None, added, editing.Rules(published=True))
        for login, seed in (("student", 0), ("classmate", 7)):
            variant_of(session, session.get(Homework, HOMEWORK), accounts.find_user(session, login).id, seed=seed)


@contextmanager
def opened(settings):
    engine = connect(settings)
    schema.upgrade(engine)
    world = World(settings, session_factory(engine))
    try:
        yield world
    finally:
        engine.dispose()
        if "app" in vars(world):
            world.app_engine.dispose()


def check_stored_marks(sessions):
    """Whatever a test did, each stored mark must be what its submissions, marks by hand and rules give."""
    with sessions() as session:
        assert differences_from_stored(Standings(session, session.scalars(select(Homework)).all())) == []


class World:
    def __init__(self, settings, sessions, app_for=create_app):
        self.settings, self.sessions, self._app_for = settings, sessions, app_for

    @cached_property
    def app(self):
        return self._app_for(self.settings)

    @property
    def app_engine(self):
        return self.app.extensions["kinegrade"].sessions.kw["bind"]

    def user(self, login):
        with self.sessions() as session:
            return accounts.find_user(session, login)

    def token(self, login):
        with self.sessions.begin() as session:
            return accounts.create_token(session, accounts.find_user(session, login), "tests")

    def set_rules(self, **rules):
        with self.sessions.begin() as session:
            editing.set_rules(session, None, session.get(Homework, HOMEWORK), replace(editing.Rules(True), **rules))

    def close_yesterday(self, **rules):
        self.set_rules(due_at=now() - timedelta(days=1), **rules)

    def store(self, data=RIGHT, login="student", name="answers.json", received_at=None, **options):
        with self.sessions.begin() as session:
            who, where = accounts.find_user(session, login), session.get(Homework, HOMEWORK)
            return submit(session, where, who, [Upload(name, data)], received_at=received_at or now(), **options).id

    def grade(self, submission_id):
        queue.process(self.sessions, submission_id)
        with self.sessions() as session:
            return session.get(Submission, submission_id)

    def read_uploads(self):
        """Fills the answer sheets from every upload that waits, as the workers would."""
        for limits in (tries.QUICK, tries.SLOW):
            while sheet_queue.read_next(self.sessions, limits, "tests"):
                pass

    def hand_in(self, *arguments, **options):
        return self.grade(self.store(*arguments, **options))

    def visitor(self, login=None):
        visitor = Visitor(self.app.test_client())
        if login:
            assert visitor.sign_in(login).status_code == 303
        return visitor


class Visitor:
    """A browser without a window: it keeps cookies and sends the CSRF token."""

    def __init__(self, client):
        self.client = client
        self.get = client.get

    def csrf_token(self):
        return re.search(r'name="csrf_token" value="([^"]+)"', self.get("/login").text)[1]

    def post(self, url, follow=False, **fields):
        return self.client.post(url, data={"csrf_token": self.csrf_token(), **fields}, follow_redirects=follow)

    def sign_in(self, login, password=PASSWORD, url="/login"):
        return self.post(url, login=login, password=password)
