"""Each student's own numbers, stored when first drawn.

What is stored is what the student last saw. After an edit it is brought up to date when they next look, so work that
they hand in before then is still graded on the numbers that they made it for.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from sqlalchemy import bindparam, select, update
from sqlalchemy.orm import Session

from grader.assignments import Assignment, AssignmentError, Variant, draw_variant, parse_assignment
from grader.course.errors import CourseError
from grader.course.homework.comparing import difference
from grader.course.homework.editing import assignment_of, version_text
from grader.course.homework.refitting import changed_names, refit
from grader.course.homework.versions import Versions
from grader.course.marks import classmates
from grader.course.models import Homework, StoredVariant, Submission, now
from grader.course.storage.database import insert_if_absent

# These run for every upload, so they are built once.
_IS_OWN = (StoredVariant.homework_id == bindparam("homework")) & (StoredVariant.user_id == bindparam("user"))
_OWN = select(StoredVariant).where(_IS_OWN).execution_options(populate_existing=True)
_LOCK = update(StoredVariant).where(_IS_OWN).values(seed=StoredVariant.seed)
_LOCK_IF_SEEN = _LOCK.where(~StoredVariant.provisional)
OF_ITS_STUDENT = (StoredVariant.homework_id == Submission.homework_id) & (StoredVariant.user_id == Submission.user_id)
# One query, so that it cannot fall between the two writes of a new draw.
_OF_SUBMISSION = (
    select(Submission.numbers, StoredVariant.version, StoredVariant.seed, StoredVariant.inputs)
    .outerjoin_from(Submission, StoredVariant, OF_ITS_STUDENT)
    .where(Submission.id == bindparam("submission"))
)


class Numbers(NamedTuple):
    """A student's numbers, and the version of the assignment that they were shown with."""

    version: int
    seed: int
    inputs: dict[str, Any]

    @property
    def variant(self) -> Variant:
        """The numbers as marking takes them."""
        return Variant(self.seed, self.inputs)


def variant_of(
    session: Session, homework: Homework, user_id: int, *, preview: bool = False, seed: int | None = None
) -> Variant:
    """The numbers to show a student, or with `preview` to show staff. They suit the current version."""
    stored = ensure_numbers(session, homework, user_id, preview=preview, seed=seed)
    if stored.version != homework.version and not preview:
        lock_variant(session, homework.id, user_id)
        # Another request may have seen a newer version than this one has.
        session.refresh(homework)
        session.refresh(stored)
    if stored.version == homework.version:
        return Variant(stored.seed, stored.inputs)
    with _explaining_failure(homework):
        variant = in_version(stored, homework.version, Versions(session, homework.id))
    if not preview:
        _store_as_seen(session, homework, stored, variant)
    return variant


def ensure_numbers(
    session: Session, homework: Homework, user_id: int, *, preview: bool = False, seed: int | None = None
) -> StoredVariant:
    """Draw a student's numbers if they have none. The seed is random, so nobody can work out a classmate's."""
    whose = {"homework": homework.id, "user": user_id}
    stored = session.scalar(_OWN, whose)
    if stored is None:
        seed = 1 + secrets.randbelow(2**31 - 1) if seed is None else seed
        assignment = assignment_of(session, homework)
        with _explaining_failure(homework):
            drawn = draw_variant(assignment, seed)
        key = {"homework_id": homework.id, "user_id": user_id}
        insert_if_absent(session, StoredVariant, **key, seed=seed, version=0, provisional=preview, inputs=drawn.inputs)
        stored = session.scalars(_OWN, whose).one()
        # Of two first visits at once, only the one whose row was stored finds version 0.
        if stored.version == 0:
            stored.version = homework.version
            classmates.store_telltales(session, homework.id, user_id, assignment, drawn)
    if stored.provisional and not preview:
        stored.provisional = False
    session.flush()
    return stored


def parsed_version(session: Session, homework_id: int, number: int) -> Assignment:
    """One version of a homework's assignment."""
    return parse_assignment(version_text(session, homework_id, number))


def in_version(stored: StoredVariant, number: int, versions: Versions) -> Variant:
    """What a student's stored numbers become in another version."""
    wanted, variant = versions[number], Variant(stored.seed, stored.inputs)
    if difference(versions[stored.version], wanted).is_none:
        return variant
    for earlier_number, inputs in (stored.earlier_inputs or {}).items():
        if difference(versions[int(earlier_number)], wanted).is_none:
            return Variant(stored.seed, inputs)
    return refit(versions[stored.version], wanted, variant)


def _store_as_seen(session: Session, homework: Homework, stored: StoredVariant, variant: Variant) -> None:
    old, new = parsed_version(session, homework.id, stored.version), assignment_of(session, homework)
    names = changed_names(Variant(stored.seed, stored.inputs), variant)
    if stored.inputs != variant.inputs:
        pin_numbers(session, homework.id, stored.user_id)
        stored.earlier_inputs = {**(stored.earlier_inputs or {}), str(stored.version): stored.inputs}
    if names:
        stored.changed_at, stored.changed_names = now(), ", ".join(names)
    stored.version, stored.inputs = homework.version, variant.inputs
    if not (difference(old, new).is_none and difference(new, old).is_none):
        classmates.store_telltales(session, homework.id, stored.user_id, new, variant)
    session.flush()


@contextmanager
def _explaining_failure(homework: Homework) -> Iterator[None]:
    try:
        yield
    except AssignmentError as error:
        raise CourseError(f"No numbers could be drawn for “{homework.title}”. Tell the instructor: {error}") from error


def pin_numbers(session: Session, homework_id: int, user_id: int) -> None:
    """Give each of a student's submissions a copy of the numbers that it was made for, before they get others."""
    lock_variant(session, homework_id, user_id)
    own = select(StoredVariant.version, StoredVariant.seed, StoredVariant.inputs).where(_IS_OWN)
    stored = session.execute(own, {"homework": homework_id, "user": user_id}).first()
    if stored:
        work = update(Submission).filter_by(homework_id=homework_id, user_id=user_id)
        session.execute(work.where(Submission.numbers.is_(None)).values(numbers=Numbers(*stored)._asdict()))


def numbers_of_submission(session: Session, submission: Submission) -> Numbers:
    """The numbers that a submission was made for. It may draw them, if staff handed in for someone who had none."""
    pinned, version, seed, inputs = session.execute(_OF_SUBMISSION, {"submission": submission.id}).one()
    if pinned:
        return Numbers(**pinned)
    if version is None:
        stored = ensure_numbers(session, submission.homework, submission.user_id)
        return Numbers(stored.version, stored.seed, stored.inputs)
    return Numbers(version, seed, inputs)


def last_change(session: Session, homework_id: int, user_id: int) -> StoredVariant | None:
    """A student's stored numbers, if an edit has changed any that they had seen."""
    stored = session.scalar(_OWN, {"homework": homework_id, "user": user_id})
    return stored if stored and stored.changed_at else None


def user_ids_with_numbers(session: Session, homework: Homework) -> set[int]:
    """The ids of the students who have seen their own numbers."""
    seen = select(StoredVariant.user_id).where(StoredVariant.homework_id == homework.id, ~StoredVariant.provisional)
    return set(session.scalars(seen))


def lock_variant(session: Session, homework_id: int, user_id: int) -> None:
    """Make one student's parallel uploads take turns until the commit. A write locks on both databases."""
    session.connection().execute(_LOCK, {"homework": homework_id, "user": user_id})


def lock_numbers_for_upload(session: Session, homework: Homework, user_id: int) -> None:
    """`ensure_numbers` and `lock_variant`, in one statement for a student who has seen their numbers."""
    if session.connection().execute(_LOCK_IF_SEEN, {"homework": homework.id, "user": user_id}).rowcount == 0:
        ensure_numbers(session, homework, user_id)
        lock_variant(session, homework.id, user_id)
