"""The tables. A change here needs a migration."""

from grader.course.models import lms, regrades, sheets
from grader.course.models.base import Base, now
from grader.course.models.homework import (
    Counted,
    Extension,
    Feedback,
    Homework,
    HomeworkVersion,
    StoredVariant,
    Telltale,
    WorkedSolution,
)
from grader.course.models.marks import ClassmateMatch, Override, RegradeRequest
from grader.course.models.people import AccessLink, ApiToken, AuditEvent, Course, Enrolment, Role, Secret, User
from grader.course.models.stored_marks import MarkChange, StaffAction, StoredMark, UndoRow
from grader.course.models.work import (
    GRADE_STANDS,
    Grade,
    GradeSource,
    State,
    Submission,
    SubmittedFile,
)

__all__ = [
    "GRADE_STANDS",
    "AccessLink",
    "ApiToken",
    "AuditEvent",
    "Base",
    "ClassmateMatch",
    "Counted",
    "Course",
    "Enrolment",
    "Extension",
    "Feedback",
    "Grade",
    "GradeSource",
    "Homework",
    "HomeworkVersion",
    "MarkChange",
    "Override",
    "RegradeRequest",
    "Role",
    "Secret",
    "StaffAction",
    "State",
    "StoredMark",
    "StoredVariant",
    "Submission",
    "SubmittedFile",
    "Telltale",
    "UndoRow",
    "User",
    "WorkedSolution",
    "lms",
    "now",
    "regrades",
    "sheets",
]
