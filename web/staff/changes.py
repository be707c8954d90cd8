"""The list of what staff changed in a course, with an Undo for each change."""

from flask import abort, g, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from grader.course.actions import undoing
from grader.course.models import Role, StaffAction
from web.common.access import STAFF, course_for, get_or_404
from web.common.responses import fetch_page, saved, showing_refusal
from web.common.security import me
from web.common.services import db
from web.staff.routes import blueprint


def _may_undo(action: StaffAction) -> bool:
    """An instructor may undo anyone's change, and an assistant only their own."""
    return g.role == Role.INSTRUCTOR or action.actor_id == me().id


@blueprint.get("/courses/<int:course_id>/changes")
def changes(course_id: int) -> str:
    """The staff's changes to marks, deadlines and rules, newest first. An assistant sees only their own."""
    course_for(course_id, STAFF)
    actor_id = None if g.role == Role.INSTRUCTOR else me().id
    page = fetch_page(lambda offset, limit: undoing.actions_in(db(), course_id, actor_id, offset=offset, limit=limit))
    return render_template("staff/changes.html", page=page)


@blueprint.post("/changes/<int:action_id>/undo")
def undo_change(action_id: int) -> ResponseReturnValue:
    """Take one change back."""
    action = get_or_404(StaffAction, action_id)
    course_for(action.course_id, STAFF)
    if not _may_undo(action):
        abort(403)
    list_url = url_for(".changes", course_id=action.course_id)
    with showing_refusal():
        undoing.undo(db(), me(), action, is_instructor=g.role == Role.INSTRUCTOR)
        return saved("The change is undone.", list_url)
    return redirect(list_url, 303)
