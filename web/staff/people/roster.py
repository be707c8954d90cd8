"""Importing a class list, with a preview."""

from flask import flash, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.locks import lock
from grader.course.models import Course
from grader.course.people.roster import columns, rows, table
from grader.course.people.roster.plan import apply_import, plan_import
from grader.course.people.roster.vocabulary import Meaning
from web.common.access import INSTRUCTORS, course_for
from web.common.responses import form_status, saved, showing_refusal
from web.common.security import bearer
from web.common.services import db
from web.staff.routes import blueprint


@blueprint.route("/courses/<int:course_id>/roster", methods=["GET", "POST"])
def import_roster(course_id: int) -> ResponseReturnValue:
    """The preview carries the file's text in its form, so nothing is stored until it is confirmed."""
    course = course_for(course_id, INSTRUCTORS)
    if request.method == "POST":
        with showing_refusal():
            return _preview_or_import(course, _text_sent())
    return render_template("people/roster.html"), form_status()


def _text_sent() -> str:
    file = request.files.get("file")
    if not file:
        return request.form.get("text", "")
    text, notes = table.text_of(file.read(), request.form.get("encoding"))
    for note in notes:
        flash(note, "warn")
    return text


def _chosen_meanings(width: int) -> dict[int, Meaning]:
    sent = {place: request.form.get(f"column-{place}", "") for place in range(width)}
    return {place: Meaning(meaning) for place, meaning in sent.items() if meaning in list(Meaning)}


def _preview_or_import(course: Course, text: str) -> ResponseReturnValue:
    read = table.read_table(text)
    meanings = columns.understand(read, _chosen_meanings(len(read.header)))
    reading = " ".join(column.meaning for column in meanings)
    # A column that was changed since the preview needs a new one, whichever button was pressed.
    is_confirmed = "apply" in request.form and request.form.get("previewed", reading) == reading
    if is_confirmed:
        # A double click then finds everyone imported, and does not import them beside the first.
        lock(db(), course)
    plan = None
    with showing_refusal():
        planned = plan_import(db(), course, rows.read_people(read, meanings))
        if is_confirmed:
            summary = planned.summary
            apply_import(db(), bearer(), course, planned, drop_absent="drop_absent" in request.form)
            return saved(f"Imported: {summary}.", url_for(".people", course_id=course.id))
        plan = planned
    page = render_template(
        "people/roster_preview.html", plan=plan, text=text, columns=meanings, meanings=Meaning, reading=reading
    )
    return page, 200 if plan else 422
