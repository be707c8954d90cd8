"""A small course whose marks can be worked out by hand: two tasks of 2 points, each right or left out."""

import json
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import select, update

from grader.course.homework import editing, variants
from grader.course.marks.standings import standing_of
from grader.course.models import Grade, Homework, Role, State, Submission, SubmittedFile, User, now
from grader.course.models.regrades import Regrade
from grader.course.people import accounts, courses
from grader.course.regrades import batches, proposals, runs
from grader.course.regrades.preview import preview
from grader.course.storage.database import Sessions
from grader.course.submissions import intake, queue
from grader.reading import Upload

_RIGHT = json.loads((Path(__file__).parents[1] / "cases/right/kr10-jacobian.json").read_text())
_ASSIGNMENT = """
format: 1
id: pose-and-jacobian
title: Pose and Jacobian
statement: Find the pose and the Jacobian.
robot:
  ets: Tz(d1) Rz(q1) Tx(0.025) Ry(q2) Tz(0.56) Ry(q3) Tz(0.025) Tx(0.515) Rx(q4) Ry(q5) Rx(q6) Tx(0.09)
parameters:
  d1: {{example: 0.4, range: [0.3, 0.5]}}
  {more_parameters}
inputs:
  q: {{kind: configuration, example: [0.3, -0.5, 0.8, 1.1, -0.7, 0.4]}}
tasks:
  - {{name: T, kind: pose, points: {pose}, prompt: The pose.}}
  - {{name: J_skew, kind: jacobian, points: {jacobian}, aliases: [{alias}], prompt: The Jacobian.}}
"""


def assignment_text(pose=2, jacobian=2, alias="", more_parameters=""):
    return _ASSIGNMENT.format(pose=pose, jacobian=jacobian, alias=alias, more_parameters=more_parameters)


def answers(*names):
    return json.dumps({name: _RIGHT[name] for name in names}).encode()


POSE, JACOBIAN, BOTH = answers("T"), answers("J_skew"), answers("T", "J_skew")
# Two candidates under names that mean nothing, so the file cannot be graded until "first" is an alias.
MISNAMED = json.dumps({"first": _RIGHT["J_skew"], "second": [[1] * 6] * 6}).encode()


@dataclass
class Classroom:
    sessions: Sessions
    course_id: int
    homework_id: int
    teacher_id: int

    @classmethod
    def create(cls, sessions, title="Robotics", **rules):
        with sessions.begin() as session:
            teacher = accounts.find_user(session, "teacher") or accounts.create_user(session, "teacher", "Teacher")
            course = courses.create_course(session, None, title, "UTC")
            courses.enrol(session, None, course, teacher, Role.INSTRUCTOR)
            made = editing.add_homework(session, teacher, course, assignment_text())
            editing.set_rules(session, teacher, made, editing.Rules(published=True, **rules))
            return cls(sessions, course.id, made.id, teacher.id)

    def student(self, session, login):
        """Enrolled with the example's numbers, for which the answers above are right."""
        user = accounts.find_user(session, login) or accounts.create_user(session, login, login.title())
        own = session.get(Homework, self.homework_id)
        courses.enrol(session, None, own.course, user, Role.STUDENT)
        variants.variant_of(session, own, user.id, seed=0)
        return user

    def token(self, login):
        with self.sessions.begin() as session:
            return accounts.create_token(session, self.student(session, login), "tests")

    def store(self, login, data, *, name="answers.json", at=None, **options):
        with self.sessions.begin() as session:
            own, user = session.get(Homework, self.homework_id), self.student(session, login)
            return intake.submit(session, own, user, [Upload(name, data)], received_at=at or now(), **options).id

    def hand_in(self, login, data, **options):
        submission_id = self.store(login, data, **options)
        queue.process(self.sessions, submission_id)
        return submission_id

    def discard_waiting(self):
        with self.sessions.begin() as session:
            session.execute(update(Submission).where(Submission.state == State.QUEUED).values(state=State.FAILED))

    def edit(self, **changes):
        """Save an edit. If it can move a mark, it waits for a `Run` to be applied."""
        with self.sessions.begin() as session:
            own, teacher = session.get(Homework, self.homework_id), session.get(User, self.teacher_id)
            proposals.propose(session, teacher, own, assignment_text(**changes))

    def edit_and_apply(self, **changes):
        with self.sessions.begin() as session:
            own, teacher = session.get(Homework, self.homework_id), session.get(User, self.teacher_id)
            proposals.edit_and_apply(session, teacher, own, assignment_text(**changes))

    def marks(self, *logins):
        with self.sessions() as session:
            own = session.get(Homework, self.homework_id)
            return [standing_of(session, own, accounts.find_user(session, login).id).score for login in logins]

    def submission(self, submission_id):
        with self.sessions() as session:
            return session.get(Submission, submission_id)

    def files(self, session):
        return dict(session.execute(select(SubmittedFile.submission_id, SubmittedFile.data)).all())

    def grades(self, submission_id):
        """(source, score), oldest first."""
        with self.sessions() as session:
            own = select(Grade.source, Grade.score).where(Grade.submission_id == submission_id)
            return [tuple(row) for row in session.execute(own.order_by(Grade.number))]


class Run:
    """A regrade, driven a transaction at a time as the portal does."""

    def __init__(self, room, scope=lambda session: {}, *, afresh=False):
        self.sessions = room.sessions
        with self.sessions.begin() as session:
            self.id = runs.start(session, None, **scope(session), afresh=afresh).id

    def claim(self, holder="one"):
        return batches.claim(self.sessions, self.id, holder=holder)

    def finish(self, holder="one"):
        while batch := self.claim(holder):
            batches.work_through(self.sessions, batch)
        return self

    def do(self, operation, **options):
        with self.sessions.begin() as session:
            operation(session, None, session.get(Regrade, self.id), **options)
        return self

    def read(self, question):
        with self.sessions() as session:
            return question(session, session.get(Regrade, self.id))

    @property
    def stage(self):
        return self.read(lambda _, regrade: regrade.stage)

    @property
    def progress(self):
        return self.read(lambda session, _: runs.progress(session, self.id))

    @property
    def moves(self):
        return [(change.login, change.before, change.after) for change in self.read(preview).changes]
