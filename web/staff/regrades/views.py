"""Regrades: an instructor's within a course, and an administrator's of every course."""

from textwrap import shorten

from flask import Blueprint, abort, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.course.errors import CourseError
from grader.course.homework import variants
from grader.course.homework.editing import homework_of
from grader.course.models import Course, StoredVariant, User
from grader.course.models.regrades import Regrade, Stage
from grader.course.people import accounts, courses
from grader.course.regrades import applying, edit_notes, outdated, runs
from grader.course.regrades.choices import Choices
from grader.course.regrades.preview import Preview, preview, preview_undo
from web.common.access import INSTRUCTORS, course_for, get_or_404
from web.common.responses import form_status, page_of, saved, showing_refusal
from web.common.security import bearer, me
from web.common.services import db, services
from web.staff.regrades import forms

blueprint = Blueprint("regrades", __name__)
# A flashed message travels in a cookie, which holds only so much.
_LONGEST_FLASHED = 600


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
    """List the latest regrades, or start one."""
    course = _course_for(course_id)
    if request.method == "POST":
        with showing_refusal():
            regrade = _start(course)
            regrade_id = regrade.id
            response = saved("The regrade has begun. No mark changes until you apply the regrade.", _url_of(regrade))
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
        raise CourseError(f"Nobody in this course has the login “{login[:60]}”. Look up the login under People.")
    return user


@blueprint.get("/regrades/<int:regrade_id>")
def show(regrade_id: int) -> ResponseReturnValue:
    """A regrade's progress, its preview or what it did. With `?undo`, the preview of undoing it."""
    regrade = _regrade_for(regrade_id)
    is_undo = "undo" in request.args and regrade.stage == Stage.APPLIED
    edits = [part for part in runs.parts_of(db(), regrade) if part.is_edit]
    shared = {"regrade": regrade, "scope": runs.describe(regrade), "is_undo": is_undo, "edits": edits}
    shared["progress"] = runs.progress(db(), regrade.id)
    if regrade.stage == Stage.CANCELLED or runs.is_busy(db(), regrade.id):
        return render_template("regrades/progress.html", **shared)
    questions = edit_notes.questions(db(), edits if regrade.stage == Stage.READY else ())
    choices = forms.choices_in(request.args) if "chosen" in request.args else forms.suggested_choices(questions)
    try:
        found, refusal = _preview(regrade, choices, is_undo=is_undo), ""
    except CourseError as error:
        found, refusal = Preview((), ()), str(error)
    db().rollback()  # a preview holds the course's lock
    return render_template(
        "regrades/preview.html",
        **shared,
        preview=found,
        page=page_of(found.changes),
        questions=questions,
        choices=choices,
        refusal=refusal,
        is_stale=bool(refusal and not is_undo and applying.why_stale(db(), regrade)),
    )


def _preview(regrade: Regrade, choices: Choices, *, is_undo: bool) -> Preview:
    """Students' files are never opened in the portal."""
    if is_undo:
        return preview_undo(db(), regrade, seconds_for_files=0)
    return preview(db(), regrade, choices, seconds_for_files=0)


@blueprint.get("/regrades/<int:regrade_id>/progress")
def progress(regrade_id: int) -> ResponseReturnValue:
    """For the progress bar."""
    regrade = _regrade_for(regrade_id)
    return jsonify(running=runs.is_busy(db(), regrade.id), done=runs.progress(db(), regrade.id).done)


@blueprint.post("/regrades/<int:regrade_id>/<any(apply, undo, cancel, update):step>")
def decide(regrade_id: int, step: str) -> ResponseReturnValue:
    """Apply, undo or cancel a regrade, or bring its preview up to date."""
    regrade = _regrade_for(regrade_id)
    choices = forms.choices_in(request.form)
    is_undo = regrade.stage == Stage.APPLIED and step in ("undo", "update")
    preview_url = url_for(".show", regrade_id=regrade_id, **({"undo": 1} if is_undo else forms.as_query(request.form)))
    with showing_refusal():
        if step == "cancel":
            runs.cancel(db(), me(), regrade)
            return saved("The regrade is cancelled. No mark has changed.", _url_of(regrade))
        if step == "update":
            applying.update_preview(db(), regrade)
            db().commit()
            _call_workers(regrade_id)
            return redirect(preview_url, 303)
        _check_previewed(regrade, choices, is_undo=is_undo)
        if step == "apply":
            done = applying.apply(db(), me(), regrade, choices, seconds_for_files=0)
        else:
            done = applying.undo(db(), me(), regrade, seconds_for_files=0)
        response = saved(_outcome_in_words(regrade, done), _url_of(regrade))
        _call_workers(regrade_id)
        return response
    return redirect(preview_url, 303)


def _check_previewed(regrade: Regrade, choices: Choices, *, is_undo: bool) -> None:
    """Our own form says which preview was on screen. A program that posts without that acts at once."""
    previewed = request.form.get("previewed")
    is_open = is_undo or regrade.stage == Stage.READY
    if previewed and is_open and previewed != _preview(regrade, choices, is_undo=is_undo).fingerprint:
        raise CourseError(
            "No mark has changed yet. Your choices, or some overrides or marks by hand, differed from those in the "
            "preview. This page now shows the updated preview. Check the preview, and press the button again."
        )


def _outcome_in_words(regrade: Regrade, done: applying.Done | None) -> str:
    if done is None:
        return (
            "Work that was handed in since the preview is being graded first. "
            "When that work is graded, all the marks change automatically."
        )
    sentences = [f"The regrade is {regrade.stage}."]
    if "previewed" not in request.form:
        sentences += [note for switch in done.switches.values() for note in switch.notes]
    return shorten(" ".join(sentences), _LONGEST_FLASHED)


def _call_workers(regrade_id: int) -> None:
    if runs.is_busy(db(), regrade_id):
        services().publisher.regrade(regrade_id)
