"""Stored verdicts are used again exactly as far as they hold."""

import json
import random

import pytest
import yaml

from benchmarks.mutants import PROGRAMS
from grader.assignments import AssignmentError, Variant, builtin_text, complete_variant, parse_assignment
from grader.diagnosis import explaining
from grader.kinds.values import ValueTask
from grader.marking import Verdicts, fingerprints, grade, judge, score, verdicts
from grader.marking.student import forget_students
from tests.authoring import Sheet
from tests.diagnosis.programs import PUMA, answers_with, program
from tests.marking.handing_in import right, saved, student

ID = "rx90"


def mixed_answers(me, dice):
    """Some right, some left out, some slightly off, some transposed, and some on an arm with a wrong length."""
    slipped = me.but(misread={me.arm.lengths[0]: 0.777})
    answers = {}
    for task in me.assignment.tasks:
        value = me.answer(task)
        choices = [value, value, value * 1.004, value.T, slipped.answer(task)]
        if dice.random() > 0.1:
            answers[task.name] = dice.choice(choices)
    return answers


def edit(data, dice):
    tasks = data["tasks"]
    task = dice.choice(tasks)
    edits = [
        lambda: task.update(points=dice.randint(1, 5), prompt=f"Wording {dice.random()}"),
        lambda: task.update(credit={dice.choice(["transposed", "wrong_length", "follow_through"]): dice.random()}),
        lambda: task.update(tolerance=dice.choice([1e-6, 1e-3, 1e-2, 0.2])),
        lambda: task.update(tolerance=dice.choice([1e-3, 2e-3, 5e-3])),
        lambda: data.update(tolerance=dice.choice([1e-3, 1e-2])),
        lambda: task.update(at=dice.choice(["q", "q_sing"])),
        lambda: task.update(frame=dice.randint(0, 4)),
        lambda: task.update(rows=dice.choice(["linear", "all"])),
        lambda: task.update(name=f"x{dice.randint(0, 99)}", aliases=dice.choice([[], [task["name"]]])),
        lambda: tasks.insert(dice.randrange(len(tasks)), tasks.pop()),
        lambda: tasks.remove(task),
        lambda: tasks.append({"name": f"m{dice.randint(0, 99)}", "kind": "manual"}),
        lambda: data["robot"].update(tool=dice.choice(["", "Tz(0.1)"])),
    ]
    dice.choice(edits)()


def through_json(stored):
    return Verdicts.from_json(json.loads(json.dumps(stored.to_json())))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_reuse_and_afresh_agree_under_random_edits(seed):
    dice, me = random.Random(seed), student(ID, 1 + seed % 2)
    uploads = [saved(mixed_answers(me, dice))]
    text, stored, tried = builtin_text(ID), None, 0
    while tried < 12:
        data = yaml.safe_load(text)
        edit(data, dice)
        try:
            assignment = parse_assignment(yaml.safe_dump(data, sort_keys=False))
            variant = complete_variant(assignment, Variant(1, me.inputs))
        except AssignmentError:
            continue
        text, tried = yaml.safe_dump(data, sort_keys=False), tried + 1
        stored = through_json(judge(assignment, variant, lambda: uploads, stored=stored))
        assert score(assignment, stored) == grade(assignment, variant, uploads)


class Regrade:
    """A submission with one wrong answer, J3, and what an edit makes `judge` do again."""

    def __init__(self, monkeypatch):
        me = student(ID)
        self.variant = Variant(1, me.inputs)
        self.uploads = [saved(me.answers() | {"J3": right(me, "J3").T})]
        self.stored = through_json(judge(me.assignment, self.variant, lambda: self.uploads))
        forget_students()
        self.judged, self.loads = [], 0
        original = ValueTask.check
        monkeypatch.setattr(ValueTask, "check", lambda task, at: self.judged.append(task.name) or original(task, at))

    def load(self):
        self.loads += 1
        return self.uploads

    def after(self, name, **fields):
        data = yaml.safe_load(builtin_text(ID))
        next(task for task in data["tasks"] if task["name"] == name).update(fields)
        assignment = parse_assignment(yaml.safe_dump(data, sort_keys=False))
        report = score(assignment, judge(assignment, self.variant, self.load, stored=self.stored))
        return next(result for result in report.tasks if result.name == name)


def test_points_credit_and_wording_only_rescore(monkeypatch):
    regrade = Regrade(monkeypatch)
    assert regrade.after("J3", points=10, credit={"transposed": 0.9}, prompt="Other words").score == 9
    assert (regrade.loads, regrade.judged) == (0, [])


def test_a_tolerance_judges_only_its_own_task(monkeypatch):
    regrade = Regrade(monkeypatch)
    assert regrade.after("dx", tolerance=0.0005).status == "correct"
    assert (regrade.loads, regrade.judged) == (1, ["dx"])


def test_a_wider_tolerance_reads_no_file_whose_answer_was_right(monkeypatch):
    regrade = Regrade(monkeypatch)
    assert regrade.after("dx", tolerance=0.01).status == "correct"
    assert (regrade.loads, regrade.judged) == (0, [])


@pytest.mark.parametrize("tolerance", [0.002, 0.05])
def test_a_wider_tolerance_does_not_search_again_for_a_cause_that_was_found(monkeypatch, tolerance):
    regrade = Regrade(monkeypatch)
    monkeypatch.setattr(ValueTask, "diagnose", lambda *arguments: pytest.fail("searched again"))
    assert regrade.after("J3", tolerance=tolerance).diagnoses[0].code == "transposed"


def test_a_wider_tolerance_that_finds_no_new_cause_leaves_the_later_answers_alone(monkeypatch):
    def asking(tolerance):
        first = f"{{name: x, kind: formula, value: '[1.234, 2.345, 4.567]', tolerance: {tolerance}}}"
        return Sheet(f"tasks: [{first}, {{name: y, kind: formula, value: '[7.1, 8.2, 9.3]'}}]").assignment

    variant, uploads = Variant(0, {}), [saved({"x": [31.7, -5.2, 0.9], "y": [-7.1, -8.2, -9.3]})]
    stored = through_json(judge(asking(0.001), variant, lambda: uploads))
    searched, original = [], explaining._explained
    monkeypatch.setattr(
        explaining, "_explained", lambda answer, *rest: searched.append(answer.task.name) or original(answer, *rest)
    )
    x, y = judge(asking(0.002), variant, lambda: uploads, stored=stored).tasks
    assert searched == ["x"]
    assert (x.diagnoses, y.diagnoses[0].code) == ((), "sign_flipped")


def test_a_wide_tolerance_still_finds_a_cause_that_holds_only_loosely():
    sheet = Sheet("tasks: [{name: x, kind: formula, value: '[1.234, 2.345, 4.567]', tolerance: 0.02}]")
    assert sheet.codes(x=[-1.2412, -2.3311, -4.5923]) == ["sign_flipped"]


def test_the_verdicts_of_the_last_release_open_whole_but_are_not_used_again(monkeypatch):
    me, regrade = student(ID), Regrade(monkeypatch)
    old = json.loads(json.dumps(regrade.stored.to_json())) | {"grader_version": "2"}
    del old["failed_diagnoses"], old["narrowed"]
    for task in old["tasks"]:
        del task["answer"]["text"], task["answer"]["digest"]
        task["fingerprint"] = "of version 2"
    assert score(me.assignment, Verdicts.from_json(old)).score == score(me.assignment, regrade.stored).score
    judge(me.assignment, regrade.variant, regrade.load, stored=Verdicts.from_json(old))
    assert "J" in regrade.judged


def test_a_new_grader_version_judges_everything(monkeypatch):
    regrade = Regrade(monkeypatch)
    for module in (fingerprints, verdicts):
        monkeypatch.setattr(module, "GRADER_VERSION", "next")
    assert through_json(regrade.stored).tasks == ()
    regrade.after("J")
    assert regrade.judged == [task.name for task in student(ID).assignment.tasks if isinstance(task, ValueTask)]


def test_reuse_and_afresh_agree_where_a_diagnosis_rests_on_another_answer():
    """J shares a wrong length with T, and is told so only while T counts as wrong."""
    answers = answers_with(PUMA, "0, a2, 0", "0, round(a2 + 0.03, 3), 0")
    uploads, variant = [saved(answers)], program(PUMA).variant
    data = yaml.safe_load((PROGRAMS / "puma.yaml").read_text())
    stored, messages = None, set()
    for tolerance in (0.001, 0.2, 0.001):
        data["tasks"][0]["tolerance"] = tolerance
        assignment = parse_assignment(yaml.safe_dump(data, sort_keys=False))
        stored = through_json(judge(assignment, variant, lambda: uploads, stored=stored))
        report = score(assignment, stored)
        assert report == grade(assignment, variant, uploads)
        messages.add(report.tasks[1].diagnoses)
    assert len(messages) == 2
