"""A homework that is quick to grade and easy to work out by hand: a = 6 for 4 points, and b = 14 for 6."""

from grader.course.homework import editing, variants
from grader.course.marks.mark import Marks
from grader.course.models import Homework, User
from grader.course.models.regrades import Regrade
from grader.course.people import accounts
from grader.course.regrades import applying, batches, proposals
from grader.course.regrades.choices import Choices
from grader.course.regrades.preview import preview, preview_undo
from tests.ops.classroom import Classroom

HEAD = "format: 1\nid: small\ntitle: Small\n"


def sums(a=4, b=6, x=2, b_is="kind: formula, value: 7 * x", more=""):
    tasks = f"  - {{name: a, kind: formula, value: 3 * x, points: {a}}}\n  - {{name: b, {b_is}, points: {b}}}\n"
    return f"{HEAD}inputs: {{x: {x}}}\ntasks:\n{tasks}{more}"


class SmallCourse(Classroom):
    @classmethod
    def holding(cls, sessions, text):
        course = cls.create(sessions)
        course.propose(text)
        return course

    def act(self, operation, *arguments, **options):
        with self.sessions.begin() as session:
            teacher, homework = session.get(User, self.teacher_id), session.get(Homework, self.homework_id)
            return operation(session, teacher, homework, *arguments, **options)

    def propose(self, text, **options):
        """Returns whether the edit has to wait. If so, its regrade is run."""
        regrade = self.act(proposals.propose, text, **options)
        if regrade:
            self.regrade_id = regrade.id
            self.run_workers()
        return regrade is not None

    def run_workers(self):
        while batch := batches.claim(self.sessions, self.regrade_id, holder="tests"):
            batches.work_through(self.sessions, batch)

    def preview(self, *, undo=False, seconds_for_files=60.0, **choices):
        with self.sessions() as session:
            regrade = session.get(Regrade, self.regrade_id)
            if undo:
                return preview_undo(session, regrade, seconds_for_files=seconds_for_files)
            return preview(session, regrade, Choices(**choices), seconds_for_files=seconds_for_files)

    def apply(self, seconds_for_files=float("inf"), **choices):
        with self.sessions.begin() as session:
            regrade = session.get(Regrade, self.regrade_id)
            return applying.apply(session, None, regrade, Choices(**choices), seconds_for_files=seconds_for_files)

    def undo(self, **options):
        with self.sessions.begin() as session:
            return applying.undo(session, None, session.get(Regrade, self.regrade_id), **options)

    def answer(self, login, text):
        return self.hand_in(login, text.encode(), name="answers.txt")

    def student(self, session, login):
        """Handing in does not count as looking at the task page."""
        return accounts.find_user(session, login) or super().student(session, login)

    def look(self, login):
        """The numbers on the student's task page."""
        with self.sessions.begin() as session:
            homework = session.get(Homework, self.homework_id)
            return variants.variant_of(session, homework, self.student(session, login).id).inputs

    def shown(self, *logins):
        """Each stored mark, as "4/10"."""
        with self.sessions() as session:
            marks = Marks(session, [session.get(Homework, self.homework_id)])
            found = [marks.of(self.homework_id, accounts.find_user(session, login).id) for login in logins]
            return " ".join(f"{mark.score:g}/{mark.out_of:g}" for mark in found)

    @property
    def text(self):
        return self.act(lambda session, _, homework: editing.version_text(session, homework.id, homework.version))
