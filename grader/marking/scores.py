"""What verdicts are worth, by the assignment's points and credit."""

import math
from dataclasses import replace

from grader.assignments import Assignment, Task
from grader.diagnosis.slips.follow_through import FOLLOW_THROUGH
from grader.marking.report import Diagnosis, Report, TaskResult
from grader.marking.verdicts import TaskVerdict, Verdicts


def score(assignment: Assignment, verdicts: Verdicts) -> Report:
    """The report for verdicts that `judge` gave on this assignment. It reads no file and solves nothing."""
    by_name = {verdict.name: verdict for verdict in verdicts.tasks}
    results = []
    for task in assignment.tasks:
        results.append(pending(task) if task.marked_by_hand else _scored(assignment, task, by_name[task.name]))
    return Report(tuple(results), verdicts.unused, verdicts.notes)


def pending(task: Task) -> TaskResult:
    """The result of a task that staff have yet to mark."""
    return TaskResult(task.name, "pending", 0.0, task.points, "Staff mark this by hand.")


def _scored(assignment: Assignment, task: Task, verdict: TaskVerdict) -> TaskResult:
    if verdict.outcome == "correct":
        return TaskResult(task.name, "correct", task.points, task.points, answer=verdict.answer)
    if verdict.outcome != "wrong":
        nothing = TaskResult(task.name, verdict.outcome, 0.0, task.points, verdict.message)
        return replace(nothing, suggestion=verdict.suggestion, candidates=verdict.candidates)
    share = _share(assignment, task, verdict)
    follows_through = any(diagnosis.code == FOLLOW_THROUGH.code for diagnosis in verdict.diagnoses)
    return TaskResult(
        task.name,
        "partial" if share > 0 or follows_through else "wrong",
        round(share * task.points, 4),
        task.points,
        verdict.message,
        tuple(_in_the_authors_words(task, diagnosis) for diagnosis in verdict.diagnoses),
        verdict.answer,
        verdict.wrong_entries,
        candidates=verdict.candidates,
        same_as=verdict.same_as,
    )


def _share(assignment: Assignment, task: Task, verdict: TaskVerdict) -> float:
    """Separate slips earn the product of their credits. One error with several diagnoses earns the best of theirs."""
    if not verdict.diagnoses:
        return 0.0
    credits = {diagnosis: assignment.credit_for(task, diagnosis.code) for diagnosis in verdict.diagnoses}
    of_one_error = [credit for diagnosis, credit in credits.items() if diagnosis in verdict.one_error]
    separate = [credit for diagnosis, credit in credits.items() if diagnosis not in verdict.one_error]
    return verdict.share * max(of_one_error, default=1.0) * math.prod(separate)


def _in_the_authors_words(task: Task, diagnosis: Diagnosis) -> Diagnosis:
    foreseen = task.foreseen_mistakes.get(diagnosis.code)
    return Diagnosis(diagnosis.code, foreseen.message) if foreseen else diagnosis
