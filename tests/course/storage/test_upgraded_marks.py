"""After an upgrade from either release, every mark is what that release showed, also where points had been edited."""

import gzip
import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from sqlalchemy import select

from grader.cli.storage import open_database
from grader.course.homework import editing
from grader.course.marks import rubrics
from grader.course.marks.history import history_of
from grader.course.marks.mark import Marks
from grader.course.models import Homework
from grader.course.settings import Settings
from tests.ops.store_release import RELEASES
from tests.world import check_stored_marks

COURSES = sorted((Path(__file__).parent / "edited_courses").glob("*.db.gz"))


def stored_marks(session, shown):
    marks = Marks(session, session.scalars(select(Homework)).all())
    return [[homework_id, user_id, *marks.of(homework_id, user_id)[:2]] for homework_id, user_id, *_ in shown]


@pytest.mark.slow
@pytest.mark.parametrize("stored", COURSES, ids=lambda path: path.name)
def test_every_mark_is_what_the_release_showed(stored, tmp_path):
    shown = json.loads(stored.with_name(stored.name.replace(".db.gz", ".json")).read_text())
    (tmp_path / "kinegrade.db").write_bytes(gzip.decompress(stored.read_bytes()))
    with open_database(Settings(data=tmp_path, database_url=None)) as sessions:
        with sessions.begin() as session:
            assert stored_marks(session, shown) == shown
            for homework_id, user_id, score, _ in shown:
                history = [change.score for change in history_of(session, homework_id, user_id)]
                assert history == ([] if score is None else [score])
            # Nor does a mark move at the first thing that makes it be added up again.
            for homework in session.scalars(select(Homework)).all():
                for task in editing.assignment_of(session, homework).tasks:
                    rubrics.add_up_again(session, homework, task)
                editing.set_rules(session, None, homework, replace(editing.rules_of(homework), allows_practice=True))
            assert stored_marks(session, shown) == shown
        check_stored_marks(sessions)


@pytest.mark.slow
@pytest.mark.parametrize(("shares", "expected"), [((-1, 0), [True]), ((-1, 1), [False]), ((0,), [])])
def test_a_rubric_keeps_the_start_that_its_items_gave_it(shares, expected, tmp_path):
    [stored] = RELEASES.glob("0.2.0*.db.gz")
    (tmp_path / "kinegrade.db").write_bytes(gzip.decompress(stored.read_bytes()))
    with closing(sqlite3.connect(tmp_path / "kinegrade.db")) as old, old:
        [(homework_id, task)] = old.execute("SELECT homework_id, task FROM rubric_items LIMIT 1")
        old.execute("UPDATE rubric_items SET removed = 1")
        old.executemany(
            "INSERT INTO rubric_items (homework_id, task, text, share, removed, revision) VALUES (?, ?, '', ?, 0, 1)",
            [(homework_id, task, share) for share in shares],
        )
    with open_database(Settings(data=tmp_path, database_url=None)) as sessions, sessions() as session:
        assert [start.is_full_marks for start in rubrics.starts_of(session, homework_id).values()] == expected
