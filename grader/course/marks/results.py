"""What someone may see of a submission. The portal and the API both go through here."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy.orm import Session

from grader.course.homework.deadlines import Terms
from grader.course.marks.standings import Standing
from grader.course.marks.submission_marks import MarkedTask, SubmissionMarks, marks_of
from grader.course.models import Feedback, Submission
from grader.marking.report import TaskResult

# These are no verdict, and a student must hear of them whatever the feedback rules.
_NO_VERDICT = ("missing", "unreadable", "pending")
_ALWAYS_SHOWN = ("name", "max_score", "answer", "suggestion", "is_pending")


@dataclass(frozen=True)
class Result:
    """A submission's feedback. Its points include the marks made by hand."""

    terms: Terms
    standing: Standing
    feedback: Feedback
    days_late: int
    penalty_percent: float
    # Before and after late penalties.
    raw_score: float | None
    score: float | None
    max_score: float
    # As in a stored report, with `is_pending` and `by_hand`. One whose verdict is withheld has the status "read".
    tasks: list[dict[str, Any]]
    unused: list[dict[str, str]]
    notes: list[str]


def result_of(session: Session, submission: Submission, at: datetime, *, is_staff: bool) -> Result:
    """As much as the homework's rules show at that moment. Staff see everything."""
    marks = marks_of(session, submission)
    standing, terms = marks.standing, marks.standing.terms
    feedback = Feedback.FULL if is_staff else terms.feedback(at)
    if marks.grade:
        report = marks.grade.report
        tasks = [_shown(task, feedback) for task in _marked_tasks(marks, report["tasks"])]
    else:
        report = submission.reading or {}
        tasks = [_shown(task, Feedback.NONE, shows_candidates=True) for task in report.get("tasks", [])]
    raw_score = score = None
    attempt = standing.attempt(submission.id)
    if marks.grade and attempt and feedback != Feedback.NONE:
        manual_points = sum(mark.points for mark in standing.manual_marks.values())
        raw_score = round((attempt.raw_score or 0.0) + manual_points, 4)
        score = standing.score_of(attempt)
    return Result(
        terms=terms,
        standing=standing,
        feedback=feedback,
        days_late=0 if submission.is_check else terms.days_late(submission.received_at),
        penalty_percent=0.0 if submission.is_check else terms.penalty_percent(submission.received_at),
        raw_score=raw_score,
        score=score,
        max_score=submission.homework.max_score,
        tasks=tasks,
        unused=report.get("unused", []),
        notes=report.get("notes", []),
    )


def _marked_tasks(marks: SubmissionMarks, reported: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The report's tasks as they count, and the present tasks that staff mark and the report does not know."""
    tasks = {task["name"]: task for task in reported if task["status"] != "pending"}
    pending = marks.standing.pending_tasks
    for name, line in marks.tasks.items():
        if line.task.marked_by_hand:
            blank = TaskResult(name, "pending", 0.0, line.task.points).to_json()
            tasks[name] = _with_mark(blank, line) | {"is_pending": name in pending}
        elif line.mark:
            task = tasks.get(name) or TaskResult(name, "missing", 0.0, line.task.points).to_json()
            tasks[name] = _with_mark(task, line)
    order = {name: place for place, name in enumerate(marks.tasks)}
    return sorted(tasks.values(), key=lambda task: order.get(task["name"], len(order)))


def _with_mark(task: dict[str, Any], line: MarkedTask) -> dict[str, Any]:
    if line.mark is None or not (line.has_points_by_hand or line.given_items or line.mark.comment):
        return task
    by_hand = {
        "rubric": [{"text": item.text, "points": round(item.points, 4)} for item in line.given_items],
        "comment": line.mark.comment,
        "graders_score": None if line.task.marked_by_hand else task["score"],
    }
    if line.points is None or not line.has_points_by_hand:
        return task | {"by_hand": by_hand}
    points = round(line.points, 4)
    return task | {"by_hand": by_hand, "score": points, "status": _status_of(points, task["max_score"])}


def _status_of(points: float, out_of: float) -> str:
    if points >= round(out_of, 4):
        return "correct"
    return "partial" if points else "wrong"


def _shown(task: dict[str, Any], feedback: Feedback, *, shows_candidates: bool = False) -> dict[str, Any]:
    if feedback == Feedback.FULL:
        return task
    shown = {key: task[key] for key in _ALWAYS_SHOWN if key in task}
    shown |= {"status": "read", "score": None, "message": "", "diagnoses": [], "wrong_entries": []}
    if task["status"] in _NO_VERDICT:
        shown |= {"status": task["status"], "message": task["message"]}
    # Among the answers that were marked, only wrong ones have candidates and values at the probe.
    if task["status"] in _NO_VERDICT or shows_candidates or feedback == Feedback.VERDICTS:
        shown["candidates"] = task.get("candidates", [])
    if shown.get("answer"):
        shown["answer"] = shown["answer"] | {"at_probe": None}
    if feedback == Feedback.VERDICTS:
        shown |= {"status": task["status"], "score": task["score"], "by_hand": task.get("by_hand")}
    return shown


def shows_scores(standing: Standing, at: datetime) -> bool:
    """Whether the student may see their mark."""
    return standing.is_shown(at)


def visible_score(standing: Standing, at: datetime) -> float | None:
    """The student's mark as they may see it."""
    return standing.score if standing.is_shown(at) else None
