"""A course's settings, its copy for the next term, and archiving it."""

from datetime import timedelta

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.homework import next_term
from grader.course.locks import lock
from grader.course.people import courses
from web.common.access import INSTRUCTORS, course_for
from web.common.responses import form_status, saved, showing_refusal
from web.common.security import bearer, me
from web.common.services import db
from web.staff.homework import forms
from web.staff.routes import blueprint

# Whole weeks keep each deadline on its weekday.
_A_YEAR_ON = timedelta(weeks=52)


@blueprint.route("/courses/<int:course_id>/settings", methods=["GET", "POST"])
def settings(course_id: int) -> ResponseReturnValue:
    """Change the title and the time zone."""
    course = course_for(course_id, INSTRUCTORS)
    form = forms.CourseForm(obj=course) if request.method == "POST" else forms.CourseForm.showing(course)
    if form.validate_on_submit():
        with showing_refusal():
            lock(db(), course)
            courses.update_course(db(), me(), course, **form.merged_with(course))
            return saved("The course is saved.", url_for(".overview", course_id=course_id))
    return render_template("homework/settings.html", form=form), form_status()


@blueprint.route("/courses/<int:course_id>/copy", methods=["GET", "POST"])
def copy_course(course_id: int) -> ResponseReturnValue:
    """Make next term's course from this one."""
    course = course_for(course_id, INSTRUCTORS, even_if_archived=True)
    first_day = next_term.first_day(db(), course)
    form = forms.CopyForm(first_day=first_day and first_day + _A_YEAR_ON)
    if first_day is None:
        del form["first_day"]
    if form.validate_on_submit():
        with showing_refusal():
            new_first_day = form.data.get("first_day")
            copy = next_term.copy_course(
                db(), bearer(), course, form.title.data, new_first_day, with_staff=form.with_staff.data
            )
            if form.archive.data:
                next_term.set_archived(db(), me(), course, archived=True)
            message = "This is the new course. The copied assignments are drafts: check their dates, then publish them."
            return saved(message, url_for(".overview", course_id=copy.id))
    return render_template("homework/copy.html", form=form, first_day=first_day), form_status()


@blueprint.post("/courses/<int:course_id>/archive")
def archive(course_id: int) -> ResponseReturnValue:
    """Archive the course, or reopen it."""
    course = course_for(course_id, INSTRUCTORS, even_if_archived=True)
    archived = "archived" in request.form
    next_term.set_archived(db(), me(), course, archived=archived)
    message = "The course is archived." if archived else "The course is open again."
    return saved(message, url_for(".settings", course_id=course_id))
