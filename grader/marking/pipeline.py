"""From a submission's files to its verdicts, and on to its report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from grader.answers.arrays import ArrayAnswer
from grader.assignments import Assignment, Task, Variant
from grader.assignments.variants import example_problem
from grader.checking.screening import screen
from grader.checking.verdict import Verdict
from grader.diagnosis.history import History
from grader.marking.answers import Answers, NoAnswer
from grader.marking.fingerprints import GRADER_VERSION, context_fingerprint, prompts_fingerprint, task_fingerprints
from grader.marking.report import Report, TaskResult
from grader.marking.scores import pending, score
from grader.marking.telltales import formula_at_probe
from grader.marking.verdicts import TaskVerdict, Verdicts
from grader.reading import ReadError, Upload


def grade(
    assignment: Assignment, variant: Variant, uploads: Sequence[Upload], assigned: Mapping[str, str] = {}
) -> Report:
    """`assigned` maps an answer to the name that the student chose for it. Raises ReadError if nothing can be read."""
    return score(assignment, judge(assignment, variant, lambda: uploads, assigned))


# Students' numbers overflow and divide by zero. That makes them wrong, and is nothing to warn of.
@np.errstate(all="ignore")
def judge(
    assignment: Assignment,
    variant: Variant,
    load_uploads: Callable[[], Sequence[Upload]],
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
    verdicts = _still_holding(stored, assignment, fingerprints)
    if len(verdicts) == len(fingerprints) and _context(assignment, verdicts) == stored.context:
        return stored

    answers = Answers(assignment, variant, load_uploads(), assigned)
    judging = _Judging(assignment, answers, fingerprints)
    for task in assignment.judged_tasks:
        if task.name not in verdicts:
            verdicts[task.name] = judging.check(task)
    context = _context(assignment, verdicts)
    if context and (context != stored.context or judging.found_a_wrong_answer):
        verdicts |= judging.explain(verdicts)
    in_order = tuple(verdicts[name] for name in fingerprints)
    return Verdicts(GRADER_VERSION, in_order, context, answers.unused, answers.notes, prompts)


@np.errstate(all="ignore")
def inspect(
    assignment: Assignment, variant: Variant, uploads: Sequence[Upload], assigned: Mapping[str, str] = {}
) -> Report:
    """What was read, with no verdict: each answer that was found is "partial", and scores nothing."""
    answers = Answers(assignment, variant, uploads, assigned)
    return Report(tuple(_as_read(task, answers) for task in assignment.tasks), answers.unused, answers.notes)


def _as_read(task: Task, answers: Answers) -> TaskResult:
    if task.marked_by_hand:
        return pending(task)
    result = TaskResult(task.name, "partial", 0.0, task.points, candidates=answers.candidates_for(task))
    submitted = answers.attempt_at(task)
    if isinstance(submitted, NoAnswer):
        return replace(result, status=submitted.status, message=submitted.message, suggestion=submitted.suggestion)
    return replace(result, answer=answers.shown(submitted))


def _still_holding(stored: Verdicts, assignment: Assignment, fingerprints: Mapping[str, str]) -> dict[str, TaskVerdict]:
    same = {old.name: old for old in stored.tasks if old.fingerprint == fingerprints.get(old.name)}
    holding = {}
    for task in assignment.judged_tasks:
        old = same.get(task.name)
        if old is None:
            continue
        stays_right = old.outcome == "correct" and task.tolerance > old.tolerance and task.wider_passes_more
        if stays_right or task.tolerance == old.tolerance:
            holding[task.name] = old
    return holding


def _context(assignment: Assignment, verdicts: Mapping[str, TaskVerdict]) -> str:
    return context_fingerprint(assignment, {name: verdict.outcome for name, verdict in verdicts.items()})


class _Seen(NamedTuple):
    """An answer, and what its own task says of it."""

    submitted: ArrayAnswer
    verdict: Verdict
    # False if it is not made of real numbers, so that nothing can be built on it.
    is_usable: bool


class _Judging:
    """Of one submission, in two passes: first whether each answer is right, and then why the wrong ones are wrong."""

    def __init__(self, assignment: Assignment, answers: Answers, fingerprints: Mapping[str, str]) -> None:
        self.assignment = assignment
        self.answers = answers
        self.fingerprints = fingerprints
        self.tasks = {task.name: task for task in assignment.judged_tasks}
        self.found_a_wrong_answer = False
        self._seen: dict[str, _Seen | NoAnswer] = {}

    def check(self, task: Task) -> TaskVerdict:
        """The first pass, for one task."""
        seen = self._see(task)
        if isinstance(seen, NoAnswer):
            verdict = TaskVerdict(task.name, self.fingerprints[task.name], task.tolerance, seen.status, seen.message)
            return replace(verdict, suggestion=seen.suggestion, candidates=self.answers.candidates_for(task))
        self.found_a_wrong_answer |= not seen.verdict.correct
        return self._to_store(seen.submitted, seen.verdict)

    def explain(self, checked: Mapping[str, TaskVerdict]) -> dict[str, TaskVerdict]:
        """The second pass, for all the wrong answers."""
        usable = {}
        for name, task in self.tasks.items():
            seen = self._see(task) if checked[name].outcome in ("correct", "wrong") else None
            if isinstance(seen, _Seen) and seen.is_usable:
                usable[name] = seen
        wrong = [seen for seen in usable.values() if not seen.verdict.correct]
        history = History(
            self.answers.problem,
            example_problem(self.assignment),
            self.assignment.configurations,
            right=[seen.submitted for seen in usable.values() if seen.verdict.correct],
            all_wrong=[seen.submitted for seen in wrong],
            spare=self.answers.spare_configurations,
        )
        explained = {}
        for seen in wrong:
            verdict = history.record(seen.submitted, _explained(seen, history))
            explained[seen.submitted.task.name] = self._to_store(seen.submitted, verdict)
        return explained

    def _see(self, task: Task) -> _Seen | NoAnswer:
        if task.name not in self._seen:
            submitted = self.answers.attempt_at(task)
            self._seen[task.name] = submitted if isinstance(submitted, NoAnswer) else self._as_meant(task, submitted)
        return self._seen[task.name]

    def _as_meant(self, task: Task, submitted: ArrayAnswer) -> _Seen:
        seen = self._judged(task, submitted)
        if seen.verdict.correct:
            return seen
        others = [self._judged(task, other) for other in self.answers.other_attempts_at(task)]
        return next((other for other in others if other.verdict.correct), seen)

    def _judged(self, task: Task, submitted: ArrayAnswer) -> _Seen:
        refusal = screen(submitted, self.answers.forms[task.name])
        if refusal:
            return _Seen(submitted, refusal, is_usable=False)
        earlier = {}
        for name in task.follows:
            seen = self._see(self.tasks[name])
            if isinstance(seen, _Seen) and seen.is_usable:
                earlier[name] = seen.submitted
        submitted = replace(submitted, values=submitted.values.real, earlier=earlier)
        return _Seen(submitted, task.judge(submitted), is_usable=True)

    def _to_store(self, submitted: ArrayAnswer, verdict: Verdict) -> TaskVerdict:
        name, answer = submitted.task.name, self.answers.shown(submitted)
        task = self.tasks[name]
        if verdict.correct:
            return TaskVerdict(name, self.fingerprints[name], task.tolerance, "correct", answer=answer)
        rows, columns = len(answer.rows), len(answer.rows[0])
        return TaskVerdict(
            name,
            self.fingerprints[name],
            task.tolerance,
            "wrong",
            verdict.message,
            verdict.diagnoses,
            verdict.one_error,
            verdict.share if verdict.explained else 0.0,
            tuple((row, column) for row, column in verdict.wrong_entries if row < rows and column < columns),
            replace(answer, at_probe=formula_at_probe(task, submitted)),
            candidates=self.answers.candidates_for(task),
            same_as=verdict.same_as,
        )


def _explained(seen: _Seen, history: History) -> Verdict:
    if seen.verdict.settled:
        return seen.verdict
    try:
        return seen.submitted.task.explain(seen.submitted, seen.verdict, history)
    except ReadError:
        # An earlier formula has a symbol that means nothing here, so this answer cannot have been made from it.
        return seen.verdict
