"""Grades a regrade's items, and stores what each would get beside its grade."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, bindparam, update
from sqlalchemy.orm import Session

from grader.course.models.regrades import RegradeItem, Result
from grader.course.regrades.cases import Case, Cases
from grader.course.regrades.findings import Finding, compare
from grader.course.submissions import grading, stored_verdicts, tries
from grader.marking import Verdicts


class Allowance(NamedTuple):
    """How much grading a process may do."""

    # For each submission whose files are opened.
    limits: tries.TimeLimits
    # By `time.monotonic`. After it no further files are opened.
    deadline: float
    # Called now and then during a long evaluation.
    renew_claim: Callable[[], None] = lambda: None


class Examined(NamedTuple):
    """What was found for one item, and its verdicts if any had to be judged."""

    case: Case
    finding: Finding
    verdicts: Verdicts | None = None


def examine(cases: Cases, case: Case, allowance: Allowance | None) -> Examined | None:
    """What one item would get. None if that takes opening its files, and the allowance does not reach that far."""
    if cause := tries.why_give_up(case.tries, case.crashes):
        return Examined(case, Finding(Result.FAILED, reason=cause))
    try:
        outcome = _outcome(cases, case, allowance)
        return Examined(case, compare(case, cases.old_tasks(case), outcome), outcome.new_verdicts) if outcome else None
    except (Exception, tries.OutOfTime) as error:
        if tries.is_outage(error):
            raise
        if isinstance(error, tries.OutOfTime) and allowance and not allowance.limits.is_slow:
            return Examined(case, Finding(Result.PENDING, is_slow=True))
        return Examined(case, Finding(Result.FAILED, reason=tries.report_failure(case.submission_id, error)))


def _outcome(cases: Cases, case: Case, allowance: Allowance | None) -> grading.Outcome | None:
    work = cases.work_without_files(case)
    if rescored := grading.rescore(work):
        return rescored
    if allowance is None or time.monotonic() > allowance.deadline or case.is_slow > allowance.limits.is_slow:
        return None
    work = cases.with_answers(case, work)
    with tries.time_limit(allowance.limits, allowance.renew_claim):
        return grading.evaluate(work)


def store(session: Session, examined: Sequence[Examined], *only_if: ColumnElement[bool]) -> None:
    """Write the findings into their items."""
    rows = [{"item": one.case.item_id, **one.finding._asdict()} for one in examined]
    if rows:
        session.connection().execute(update(RegradeItem).where(RegradeItem.id == bindparam("item"), *only_if), rows)
    stored_verdicts.keep(session, {one.case.submission_id: one.verdicts for one in examined if one.verdicts})
