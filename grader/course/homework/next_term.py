"""The end of a term: copying a course to the next one, and archiving it."""

from dataclasses import replace
from datetime import date, datetime

from sqlalchemy.orm import Session

from grader.course import audit
from grader.course.homework import editing
from grader.course.homework.deadlines import days_after
from grader.course.marks import rubrics
from grader.course.models import Course, Homework, Role, User, now
from grader.course.people import courses, members
from grader.course.people.grants import Bearer


def first_day(session: Session, course: Course) -> date | None:
    """The earliest day on which something in the course opens or is due."""
    moments = []
    for homework in editing.homework_of(session, course.id):
        moments += [moment for moment in (homework.opens_at, homework.due_at) if moment]
    return min(moments).astimezone(course.zone).date() if moments else None


def copy_course(
    session: Session, bearer: Bearer, course: Course, title: str, new_first_day: date | None, *, with_staff: bool
) -> Course:
    """A new course with the same homework, as drafts. Every date moves as the first does, and keeps its hour.

    Students and all that is theirs stay behind.
    """
    actor = bearer.user
    old_first_day = first_day(session, course)
    days = (new_first_day - old_first_day).days if new_first_day and old_first_day else 0
    copy = courses.create_course(session, actor, title, course.time_zone)
    audit.record(session, actor, copy.id, "course", f"Copied “{course.title}”, with its dates {days} days later")
    for member in courses.members(session, course.id):
        is_staff = member.active and member.role != Role.STUDENT
        if is_staff and (with_staff or member.user_id == actor.id):
            members.carry_over(session, bearer, member, copy)
    for homework in editing.homework_of(session, course.id):
        _copy_homework(session, actor, homework, copy, days)
    return copy


def _copy_homework(session: Session, actor: User, homework: Homework, course: Course, days: int) -> None:
    def moved(moment: datetime | None) -> datetime | None:
        return moment and days_after(moment, days, course.zone)

    text = editing.version_text(session, homework.id, homework.version)
    copy = editing.add_checked_homework(session, actor, course, text)
    rubrics.copy(session, homework, copy)
    rules = replace(
        editing.rules_of(homework),
        published=False,
        solutions_released=False,
        opens_at=moved(homework.opens_at),
        due_at=moved(homework.due_at),
    )
    editing.set_rules(session, actor, copy, rules)


def set_archived(session: Session, actor: User, course: Course, *, archived: bool) -> None:
    """An archived course can be read and exported, and nothing in it can change."""
    if archived == bool(course.archived_at):
        return
    course.archived_at = now() if archived else None
    audit.record(session, actor, course.id, "course", "Archived the course" if archived else "Reopened the course")
