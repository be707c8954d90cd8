"""The Rubric page, where staff change each task's items and where its rubric starts."""

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.assignments import Task
from grader.course.errors import CourseError
from grader.course.homework.editing import assignment_of
from grader.course.locks import lock
from grader.course.marks import rubrics
from grader.course.models import Homework
from web.common.access import STAFF, homework_for
from web.common.responses import form_status, saved, showing_refusal
from web.common.security import me
from web.common.services import db
from web.staff.marks.forms import ItemForm
from web.staff.routes import blueprint


def task_named(homework: Homework, form: ItemForm) -> Task:
    """The task that a posted item is for."""
    if not form.validate():
        raise CourseError("Name a task, and give the points as a number, such as 1.5 or -0.5.")
    for task in assignment_of(db(), homework).tasks:
        if task.name == form.task.data:
            return task
    raise CourseError("The assignment no longer has that task. The assignment's current tasks are below.")


@blueprint.route("/assignments/<int:homework_id>/rubric", methods=["GET", "POST"])
def rubric(homework_id: int) -> ResponseReturnValue:
    """Add, change or remove an item, or set where a rubric starts."""
    homework, form = homework_for(homework_id, STAFF), ItemForm()
    if request.method == "POST":
        with showing_refusal():
            task = task_named(homework, form)
            message = _edit_rubric(homework, task, form)
            return saved(message, url_for(".rubric", homework_id=homework_id, _anchor=f"task-{task.name}"))
    page = render_template(
        "marks/rubric.html",
        homework=homework,
        tasks=assignment_of(db(), homework).tasks,
        rubrics=rubrics.rubrics_of(db(), homework_id),
        starts=rubrics.starts_of(db(), homework_id),
        holders=rubrics.holder_counts(db(), homework_id),
    )
    return page, form_status()


def _edit_rubric(homework: Homework, task: Task, form: ItemForm) -> str:
    text, points = form.text.data or "", form.points.data or 0.0
    lock(db(), homework)
    if request.form.get("start") in ("zero", "full_marks"):
        is_full_marks = request.form["start"] == "full_marks"
        rubrics.set_start(db(), me(), homework, task, is_full_marks=is_full_marks)
        return f"The rubric of {task.name} now starts from {'full marks' if is_full_marks else '0'}."
    item_id = request.form.get("item", type=int)
    if item_id is None:
        rubrics.add_item(db(), me(), homework, task, text, points)
        return "The rubric item is added."
    item = rubrics.item_as_seen(db(), homework, task, item_id, form.based_on.data)
    if "remove" in request.form or request.form.get("ask_first") == "remove":
        rubrics.remove_item(db(), me(), homework, task, item)
        return "The item is removed from the rubric, and from every student who had it."
    rubrics.change_item(db(), me(), homework, task, item, text, points)
    return "The item is saved in the rubric, and changed for every student who has it."
