"""The verdicts of the last attempt that still stand beside the answers on a sheet."""

from datetime import datetime
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.marks.results import result_of
from grader.course.models import State, Submission
from grader.course.sheets.comparing import digests_in, digests_of
from grader.course.sheets.entries import answers_of
from grader.course.sheets.opening import OpenSheet, row_of
from grader.course.submissions import repeats


def latest(session: Session, sheet: OpenSheet) -> Submission | None:
    """The latest submission that is graded or waiting. For a practice sheet, the latest run on its numbers."""
    own = select(Submission).filter_by(homework_id=sheet.homework.id, user_id=sheet.user.id)
    own = own.order_by(Submission.id.desc())
    if not sheet.is_practice:
        return session.scalar(own.where(repeats.IS_HANDED_IN, Submission.state.in_(repeats.COSTS_ATTEMPT)).limit(1))
    runs = own.where(Submission.practice.is_not(None), Submission.state.in_((State.QUEUED, State.READ)))
    run = session.scalar(runs.limit(1))
    return run if run and run.practice and run.practice["seed"] == sheet.student.variant.seed else None


def verdicts_of(
    session: Session, sheet: OpenSheet, at: datetime, *, even_if_changed: bool = False
) -> dict[str, dict[str, Any]]:
    """For each answer that is unchanged since the last attempt, its entry in `Result.tasks`.

    The feedback rules apply, so the status is "read" where the verdict is held back. With `even_if_changed`, the
    verdicts on answers that have changed since are given too, each with `is_changed` true.
    """
    submission, row = latest(session, sheet), row_of(session, sheet)
    if submission is None or submission.state == State.QUEUED:
        return {}
    if row.numbers_changed_at and row.numbers_changed_at > submission.stored_at:
        return {}
    if sheet.is_practice:
        tasks = (submission.reading or {}).get("tasks", [])  # what must be kept back was left out when it was marked
    else:
        tasks = result_of(session, submission, at, is_staff=sheet.is_staff).tasks
    marked, on_sheet = digests_in(session, submission), digests_of(sheet, answers_of(session, row))
    unchanged = {name for name, digest in on_sheet.items() if marked.get(name) == digest}
    wanted = unchanged | marked.keys() if even_if_changed else unchanged
    return {
        task["name"]: task | {"is_changed": task["name"] not in unchanged} for task in tasks if task["name"] in wanted
    }
