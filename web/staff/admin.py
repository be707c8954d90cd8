"""An administrator's pages: new courses, and the trail of account changes."""

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course import audit
from grader.course.people import courses
from web.common.responses import fetch_page, form_status, saved, showing_refusal
from web.common.security import bearer, me
from web.common.services import db
from web.staff.homework import forms

blueprint = Blueprint("admin", __name__, url_prefix="/admin")


@blueprint.before_request
def _administrators_only() -> None:
    if not bearer().is_admin:
        abort(404)


@blueprint.route("/courses/new", methods=["GET", "POST"])
def new_course() -> ResponseReturnValue:
    form = forms.CourseForm()
    if form.validate_on_submit():
        with showing_refusal():
            course = courses.create_course(db(), me(), form.title.data, form.time_zone.data)
            return saved(
                "The course is made. Next, add its students and staff.", url_for("staff.people", course_id=course.id)
            )
    return render_template("homework/course_form.html", form=form, title="New course"), form_status()


@blueprint.get("/audit")
def trail() -> str:
    search = request.args.get("search", "")
    page = fetch_page(lambda offset, limit: audit.trail(db(), None, search=search, offset=offset, limit=limit))
    return render_template("staff/audit.html", page=page)
