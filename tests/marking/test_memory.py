"""A student's next attempt repeats no work, and gets the report that it would get from scratch."""

import gc
import random

import pytest

from grader.assignments import Variant
from grader.kinds.values import ValueTask
from grader.marking import grade
from grader.marking.student import Student, forget_students
from tests.authoring import Sheet
from tests.marking.handing_in import pasted, right, saved, student
from tests.marking.test_pipeline import mixed_answers


def report(me, upload):
    return grade(me.assignment, Variant(1, me.inputs), [upload])


def counted(monkeypatch, hook):
    names, original = [], getattr(ValueTask, hook)
    monkeypatch.setattr(ValueTask, hook, lambda task, *rest: names.append(task.name) or original(task, *rest))
    return names


@pytest.mark.parametrize("assignment", ["rx90", "planar-3r"])
def test_attempts_one_after_another_get_the_reports_that_they_get_alone(assignment):
    dice, classmates = random.Random(0), [student(assignment, 1), student(assignment, 2)]
    attempts = []
    for me in classmates:
        answers = mixed_answers(me, dice)
        for _ in range(4):
            answers = answers | dict(dice.sample(sorted(mixed_answers(me, dice).items()), dice.randint(0, 2)))
            # The second is a copy of a classmate's file.
            attempts += [(me, saved(answers)), (classmates[0], dice.choice([saved, pasted])(answers))]
    together = [report(*attempt) for attempt in attempts]
    for attempt, expected in zip(attempts, together, strict=True):
        forget_students()
        assert report(*attempt) == expected


def test_only_the_answer_that_changed_is_checked_again(monkeypatch):
    me = student("rx90")
    wrong = me.answers() | {"J3": right(me, "J3").T}
    report(me, saved(wrong))
    checked, diagnosed = counted(monkeypatch, "check"), counted(monkeypatch, "diagnose")
    report(me, saved(wrong | {"unrelated": 7}))
    assert (checked, diagnosed) == ([], [])
    report(me, saved(me.answers()))
    assert (checked, diagnosed) == (["J3"], [])


def test_an_answer_is_checked_again_when_one_that_it_builds_on_changes():
    sheet = Sheet("""
        tasks:
          - {name: a, kind: property, shape: [], solution: '2', holds: [answer > 0]}
          - {name: b, kind: formula, value: 3 * a}
        """)
    assert sheet.passes(a=5, b=15)
    assert not sheet.passes(a=4, b=15)


def test_the_memory_holds_few_students_and_few_of_their_answers():
    text = "inputs: {x: {kind: number, range: [1, 900]}}\ntasks: [{name: y, kind: formula, value: 2 * x}]"
    # pytest keeps the tracebacks that earlier tests have logged, and with them their students.
    earlier = {one for one in gc.get_objects() if type(one) is Student}
    sheets = [Sheet(text, seed) for seed in range(1, 9)]
    for sheet in sheets:
        sheet.passes(y=1)
    for guess in range(60):
        sheets[0].passes(y=guess)
    gc.collect()
    students = [one for one in gc.get_objects() if type(one) is Student and one not in earlier]
    assert len(students) <= 4
    assert max(len(one.results) for one in students) <= 4 * 16
