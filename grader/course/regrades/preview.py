"""Who gains, who loses and why: each student's final mark with and without a regrade's results."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.marks.points import adjusted_score
from grader.course.marks.standings import Standing, Standings
from grader.course.models import Grade, Homework, Submission, User
from grader.course.models.regrades import Regrade, RegradeItem, Result
from grader.course.regrades.runs import ITEM_SUBMISSION

# Stands in for the id of a grade that is not stored.
_NO_ID_YET = -1


class Rescore(NamedTuple):
    """One submission's points, as `Attempt.raw_score` counts them. None stands for no grade."""

    item_id: int
    submission_id: int
    before: float | None
    after: float
    reason: str
    withheld: bool


@dataclass(frozen=True)
class Change:
    """One student in one homework. The marks are final ones: late penalties and the counting rule are in them."""

    homework: Homework
    name: str
    login: str
    before: float | None
    after: float | None
    # The override, where one decides the mark.
    override: float | None
    rescores: Sequence[Rescore]
    # What "never lower a grade" leaves out.
    lowering: Sequence[Rescore]

    @property
    def difference(self) -> float:
        """Negative for a loss."""
        return round((self.after or 0.0) - (self.before or 0.0), 4)


class Failure(NamedTuple):
    """A submission that keeps what it had, since the grader failed on it."""

    submission_id: int
    name: str
    login: str
    homework_title: str
    reason: str


@dataclass(frozen=True)
class Preview:
    """What applying a regrade does, or did."""

    # Largest loss first, then largest gain, then those whose final mark stays.
    changes: Sequence[Change]
    failures: Sequence[Failure]

    @property
    def gains(self) -> int:
        """How many marks rise."""
        return sum(change.difference > 0 for change in self.changes)

    @property
    def losses(self) -> int:
        """How many marks fall."""
        return sum(change.difference < 0 for change in self.changes)


def preview(session: Session, regrade: Regrade) -> Preview:
    """Both marks hold the marks made by hand."""
    ordered = sorted(changes(session, regrade), key=lambda one: (one.difference >= 0, -abs(one.difference), one.name))
    failures = (
        select(Submission.id, User.name, User.login, Homework.title, RegradeItem.reason)
        .join_from(RegradeItem, Submission, ITEM_SUBMISSION)
        .join(User, Submission.user)
        .join(Homework, Submission.homework)
        .where(RegradeItem.regrade_id == regrade.id, RegradeItem.result == Result.FAILED)
    )
    return Preview(ordered, [Failure._make(row) for row in session.execute(failures.order_by(RegradeItem.id))])


def changes(session: Session, regrade: Regrade) -> Iterator[Change]:
    """One for each student and homework in which the regrade finds something new."""
    old_grade = (Grade.submission_id == RegradeItem.submission_id) & (Grade.number == RegradeItem.old_number)
    query = (
        select(Submission.homework_id, Submission.user_id, User.name, User.login)
        .add_columns(RegradeItem.id, RegradeItem.submission_id, RegradeItem.reason, RegradeItem.withheld)
        .add_columns(RegradeItem.score, RegradeItem.version, RegradeItem.task_scores, RegradeItem.old_score)
        .add_columns(Grade.version.label("old_version"), Grade.task_scores.label("old_task_scores"))
        .join_from(RegradeItem, Submission, ITEM_SUBMISSION)
        .join(User, Submission.user)
        .outerjoin(Grade, old_grade)
        .where(RegradeItem.regrade_id == regrade.id, RegradeItem.result == Result.NEW, RegradeItem.reason != "")
        .order_by(RegradeItem.id)
    )
    by_homework: dict[int, dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for item in session.execute(query):
        by_homework[item.homework_id][item.user_id].append(item)
    for homework_id, students in by_homework.items():
        homework = session.get_one(Homework, homework_id)
        standings = Standings(session, [homework], regrade.user_id)
        for user_id, items in students.items():
            standing = standings.of(homework, user_id)
            rescores = [_rescore(standings, item) for item in items]
            yield Change(
                homework=homework,
                name=items[0].name,
                login=items[0].login,
                before=_mark(standing, rescores, taking=()),
                after=_mark(standing, rescores, taking=[one for one in rescores if not one.withheld]),
                override=standing.score if standing.is_overridden else None,
                rescores=rescores,
                lowering=_lowering(standing, rescores),
            )


def _rescore(standings: Standings, item: Any) -> Rescore:
    adjustments = standings.adjustments(item.submission_id)
    before = None
    if item.old_score is not None:
        before = adjusted_score(item.old_score, item.old_task_scores or {}, adjustments)
    after = adjusted_score(item.score, item.task_scores or {}, adjustments)
    return Rescore(item.id, item.submission_id, before, after, item.reason, item.withheld)


def _mark(standing: Standing, rescores: Sequence[Rescore], *, taking: Sequence[Rescore]) -> float | None:
    """The final mark if only some of the new scores are taken. It is the same before and after they are applied."""
    scores = {one.submission_id: one.after if one in taking else one.before for one in rescores}
    attempts = []
    for attempt in standing.attempts:
        score = scores.get(attempt.submission_id, attempt.raw_score)
        grade_id = attempt.grade_id or _NO_ID_YET
        attempts.append(attempt._replace(raw_score=score, grade_id=None if score is None else grade_id))
    return replace(standing, attempts=attempts).calculate_score()


def _lowering(standing: Standing, rescores: Sequence[Rescore]) -> list[Rescore]:
    lower = [one for one in rescores if one.before is not None and one.after < one.before]
    first_grades = [one for one in rescores if one.before is None]
    if not first_grades:
        return lower
    earned = replace(standing, override=None)
    rest = [one for one in rescores if one not in lower]
    if (_mark(earned, rescores, taking=rest) or 0.0) >= (_mark(earned, rescores, taking=()) or 0.0):
        return lower
    # Where the last attempt counts, a first grade for a later upload can push out a better one.
    return [*lower, *first_grades]
