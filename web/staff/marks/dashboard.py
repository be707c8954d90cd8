"""One homework's results: the dashboard, the students behind each figure, and one student's record."""

from datetime import date

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.errors import CourseError
from grader.course.marks import classmates, reviews
from grader.course.marks.dashboard import Selection, class_rows, dashboard_of
from grader.course.marks.history import history_of
from grader.course.marks.standings import standing_of
from grader.course.models import Enrolment, Homework, User
from grader.course.submissions import queue
from web.common.access import STAFF, homework_for, member_of
from web.common.responses import form_status, page_of, saved, showing_refusal
from web.common.security import me
from web.common.services import db
from web.staff.marks import forms
from web.staff.routes import blueprint

_RECORD = "/assignments/<int:homework_id>/students/<int:user_id>"


@blueprint.get("/assignments/<int:homework_id>/dashboard")
def dashboard(homework_id: int) -> str:
    """How the class did. With `?first`, at the first attempt."""
    homework = homework_for(homework_id, STAFF)
    rows = class_rows(db(), homework, first_attempts="first" in request.args)
    return render_template(
        "marks/dashboard.html",
        homework=homework,
        board=dashboard_of(db(), homework, rows),
        flagged=classmates.flagged_student_count(db(), homework_id),
        queue=queue.health(db(), homework.course_id),
    )


@blueprint.get("/assignments/<int:homework_id>/students")
def students(homework_id: int) -> str:
    """The students behind one of the dashboard's figures."""
    homework, query = homework_for(homework_id, STAFF), request.args
    selection = Selection(
        band=query.get("band", type=int),
        task=query.get("task", ""),
        diagnosis=query.get("diagnosis", ""),
        day=query.get("day", type=date.fromisoformat),
        missing="missing" in query,
        failed="failed" in query,
        search=query.get("search", ""),
    )
    rows = [row for row in class_rows(db(), homework, first_attempts="first" in query) if selection.admits(row)]
    return render_template(
        "marks/students.html",
        homework=homework,
        selection=selection,
        total=len(rows),
        page=page_of(rows),
        addresses=[row.member.email for row in rows if row.member.email],
    )


@blueprint.get("/assignments/<int:homework_id>/flags")
def flags(homework_id: int) -> str:
    """Answers that fit a classmate's numbers."""
    homework = homework_for(homework_id, STAFF)
    return render_template(
        "marks/flags.html", homework=homework, page=page_of(classmates.matches_in(db(), homework_id))
    )


def _record_page(homework: Homework, member: Enrolment, override_form: forms.OverrideForm) -> ResponseReturnValue:
    override_form.stamp.data = reviews.override_stamp(db(), homework, member.user_id)
    page = render_template(
        "marks/record.html",
        homework=homework,
        member=member,
        standing=standing_of(db(), homework, member.user_id),
        mark_changes=history_of(db(), homework.id, member.user_id),
        overrides=reviews.overrides_of(db(), homework.id, member.user_id),
        override_form=override_form,
    )
    return page, form_status()


@blueprint.get(_RECORD)
def record(homework_id: int, user_id: int) -> ResponseReturnValue:
    """One student's attempts, mark and overrides."""
    homework = homework_for(homework_id, STAFF)
    return _record_page(homework, member_of(homework.course_id, user_id), forms.OverrideForm(formdata=None))


def _set_mark(homework: Homework, student: User, form: forms.OverrideForm) -> None:
    score, reason = form.score.data, form.reason.data
    if form.stamp.data:
        reviews.check_stamp(db(), homework, student.id, form.stamp.data)
    if not form.excused.data:
        reviews.override(db(), me(), homework, student, score, reason, is_final=not form.may_be_beaten.data)
    elif score is None:
        reviews.excuse(db(), me(), homework, student, reason)
    else:
        raise CourseError("Give a mark or excuse the student, but not both.")


@blueprint.post(f"{_RECORD}/override")
def override(homework_id: int, user_id: int) -> ResponseReturnValue:
    """Set a final mark, excuse the student, or withdraw either."""
    homework = homework_for(homework_id, STAFF)
    member, form = member_of(homework.course_id, user_id), forms.OverrideForm()
    if form.validate():
        with showing_refusal():
            _set_mark(homework, member.user, form)
            return saved("The mark is saved.", url_for(".record", homework_id=homework_id, user_id=user_id))
    return _record_page(homework, member, form)
