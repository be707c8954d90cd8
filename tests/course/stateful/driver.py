"""The calls into the product. They take the model's words, and give back plain values.

Each method that is a staff action takes a session, so that `Driver.act` can roll it back for a preview.
"""

import io
import json
import zipfile
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import event, select

from grader.course.actions import undoing
from grader.course.actions.recording import effects_so_far
from grader.course.bulk import handing_in, importing
from grader.course.bulk.lms_zip import LmsZip
from grader.course.homework import editing, extensions, variants
from grader.course.marks import by_hand, causes, exports, reviews, rubric_edits, rubrics
from grader.course.marks.submission_marks import marks_of
from grader.course.models import Base, Homework, RegradeRequest, Role, StaffAction, Submission, User
from grader.course.models.homework import SubmissionZip
from grader.course.models.marks import RubricItem
from grader.course.models.regrades import Regrade
from grader.course.people import accounts, courses, merging
from grader.course.people.grants import Bearer
from grader.course.regrades import applying, batches, proposals
from grader.course.regrades.choices import Choices
from grader.course.regrades.preview import preview, preview_undo
from grader.course.sheets import files as sheet_files
from grader.course.sheets.editing import confirm, type_answer
from grader.course.sheets.handing_in import hand_in
from grader.course.sheets.opening import open_sheet, row_of
from grader.course.storage import schema
from grader.course.storage.database import connect, session_factory
from grader.course.submissions import by_staff, intake, queue
from grader.reading import Upload
from tests.course.stateful.model import FORMULAS, SKETCH, Mark
from tests.ops.databases import copy_database, empty_database

_TEACHER = 1
_WRONG_SIGN = "sign_flipped"
_MARKS = "SELECT user_id, score, out_of, is_excused, pending_names, newest_finished_id FROM marks"
_HISTORY = (
    "SELECT user_id, reason, old_score, old_out_of, was_excused, score, out_of, is_excused FROM mark_changes"
    " ORDER BY id"
)
_RECEIPTS = "SELECT id, user_id, state, is_excluded FROM submissions"
_ROW_COUNTS = "SELECT " + ", ".join(f"(SELECT count(*) FROM {name})" for name in Base.metadata.tables)


class Shown(NamedTuple):
    """What a preview says, or what an action reports of itself."""

    # Each student's old mark and new one.
    moves: dict
    deadlines_moved: set | None
    fingerprint: str = ""


class Stored(NamedTuple):
    marks: dict
    waiting_for_marker: set
    # For each student, the old mark and the new one in each line.
    histories: dict
    # For each receipt: its student, its state, and whether their stored mark takes it in.
    receipts: dict


def assignment_file(version):
    tasks = [
        {"name": name, "kind": "formula", "value": f"{version.bases[name]}**x + 1", "points": version.points[name]}
        for name in FORMULAS
    ]
    rubric = [{"id": name, "text": f"No {name}", "points": points} for name, points in version.rubric.items()]
    if SKETCH in version.points:
        sketch = {"name": SKETCH, "kind": "manual", "prompt": "Draw it.", "points": version.points[SKETCH]}
        tasks.append(sketch | {"rubric_start": "full_marks", "rubric": rubric})
    return json.dumps(
        {
            "format": 1,
            "id": "small",
            "title": "Small",
            "statement": version.wording,
            # After a merge, an answer for the other account's x has "a wrong power". The model gives that no credit.
            "credit": {_WRONG_SIGN: 0.5, "wrong_terms": 0},
            "parameters": {"x": {"example": 3, "range": [3, 7], "step": 1}},
            "tasks": tasks,
        }
    )


def _uploads(files):
    if files.is_unreadable:
        return [Upload("work.zip", b"PK\x03\x04 cut short")]
    uploads = [Upload("answers.json", json.dumps(dict(files.answers)).encode())] if files.answers else []
    return uploads + ([Upload("sketch.pdf", b"%PDF-1.4 " + b"~" * files.drawing)] if files.drawing else [])


def _mark(score, out_of, is_excused):
    return Mark(score, None if score is None else out_of, bool(is_excused))


def _product_rules(rules):
    due, late_days, percent, counted = rules
    return editing.Rules(True, None, due, late_days, percent, counted=counted)


@contextmanager
def databases(folder, kind, versions, rules):
    """Yields a function that gives a `Driver` on a new database: a course for each version, with no students yet."""
    with empty_database(folder / "template", kind) as template, empty_database(folder / "copy", kind) as copy:
        _make_courses(template, versions, rules)
        engine = connect(copy)
        event.listen(engine, "connect", _without_waiting_for_the_disk)

        def fresh_driver(version):
            engine.dispose()
            copy_database(template, copy)
            return Driver(engine, 1 + versions.index(version))

        try:
            yield fresh_driver
        finally:
            engine.dispose()


def _make_courses(settings, versions, rules):
    engine = connect(settings)
    schema.upgrade(engine)
    with session_factory(engine).begin() as session:
        teacher = accounts.create_user(session, "teacher", "Teacher")
        for version in versions:
            course = courses.create_course(session, None, "Robotics", "UTC")
            courses.enrol(session, None, course, teacher, Role.INSTRUCTOR)
            homework = editing.add_homework(session, teacher, course, assignment_file(version))
            editing.set_rules(session, teacher, homework, _product_rules(rules))
    engine.dispose()


def _without_waiting_for_the_disk(connection, _record):
    is_sqlite = type(connection).__module__ == "sqlite3"
    connection.execute("PRAGMA synchronous = OFF" if is_sqlite else "SET synchronous_commit = off")
    connection.commit()


class Driver:
    def __init__(self, engine, course_id):
        self._engine, self._sessions = engine, session_factory(engine)
        self._course_id = self._homework_id = course_id
        # The product's ids, by the model's names.
        self.users, self.submissions, self.items = {}, {}, {}
        self._zip_id = None

    # Reading

    def _rows(self, *queries):
        with self._engine.connect() as connection:
            return [connection.exec_driver_sql(query).all() for query in queries]

    def _logins(self):
        return {user_id: login for login, user_id in self.users.items()}

    def stored(self):
        marks, history, submissions = self._rows(_MARKS, _HISTORY, _RECEIPTS)
        logins, receipts = self._logins(), {row_id: receipt for receipt, row_id in self.submissions.items()}
        newest = {row.user_id: row.newest_finished_id for row in marks}
        stored = Stored(
            marks=dict.fromkeys(self.users, Mark()) | {logins[row[0]]: _mark(*row[1:4]) for row in marks},
            waiting_for_marker={logins[row.user_id] for row in marks if row.pending_names},
            histories={login: [] for login in self.users},
            receipts={},
        )
        for user_id, reason, *values in history:
            if "(in the other account" not in reason:
                stored.histories[logins[user_id]].append((_mark(*values[:3]), _mark(*values[3:])))
        for row_id, user_id, state, is_excluded in submissions:
            is_taken_in = not is_excluded and (state == "queued" or row_id <= newest.get(user_id, 0))
            stored.receipts[receipts[row_id]] = (logins[user_id], state, is_taken_in)
        return stored

    def traces(self):
        """Differs if a row was added to any table, or a mark or the assignment's row was changed."""
        return self._rows(_ROW_COUNTS, f"{_MARKS} ORDER BY user_id", "SELECT * FROM homework ORDER BY id")

    def export(self):
        with self._sessions() as session:
            return exports.export(session, self._course_id, "tasks").decode()

    # Students and workers

    def enrol(self, login, seed):
        """Returns the x on the student's task page."""
        with self._sessions.begin() as session:
            homework, user = (
                session.get(Homework, self._homework_id),
                accounts.create_user(session, login, login.title()),
            )
            courses.enrol(session, None, homework.course, user, Role.STUDENT)
            self.users[login] = user.id
            return int(variants.variant_of(session, homework, user.id, seed=seed).inputs["x"])

    def hand_in(self, student, files, at):
        with self._sessions.begin() as session:
            homework, user = session.get(Homework, self._homework_id), self._user(session, student)
            return intake.submit(session, homework, user, _uploads(files), received_at=at).id

    def hand_in_sheet(self, student, files, at):
        with self._sessions.begin() as session:
            homework, user = session.get(Homework, self._homework_id), self._user(session, student)
            sheet = open_sheet(session, homework, user)
            for task in FORMULAS:
                type_answer(session, sheet, task, str(dict(files.answers).get(task, "")))
                confirm(session, sheet, task)  # after a merge, the sheet asks about answers to other numbers
            for file in sheet_files.files_of(session, row_of(session, sheet)):
                sheet_files.detach(session, sheet, file.id)
            if files.drawing:
                sheet_files.attach(session, sheet, SKETCH, _uploads(files)[-1:])
            return hand_in(session, sheet, revision=None, received_at=at).id

    def grade(self, receipt):
        queue.process(self._sessions, self.submissions[receipt])

    def ask(self, receipt):
        with self._sessions.begin() as session:
            reviews.ask(session, self._submission(session, receipt), "Please look again.")

    # Staff actions

    def act(self, name, arguments, *, commit):
        """Returns what the method returned, what staff are shown, and the id under which it can be undone."""
        with self._sessions() as session:
            result = getattr(self, name)(session, *self._teacher_and_homework(session), *arguments)
            effects, logins = effects_so_far(session), self._logins()
            moves = {logins[move.user_id]: (_mark(*move.old[:3]), _mark(*move.new[:3])) for move in effects.marks}
            deadlines = {logins[user_id] for move in effects.deadlines for user_id in move.user_ids}
            if commit:
                session.commit()
            return result, Shown(moves, deadlines, effects.fingerprint), next(iter(effects.action_ids), None)

    def _teacher_and_homework(self, session):
        return session.get(User, _TEACHER), session.get(Homework, self._homework_id)

    def _user(self, session, student):
        return session.get(User, self.users[student])

    def _submission(self, session, receipt):
        return session.get(Submission, self.submissions[receipt])

    def set_rules(self, session, teacher, homework, rules):
        editing.set_rules(session, teacher, homework, _product_rules(rules))

    def set_zone(self, session, teacher, homework, name):
        courses.update_course(session, teacher, homework.course, homework.course.title, name)

    def extend(self, session, teacher, homework, student, due):
        extensions.extend(session, teacher, homework, self._user(session, student), due, 0)

    def accommodate(self, session, teacher, homework, student, days):
        extensions.accommodate(session, teacher, homework.course, self._user(session, student), days, 0)

    def override(self, session, teacher, homework, student, score, is_final):
        reviews.override(session, teacher, homework, self._user(session, student), score, "Oral", is_final=is_final)

    def excuse(self, session, teacher, homework, student):
        reviews.excuse(session, teacher, homework, self._user(session, student), "Ill")

    def add_item(self, session, teacher, homework, task, points):
        text = f"Item {len(self.items)}"
        return rubrics.add_item(session, teacher, homework, _task(session, homework, task), text, points).id

    def change_item(self, session, teacher, homework, name, points):
        item = session.get(RubricItem, self.items[name])
        rubrics.change_item(session, teacher, homework, _task(session, homework, item.task), item, item.text, points)

    def remove_item(self, session, teacher, homework, name):
        item = session.get(RubricItem, self.items[name])
        rubrics.remove_item(session, teacher, homework, _task(session, homework, item.task), item)

    def set_start(self, session, teacher, homework, is_full_marks):
        rubrics.set_start(session, teacher, homework, _task(session, homework, SKETCH), is_full_marks=is_full_marks)

    def mark_by_hand(self, session, teacher, _homework, receipt, task, points, items):
        submission = self._submission(session, receipt)
        revision = marks_of(session, submission).tasks[task].revision
        entry = by_hand.Entry(task, revision, points, [self.items[name] for name in items])
        by_hand.save(session, teacher, submission, [entry])

    def give_to_group(self, session, teacher, homework, task, points):
        def item():
            return next((one for one in rubrics.rubrics_of(session, homework.id)[task] if one.cause), None)

        earlier = item()
        gift = causes.Gift("Mind the sign", points, earlier.revision if earlier else 0)
        causes.give(session, teacher, homework, _task(session, homework, task), _WRONG_SIGN, gift)
        return item().id

    def answer_request(self, session, teacher, _homework, receipt, task, points):
        request = session.scalars(select(RegradeRequest).filter_by(submission_id=self.submissions[receipt])).one()
        reviews.answer(session, teacher, request, "Looked at.", points, task=task)

    def upload_for(self, session, teacher, homework, student, files, at):
        user, uploads = self._user(session, student), _uploads(files)
        return by_staff.submit_for(session, teacher, homework, user, uploads, received_at=at, request_key=None).id

    def confirm_import(self, session, teacher, _homework, _receipts):
        handing_in.confirm(session, teacher, session.get(SubmissionZip, self._zip_id))

    def merge(self, session, teacher, _homework, goes, stays):
        members = [courses.enrolment_of(session, self._course_id, self.users[student]) for student in (goes, stays)]
        merging.merge(session, Bearer(teacher, is_owner=True), *members)

    def undo(self, session, teacher, _homework, action_id):
        undoing.undo(session, teacher, session.get(StaffAction, action_id))

    # Zips

    def prepare_import(self, sent):
        """Upload a zip as Moodle makes them, and say who is who. Returns the ids of the submissions to be graded."""
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            for student, (files, _) in sent.items():
                for upload in _uploads(files):
                    archive.writestr(
                        f"{student}_{self.users[student]}_assignsubmission_file/{upload.name}", upload.data
                    )
        with self._sessions() as session:
            staged = importing.stage(session, *self._teacher_and_homework(session), LmsZip(stream))
            places = {sender.label.split()[0]: place for place, sender in enumerate(importing.senders_of(staged))}
            choices = {places[student]: handing_in.Choice(student, at) for student, (_, at) in sent.items()}
            submission_ids = list(handing_in.prepare(session, staged, choices))
            session.commit()
            self._zip_id = staged.id
            return submission_ids

    # Edits

    def propose(self, version):
        """Returns whether the edit waits."""
        with self._sessions.begin() as session:
            regrade = proposals.propose(session, *self._teacher_and_homework(session), assignment_file(version))
        return regrade is not None

    def discard(self):
        with self._sessions.begin() as session:
            proposals.discard(session, *self._teacher_and_homework(session))

    def run_regrade(self):
        """Let the workers grade for the waiting proposal. Returns the regrade's id."""
        with self._sessions.begin() as session:
            regrade_id = proposals.regrade_of_proposal(session, *self._teacher_and_homework(session)).id
        while batch := batches.claim(self._sessions, regrade_id, holder="tests"):
            batches.work_through(self._sessions, batch)
        return regrade_id

    def apply(self, regrade_id, never_lower, scale_overrides, hand_marks, dropped_items, *, commit):
        # A regrade's preview takes itself back, so even its transaction is committed.
        with self._sessions.begin() as session:
            (teacher, homework), regrade = self._teacher_and_homework(session), session.get(Regrade, regrade_id)
            proposed = variants.parsed_version(session, homework.id, homework.proposed_version)
            answers = {one.field_name: dropped_items for one in rubric_edits.questions(session, homework, proposed)}
            choices = Choices(never_lower, scale_overrides, hand_marks, answers)
            if commit:
                return self._done(applying.apply(session, teacher, regrade, choices))
            return _previewed(preview(session, regrade, choices))

    def undo_regrade(self, regrade_id, *, commit):
        with self._sessions.begin() as session:
            regrade = session.get(Regrade, regrade_id)
            if commit:
                return self._done(applying.undo(session, session.get(User, _TEACHER), regrade))
            return _previewed(preview_undo(session, regrade))

    def _done(self, done):
        logins = self._logins()
        return Shown({logins[one.user_id]: (_mark(*one.old[:3]), _mark(*one.new[:3])) for one in done.moves}, None)

    def items_from_the_file(self):
        """Each item's id, by its id in the file."""
        return dict(self._rows("SELECT file_id, id FROM rubric_items WHERE file_id IS NOT NULL ORDER BY id")[0])


def _previewed(shown):
    moves = {change.login: (_mark(*change.old[:3]), _mark(*change.new[:3])) for change in shown.changes}
    return Shown({login: (old, new) for login, (old, new) in moves.items() if old != new}, None)


def _task(session, homework, name):
    return next(task for task in editing.assignment_of(session, homework).tasks if task.name == name)
