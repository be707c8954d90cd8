"""More time and more attempts for some students: in one homework, or standing for a whole course."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.actions.effects import Effects
from grader.course.actions.recording import staff_action
from grader.course.errors import CourseError
from grader.course.homework.deadlines import local_time
from grader.course.locks import lock
from grader.course.models import Course, Homework, User
from grader.course.models.homework import Accommodation, Extension


def extend(
    session: Session, actor: User, homework: Homework, student: User, due_at: datetime | None, extra_attempts: int
) -> None:
    """Set a student's extension. No date and no attempts take it back."""
    with extending(session, actor, homework, [student]):
        _check_due_time(homework, due_at)
        extension = extension_of(session, homework, student)
        _change_extension(session, actor, homework, student, extension, due_at, extra_attempts)


def extend_many(
    session: Session,
    actor: User,
    homework: Homework,
    students: Sequence[User],
    due_at: datetime | None,
    extra_attempts: int,
) -> None:
    """Give each student at least this much. Whoever has a later due time or more attempts already keeps them."""
    if due_at is None and extra_attempts == 0:
        raise CourseError("Give a due time, extra attempts, or both.")
    with extending(session, actor, homework, students):
        _check_due_time(homework, due_at)
        for student, extension in zip(students, _extensions_of(session, homework, students), strict=True):
            latest = max(filter(None, (due_at, extension.due_at)), default=None)
            most = max(extra_attempts, extension.extra_attempts)
            _change_extension(session, actor, homework, student, extension, latest, most)


def extending(
    session: Session, actor: User, homework: Homework, students: Sequence[User]
) -> AbstractContextManager[Effects]:
    """The staff action in which these students' extensions change."""
    user_ids = [student.id for student in students]
    return staff_action(session, actor, homework, "An extension was given or changed", user_ids=user_ids)


def extension_of(session: Session, homework: Homework, student: User) -> Extension:
    """A student's extension, or an empty one that is not stored. Hold the course's lock if you will change it."""
    return _extensions_of(session, homework, [student])[0]


def _extensions_of(session: Session, homework: Homework, students: Sequence[User]) -> list[Extension]:
    query = select(Extension).filter_by(homework_id=homework.id).execution_options(populate_existing=True)
    by_user = {extension.user_id: extension for extension in session.scalars(query)}
    for student in students:
        if student.id not in by_user:
            by_user[student.id] = Extension(homework_id=homework.id, user_id=student.id, extra_attempts=0)
    return [by_user[student.id] for student in students]


def _check_due_time(homework: Homework, due_at: datetime | None) -> None:
    if due_at and (homework.due_at is None or due_at < homework.due_at):
        raise CourseError(
            "An extension must end after the assignment's own due time. Check the date, or set one first."
        )


def _change_extension(
    session: Session,
    actor: User,
    homework: Homework,
    student: User,
    extension: Extension,
    due_at: datetime | None,
    extra_attempts: int,
) -> None:
    if (extension.due_at, extension.extra_attempts) == (due_at, extra_attempts):
        return
    extension.due_at, extension.extra_attempts = due_at, extra_attempts
    session.add(extension)
    due = local_time(due_at, homework.course.zone) if due_at else "with the class"
    summary = f"“{homework.title}” for {student.login}: due {due}, {extra_attempts} extra attempts"
    audit.record(session, actor, homework.course_id, "extension", summary)


def accommodations_in(session: Session, course_id: int) -> dict[int, Accommodation]:
    """The accommodations that grant something, by user id."""
    grants_something = (Accommodation.extra_days > 0) | (Accommodation.extra_attempts > 0)
    query = select(Accommodation).where(Accommodation.course_id == course_id, grants_something)
    return {accommodation.user_id: accommodation for accommodation in session.scalars(query)}


def locked_accommodation(session: Session, course: Course, student: User) -> Accommodation:
    """A student's accommodation, or an empty one that is not stored. Nobody else can change it until the commit."""
    lock(session, course)
    key = {"course_id": course.id, "user_id": student.id}
    accommodation = session.scalar(select(Accommodation).filter_by(**key).execution_options(populate_existing=True))
    return accommodation or Accommodation(**key, extra_days=0, extra_attempts=0)


def accommodate(
    session: Session, actor: User, course: Course, student: User, extra_days: int, extra_attempts: int
) -> None:
    """Set a student's standing accommodation. No days and no attempts take it back."""
    accommodation = locked_accommodation(session, course, student)
    if (accommodation.extra_days, accommodation.extra_attempts) == (extra_days, extra_attempts):
        return
    with staff_action(session, actor, course, "An accommodation was given or changed", user_ids=[student.id]):
        accommodation.extra_days, accommodation.extra_attempts = extra_days, extra_attempts
        session.add(accommodation)
    summary = f"Every assignment for {student.login}: {extra_days} extra days, {extra_attempts} extra attempts"
    audit.record(session, actor, course.id, "extension", summary)
