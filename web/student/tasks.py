"""A student's pages: their assignments, a task, its kit and its solution."""

from flask import Blueprint, abort, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.assignments import Variant
from grader.course.homework import disclosures, worked_solutions
from grader.course.homework.editing import assignment_of, homework_of
from grader.course.homework.terms import terms_of
from grader.course.homework.variants import variant_of
from grader.course.marks.history import history_of
from grader.course.marks.results import shows_scores, visible_score
from grader.course.marks.standings import Standings, standing_of
from grader.course.models import Homework, Role, User, now
from web.common import limits, uploads
from web.common.access import ANYONE, homework_for, is_staff, member_of, my_courses
from web.common.responses import form_status, showing_refusal
from web.common.security import me
from web.common.services import db, services
from web.student.problem import kit_download, problem_context, upload_rules

blueprint = Blueprint("student", __name__)
blueprint.add_app_template_global(shows_scores)
blueprint.add_app_template_global(visible_score)
blueprint.add_app_template_global(upload_rules)

# The solution carries its own styles and plots, so it is kept from running or loading anything.
_SOLUTION_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@blueprint.get("/")
def home() -> str:
    """The user's courses, with a student's assignments in each."""
    enrolled = my_courses()
    homework = {
        course.id: [one for one in homework_of(db(), course.id) if one.published]
        for course, role in enrolled
        if role == Role.STUDENT
    }
    standings = Standings(db(), [one for listed in homework.values() for one in listed], me().id)
    return render_template("student/home.html", enrolled=enrolled, homework=homework, standings=standings)


def _subject(homework: Homework) -> User:
    """Whose numbers to show: the user's own or, for staff, those of the student named by `?as=`."""
    user_id = request.args.get("as", me().id, type=int)
    if user_id == me().id:
        return me()
    if not is_staff() or not 0 < user_id < 2**31:
        abort(404)
    return member_of(homework.course_id, user_id).user


def _numbers(homework: Homework, user: User) -> Variant:
    variant = variant_of(db(), homework, user.id, preview=is_staff())
    db().commit()
    return variant


def _task_page(homework: Homework, user: User) -> ResponseReturnValue:
    assignment, variant = assignment_of(db(), homework), _numbers(homework, user)
    page = render_template(
        "student/task.html",
        homework=homework,
        subject=user,
        standing=standing_of(db(), homework, user.id),
        mark_changes=history_of(db(), homework.id, user.id),
        **problem_context(assignment, variant),
    )
    return page, form_status()


@blueprint.get("/assignments/<int:homework_id>")
def task(homework_id: int) -> ResponseReturnValue:
    """What to hand in, the problem, the student's numbers and the form."""
    homework = homework_for(homework_id, ANYONE)
    return _task_page(homework, _subject(homework))


@blueprint.post("/assignments/<int:homework_id>")
@limits.uploads
def hand_in(homework_id: int) -> ResponseReturnValue:
    """Take a submission or a free check."""
    homework = homework_for(homework_id, ANYONE)
    with showing_refusal():
        is_check, request_key = "check" in request.form, request.form.get("request_key")
        submission = uploads.receive(homework, uploads.sent_files(), is_check=is_check, request_key=request_key)
        return redirect(url_for("submissions.show", submission_id=submission.id), 303)
    return _task_page(homework, me())


@blueprint.get("/assignments/<int:homework_id>/kit")
def kit(homework_id: int) -> ResponseReturnValue:
    """Download the starter kit."""
    homework = homework_for(homework_id, ANYONE)
    return kit_download(assignment_of(db(), homework), _numbers(homework, _subject(homework)), "kit")


@blueprint.get("/assignments/<int:homework_id>/solution")
def solution(homework_id: int) -> ResponseReturnValue:
    """The worked solution, or a page that waits for a worker to build it."""
    homework = homework_for(homework_id, ANYONE)
    user = _subject(homework)
    if not is_staff():
        if not terms_of(db(), homework, user.id).shows_solution(now()):
            abort(404)
        disclosures.record(db(), homework, user)
        db().commit()
    worked = worked_solutions.solution_of(db(), homework, user.id)
    page = worked_solutions.page_of(worked)
    if page:
        return make_response(_with_maths_font(page), {"Content-Security-Policy": _SOLUTION_POLICY})
    is_wanted = worked_solutions.request_build(worked)
    db().commit()
    if is_wanted:
        services().publisher.solution(worked.id)
    return render_template("student/solution_pending.html", homework=homework), 202


def _with_maths_font(page: str) -> str:
    """A solution is a page on its own, which knows nothing of the portal's addresses."""
    font_url = url_for("static", filename="fonts/stix-two-math.woff2")
    font_face = f'<style>@font-face {{ font-family: "Kinegrade Math"; src: url("{font_url}"); }}</style>'
    return page.replace("</head>", f"{font_face}</head>", 1)
