"""One homework's results: the dashboard, and the students behind each figure."""

from datetime import date

from flask import render_template, request

from grader.course.marks import classmates
from grader.course.marks.dashboard import Selection, class_rows, dashboard_of
from grader.course.submissions import queue
from web.common.access import STAFF, homework_for
from web.common.responses import page_of
from web.common.services import db
from web.staff.routes import blueprint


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
