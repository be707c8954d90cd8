"""The Common mistakes page, where one comment and credit go to everyone who made the same mistake."""

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.errors import CourseError
from grader.course.homework.editing import assignment_of
from grader.course.marks import causes
from grader.course.models import Homework
from web.common.access import STAFF, homework_for
from web.common.formatting import plural
from web.common.responses import form_status, saved, showing_refusal
from web.common.security import me
from web.common.services import db
from web.staff.marks.forms import ItemForm
from web.staff.marks.rubric import task_named
from web.staff.routes import blueprint


@blueprint.route("/assignments/<int:homework_id>/causes", methods=["GET", "POST"])
def groups(homework_id: int) -> ResponseReturnValue:
    """List each task's mistakes. With `?cause=`, show one form for that mistake in all its tasks."""
    homework = homework_for(homework_id, STAFF)
    if request.method == "POST":
        with showing_refusal():
            students = causes.give_in_tasks(db(), me(), homework, request.form.get("cause", ""), _gifts(homework))
            outcome = f"given to {plural(students, 'student')}" if students else "saved for everyone who has them"
            return saved(f"The comment and points are {outcome}.", url_for(".groups", homework_id=homework_id))
    shown = causes.groups_of(db(), homework)
    cause, task = request.args.get("cause"), request.args.get("task")
    if cause:
        shown = [group for group in shown if group.cause == cause and task in (None, group.task.name)]
    page = render_template(
        "marks/one_cause.html" if cause else "marks/causes.html",
        homework=homework,
        cause=cause,
        groups=shown,
        examples=causes.example_messages(db(), shown),
        recipients=len(causes.students_to_be_given(shown)),
    )
    return page, form_status()


def _gifts(homework: Homework) -> dict[str, causes.Gift]:
    """By task. A row of the list names one task. The form for all tasks has points for each, and one comment."""
    text = request.form.get("text", "")
    if "task" in request.form:
        forms = [ItemForm()]
    else:
        every_form = (ItemForm(prefix=task.name) for task in assignment_of(db(), homework).tasks)
        forms = [form for form in every_form if form.task.data]
    if not forms:
        raise CourseError("Nothing was saved: tick at least one task.")
    return {
        task_named(homework, form).name: causes.Gift(text, form.points.data or 0.0, form.based_on.data or 0)
        for form in forms
    }
