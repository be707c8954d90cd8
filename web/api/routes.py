"""The API's routes."""

from typing import Any

from flask import request
from flask.typing import ResponseReturnValue

from grader.assignments.notes import own_notes
from grader.course.errors import CourseError
from grader.course.homework.editing import assignment_of, homework_of
from grader.course.homework.variants import variant_of
from grader.course.marks.class_list import Student
from grader.course.marks.gradebook import Gradebook, gradebook_of
from grader.course.marks.history import history_of
from grader.course.marks.results import result_of, shows_scores, visible_score
from grader.course.marks.standings import Standing, Standings, standing_of
from grader.course.models import Homework, MarkChange, now
from web.api import schemas
from web.api.description import FILES_FIELD, RequestForm, describe
from web.api.operations import PREFIX, blueprint, operation, operations
from web.common import limits, uploads
from web.common.access import ANYONE, STAFF, course_for, homework_for, is_staff, my_courses, submission_for
from web.common.security import me
from web.common.services import db

_MAX_VALUE_NAME = 300
_SUBMITTING = RequestForm(
    fields={
        "files": FILES_FIELD,
        "text": {"type": "string", "description": "Pasted output, instead of files or beside them."},
        "check": {
            "type": "boolean",
            "description": "Only read the files. It uses no attempt, and does not say what is right.",
        },
    },
    pattern_fields={"^assign:": {"type": "string", "description": "The value to take as that answer."}},
    errors={413: "Too large", 422: "Empty, closed or out of attempts", 429: "Too many uploads"},
    retry="A retry with the same key and files returns the first submission and costs no attempt.",
)


@blueprint.get("/openapi.json")
def openapi() -> ResponseReturnValue:
    return describe(operations, PREFIX)


@operation("/courses", schemas.CourseList)
def list_courses() -> schemas.CourseList:
    """The caller's courses."""
    return schemas.CourseList(
        courses=[
            schemas.Course(id=course.id, title=course.title, time_zone=course.time_zone, role=role.value)
            for course, role in my_courses()
        ]
    )


def _assignment_fields(standing: Standing) -> dict[str, Any]:
    terms, homework = standing.terms, standing.terms.homework
    return {
        "id": homework.id,
        "title": homework.title,
        "max_score": homework.max_score,
        "opens_at": homework.opens_at,
        "due_at": terms.due_at,
        "closes_at": terms.closes_at,
        "attempts_left": standing.attempts_left,
        "score": visible_score(standing, now()),
        "pending": standing.pending_tasks,
        "excused": standing.is_excused,
        "submissions": [attempt.submission_id for attempt in standing.attempts],
    }


@operation("/courses/<int:course_id>/assignments", schemas.AssignmentList)
def list_assignments(course_id: int) -> schemas.AssignmentList:
    """A course's assignments, with the caller's deadlines, attempts and marks."""
    course_for(course_id, ANYONE)
    listed = [homework for homework in homework_of(db(), course_id) if homework.published or is_staff()]
    standings = Standings(db(), listed, me().id)
    return schemas.AssignmentList(
        assignments=[schemas.Assignment(**_assignment_fields(standings.of(homework, me().id))) for homework in listed]
    )


@operation("/assignments/<int:assignment_id>", schemas.AssignmentDetail)
def get_assignment(assignment_id: int) -> schemas.AssignmentDetail:
    """One assignment, with the caller's own numbers."""
    homework = homework_for(assignment_id, ANYONE)
    variant = variant_of(db(), homework, me().id, preview=is_staff())
    db().commit()
    assignment = assignment_of(db(), homework)
    standing = standing_of(db(), homework, me().id)
    changes = history_of(db(), homework.id, me().id) if shows_scores(standing, now()) else ()
    return schemas.AssignmentDetail(
        **_assignment_fields(standing),
        history=[_mark_change(change) for change in changes],
        answers=[task.name for task in assignment.judged_tasks],
        inputs=variant.numbers,
        notes=own_notes(assignment, variant),
    )


def _mark_change(change: MarkChange) -> schemas.MarkChange:
    return schemas.MarkChange(
        at=change.at,
        reason=change.reason,
        by=change.actor.name if change.actor else None,
        old_score=change.old_score,
        old_max_score=change.old_out_of,
        was_excused=change.was_excused,
        score=change.score,
        max_score=change.out_of,
        excused=change.is_excused,
    )


def _assigned(homework: Homework) -> dict[str, str]:
    """The values that the form's `assign:ANSWER` fields choose, by the answer's name."""
    fields = request.form.items()
    assigned = {key.removeprefix("assign:"): name for key, name in fields if key.startswith("assign:") and name}
    for answer, name in assigned.items():
        answers = [task.name for task in assignment_of(db(), homework).judged_tasks]
        if answer not in answers:
            raise CourseError(f"The assignment has no answer {answer[:40]}. It has: {', '.join(answers)}.")
        if len(name) > _MAX_VALUE_NAME:
            raise CourseError(f"The name given for {answer} is too long. The limit is {_MAX_VALUE_NAME} characters.")
    return assigned


@operation("/assignments/<int:assignment_id>/submissions", schemas.Receipt, form=_SUBMITTING)
@limits.uploads
def submit(assignment_id: int) -> schemas.Receipt:
    """Hand in files. Once this answers, they are stored; ask for the submission until it is no longer queued."""
    homework = homework_for(assignment_id, ANYONE)
    submission = uploads.receive(
        homework,
        uploads.sent_files(),
        is_check=request.form.get("check", "").lower() in ("true", "1"),
        request_key=request.headers.get("Idempotency-Key"),
        assigned=_assigned(homework),
    )
    return schemas.Receipt(**schemas.receipt_fields(submission))


@operation("/submissions/<int:submission_id>", schemas.Submission)
def get_submission(submission_id: int) -> schemas.Submission:
    """A submission, with as much feedback as the assignment's rules show."""
    submission = submission_for(submission_id)
    result = result_of(db(), submission, now(), is_staff=is_staff())
    shown = {name: getattr(result, name) for name in ("days_late", "score", "max_score", "tasks", "notes")}
    return schemas.Submission(**schemas.receipt_fields(submission), **shown)


@operation("/courses/<int:course_id>/gradebook", schemas.Gradebook)
def get_gradebook(course_id: int) -> schemas.Gradebook:
    """Every student's marks. For staff."""
    course_for(course_id, STAFF)
    book = gradebook_of(db(), course_id)
    return schemas.Gradebook(
        assignment_ids=[homework.id for homework in book.homework],
        students=[_marks(student, book) for student in book.students],
    )


def _marks(student: Student, book: Gradebook) -> schemas.Marks:
    marks = dict(zip(book.homework, book.row(student), strict=True))
    return schemas.Marks(
        login=student.user.login,
        name=student.user.name,
        scores=[mark.score for mark in marks.values()],
        pending=[homework.id for homework, mark in marks.items() if mark.is_pending],
        excused=[homework.id for homework, mark in marks.items() if mark.is_excused],
    )
