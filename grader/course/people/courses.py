"""Courses and their members."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.actions.recording import staff_action
from grader.course.errors import CourseError
from grader.course.models import Course, Enrolment, Role, User
from grader.course.people import accounts, grants, links


def _check_zone(name: str) -> None:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise CourseError(f"“{name}” is not a time zone. Use a name such as Europe/Paris.") from None


def create_course(session: Session, actor: User | None, title: str, time_zone: str) -> Course:
    """A course with no members yet."""
    _check_zone(time_zone)
    course = Course(title=title, time_zone=time_zone)
    session.add(course)
    session.flush()
    audit.record(session, actor, course.id, "course", f"Created the course “{title}”, in the time zone {time_zone}")
    return course


def update_course(session: Session, actor: User, course: Course, title: str, time_zone: str) -> None:
    """Change a course's title and time zone."""
    _check_zone(time_zone)
    if (title, time_zone) != (course.title, course.time_zone):
        summary = f"Changed “{course.title}” in {course.time_zone} to “{title}” in {time_zone}"
        audit.record(session, actor, course.id, "course", summary)
        with staff_action(session, actor, course, "The course's time zone or title was changed"):
            course.title, course.time_zone = title, time_zone


def all_courses(session: Session) -> Sequence[Course]:
    """Newest first."""
    return session.scalars(select(Course).order_by(Course.id.desc())).all()


def enrolment_of(session: Session, course_id: int, user_id: int) -> Enrolment | None:
    """Someone's place in a course, even if they were dropped."""
    return session.scalar(select(Enrolment).where(Enrolment.course_id == course_id, Enrolment.user_id == user_id))


def role_in(session: Session, course_id: int, user: User) -> Role | None:
    """An account's role. What a request may do is a narrower matter: see `grants.role_in`."""
    if user.is_admin:
        return Role.INSTRUCTOR
    role = session.scalar(
        select(Enrolment.role).where(Enrolment.course_id == course_id, Enrolment.user_id == user.id, Enrolment.active)
    )
    return Role(role) if role else None


def members(session: Session, course_id: int) -> list[Enrolment]:
    """Everyone, dropped people too, by name."""
    enrolments = session.scalars(select(Enrolment).where(Enrolment.course_id == course_id))
    return sorted(enrolments, key=lambda member: (member.user.name.casefold(), member.user_id))


def students(session: Session, course_id: int) -> list[Enrolment]:
    """Those who are enrolled today, by name."""
    return [member for member in members(session, course_id) if member.active and member.role == Role.STUDENT]


def student_ids(session: Session, course_id: int) -> Sequence[int]:
    """The user ids of `students`, without loading them."""
    enrolled = (Enrolment.course_id == course_id, Enrolment.active, Enrolment.role == Role.STUDENT)
    return session.scalars(select(Enrolment.user_id).where(*enrolled)).all()


def enrol(session: Session, actor: User | None, course: Course, user: User, role: Role) -> Enrolment:
    """Make someone an active member, in exactly this role."""
    member = enrolment_of(session, course.id, user.id)
    if member:
        change_member(session, actor, member, role, active=True)
        return member
    member = enrol_newcomer(session, actor, course, user, role)
    session.flush()
    grants.follow_holders(session, user, course.id)
    if role != Role.STUDENT:
        links.spend_those_held_elsewhere(session, member)
    return member


def enrol_newcomer(session: Session, actor: User | None, course: Course, user: User, role: Role) -> Enrolment:
    """All that `enrol` has to do for an account that has only just been made."""
    member = Enrolment(course_id=course.id, user=user, role=role, email=accounts.own_address(user))
    session.add(member)
    audit.record(session, actor, course.id, "roster", f"Enrolled {user.name} ({user.login}) as {role}")
    return member


def change_member(session: Session, actor: User | None, member: Enrolment, role: Role, *, active: bool) -> None:
    """Change a member's role, or drop them. A course keeps at least one instructor."""
    if (member.role, member.active) == (role, active):
        return
    if member.role == Role.INSTRUCTOR and member.active and _instructor_count(session, member.course_id) == 1:
        raise CourseError(f"{member.user.name} is the course's only instructor. Add another one first.")
    who = f"{member.user.name} ({member.user.login})"
    if not active:
        summary = f"Dropped {who} from the course"
    elif not member.active:
        summary = f"Enrolled {who} again, as {role}"
    else:
        summary = f"Changed the role of {who} from {member.role} to {role}"
    member.role, member.active = role, active
    audit.record(session, actor, member.course_id, "roster", summary)


def _instructor_count(session: Session, course_id: int) -> int:
    teaching = (Enrolment.course_id == course_id, Enrolment.role == Role.INSTRUCTOR, Enrolment.active)
    return session.scalars(select(func.count()).where(*teaching)).one()
