"""Adding an assignment, editing its file and setting its rules."""

from functools import cache
from textwrap import shorten

from flask import abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.assignments import Assignment, builtin_ids, builtin_text, draw_variant, load_assignment
from grader.assignments.builtin_guide import FIRST_COURSE, STRONGER_FORMS
from grader.course.errors import CourseError
from grader.course.homework import disclosures, editing
from grader.course.locks import lock
from grader.course.models import Homework
from grader.course.people import courses
from grader.course.regrades import proposals
from grader.course.text_files import decode
from web.common.access import INSTRUCTORS, course_for, homework_for
from web.common.responses import download, form_status, saved, showing_refusal
from web.common.security import me
from web.common.services import db, services
from web.staff.homework import forms
from web.staff.routes import blueprint
from web.student.problem import problem_context

_LONGEST_FLASHED = 500


def _sent_text() -> str:
    """The chosen built-in, else the uploaded file, else what was typed."""
    if request.form.get("builtin") in builtin_ids():
        return builtin_text(request.form["builtin"])
    file = request.files.get("file")
    text = decode(file.read()) if file and file.filename else request.form.get("text", "")
    if not text.strip():
        raise CourseError("Choose an assignment file, or paste its text.")
    return text.replace("\r\n", "\n")


@cache
def _builtins() -> dict[str, Assignment]:
    return {name: load_assignment(name) for name in builtin_ids()}


def _preview(text: str) -> str:
    assignment = editing.validated(text)
    problem = problem_context(assignment, draw_variant(assignment, seed=0))
    return render_template("homework/preview.html", text=text, warnings=editing.warnings_about(text), **problem)


def _saved_with_warnings(message: str, url: str, text: str) -> ResponseReturnValue:
    """Commit first, so that no lock is held while the warnings are looked for."""
    response = saved(message, url)
    warnings = editing.warnings_about(text)
    if warnings:
        # A flashed message travels in a cookie, which holds only so much.
        more = f"\nTo see {len(warnings) - 1} more, press Validate in the Edit tab." if len(warnings) > 1 else ""
        flash(shorten(warnings[0], _LONGEST_FLASHED) + more, "warn")
    return response


@blueprint.route("/courses/<int:course_id>/assignments/new", methods=["GET", "POST"])
def new_homework(course_id: int) -> ResponseReturnValue:
    """Choose or write an assignment, preview it, and add it.

    `?builtin=` previews a built-in one, and `?example` fills in a short file to start from.
    """
    course, text, status = course_for(course_id, INSTRUCTORS), "", form_status()
    if request.method == "POST":
        with showing_refusal():
            text = _sent_text()
            if "preview" in request.form:
                return _preview(text)
            if "change" not in request.form:
                homework = editing.add_homework(db(), me(), course, text)
                message = "The assignment passed the self-check and is saved as a draft. Set its dates and publish it."
                return _saved_with_warnings(message, url_for(".rules", homework_id=homework.id), text)
            status = 200
    elif request.args.get("builtin") in builtin_ids():
        return _preview(builtin_text(request.args["builtin"]))
    elif "example" in request.args:
        text = render_template("homework/example.yaml")
    page = render_template(
        "homework/new_homework.html",
        builtins=_builtins(),
        first_course=FIRST_COURSE,
        stronger_forms=STRONGER_FORMS,
        text=text,
    )
    return page, status


@blueprint.route("/assignments/<int:homework_id>/edit", methods=["GET", "POST"])
def edit(homework_id: int) -> ResponseReturnValue:
    """Check a changed assignment file or save it. Preview or discard an edit that is waiting."""
    homework = homework_for(homework_id, INSTRUCTORS)
    newest = proposals.newest_version(homework)
    text, status = editing.version_text(db(), homework_id, newest), form_status()
    based_on = request.form.get("based_on", newest, type=int)
    if request.method == "POST" and ("discard" in request.form or "preview" in request.form):
        return _decide_on_proposal(homework, based_on)
    if request.method == "POST":
        with showing_refusal():
            text = _sent_text()
            if "validate" not in request.form:
                return _save_edit(homework, text, based_on)
            editing.validated(text)
            flash("The file is valid and passes the self-check. The file is not saved yet.", "done")
            for warning in editing.warnings_about(text):
                flash(warning, "warn")
            status = 200
    versions = editing.versions_of(db(), homework)
    page = render_template("homework/edit.html", homework=homework, text=text, based_on=based_on, versions=versions)
    return page, status


def _save_edit(homework: Homework, text: str, based_on: int) -> ResponseReturnValue:
    regrade = proposals.propose(db(), me(), homework, text, based_on=based_on)
    if regrade is None:
        message = f"Saved as version {homework.version}. Students see this version now. No mark has changed."
        return _saved_with_warnings(message, url_for(".edit", homework_id=homework.id), text)
    regrade_id = regrade.id
    message = (
        f"Saved as version {homework.proposed_version}. "
        f"Students keep version {homework.version} and their marks until you apply the new version."
    )
    response = _saved_with_warnings(message, url_for("regrades.show", regrade_id=regrade_id), text)
    services().publisher.regrade(regrade_id)
    return response


def _decide_on_proposal(homework: Homework, based_on: int) -> ResponseReturnValue:
    edit_url = url_for(".edit", homework_id=homework.id)
    with showing_refusal():
        if "discard" in request.form:
            proposals.discard(db(), me(), homework, based_on=based_on)
            return saved(f"The edit is discarded. Students keep version {homework.version}.", edit_url)
        regrade_id = proposals.regrade_of_proposal(db(), me(), homework).id
        db().commit()
        services().publisher.regrade(regrade_id)
        return redirect(url_for("regrades.show", regrade_id=regrade_id), 303)
    return redirect(edit_url, 303)


@blueprint.get("/assignments/<int:homework_id>/versions/<int:number>")
def version(homework_id: int, number: int) -> ResponseReturnValue:
    """Download the file of one version."""
    versions = editing.versions_of(db(), homework_for(homework_id, INSTRUCTORS))
    text = next((one.text for one in versions if one.number == number), None) or abort(404)
    return download(f"assignment-{homework_id}-v{number}.yaml", text.encode())


@blueprint.route("/assignments/<int:homework_id>/rules", methods=["GET", "POST"])
def rules(homework_id: int) -> ResponseReturnValue:
    """Set the dates, attempts and feedback, and publish."""
    homework = homework_for(homework_id, INSTRUCTORS)
    form = forms.RulesForm() if request.method == "POST" else forms.RulesForm.showing(homework)
    if form.validate_on_submit():
        with showing_refusal():
            lock(db(), homework)
            editing.set_rules(db(), me(), homework, editing.Rules(**form.merged_with(homework)))
            return saved("The dates and rules are saved.", url_for(".dashboard", homework_id=homework_id))
    disclosed_count = len(disclosures.user_ids(db(), homework) & set(courses.student_ids(db(), homework.course_id)))
    page = render_template("homework/rules.html", homework=homework, form=form, disclosed_count=disclosed_count)
    return page, form_status()


@blueprint.post("/assignments/<int:homework_id>/delete")
def delete_draft(homework_id: int) -> ResponseReturnValue:
    """Delete a draft that holds nobody's work."""
    homework = homework_for(homework_id, INSTRUCTORS)
    with showing_refusal():
        editing.delete_draft(db(), me(), homework)
        return saved("The draft is deleted.", url_for(".overview", course_id=homework.course_id))
    return redirect(url_for(".rules", homework_id=homework_id), 303)
