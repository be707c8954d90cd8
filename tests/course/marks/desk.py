"""The tests' course with a homework that is marked partly by hand: T and J_skew, 2 points each, and a sketch of 4."""

import io
import json
from contextlib import contextmanager
from datetime import timedelta

import numpy as np
from PIL import Image
from reportlab.pdfgen.canvas import Canvas
from sqlalchemy import select

from grader.assignments import builtin_text
from grader.course.actions.recording import effects_so_far
from grader.course.actions.undoing import undo
from grader.course.homework import editing
from grader.course.homework.variants import variant_of
from grader.course.marks import by_hand, rubrics
from grader.course.marks.results import result_of
from grader.course.marks.standings import standing_of
from grader.course.marks.submission_marks import marks_of
from grader.course.models import Homework, Role, StaffAction, Submission, now
from grader.course.models.regrades import Regrade
from grader.course.people import accounts, courses
from grader.course.regrades import batches, proposals, runs
from grader.course.regrades.choices import NOBODY_ASKED
from grader.course.regrades.preview import preview
from tests.world import HOMEWORK, RIGHT, right_answers

POSE, BOTH = right_answers("T"), right_answers("T", "J_skew")
RUBRIC = "[{text: Axes, points: 3}, {text: Labels, points: 1}]"


def wrong(**answers):
    """The right pose, and what else is given."""
    return json.dumps(json.loads(POSE) | {name: np.array(value).tolist() for name, value in answers.items()}).encode()


JACOBIAN = np.array(json.loads(RIGHT)["J_skew"])
TRANSPOSED, NONSENSE = wrong(J_skew=JACOBIAN.T), wrong(J_skew=np.arange(36).reshape(6, 6) * 0.37 + 5)


def picture(colour="white", kind="PNG"):
    saved = io.BytesIO()
    Image.new("RGB", (40, 30), colour).save(saved, kind)
    return saved.getvalue()


def pdf(*colours, **options):
    """A page filled with each colour."""
    saved = io.BytesIO()
    canvas = Canvas(saved, pagesize=(200, 300), **options)
    for colour in colours:
        canvas.setFillColor(colour)
        canvas.rect(0, 0, 200, 300, fill=1)
        canvas.showPage()
    canvas.save()
    return saved.getvalue()


def assignment_text(pose=2, jacobian=2, sketch=4, rubric=RUBRIC, more=""):
    """A task whose points are None is left out."""
    tasks = {
        f"{{name: T, kind: pose, points: {pose}}}": pose,
        # Whatever the default credit is, these tests count with none.
        f"{{name: J_skew, kind: jacobian, points: {jacobian}, credit: {{transposed: 0}}{more}}}": jacobian,
        f"{{name: sketch, kind: manual, points: {sketch}, prompt: Draw the frames., rubric: {rubric}}}": sketch,
    }
    listed = "".join(f"  - {task}\n" for task, points in tasks.items() if points is not None)
    return builtin_text("kr10-jacobian").partition("\ntasks:")[0] + "\ntasks:\n" + listed


class Desk:
    def __init__(self, world, **changes):
        self.world = world
        self.edit(**changes)

    @contextmanager
    def acting(self, login="assistant"):
        """A transaction, with who acts and the homework."""
        with self.world.sessions.begin() as session:
            yield session, accounts.find_user(session, login), session.get(Homework, HOMEWORK)

    def propose(self, text=None, **changes):
        """Save an edit, which waits for `start_regrade` and `decide` if it can move a mark."""
        with self.acting("instructor") as (session, actor, homework):
            proposals.propose(session, actor, homework, text or assignment_text(**changes))

    def edit(self, text=None, choices=NOBODY_ASKED, **changes):
        """Save an edit and apply it."""
        with self.acting("instructor") as (session, actor, homework):
            text = text or assignment_text(**changes)
            proposals.edit_and_apply(session, actor, homework, text, choices)

    def enrol(self, login, section=""):
        """With the example's numbers, for which the answers above are right."""
        with self.acting() as (session, _, homework):
            user = accounts.create_user(session, login, login.title())
            courses.enrol(session, None, homework.course, user, Role.STUDENT).section = section
            variant_of(session, homework, user.id, seed=0)
            return user.id

    def hand_in(self, data, login="student", name="answers.json", **options):
        return self.world.hand_in(data, login, name, **options).id

    def charge_for_lateness(self, **rules):
        """From now on work loses 25 %. Returns a moment that was in time."""
        self.world.set_rules(due_at=now() - timedelta(hours=1), late_days=2, late_percent_per_day=25, **rules)
        return now() - timedelta(hours=2)

    def marks(self, submission_id):
        with self.acting() as (session, *_):
            return marks_of(session, session.get(Submission, submission_id))

    def mark(self, submission_id, task, *items, by="assistant", based_on=None, **entry):
        """`items` are texts from the rubric."""
        line = self.marks(submission_id).tasks[task]
        item_ids = [item.id for item in line.rubric if item.text in items]
        based_on = line.revision if based_on is None else based_on
        with self.acting(by) as (session, actor, _):
            entries = [by_hand.Entry(task, based_on, item_ids=item_ids, **entry)]
            by_hand.save(session, actor, session.get(Submission, submission_id), entries)

    def change_item(self, task, text, *new):
        """To a new text and points or, with neither, remove it."""
        with self.acting() as (session, actor, homework):
            [whole_task] = [one for one in editing.assignment_of(session, homework).tasks if one.name == task]
            [item] = [one for one in rubrics.rubrics_of(session, HOMEWORK)[task] if one.text == text]
            (rubrics.change_item if new else rubrics.remove_item)(session, actor, homework, whole_task, item, *new)

    def undo(self, reason):
        """Take back the oldest action with these words in its reason. Returns the sentences of its preview."""
        with self.acting() as (session, actor, _):
            query = select(StaffAction).where(StaffAction.reason.contains(reason)).order_by(StaffAction.id)
            undo(session, actor, session.scalars(query).first())
            return effects_so_far(session).notes

    def standing(self, login="student"):
        with self.acting(login) as (session, user, homework):
            return standing_of(session, homework, user.id)

    def score(self, login="student"):
        return self.standing(login).score

    def result(self, submission_id):
        """As the student sees it."""
        with self.acting() as (session, *_):
            return result_of(session, session.get(Submission, submission_id), now(), is_staff=False)

    def start_regrade(self):
        with self.acting() as (session, *_):
            regrade_id = runs.start(session, None).id
        while batch := batches.claim(self.world.sessions, regrade_id, holder="tests"):
            batches.work_through(self.world.sessions, batch)
        return regrade_id

    def moves(self, regrade_id):
        with self.acting() as (session, *_):
            return [(one.before, one.after) for one in preview(session, session.get(Regrade, regrade_id)).changes]

    def decide(self, regrade_id, operation, **options):
        with self.acting() as (session, *_):
            operation(session, None, session.get(Regrade, regrade_id), **options)
