"""“Never lower a grade”: finds the results that would cost a student points, and leaves them out."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from grader.course.marks.points import adjusted_score
from grader.course.marks.standings import Standing, Standings
from grader.course.models import Grade, Submission
from grader.course.models.regrades import RegradeItem, RegradePart, Result
from grader.course.regrades.grades import capped
from grader.course.regrades.runs import ITEM_SUBMISSION

# Stands in for the id of a grade that is not stored.
_NO_ID_YET = -1


class _Result(NamedTuple):
    """One submission's points with its old grade and its new one. Both hold the staff's adjustments."""

    item_id: int
    submission_id: int
    kept: float | None
    new: float


def withhold_lowering(session: Session, part: RegradePart) -> None:
    """Mark those items as withheld. Call it once the new version is in force, and before any grade has changed."""
    homework = part.homework
    standings = Standings(session, [homework])
    old_grade = (Grade.submission_id == RegradeItem.submission_id) & (Grade.number == RegradeItem.old_number)
    query = (
        select(Submission.user_id, RegradeItem.id, Submission.id, RegradeItem.score, RegradeItem.task_scores)
        .add_columns(Grade.task_scores, RegradeItem.old_score)
        .join_from(RegradeItem, Submission, ITEM_SUBMISSION)
        .outerjoin(Grade, old_grade)
        .where(RegradeItem.regrade_id == part.regrade_id, Submission.homework_id == homework.id)
        .where(RegradeItem.result == Result.NEW, RegradeItem.reason != "")
    )
    by_student = defaultdict(list)
    for user_id, item_id, submission_id, score, scores, old_scores, kept in session.execute(query):
        adjustments = standings.adjustments(submission_id)
        if kept is not None and part.is_edit:
            old_scores = capped(old_scores or {}, standings.points(homework))
            kept = round(sum(old_scores.values()), 4)
        if kept is not None:
            kept = adjusted_score(kept, old_scores or {}, adjustments)
        new = adjusted_score(score, scores or {}, adjustments)
        by_student[user_id].append(_Result(item_id, submission_id, kept, new))
    withheld = []
    for user_id, results in by_student.items():
        withheld += _lowering(standings.of(homework, user_id), results)
    if withheld:
        session.execute(update(RegradeItem), [{"id": one.item_id, "withheld": True} for one in withheld])


def _lowering(standing: Standing, results: Sequence[_Result]) -> list[_Result]:
    lower = [one for one in results if one.kept is not None and one.new < one.kept]
    first_grades = [one for one in results if one.kept is None]
    if not first_grades:
        return lower
    earned = replace(standing, override=None)
    before = {one.submission_id: one.kept for one in results}
    after = before | {one.submission_id: one.new for one in results if one not in lower}
    if (mark_with(earned, after) or 0.0) >= (mark_with(earned, before) or 0.0):
        return lower
    # Where the last attempt counts, a first grade for a later upload can push out a better one.
    return [*lower, *first_grades]


def mark_with(standing: Standing, scores: Mapping[int, float | None]) -> float | None:
    """A student's mark if some submissions, by their ids, had these points. None stands for no grade."""
    attempts = []
    for attempt in standing.attempts:
        score = scores.get(attempt.submission_id, attempt.raw_score)
        grade_id = attempt.grade_id or _NO_ID_YET
        attempts.append(attempt._replace(raw_score=score, grade_id=None if score is None else grade_id))
    return replace(standing, attempts=attempts).calculate_score()
