"""When a student may say which value in their files is which answer, at no cost of an attempt or of time.

The files are marked again with the student's choices. That is no free guess, because a choice is free only for a
task that has had no verdict in that attempt, and only until the student makes another attempt.
"""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from grader.course.homework.terms import terms_of
from grader.course.models import State, Submission
from grader.course.submissions.repeats import COSTS_ATTEMPT, IS_HANDED_IN, attempt_of, report_of, sharing_its_attempt

# Someone who hands in at the last minute is asked only after the deadline.
GRACE = timedelta(hours=1)
_NO_VERDICT = ("missing", "unreadable")


def unsettled_tasks(report: Mapping[str, Any], *, even_if_marked: bool = False) -> list[dict[str, Any]]:
    """The tasks of a report that got no verdict, and for which there are values to choose from.

    An answer of the wrong shape gets a verdict, and may have other candidates too. `even_if_marked` lists those too.
    """
    tasks = []
    for task in report.get("tasks", []):
        has_choices = task.get("candidates") or (task["status"] == "missing" and report["unused"])
        if has_choices and (even_if_marked or task["status"] in _NO_VERDICT):
            tasks.append(task)
    return tasks


def free_tasks(session: Session, submission: Submission, at: datetime) -> set[str]:
    """The tasks of a submission for which a choice is still free."""
    names = _unsettled_names(session, submission)
    if not names or submission.is_check or not _is_in_time(session, submission, at):
        return set()
    if attempt_of(submission) is None:
        return names
    # Sending the first files again would otherwise open a settled task for another guess.
    for other in sharing_its_attempt(session, submission):
        names &= _unsettled_names(session, other)
    return names


def second_guesses(session: Session, submission: Submission, report: Mapping[str, Any]) -> list[str]:
    """The tasks whose marked answer a student's free choice has replaced with another.

    Choosing a value for one task can take it away from a second task, which then falls back on another value.
    """
    if not submission.repeat_of or not submission.assigned or submission.action_id:
        return []
    graded = [other for other in sharing_its_attempt(session, submission) if other.state == State.GRADED]
    if any(other.assigned == submission.assigned for other in graded):
        return []  # these choices are not new
    digests, changed = _digests_in(report), set()
    for other in graded:
        marked = _digests_in(report_of(session, other))
        changed |= {name for name in marked.keys() & digests.keys() if marked[name] != digests[name]}
    return sorted(changed)


def _digests_in(report: Mapping[str, Any]) -> dict[str, str]:
    answers = {task["name"]: task["answer"] or {} for task in report["tasks"]}
    return {name: answer["digest"] for name, answer in answers.items() if answer.get("digest")}


def is_free(session: Session, submission: Submission, assigned: Mapping[str, str], at: datetime) -> bool:
    """Whether `assigned` does nothing but settle what the submission left open."""
    before = submission.assigned
    changed = {name for name in {*assigned, *before} if assigned.get(name) != before.get(name)}
    return bool(changed) and changed <= free_tasks(session, submission, at)


def _unsettled_names(session: Session, submission: Submission) -> set[str]:
    return {task["name"] for task in unsettled_tasks(report_of(session, submission))}


def _is_in_time(session: Session, submission: Submission, at: datetime) -> bool:
    terms = terms_of(session, submission.homework, submission.user_id)
    if terms.disclosed_at or terms.has_closed(at - GRACE):
        return False
    own = (Submission.homework_id == submission.homework_id, Submission.user_id == submission.user_id)
    is_later_attempt = (Submission.id > submission.id, IS_HANDED_IN, Submission.state.in_(COSTS_ATTEMPT))
    return not session.scalar(select(exists().where(*own, *is_later_attempt)))
