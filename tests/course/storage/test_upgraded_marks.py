"""After an upgrade from either release, every mark is what that release showed, also where points had been edited."""

import gzip
import json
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
