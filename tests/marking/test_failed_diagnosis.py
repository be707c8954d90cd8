"""An error in the search for a cause never costs a grade, and the operator hears of it."""

import json

import numpy as np
import pytest

from grader.assignments import Variant
from grader.course.models import State
from grader.course.submissions.tries import OutOfTime
from grader.diagnosis.history import History
from grader.kinds.values import ValueTask
from grader.marking import Verdicts, judge, score
from tests.marking.handing_in import right, saved, student
from tests.world import RIGHT


def raising(error):
    def broken(*arguments):
        raise error

    return broken


def marked(stored=None):
    """J and J3 are transposed, and the rest is right."""
    me = student("rx90")
    answers = me.answers() | {"J": right(me, "J").T, "J3": right(me, "J3").T}
    verdicts = judge(me.assignment, Variant(1, me.inputs), lambda: [saved(answers)], stored=stored)
    return verdicts, {task.name: task for task in score(me.assignment, verdicts).tasks}


@pytest.mark.parametrize("error", [ZeroDivisionError(), AssertionError(), RecursionError(), np.linalg.LinAlgError()])
@pytest.mark.parametrize("place", [(ValueTask, "diagnose"), (History, "record")])
def test_the_verdicts_of_checking_stand(monkeypatch, caplog, place, error):
    monkeypatch.setattr(*place, raising(error))
    verdicts, results = marked()
    assert {name for name, task in results.items() if task.status != "correct"} == {"J", "J3"}
    assert (results["J"].status, results["J"].diagnoses) == ("wrong", ())
    assert results["J"].wrong_entries
    assert verdicts.failed_diagnoses == ("J", "J3")
    assert [record.exc_info[1] for record in caplog.records] == [error, error]


def test_the_other_answers_are_still_diagnosed(monkeypatch):
    working = ValueTask.diagnose
    monkeypatch.setattr(ValueTask, "diagnose", lambda task, *rest: working(task, *rest) if task.name != "J" else 1 / 0)
    verdicts, results = marked()
    assert verdicts.failed_diagnoses == ("J",)
    assert [diagnosis.code for diagnosis in results["J3"].diagnoses] == ["transposed"]


def test_a_regrade_searches_again(monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(ValueTask, "diagnose", raising(KeyError()))
        failed, _ = marked()
    verdicts, results = marked(Verdicts.from_json(json.loads(json.dumps(failed.to_json()))))
    assert (verdicts.failed_diagnoses, results["J"].status) == ((), "partial")


def test_running_out_of_time_is_left_to_the_queue(monkeypatch):
    monkeypatch.setattr(ValueTask, "diagnose", raising(OutOfTime()))
    with pytest.raises(OutOfTime):
        marked()


def test_the_portal_grades_it_and_the_metrics_count_it(world, monkeypatch):
    answers = json.loads(RIGHT)
    answers["J_skew"] = np.negative(answers["J_skew"]).tolist()
    client = world.app.test_client()
    assert "kinegrade_diagnoses_failed 0.0" in client.get("/metrics").text
    monkeypatch.setattr(ValueTask, "diagnose", raising(IndexError()))
    assert world.hand_in(json.dumps(answers).encode()).state == State.GRADED
    assert "kinegrade_diagnoses_failed 1.0" in client.get("/metrics").text
