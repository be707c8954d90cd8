"""A course of 1,000 students and 10,000 submissions at the end of a term, when its pages have the most to work out.

The demo's course is really graded for 50 students, and each of them is then copied with all their work. Every
assignment gains a manual task, so no grade is of the present version. Every script is marked, except half of those of
one assignment. The commonest mistake in each assignment is given credit. One student hands in a PDF, a zip from Moodle
waits to be imported, and a regrade waits to be applied.
"""

import hashlib
import io
import tempfile
import zipfile
from pathlib import Path

from sqlalchemy import insert, select

from grader.cli.storage import open_database
from grader.course import demo
from grader.course.actions.recording import staff_action
from grader.course.bulk import importing
from grader.course.bulk.lms_zip import LmsZip
from grader.course.homework import editing
from grader.course.marks import causes, marking_list, rubrics
from grader.course.models import Homework, now
from grader.course.models.base import Base
from grader.course.models.marks import HandMark
from grader.course.people import accounts, courses
from grader.course.regrades import batches, proposals, runs
from grader.course.settings import Settings
from grader.course.storage import backup
from grader.course.storage.database import engine_of
from grader.course.submissions import intake, queue
from grader.marking import GRADER_VERSION
from grader.reading import Upload
from tests.course.marks.desk import pdf

COURSE, BUSIEST = 1, 5
_ROOT = Path(__file__).parents[1]
_GRADED_STUDENTS, _COPIES, _SUBMISSIONS_A_STUDENT = 50, 19, 10
_SKETCH = "  - {name: sketch, kind: manual, rubric: [{text: Axes, points: 3}, {text: Labels, points: 1}]}\n"
# A copy's ids are those of its original, plus a multiple of this.
_ID_STEP = 10_000
_ID_COLUMNS = ("id", "user_id", "submission_id", "classmate_id", "repeat_of", "counted_id", "first_graded_id")


def stored_course():
    """The path of its backup. It is kept under build/ until the schema, the grader's version or this file changes."""
    sources = [*sorted(_ROOT.glob("migrations/versions/*.py")), Path(__file__)]
    digest = hashlib.sha256(b"".join(map(Path.read_bytes, sources)) + GRADER_VERSION.encode()).hexdigest()[:8]
    path = _ROOT / "build" / f"late-in-term-{digest}.db"
    if not path.exists():
        print("Making the course, once ...", flush=True)
        path.parent.mkdir(exist_ok=True)
        with (
            tempfile.TemporaryDirectory() as folder,
            open_database(Settings(data=Path(folder), database_url=None), create=True) as sessions,
        ):
            demo.fill(sessions, _GRADED_STUDENTS, _GRADED_STUDENTS * _SUBMISSIONS_A_STUDENT)
            _take_to_end_of_term(sessions)
            _leave_things_waiting(sessions)
            backup.back_up(engine_of(sessions), path)
    return path


def _take_to_end_of_term(sessions):
    with sessions.begin() as session:
        _copy_students(session)
        instructor = accounts.find_user(session, "demo-instructor")
        for homework in editing.homework_of(session, COURSE):
            _mark_by_hand(session, instructor, homework)
        busiest = session.get(Homework, BUSIEST)
        student, report = accounts.find_user(session, "demo-student-1"), Upload("report.pdf", pdf(*["white"] * 10))
        submission = intake.submit(session, busiest, student, [report], received_at=now(), is_staff=True)
    queue.process(sessions, submission.id)


def _leave_things_waiting(sessions):
    with sessions() as session:
        instructor = accounts.find_user(session, "demo-instructor")
        importing.stage(session, instructor, session.get(Homework, BUSIEST), _zip_from_moodle(session))
        regrade_id = runs.start(session, None, homework=session.get(Homework, 1)).id
        session.commit()
    while batch := batches.claim(sessions, regrade_id, holder="benchmark"):
        batches.work_through(sessions, batch)


def _copy_students(session):
    student_ids = courses.student_ids(session, COURSE)
    for table in Base.metadata.sorted_tables:
        owner = table.c.id if table.name == "users" else table.c.get("user_id")
        if owner is None and "submission_id" not in table.c:
            continue
        query = select(table) if owner is None else select(table).where(owner.in_(student_ids))
        rows = session.execute(query).mappings().all()
        if rows:
            session.execute(insert(table), [_copy_of(row, number) for number in range(1, _COPIES + 1) for row in rows])


def _copy_of(row, number):
    copy = dict(row)
    for column in _ID_COLUMNS:
        if row.get(column) is not None:
            copy[column] += number * _ID_STEP
    if row.get("email"):
        copy["email"] = f"{number}-{row['email']}"
    if "login" in row:
        copy |= {"login": f"{row['login']}-{number}", "name": f"{row['name']} Copy {number}"}
    return copy


def _mark_by_hand(session, marker, homework):
    text = editing.version_text(session, homework.id, homework.version).replace("\ntasks:\n", f"\ntasks:\n{_SKETCH}")
    proposals.edit_and_apply(session, marker, homework, text)
    item = rubrics.rubrics_of(session, homework.id)["sketch"][0]
    same = {"task": "sketch", "start": 0, "item_ids": [item.id], "points": item.points, "author_id": marker.id}
    marks = []
    for student in marking_list.list_of(session, homework).students[:: 2 if homework.id == BUSIEST else 1]:
        newest_id = student.mark.newest_finished_id
        marks.append(same | {"submission_id": newest_id, "seen_through": newest_id, "comment": "Neat.", "revision": 1})
    with staff_action(session, marker, homework, "Marked by hand: sketch"):
        session.execute(insert(HandMark), marks)
    for largest in causes.groups_of(session, homework)[:1]:
        causes.give(session, marker, homework, largest.task, largest.cause, causes.Gift("See the notes.", 0.25))


def _zip_from_moodle(session):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for member in courses.students(session, COURSE):
            archive.writestr(f"{member.user.name}_{member.id}_assignsubmission_file/answers.txt", "T = [1 0; 0 1]")
    return LmsZip(packed)
