"""A student at their sheet, one transaction at a time. The answers are a = 6 for 4 points, and b = 14 for 6."""

from dataclasses import dataclass
from datetime import timedelta

from grader.course.homework import editing as homework_editing
from grader.course.marks import by_hand
from grader.course.marks.standings import standing_of
from grader.course.marks.submission_marks import marks_of
from grader.course.models import Homework, Submission, now
from grader.course.sheets import cost, editing, files, handing_in, opening, unsent, uploading, verdicts, viewing
from grader.course.sheets import queue as sheet_queue
from grader.course.submissions import queue, tries
from grader.reading import Upload
from tests.course.regrades.small_course import SmallCourse, sums

WITH_SKETCH = sums(more="  - {name: sketch, kind: manual, prompt: Draw it., points: 5}\n")
DAY = timedelta(days=1)


@dataclass
class Desk:
    course: SmallCourse
    login: str = "ada"
    practice: bool = False

    @classmethod
    def at(cls, sessions, text=None, **rules):
        desk = cls(SmallCourse.holding(sessions, text or sums()))
        desk.set_rules(**rules)
        return desk

    def set_rules(self, **rules):
        self.course.act(homework_editing.set_rules, homework_editing.Rules(published=True, **rules))

    def open(self, session):
        homework, user = session.get(Homework, self.course.homework_id), self.course.student(session, self.login)
        return opening.open_sheet(session, homework, user, practice=self.practice)

    def do(self, operation, *arguments, **options):
        with self.course.sessions.begin() as session:
            return operation(session, self.open(session), *arguments, **options)

    def type(self, **texts):
        for name, text in texts.items():
            self.do(editing.type_answer, name, text)

    def send(self, text, name="out.txt", **options):
        return self.do(uploading.add_upload, [Upload(name, text.encode())], **options).id

    def work(self, limits=tries.QUICK):
        return sheet_queue.read_next(self.course.sessions, limits, "tests")

    def upload(self, text, name="out.txt"):
        self.send(text, name)
        self.work()
        return self.view.uploads[0]

    def attach(self, data, name="photo.jpg"):
        self.do(files.attach, "sketch", [Upload(name, data)])

    def hand_in(self, at=None, revision=None, **options):
        submission = self.do(handing_in.hand_in, revision=revision, received_at=at or now(), **options)
        queue.process(self.course.sessions, submission.id)
        return submission.id

    def hand_in_by_staff(self):
        def act(session, teacher, _homework):
            return handing_in.hand_in_for(session, teacher, self.open(session), revision=None).id

        submission_id = self.course.act(act)
        queue.process(self.course.sessions, submission_id)
        return self.course.submission(submission_id)

    def mark(self, submission_id, task, points):
        def act(session, teacher, _homework):
            submission = session.get(Submission, submission_id)
            revision = marks_of(session, submission).tasks[task].revision
            by_hand.save(session, teacher, submission, [by_hand.Entry(task, revision, points)])

        self.course.act(act)

    def cost(self, at=None):
        return self.do(cost.cost_of, at or now())

    @property
    def view(self):
        return self.do(viewing.view)

    @property
    def texts(self):
        return {name: answer.text for name, answer in self.view.answers.items()}

    @property
    def states(self):
        return {name: answer.state for name, answer in self.view.answers.items()}

    @property
    def verdicts(self):
        return {name: task["status"] for name, task in self.do(verdicts.verdicts_of, now()).items()}

    @property
    def standing(self):
        return self.do(lambda session, sheet: standing_of(session, sheet.homework, sheet.user.id))

    @property
    def is_unsent(self):
        def ask(session, sheet):
            is_listed = [user.login for user, _ in unsent.sheets_in(session, sheet.homework)] == [self.login]
            assert is_listed == (sheet.homework.id in unsent.homework_ids(session, sheet.user.id))
            return is_listed

        return self.do(ask)
