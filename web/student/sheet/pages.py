"""The two pages that hold a sheet: the task page and the practice page."""

from collections.abc import Mapping, Sequence
from typing import Any

from flask import render_template, request
from flask.typing import ResponseReturnValue

from grader.assignments import Variant
from grader.course.homework import practice
from grader.course.homework.editing import assignment_of
from grader.course.homework.terms import terms_of
from grader.course.homework.variants import variant_of
from grader.course.marks.history import history_of
from grader.course.marks.standings import standing_of
from grader.course.models import Homework, User
from grader.course.sheets.opening import open_sheet
from web.common.access import is_staff
from web.common.responses import form_status
from web.common.security import me
from web.common.services import db
from web.student.problem import problem_context
from web.student.sheet import panels
from web.student.sheet.shown import ShownSheet


def shown_numbers(homework: Homework, user: User) -> Variant:
    """A student's numbers, which they are now being shown."""
    variant = variant_of(db(), homework, user.id, preview=is_staff())
    db().commit()
    return variant


def task_page(
    homework: Homework, user: User, *, refusals: Sequence[str] = (), unsaved: Mapping[str, str] | None = None
) -> ResponseReturnValue:
    """The problem and the sheet. `unsaved` has each typed text that was refused, and `refusals` say why."""
    variant = shown_numbers(homework, user)
    sheet = ShownSheet(open_sheet(db(), homework, user, is_staff=is_staff()))
    page = render_template(
        "student/task.html",
        homework=homework,
        **_sheet_context(sheet, refusals, unsaved),
        standing=standing_of(db(), homework, user.id),
        mark_changes=history_of(db(), homework.id, user.id),
        **problem_context(assignment_of(db(), homework), variant),
    )
    return page, form_status()


def practice_page(
    homework: Homework, *, refusals: Sequence[str] = (), unsaved: Mapping[str, str] | None = None
) -> ResponseReturnValue:
    """The problem and the sheet for the user's practice numbers, if they have drawn any."""
    context: dict[str, Any] = {"homework": homework, "terms": terms_of(db(), homework, me().id)}
    if numbers := practice.numbers_of(db(), homework, me().id):
        sheet = ShownSheet(open_sheet(db(), homework, me(), practice=True, is_staff=is_staff()))
        context |= _sheet_context(sheet, refusals, unsaved) | problem_context(assignment_of(db(), homework), numbers)
    return render_template("student/practice.html", **context), form_status()


def _sheet_context(sheet: ShownSheet, refusals: Sequence[str], unsaved: Mapping[str, str] | None) -> dict[str, Any]:
    """The variables of sheet.html. Without scripts, `?values=NAME` or `?pictures=NAME` opens a panel."""
    answers = sheet.view.answers
    db().commit()
    wanted = {request.args[kind]: kind for kind in panels.KINDS if request.args.get(kind) in answers and sheet.is_open}
    opened = {name: panels.panel_of(sheet, name, kind) for name, kind in wanted.items()}
    return {"sheet": sheet, "refusals": refusals, "unsaved": unsaved or {}, "panels": opened}
