"""Answer sheets that were changed and not handed in, and handing one in for its student."""

from datetime import datetime

from flask import flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.models import Homework, User
from grader.course.sheets import handing_in, unsent
from grader.course.sheets.opening import open_sheet
from web.common import uploads
from web.common.access import INSTRUCTORS, STAFF, homework_for, member_of
from web.common.responses import page_of, showing_refusal
from web.common.security import me
from web.common.services import db
from web.staff.routes import blueprint


@blueprint.app_template_global()
def unsent_sheets(homework: Homework) -> list[tuple[User, datetime]]:
    """The students whose sheet has changes that are not handed in, each with the time of the last change."""
    return unsent.sheets_in(db(), homework)


@blueprint.app_template_global()
def has_unsent_sheet(homework: Homework, user_id: int) -> bool:
    """Whether one student's sheet has such changes."""
    return homework.id in unsent.homework_ids(db(), user_id)


@blueprint.get("/assignments/<int:homework_id>/unsent")
def unsent_list(homework_id: int) -> str:
    """Who has answers on their sheet that they have not handed in."""
    homework = homework_for(homework_id, STAFF)
    return render_template("marks/unsent.html", homework=homework, page=page_of(unsent_sheets(homework)))


@blueprint.post("/assignments/<int:homework_id>/students/<int:user_id>/sheet")
def hand_in_sheet_for(homework_id: int, user_id: int) -> ResponseReturnValue:
    """Hand in a student's sheet as the instructor saw it, as of the student's last change."""
    homework = homework_for(homework_id, INSTRUCTORS)
    student = member_of(homework.course_id, user_id).user
    with showing_refusal():
        sheet = open_sheet(db(), homework, student, is_staff=True)
        submission = handing_in.hand_in_for(db(), me(), sheet, revision=request.form.get("revision", type=int))
        uploads.commit_and_publish([submission.id])
        flash(f"Handed in for {student.name}.", "undoable")
        return redirect(url_for("submissions.show", submission_id=submission.id), 303)
    return redirect(url_for("student.task", homework_id=homework_id, **{"as": user_id}), 303)
