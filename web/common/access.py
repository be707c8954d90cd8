"""Loads what a URL names, if this user may have it. To an outsider it does not exist."""

from typing import TypeVar

from flask import abort, g, request

from grader.course.homework.deadlines import Terms
from grader.course.models import Base, Course, Enrolment, Homework, Role, Submission, now
from grader.course.people import courses, grants
from web.common.security import bearer, me
from web.common.services import db

ANYONE = (Role.STUDENT, Role.ASSISTANT, Role.INSTRUCTOR)
STAFF = (Role.ASSISTANT, Role.INSTRUCTOR)
INSTRUCTORS = (Role.INSTRUCTOR,)

Row = TypeVar("Row", bound=Base)


def get_or_404(model: type[Row], row_id: int) -> Row:
    return db().get(model, row_id) or abort(404)


def course_for(course_id: int, roles: tuple[Role, ...], *, even_if_archived: bool = False) -> Course:
    """Also sets `g.course` and `g.role`, from which the page draws its navigation and its clock."""
    course = get_or_404(Course, course_id)
    g.role = grants.role_in(db(), course_id, bearer()) or abort(404)
    g.course = course
    if g.role not in roles:
        abort(403)
    if course.archived_at and request.method == "POST" and not even_if_archived:
        abort(409, "This course is archived, so nothing in it can change. An instructor can reopen it under Settings.")
    return course


def my_courses() -> list[tuple[Course, Role]]:
    """The courses that this sign-in opens, newest first."""
    return grants.courses_of(db(), bearer())


def is_staff() -> bool:
    return g.role in STAFF


def homework_for(homework_id: int, roles: tuple[Role, ...]) -> Homework:
    homework = get_or_404(Homework, homework_id)
    course_for(homework.course_id, roles)
    if not is_staff() and not Terms(homework).has_opened(now()):
        abort(404)
    return homework


def member_of(course_id: int, user_id: int) -> Enrolment:
    """Check the caller's own role first."""
    return courses.enrolment_of(db(), course_id, user_id) or abort(404)


def submission_for(submission_id: int, *, own_only: bool = False) -> Submission:
    submission = get_or_404(Submission, submission_id)
    course_for(submission.homework.course_id, ANYONE)
    if submission.user_id != me().id and (own_only or not is_staff()):
        abort(404)
    if submission.is_excluded and (not is_staff() or request.method == "POST"):
        abort(404)
    return submission
