"""Practice: a student draws fresh numbers and has answers to them judged, for no marks."""

import secrets
from datetime import datetime
from typing import Any

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from grader.assignments import AssignmentError, Variant, draw_variant
from grader.course.errors import CourseError
from grader.course.homework.deadlines import Terms
from grader.course.homework.editing import assignment_of
from grader.course.homework.refitting import refit
from grader.course.homework.variants import parsed_version
from grader.course.models import Homework
from grader.course.models.homework import PracticeVariant
from grader.course.storage.database import insert_if_absent


def numbers_of(session: Session, homework: Homework, user_id: int) -> Variant | None:
    """What the student drew last, refitted to the current version."""
    stored = session.scalar(select(PracticeVariant).filter_by(homework_id=homework.id, user_id=user_id))
    if stored is None:
        return None
    drawn_for = parsed_version(session, homework.id, stored.version)
    return refit(drawn_for, assignment_of(session, homework), Variant(stored.seed, stored.inputs))


def draw(session: Session, homework: Homework, user_id: int) -> None:
    """Replace the student's practice numbers."""
    try:
        # Seed 0 is the worked example.
        variant = draw_variant(assignment_of(session, homework), 1 + secrets.randbelow(2**31 - 1))
    except AssignmentError as error:
        raise CourseError(f"No numbers could be drawn. Try again, or tell the instructor: {error}") from error
    key = {"homework_id": homework.id, "user_id": user_id}
    numbers = {"seed": variant.seed, "inputs": variant.inputs, "version": homework.version}
    insert_if_absent(session, PracticeVariant, **key, **numbers)
    session.execute(update(PracticeVariant).filter_by(**key).values(numbers))


def start_run(terms: Terms, numbers: Variant, at: datetime) -> dict[str, Any]:
    """What a submission stores as its `practice`.

    While the student can still hand in, the run is guarded: it keeps back whatever would confirm their own answers.
    """
    is_guarded = not terms.has_closed(at)
    return {"seed": numbers.seed, "inputs": numbers.inputs, "is_guarded": is_guarded}
