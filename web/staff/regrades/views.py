"""Regrades: an instructor's within a course, and an administrator's of every course."""

from flask import Blueprint, abort, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.errors import CourseError
from grader.course.homework import variants
from grader.course.homework.editing import homework_of
from grader.course.models import Course, StoredVariant, User
from grader.course.models.regrades import Regrade, Stage
from grader.course.people import accounts, courses
from grader.course.regrades import applying, outdated, runs
from grader.course.regrades.preview import preview
from web.common.access import INSTRUCTORS, course_for, get_or_404
from web.common.responses import form_status, page_of, saved, showing_refusal
from web.common.security import bearer, me
from web.common.services import db, services

blueprint = Blueprint("regrades", __name__)


@blueprint.app_template_global()
def outdated_grades(homework_id: int) -> int:
    """For the macro `older_grader_notice`."""
    return outdated.count(db(), homework_id)


@blueprint.app_template_global()
def changed_numbers(homework_id: int, user_id: int) -> StoredVariant | None:
    """For the notice on a student's task page."""
    return variants.last_change(db(), homework_id, user_id)


def _course_for(course_id: int | None) -> Course | None:
    """None stands for every course, which only an administrator may regrade."""
    if course_id is None and not bearer().is_admin:
        abort(404)
    return None if course_id is None else course_for(course_id, INSTRUCTORS)


def _regrade_for(regrade_id: int) -> Regrade:
    regrade = get_or_404(Regrade, regrade_id)
    _course_for(regrade.course_id)
    return regrade


def _url_of(regrade: Regrade) -> str:
    return url_for("regrades.show", regrade_id=regrade.id)


@blueprint.route("/regrades", methods=["GET", "POST"])
@blueprint.route("/courses/<int:course_id>/regrades", methods=["GET", "POST"])
def index(course_id: int | None = None) -> ResponseReturnValue:
    course = _course_for(course_id)
    if request.method == "POST":
        with showing_refusal():
            regrade = _start(course)
            regrade_id = regrade.id
            response = saved("The regrade has begun. No grade changes until you apply it.", _url_of(regrade))
            services().publisher.regrade(regrade_id)
            return response
    page = render_template(
        "regrades/index.html",
        choices=homework_of(db(), course.id) if course else (),
        login=request.form.get("login") or _login_in_address(course),
        regrades=runs.latest(db(), course_id),
        describe=runs.describe,
    )
    return page, form_status()


def _login_in_address(course: Course | None) -> str:
    user_id = request.args.get("user_id")
    members = courses.members(db(), course.id) if course and user_id else ()
    return next((member.user.login for member in members if str(member.user_id) == user_id), "")


def _start(course: Course | None) -> Regrade:
    if course is None:
        return runs.start(db(), me())
    homework = None
    if chosen := request.form.get("homework_id"):
        homework = next((one for one in homework_of(db(), course.id) if str(one.id) == chosen), None) or abort(404)
    return runs.start(db(), me(), course=course, homework=homework, user=_chosen_student(course))


def _chosen_student(course: Course) -> User | None:
    login = request.form.get("login", "").strip()
    if not login:
        return None
    user = accounts.find_user(db(), login)
    if user is None or courses.enrolment_of(db(), course.id, user.id) is None:
        raise CourseError(f"Nobody in this course has the login “{login[:60]}”. Look it up under People.")
    return user


@blueprint.get("/regrades/<int:regrade_id>")
def show(regrade_id: int) -> ResponseReturnValue:
    regrade = _regrade_for(regrade_id)
    shared = {"regrade": regrade, "scope": runs.describe(regrade), "progress": runs.progress(db(), regrade.id)}
    if regrade.stage in (Stage.RUNNING, Stage.CANCELLED):
        return render_template("regrades/progress.html", **shared)
    found = preview(db(), regrade)
    return render_template(
        "regrades/preview.html",
        **shared,
        preview=found,
        page=page_of(found.changes),
        stale=applying.why_stale(db(), regrade) if regrade.stage == Stage.READY else None,
    )


@blueprint.get("/regrades/<int:regrade_id>/progress")
def progress(regrade_id: int) -> ResponseReturnValue:
    regrade = _regrade_for(regrade_id)
    return jsonify(running=regrade.stage == Stage.RUNNING, done=runs.progress(db(), regrade.id).done)


@blueprint.post("/regrades/<int:regrade_id>/<any(apply, undo, cancel):step>")
def decide(regrade_id: int, step: str) -> ResponseReturnValue:
    regrade = _regrade_for(regrade_id)
    with showing_refusal():
        if step == "apply":
            applying.apply(db(), me(), regrade, never_lower="never_lower" in request.form)
        else:
            (applying.undo if step == "undo" else runs.cancel)(db(), me(), regrade)
        return saved(f"The regrade is {regrade.stage}.", _url_of(regrade))
    return redirect(_url_of(regrade), 303)
