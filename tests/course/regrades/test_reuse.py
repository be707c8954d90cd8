"""A regrade judges only what an edit has changed, and gives the same grades as one that judges everything."""

import json
import random
from unittest.mock import Mock

import pytest
import yaml
from sqlalchemy import delete, select

from grader import marking
from grader.assignments import builtin_text
from grader.course.demo.answers import made_up_file
from grader.course.homework import editing, variants
from grader.course.models import GRADE_STANDS, Grade, Homework, Submission
from grader.course.models.regrades import RegradeItem
from grader.course.models.work import StoredVerdicts
from grader.course.regrades import applying, outdated, proposals, runs
from grader.marking import fingerprints, pipeline, verdicts
from tests.ops.classroom import BOTH, Run

on_sqlite = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


@pytest.fixture(autouse=True)
def no_self_check(monkeypatch):
    """It judges answers of its own at every edit, and takes most of the time."""
    monkeypatch.setattr(editing, "self_check", lambda assignment: [])


def change(room, edit):
    with room.sessions.begin() as session:
        homework = session.get(Homework, room.homework_id)
        document = yaml.safe_load(editing.version_text(session, homework.id, proposals.newest_version(homework)))
        text = yaml.safe_dump(edit(document) or document, sort_keys=False)
        proposals.propose(session, None, homework, text)


def upgrade_grader(monkeypatch):
    for module in (marking, fingerprints, pipeline, verdicts):
        monkeypatch.setattr(module, "GRADER_VERSION", "next")


@pytest.fixture
def judged(room, monkeypatch):
    """The names of the tasks that are judged after Ada's upload has been graded."""
    room.hand_in("ada", BOTH)
    names, check = [], pipeline.Marker.verdict
    monkeypatch.setattr(
        pipeline.Marker, "verdict", lambda self, name, key: names.append(name) or check(self, name, key)
    )
    return names


def test_points_credit_and_wording_only_rescore(room, judged, monkeypatch):
    change(room, lambda document: document["tasks"][0].update(points=5, prompt="Other words."))
    change(room, lambda document: document.update(title="New", credit={"transposed": 0.1}))
    monkeypatch.setattr(pipeline, "find_values", Mock(side_effect=AssertionError("the files were read")))
    assert Run(room).finish().do(applying.apply).progress.failed == 0
    assert (room.marks("ada"), judged) == ([7], [])


def test_an_edit_of_one_task_judges_it_alone_and_once(room, judged):
    change(room, lambda document: document["tasks"][1].update(tolerance=0.0005))
    Run(room).finish().do(runs.cancel)
    Run(room).finish()
    assert judged == ["J_skew"]


@on_sqlite
@pytest.mark.parametrize("cause", ["afresh", "a new grader", "a grade from before verdicts were stored"])
def test_everything_is_judged(room, judged, monkeypatch, cause):
    if cause == "a new grader":
        upgrade_grader(monkeypatch)
    elif cause != "afresh":
        with room.sessions.begin() as session:
            session.execute(delete(StoredVerdicts))
    Run(room, afresh=cause == "afresh").finish()
    assert judged == ["T", "J_skew"]


def random_edit(document, dice):
    task = dice.choice(document["tasks"])
    edits = [
        lambda: task.update(points=dice.randint(1, 9)),
        lambda: task.update(prompt=f"Find it, in {dice.randint(2, 99)} steps."),
        lambda: task.update(tolerance=dice.choice([1e-5, 1e-3, 0.02, 0.05])),
        lambda: document["tasks"].append({"name": f"extra{dice.randint(1, 10**6)}", "kind": "pose"}),
        lambda: document["tasks"].pop(),
        lambda: task.update(aliases=[f"other_{dice.randint(1, 10**6)}"]),
        lambda: document.update(tolerance=dice.choice([1e-4, 0.01, 0.03])),
        lambda: document.update(credit={code: round(dice.random(), 2) for code in ("degrees", "wrong_length")}),
        lambda: document["parameters"].update({f"spare{dice.randint(1, 999)}": {"example": 0.2, "range": [0.1, 0.3]}}),
    ]
    dice.choice(edits)()


def standing_reports(room):
    with room.sessions() as session:
        query = select(Submission.id, Submission.state, Grade.score, Grade.report).outerjoin(Grade, GRADE_STANDS)
        return json.dumps([tuple(row) for row in session.execute(query.order_by(Submission.id))], sort_keys=True)


@pytest.mark.slow
@on_sqlite
@pytest.mark.parametrize("builtin", ["planar-2r", "rrp", "kr10-jacobian"])
def test_any_run_of_edits_gives_the_same_grades_with_and_without_stored_verdicts(room, builtin):
    dice = random.Random(builtin)
    with room.sessions.begin() as session:
        course = session.get(Homework, room.homework_id).course
        homework = editing.add_homework(session, None, course, builtin_text(builtin))
        editing.set_rules(session, None, homework, editing.Rules(published=True))
        room.homework_id, assignment = homework.id, editing.assignment_of(session, homework)
        variant = variants.variant_of(session, homework, room.student(session, "ada").id)
    for _ in range(6):
        upload = made_up_file(assignment, variant, 0.5, dice)
        room.hand_in("ada", upload.data, name=upload.name)
    seen = set()
    for _ in range(6):
        change(room, lambda document: random_edit(document, dice))
        reusing = Run(room).finish().do(applying.apply)
        afresh = Run(room, afresh=True).finish()
        with room.sessions() as session:
            fresh = select(StoredVerdicts.submission_id, StoredVerdicts.verdicts)
            assert session.scalars(select(RegradeItem.result).filter_by(regrade_id=afresh.id)).all() == ["same"] * 6
            assignment = editing.assignment_of(session, session.get(Homework, room.homework_id))
            for submission_id, stored in session.execute(fresh).all():
                standing = select(Grade.report).join(Submission, GRADE_STANDS).where(Submission.id == submission_id)
                report = marking.score(assignment, marking.Verdicts.from_json(stored)).to_json()
                assert session.scalar(standing) == json.loads(json.dumps(report))
        assert reusing.progress.failed == 0
        seen.add(standing_reports(room))
    assert len(seen) > 1


def test_grades_of_an_older_grader_are_counted_until_a_regrade_has_dealt_with_them(room, monkeypatch):
    def count():
        with room.sessions() as session:
            return outdated.count(session, room.homework_id)

    room.hand_in("ada", BOTH)
    room.hand_in("bo", b"")
    assert count() == 0
    upgrade_grader(monkeypatch)
    room.hand_in("cy", BOTH)
    run = Run(room).finish()
    assert count() == 1
    run.do(applying.apply)
    assert count() == 0
    run.do(applying.undo)
    assert count() == 1
    monkeypatch.setattr(pipeline, "find_values", Mock(side_effect=ValueError))
    assert Run(room, afresh=True).finish().do(applying.apply).progress.failed == 3
    assert count() == 0
