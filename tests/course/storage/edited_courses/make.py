"""Makes a course whose points were edited again and again, and notes each mark as a release showed it.

Run it with the Python of release 0.1.0 or 0.2.0, which must be what `grader` imports:

    python make.py PATH_WITHOUT_SUFFIX [SEED]
"""

import gzip
import json
import random
import sys
import tempfile
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from sqlalchemy import select

from grader.cli.storage import open_database
from grader.course.errors import CourseError
from grader.course.models import Homework, Role, Submission, now
from grader.course.regrades import applying, batches, runs
from grader.course.settings import Settings
from grader.reading import Upload

try:
    from grader.course.marks.sheets import sheet_of

    from grader.course.homework import editing, variants
    from grader.course.marks import by_hand, reviews
    from grader.course.marks.standings import standing_of
    from grader.course.people import accounts, courses
    from grader.course.storage import backup
    from grader.course.submissions import intake, queue
except ImportError:  # 0.1.0 has no folders by feature, and no marking by hand
    from grader.course.standings import standing_of

    from grader.course import accounts, backup, courses, queue, reviews, variants
    from grader.course import homework as editing
    from grader.course import submissions as intake

    by_hand = None

RIGHT = json.loads((Path(__file__).parents[3] / "cases/right/kr10-jacobian.json").read_text())
HEAD = """format: 1
id: edited
title: Edited
statement: Find the pose and the Jacobian.
robot:
  ets: Tz(0.4) Rz(q1) Tx(0.025) Ry(q2) Tz(0.56) Ry(q3) Tz(0.025) Tx(0.515) Rx(q4) Ry(q5) Rx(q6) Tx(0.09)
inputs:
  q: {kind: configuration, example: [0.3, -0.5, 0.8, 1.1, -0.7, 0.4]}
tasks:
"""
dice = random.Random(int(sys.argv[2]) if len(sys.argv) > 2 else 0)


def assignment_text():
    tasks = [f"name: T, kind: pose, points: {dice.choice([1, 2, 3, 7])}"]
    tasks.append(f"name: J_skew, kind: jacobian, points: {dice.choice([0, 1.5, 2, 5, 11])}")
    if dice.random() < 0.4:
        tasks.append(f"name: p, kind: position, points: {dice.choice([1, 4])}")
    if by_hand:
        points = dice.choice([1, 3, 6])
        rubric = f"[{{text: Axes, points: {points}}}, {{text: Untidy, points: -0.5}}]"
        tasks.append(f"name: sketch, kind: manual, points: {points}, rubric: {rubric}")
    return HEAD + "".join(f"  - {{{task}, prompt: Give it.}}\n" for task in tasks)


def hand_in(session, teacher, homework, student):
    answers = {name: RIGHT[name] for name in dice.choice([["T"], ["J_skew"], ["T", "J_skew"]])}
    if dice.random() < 0.3:
        answers["J_skew"] = list(zip(*RIGHT["J_skew"], strict=True))
    upload = Upload("answers.json", json.dumps(answers).encode())
    at = now() - timedelta(hours=dice.choice([0, 30, 80]))
    return intake.submit(session, homework, student, [upload], received_at=at).id


def edit(session, teacher, homework, student):
    editing.edit_homework(session, teacher, homework, assignment_text(), based_on=homework.version)


def override(session, teacher, homework, student):
    reviews.override(session, teacher, homework, student, round(dice.random() * homework.max_score, 1), "Oral exam")


def any_submission(session, homework, student):
    own = session.scalars(select(Submission).filter_by(homework_id=homework.id, user_id=student.id)).all()
    return dice.choice(own) if own else None


def answer_request(session, teacher, homework, student):
    if submission := any_submission(session, homework, student):
        reviews.ask(session, submission, "Why?")
        session.flush()
        request = reviews.requests_on(session, submission)[-1]
        reviews.answer(session, teacher, request, "Granted.", round(dice.random() * homework.max_score, 1))


def mark(session, teacher, homework, student):
    if by_hand and (submission := any_submission(session, homework, student)):
        line = dice.choice(list(sheet_of(session, submission).lines.values()))
        item_ids = [item.id for item in line.rubric if dice.random() < 0.6]
        points = dice.choice([None, round(dice.random() * line.task.points, 1)])
        new_item = dice.choice([None, None, ("Nearly", line.task.points / 4)])
        entry = by_hand.Entry(line.task.name, line.revision, points, item_ids, new_item=new_item)
        by_hand.save(session, teacher, submission, [entry])


def regrade(sessions, homework):
    with sessions.begin() as session:
        run = runs.start(session, None, homework=session.get(Homework, homework.id))
    while batch := batches.claim(sessions, run.id, holder="one"):
        batches.work_through(sessions, batch)
    with sessions.begin() as session:
        applying.apply(session, None, session.get(type(run), run.id), never_lower=dice.random() < 0.5)


def fill(sessions):
    with sessions.begin() as session:
        course = courses.create_course(session, None, "Robotics", "Europe/Paris")
        teacher = accounts.create_user(session, "teacher", "Made-up teacher")
        students = [accounts.create_user(session, f"student-{n}", f"Made-up student {n}") for n in range(10)]
        all_homework = [editing.add_homework(session, teacher, course, assignment_text()) for _ in range(4)]
        for homework, counted in zip(all_homework, ["best", "last"] * 2, strict=True):
            late = {"due_at": now() - timedelta(hours=40), "late_days": 3, "late_percent_per_day": 15}
            editing.set_rules(session, teacher, homework, editing.Rules(True, counted=counted, **late))
        for student in students:
            courses.enrol(session, None, course, student, Role.STUDENT)
            for homework in all_homework:
                variants.variant_of(session, homework, student.id, seed=0)
    for step in dice.choices([hand_in, edit, override, answer_request, mark, regrade], [50, 8, 4, 4, 30, 2], k=220):
        homework = dice.choice(all_homework)
        with suppress(CourseError):
            if step is regrade:
                regrade(sessions, homework)
                continue
            with sessions.begin() as session:
                who = [session.get(type(one), one.id) for one in (teacher, homework, dice.choice(students))]
                submission_id = step(session, *who)
            if submission_id:
                queue.process(sessions, submission_id)
    with sessions() as session:
        return [
            [homework.id, student.id, standing_of(session, homework, student.id).score, homework.max_score]
            for homework in session.scalars(select(Homework)).all()
            for student in students
        ]


with tempfile.TemporaryDirectory() as folder:
    with open_database(Settings(data=Path(folder), database_url=None), create=True) as opened:
        shown = fill(opened)
        backup.back_up(opened.kw["bind"], Path(folder, "backup.db"))
    Path(f"{sys.argv[1]}.json").write_text(json.dumps(shown) + "\n")
    Path(f"{sys.argv[1]}.db.gz").write_bytes(gzip.compress(Path(folder, "backup.db").read_bytes(), mtime=0))
