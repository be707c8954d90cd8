"""Setting an assignment in a course: its versions and its rules."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from functools import lru_cache

from sqlalchemy import bindparam, delete, exists, select
from sqlalchemy.orm import Session, joinedload

from grader.assignments import Assignment, AssignmentError, builtin_ids, builtin_text, parse_assignment
from grader.assignments.loading import with_their_lines
from grader.course import audit
from grader.course.actions.recording import staff_action
from grader.course.errors import CourseError
from grader.course.homework.deadlines import local_time
from grader.course.homework.extensions import extend as extend
from grader.course.locks import lock
from grader.course.marks import rubric_edits
from grader.course.models import (
    Counted,
    Course,
    Extension,
    Feedback,
    Homework,
    HomeworkVersion,
    MarkChange,
    Override,
    StaffAction,
    StoredMark,
    StoredVariant,
    Submission,
    Telltale,
    UndoRow,
    User,
    WorkedSolution,
)
from grader.course.models.homework import Disclosure, PracticeVariant, SubmissionZip
from grader.course.models.marks import OpenWork, RubricItem, RubricStart
from grader.course.models.people import Enrolment, Role
from grader.course.models.regrades import Regrade, RegradePart
from grader.course.models.sheets import Sheet
from grader.marking import self_check
from grader.marking.validation import find_warnings

# Someone is waiting for the page. `kinegrade validate` tries more.
_SEEDS_FOR_WARNINGS = 3
# This runs for every upload, so it is built once.
_TEXT = select(HomeworkVersion.text).filter_by(homework_id=bindparam("homework"), number=bindparam("number"))
_PARTS_OF_A_DRAFT = (
    RegradePart,
    Regrade,
    WorkedSolution,
    Extension,
    Disclosure,
    PracticeVariant,
    Sheet,
    SubmissionZip,
    Telltale,
    StoredVariant,
    OpenWork,
    RubricItem,
    RubricStart,
    HomeworkVersion,
    StoredMark,
    MarkChange,
    StaffAction,
)


@dataclass(frozen=True)
class Rules:
    """What an instructor sets for a homework, each named as its column."""

    published: bool = False
    opens_at: datetime | None = None
    due_at: datetime | None = None
    late_days: int = 0
    late_percent_per_day: float = 0.0
    max_attempts: int | None = None
    counted: str = Counted.BEST
    feedback: str = Feedback.FULL
    feedback_after_close: bool = False
    solutions_released: bool = False
    allows_practice: bool = False


_RULES_IN_WORDS = {
    "published": "published",
    "opens_at": "opening time",
    "due_at": "due time",
    "late_days": "days for late work",
    "late_percent_per_day": "late penalty",
    "max_attempts": "number of attempts",
    "counted": "which attempt counts",
    "feedback": "feedback shown",
    "feedback_after_close": "feedback only after closing",
    "solutions_released": "solutions released",
    "allows_practice": "practice allowed",
}


def homework_of(session: Session, course_id: int) -> Sequence[Homework]:
    """A course's homework, drafts too, by due time."""
    query = select(Homework).where(Homework.course_id == course_id)
    return session.scalars(query.order_by(Homework.due_at.nulls_last(), Homework.id)).all()


def version_text(session: Session, homework_id: int, number: int) -> str:
    """The assignment file of one version."""
    return session.scalars(_TEXT, {"homework": homework_id, "number": number}).one()


def assignment_of(session: Session, homework: Homework) -> Assignment:
    """The current version, parsed."""
    return parse_assignment(version_text(session, homework.id, homework.version))


def versions_of(session: Session, homework: Homework) -> Sequence[HomeworkVersion]:
    """Every saved version of a homework, newest first."""
    query = select(HomeworkVersion).where(HomeworkVersion.homework_id == homework.id)
    return session.scalars(query.options(joinedload(HomeworkVersion.author)).order_by(HomeworkVersion.id.desc())).all()


@lru_cache(maxsize=32)  # a file is previewed, and then added
def validated(text: str) -> Assignment:
    """Parse an assignment file and run its self-check. Every stored version has passed this."""
    try:
        assignment = parse_assignment(text)
        problems = [] if _is_builtin(text) else self_check(assignment)
    except AssignmentError as error:
        raise CourseError(str(error)) from error
    if problems:
        raise CourseError("\n".join(["The self-check failed:", *problems[:10]]))
    return assignment


def warnings_about(text: str) -> list[str]:
    """What the author of a validated file should know, each with its line. None of it stops publishing."""
    if _is_builtin(text):
        return []
    return with_their_lines(text, find_warnings(parse_assignment(text), _SEEDS_FOR_WARNINGS))


def _is_builtin(text: str) -> bool:
    """The built-in files are checked by the project's own tests."""
    return any(text == builtin_text(name) for name in builtin_ids())


def add_homework(session: Session, actor: User | None, course: Course, text: str) -> Homework:
    """Add an assignment file to a course, as a draft."""
    validated(text)
    return add_checked_homework(session, actor, course, text)


def add_checked_homework(session: Session, actor: User | None, course: Course, text: str) -> Homework:
    """Add an assignment file that has passed the self-check before."""
    assignment = parse_assignment(text)
    homework = Homework(course=course, version=1, title=assignment.title, max_score=assignment.max_score)
    session.add(homework)
    session.flush()
    session.add(HomeworkVersion(homework_id=homework.id, number=1, author_id=actor.id if actor else None, text=text))
    rubric_edits.follow_version(session, homework, assignment)
    audit.record(session, actor, course.id, "assignment", f"Saved version 1 of “{homework.title}”")
    return homework


def delete_draft(session: Session, actor: User, homework: Homework) -> None:
    """Delete a draft, unless it holds somebody's work or marks."""
    holders = (Submission, Override)
    if homework.published or any(
        session.scalar(select(exists().where(one.homework_id == homework.id))) for one in holders
    ):
        raise CourseError("Only a draft with no submissions or marks can be deleted. Unpublish it to hide it.")
    students = select(Enrolment.user_id).filter_by(course_id=homework.course_id, role=Role.STUDENT)
    is_filled_in = (Sheet.homework_id == homework.id, ~Sheet.is_practice, Sheet.checksum != "")
    if session.scalar(select(exists().where(*is_filled_in, Sheet.user_id.in_(students)))):
        raise CourseError("Students have answers on their sheets for this assignment. Leave it unpublished to hide it.")
    own_actions = select(StaffAction.id).where(StaffAction.homework_id == homework.id)
    session.execute(delete(UndoRow).where(UndoRow.action_id.in_(own_actions)))
    for part in _PARTS_OF_A_DRAFT:
        session.execute(delete(part).where(part.homework_id == homework.id))
    session.delete(homework)
    audit.record(session, actor, homework.course_id, "assignment", f"Deleted the draft “{homework.title}”")


def rules_of(homework: Homework) -> Rules:
    """The rules as they stand."""
    return Rules(**{field.name: getattr(homework, field.name) for field in fields(Rules)})


def check_rules(rules: Rules) -> None:
    """Refuse rules that contradict each other."""
    if rules.opens_at and rules.due_at and rules.due_at <= rules.opens_at:
        raise CourseError("The due time must come after the opening time.")
    if rules.feedback_after_close and not rules.due_at:
        raise CourseError("Feedback after closing needs a due time. Set one, or show feedback at once.")


def set_rules(session: Session, actor: User | None, homework: Homework, rules: Rules) -> None:
    """Change the rules, and note each change in the audit trail."""
    check_rules(rules)
    lock(session, homework)
    changed = [field.name for field in fields(rules) if getattr(homework, field.name) != getattr(rules, field.name)]
    if not changed:
        return
    changes = []
    reason = f"The rules were changed: {', '.join(_RULES_IN_WORDS[name] for name in changed)}"
    with staff_action(session, actor, homework, reason):
        for name in changed:
            old, new = getattr(homework, name), getattr(rules, name)
            setattr(homework, name, new)
            changes.append(f"{_RULES_IN_WORDS[name]} {_shown(old, homework)} → {_shown(new, homework)}")
        audit.record(session, actor, homework.course_id, "rules", f"“{homework.title}”: {'; '.join(changes)}")


def _shown(value: object, homework: Homework) -> str:
    if isinstance(value, datetime):
        return local_time(value, homework.course.zone)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else str(value)
