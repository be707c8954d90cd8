"""A course as a whole: overview, gradebook, requests, audit trail and settings."""

from flask import abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course import audit, courses, gradebook, queue, reviews
from grader.course.dashboard import course_overview
from web import forms
from web.access import INSTRUCTORS, STAFF, course_for
from web.responses import download, fetch_page, form_status, page_of, saved, showing_refusal
from web.security import me
from web.services import db
from web.staff.routes import blueprint


@blueprint.get("/courses/<int:course_id>")
def overview(course_id: int) -> str:
    course_for(course_id, STAFF)
    return render_template(
        "staff/overview.html",
        overviews=course_overview(db(), course_id),
        open_requests=reviews.open_request_count(db(), course_id),
        queue=queue.health(db(), course_id),
    )


@blueprint.get("/courses/<int:course_id>/gradebook")
def marks(course_id: int) -> str:
    course_for(course_id, STAFF)
    book = gradebook.gradebook_of(db(), course_id)
    found = [student for student in book.students if student.user.matches(request.args.get("search", ""))]
    return render_template("staff/gradebook.html", book=book, page=page_of(found))


@blueprint.get("/courses/<int:course_id>/export/<layout>")
def export(course_id: int, layout: str) -> ResponseReturnValue:
    course_for(course_id, INSTRUCTORS)
    if layout not in gradebook.LAYOUTS:
        abort(404)
    return download(f"gradebook-{course_id}-{layout}.csv", gradebook.export(db(), course_id, layout), "text/csv")


@blueprint.get("/courses/<int:course_id>/requests")
def requests(course_id: int) -> str:
    course_for(course_id, STAFF)
    page = fetch_page(lambda offset, limit: reviews.requests_in(db(), course_id, offset=offset, limit=limit))
    return render_template("staff/requests.html", page=page)


@blueprint.get("/courses/<int:course_id>/audit")
def trail(course_id: int) -> str:
    course_for(course_id, INSTRUCTORS)
    search = request.args.get("search", "")
    page = fetch_page(lambda offset, limit: audit.trail(db(), course_id, search=search, offset=offset, limit=limit))
    return render_template("staff/audit.html", page=page)


@blueprint.route("/courses/<int:course_id>/settings", methods=["GET", "POST"])
def settings(course_id: int) -> ResponseReturnValue:
    course = course_for(course_id, INSTRUCTORS)
    form = forms.CourseForm(obj=course)
    if form.validate_on_submit():
        with showing_refusal():
            courses.update_course(db(), me(), course, form.title.data, form.time_zone.data)
            return saved("The course is saved.", url_for(".overview", course_id=course_id))
    return render_template("staff/course_form.html", form=form, title="Course settings"), form_status()
