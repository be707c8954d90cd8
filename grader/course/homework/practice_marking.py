"""Judges a practice run, and keeps back whatever would confirm the student's own answers. No database access.

What is kept back never depends on whether an answer is right. Otherwise keeping it back would itself be a verdict.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from grader import marking
from grader.assignments import Assignment, Variant, complete_variant, solve
from grader.diagnosis.slips.follow_through import FOLLOW_THROUGH
from grader.marking.finding import HandedIn
from grader.marking.report import Diagnosis, Report, TaskResult
from grader.reading import Upload

# The code of the note that stands in place of a verdict.
WITHHELD = "withheld"
_SAME_ANSWER = (
    "This task has the same answer for your own numbers. So practice does not say whether it is right "
    "while you can still hand in."
)
_FORMULA = (
    "A formula would fit your own numbers too, so practice does not check it while you can still hand in. "
    "Put the practice numbers into it, and send the result."
)
_NO_DETAILS = "Details are hidden while you can still hand in, because they would give away your own answer."


def judge(
    assignment: Assignment,
    own: Variant,
    practice: Mapping[str, Any],
    uploads: HandedIn,
    assigned: Mapping[str, str],
) -> Report:
    """Mark the files or the sheet against the numbers of `practice`, as `practice.start_run` made it."""
    numbers = complete_variant(assignment, Variant(practice["seed"], practice["inputs"]))
    report = marking.grade(assignment, numbers, uploads, assigned)
    if not practice["is_guarded"]:
        return report
    # Whatever practice would say to the student's own right answers is what it could give away.
    own_answers = marking.grade(assignment, numbers, [_right_answers(assignment, own)])
    tasks = [_guarded(task, probe) for task, probe in zip(report.tasks, own_answers.tasks, strict=True)]
    if any(_is_withheld(task) for task in tasks):
        # That an answer shares an earlier one's error would be a verdict on the earlier answer.
        tasks = [_without_details(task) if _refers_back(task) else task for task in tasks]
    return replace(report, tasks=tuple(tasks))


def _right_answers(assignment: Assignment, variant: Variant) -> Upload:
    """With the numbers beside them, since a diagnosis can say that an answer is right for the numbers in the file."""
    answers = {name: value.tolist() for name, value in solve(assignment, variant).items()}
    return Upload("answers.json", json.dumps(variant.numbers | answers).encode())


def _guarded(task: TaskResult, probe: TaskResult) -> TaskResult:
    """`probe` is the result of the student's own right answer to the same task."""
    if task.answer is None:
        return task
    if probe.status == "correct":
        return _withheld(task, _SAME_ANSWER)
    if task.answer.is_formula:
        return _withheld(task, _FORMULA)
    if task.status == "correct":
        return task
    # A right answer for their own numbers must read the same as one that nothing explains.
    if probe.diagnoses and (not task.diagnoses or _codes(task) & _codes(probe)):
        return _without_details(task)
    if _shares_entries(probe):
        return replace(task, message="", wrong_entries=())
    return task


def _codes(task: TaskResult) -> set[str]:
    return {diagnosis.code for diagnosis in task.diagnoses}


def _shares_entries(probe: TaskResult) -> bool:
    """Whether an entry that takes working out is the same for both sets of numbers. Zeros and ones take none."""
    if probe.answer is None or not probe.wrong_entries:
        return False
    wrong = set(probe.wrong_entries)
    for row, entries in enumerate(probe.answer.rows):
        for column, entry in enumerate(entries):
            if (row, column) not in wrong and round(abs(entry or 0), 6) not in (0, 1):
                return True
    return False


def _withheld(task: TaskResult, reason: str) -> TaskResult:
    notes = (Diagnosis(WITHHELD, reason),)
    return replace(_without_details(task), status="partial", message="", diagnoses=notes)


def _without_details(task: TaskResult) -> TaskResult:
    return replace(task, status="wrong", score=0.0, message=_NO_DETAILS, diagnoses=(), wrong_entries=(), same_as=None)


def _is_withheld(task: TaskResult) -> bool:
    return WITHHELD in _codes(task)


def _refers_back(task: TaskResult) -> bool:
    return task.same_as is not None or FOLLOW_THROUGH.code in _codes(task)
