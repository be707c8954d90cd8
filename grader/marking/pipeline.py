"""From a submission's files or answer sheet to its verdicts, and on to its report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from grader.assignments import Assignment, Task, Variant
from grader.marking.diagnosing import with_diagnoses
from grader.marking.finding import FoundValues, HandedIn, find_values
from grader.marking.fingerprints import GRADER_VERSION, context_fingerprint, prompts_fingerprint, task_fingerprints
from grader.marking.marker import Marker
from grader.marking.report import NoAnswer, Report, TaskResult
from grader.marking.scores import pending, score
from grader.marking.stored_sheet import StoredSheet
from grader.marking.student import student_with
from grader.marking.verdicts import TaskVerdict, Verdicts
from grader.reading import Upload


def grade(assignment: Assignment, variant: Variant, uploads: HandedIn, assigned: Mapping[str, str] = {}) -> Report:
    """The report on a submission. Raises ReadError if nothing can be read.

    `assigned` maps the name of a task to the name that its answer has in the files, where the student has said so.
    """
    return score(assignment, judge(assignment, variant, lambda: uploads, assigned))


# Students' numbers overflow and divide by zero. That makes them wrong, and is nothing to warn of.
@np.errstate(all="ignore")
def judge(
    assignment: Assignment,
    variant: Variant,
    load_uploads: Callable[[], HandedIn],
    assigned: Mapping[str, str] = {},
    stored: Verdicts | None = None,
) -> Verdicts:
    """What is right in a submission, and why the rest is not. Raises ReadError if nothing can be read.

    `stored` are earlier verdicts on the same files. Those that still hold are kept, and the result is the same as
    without them. If all of them hold, the files are not loaded and `stored` itself is returned.
    """
    fingerprints = task_fingerprints(assignment, variant, assigned)
    if not fingerprints:
        return Verdicts(GRADER_VERSION)
    prompts = prompts_fingerprint(assignment)
    if stored is None or (stored.may_offer_candidates and stored.prompts != prompts):
        stored = Verdicts(GRADER_VERSION)
    holding = _still_holding(stored, assignment, fingerprints)
    outcomes: dict[str, str] = {name: verdict.outcome for name, verdict in holding.items()}
    is_whole = len(holding) == len(fingerprints) and not stored.failed_diagnoses
    if is_whole and context_fingerprint(assignment, outcomes, stored.narrowed) == stored.context:
        return stored

    uploads = load_uploads()
    student = student_with(assignment, variant)
    values = find_values(student, uploads, assigned)
    marker = Marker(student, values)
    tasks = tuple(holding.get(name) or marker.verdict(name, fingerprint) for name, fingerprint in fingerprints.items())
    checked = Verdicts(GRADER_VERSION, tasks, unused=values.unused, notes=values.notes, prompts=prompts)
    return with_diagnoses(assignment, checked, marker, stored)


@np.errstate(all="ignore")
def inspect(
    assignment: Assignment, variant: Variant, uploads: Sequence[Upload], assigned: Mapping[str, str] = {}
) -> Report:
    """What was read, with no verdict: each answer that was found is "partial", and scores nothing."""
    student = student_with(assignment, variant)
    values = find_values(student, uploads, assigned)
    marker = Marker(student, values)
    return Report(tuple(_as_read(task, values, marker) for task in assignment.tasks), values.unused, values.notes)


def _as_read(task: Task, values: FoundValues | StoredSheet, marker: Marker) -> TaskResult:
    if task.marked_by_hand:
        return pending(task)
    result = TaskResult(task.name, "partial", 0.0, task.points, candidates=values.candidates_for(task))
    shown = marker.shown(task)
    if isinstance(shown, NoAnswer):
        return replace(result, status=shown.status, message=shown.message, suggestion=shown.suggestion)
    return replace(result, answer=shown)


def _still_holding(stored: Verdicts, assignment: Assignment, fingerprints: Mapping[str, str]) -> dict[str, TaskVerdict]:
    same = {old.name: old for old in stored.tasks if old.fingerprint == fingerprints.get(old.name)}
    tasks = [task for task in assignment.judged_tasks if task.name in same]
    return {task.name: same[task.name] for task in tasks if _holds_at_its_tolerance(same[task.name], task)}


def _holds_at_its_tolerance(old: TaskVerdict, task: Task) -> bool:
    if task.tolerance == old.tolerance or old.outcome in ("missing", "unreadable"):
        return True
    return old.outcome == "correct" and task.tolerance > old.tolerance and task.traits.wider_passes_more
