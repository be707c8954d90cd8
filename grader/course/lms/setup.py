"""What an instructor can do from inside the LMS: make or link a course, and choose what an activity opens."""

from sqlalchemy.orm import Session

from grader.assignments import builtin_ids, builtin_text, parse_assignment
from grader.course.errors import CourseError
from grader.course.homework import editing
from grader.course.lms import links
from grader.course.lms.messages import Launch
from grader.course.lms.people import Admissions
from grader.course.models import Course, Homework, Role, User
from grader.course.models.lms import LmsPlatform
from grader.course.people import courses, grants


def link_new_course(session: Session, platform: LmsPlatform, launch: Launch, title: str, time_zone: str) -> None:
    course = courses.create_course(session, None, title, time_zone)
    links.link(session, platform, launch, course)


def link_own_course(session: Session, platform: LmsPlatform, launch: Launch, course_id: int, giver_id: int) -> None:
    """Link a course whose instructor has given out its code."""
    course, giver = session.get(Course, course_id), session.get(User, giver_id)
    if course is None or giver is None or not (giver.is_admin or grants.teaches(session, giver_id, course_id)):
        raise CourseError("This code no longer works. Ask an instructor of that course for a new one.")
    links.link(session, platform, launch, course)


def instructor_of(session: Session, course: Course, launch: Launch) -> User:
    """Who is launching, if they teach the course both in the LMS and here."""
    links.require_instructor(launch)
    if course.archived_at:
        raise CourseError("This course is archived. Reopen it in Kinegrade first.")
    member = Admissions(session, course).admit(launch.person)
    if member.role != Role.INSTRUCTOR:
        raise CourseError("You are an assistant in Kinegrade's course. Ask its instructor to set this up.")
    return member.user


def builtin_titles() -> dict[str, str]:
    """The built-in assignments, by id."""
    return {builtin_id: parse_assignment(builtin_text(builtin_id)).title for builtin_id in builtin_ids()}


def chosen_homework(session: Session, actor: User, course: Course, choice: str) -> Homework:
    """`choice` is the number of one of the course's homework, or the id of a built-in one to add."""
    for homework in editing.homework_of(session, course.id):
        if str(homework.id) == choice:
            return homework
    if choice not in builtin_ids():
        raise CourseError("Choose one of the assignments in the list.")
    added = editing.add_homework(session, actor, course, builtin_text(choice))
    # The LMS decides who sees its link, and when.
    editing.set_rules(session, actor, added, editing.Rules(published=True))
    return added
